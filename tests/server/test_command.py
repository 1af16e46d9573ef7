"""What `pinjie serve` and `pinjie wyoming` say as they start."""

import itertools
import re
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
import soundfile

GUIDE, CHINESE_GUIDE = (
    re.findall(r"```(\w+)\n(.*?)```", (Path(__file__).parents[2] / "docs" / name).read_text("utf-8"), re.S)
    for name in ("guides/apps.md", "zh/apps.md")
)


def test_mistakes_on_the_command_line(cli, server):
    taken = str(server.address[1])
    for arguments, words in [
        (["serve"], f"cannot listen on 127.0.0.1, port {taken}"),
        (["wyoming"], f"cannot listen on 127.0.0.1, port {taken}"),
        (["serve", "--api-key", ""], "not empty"),
        (["serve", "--allow-origin", "app.test"], "a scheme and a host"),
        (["serve", "-v", "nobody"], "no voice is called"),
    ]:
        result = cli(*arguments, "--port", taken)
        assert (result.status, result.err.count("\n")) == (2, 1) and words in result.err


@pytest.mark.parametrize(("name", "extra"), [("serve", "server"), ("wyoming", "wyoming")])
def test_without_the_extra_help_works_and_the_command_says_how(name, extra):
    script = f"""
import sys
sys.modules["starlette"] = sys.modules["uvicorn"] = sys.modules["wyoming"] = sys.modules["ifaddr"] = None
from pinjie.cli import main
main(["{name}", "--help"])
main(["{name}", "--port", "0"])
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", timeout=60)
    assert "--max-requests" in result.stdout
    assert (result.returncode, result.stderr) == (
        2,
        f'pinjie: {name} needs the {extra} extra: pip install ".[{extra}]"\n',
    )


@pytest.fixture
def start(cli, network, monkeypatch):
    """The lines of a server that binds no socket and stops at once."""

    def listen(host, port):
        listener = mock.MagicMock()
        listener.__enter__().getsockname.return_value = (host, port)
        return listener

    monkeypatch.delenv("PINJIE_API_KEY", raising=False)
    monkeypatch.setattr("pinjie_server.network.listen", listen)
    monkeypatch.setattr("pinjie_server.workers.run", lambda *_: None)
    return lambda *arguments: cli(*arguments).err.splitlines()


@pytest.mark.parametrize(("name", "url"), [("serve", "http://127.0.0.1:8000/"), ("wyoming", "tcp://127.0.0.1:10200")])
def test_a_server_is_on_loopback_and_says_how_to_go_further(start, name, url):
    listening, advice = start(name)
    assert listening.startswith(f"Listening on {url} ") and "--host 0.0.0.0" in advice


def test_the_local_networks_addresses_are_given_and_the_key_is_not(start):
    lines = start("serve", "--host", "0.0.0.0", "--api-key", "s3cret")
    assert lines[1:] == [
        "On the local network: http://192.0.2.7:8000/, which asks for the API key.",
        "On the local network: http://198.51.100.1:8000/, which asks for the API key.",
    ]
    assert "s3cret" not in lines[0]


def test_an_open_server_beyond_loopback_warns(start):
    warning, _, address = start("serve", "--host", "::")
    assert "anyone who can reach" in warning and "http://[2001:db8::7]:8000/, with no key" in address
    warning, _, address = start("wyoming", "--host", "192.0.2.7")
    assert "has no key" in warning and "host 192.0.2.7, port 10200" in address


def test_the_guide_shows_what_its_commands_print_in_both_languages(start, monkeypatch):
    english, chinese = ([re.sub("#.*", "", code) for _, code in guide] for guide in (GUIDE, CHINESE_GUIDE))
    assert english == chinese  # but for the comments
    monkeypatch.setattr("pinjie_server.network.outward_addresses", lambda host: ["192.168.1.20"] * (host == "0.0.0.0"))
    shown = [(commands, output) for (_, commands), (kind, output) in itertools.pairwise(GUIDE) if kind == "text"]
    assert len(shown) == 3
    for commands, output in shown:
        if "export PINJIE_API_KEY" in commands:
            monkeypatch.setenv("PINJIE_API_KEY", "s3cret")
        assert start(*commands.splitlines()[-1].split()[1:]) == output.splitlines()


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not on the PATH")
def test_the_guides_request_gives_speech(server, tmp_path):
    (request,) = (block for _, block in GUIDE if block.startswith("curl"))
    request = request.replace("curl http://127.0.0.1:8000", f"curl --noproxy '*' {server.url}")
    subprocess.run(request, shell=True, check=True, cwd=tmp_path, capture_output=True)
    assert soundfile.info(tmp_path / "hello.mp3").duration > 0.5

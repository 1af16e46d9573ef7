import contextlib
import os
import re
import socket
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def until():
    """Waits for a condition that another thread brings about."""

    def wait(condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.005)

    return wait


@pytest.fixture(scope="session")
def serving(home, until):
    """`with serving(...) as server`: uvicorn on a thread of this process, at a free loopback port."""
    uvicorn = pytest.importorskip("uvicorn", reason="the server extra is not installed")
    httpx = pytest.importorskip("httpx")
    from pinjie.profile import load_profile
    from pinjie_server.app import create_app
    from pinjie_server.guard import Access
    from pinjie_server.voices import Voices

    @contextlib.contextmanager
    def serve(max_requests=64, bank=None, lexicon=None, **access):
        voices = Voices(load_profile(bank=bank, lexicon=lexicon), bank=bank, lexicon=lexicon)
        server = uvicorn.Server(uvicorn.Config(create_app(voices, Access(**access), max_requests), log_config=None))
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            address = listener.getsockname()
            url = f"http://127.0.0.1:{address[1]}"
            thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
            thread.start()
            until(lambda: server.started)
            try:
                with httpx.Client(base_url=url, trust_env=False, timeout=60, verify=False) as http:
                    yield SimpleNamespace(
                        url=url,
                        address=address,
                        http=http,
                        speech=lambda **body: http.post("/v1/audio/speech", json={"input": "你好"} | body),
                        active=lambda: http.get("/health").json()["requests"],
                    )
            finally:
                server.should_exit = True
                thread.join(10)

    return serve


@pytest.fixture(scope="module")
def server(serving):
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def command(home):
    """`with command(FLAGS...) as url`: `pinjie serve` itself, at a free loopback port."""
    pytest.importorskip("uvicorn", reason="the server extra is not installed")

    @contextlib.contextmanager
    def run(*flags, **variables):
        environment = {name: value for name, value in os.environ.items() if name != "PINJIE_API_KEY"} | variables
        arguments = [sys.executable, "-m", "pinjie", "serve", "--port", "0", *flags]
        with subprocess.Popen(arguments, stderr=subprocess.PIPE, encoding="utf-8", env=environment) as process:
            try:
                yield next(match[1] for line in process.stderr if (match := re.match(r"Listening on (\S+)/ ", line)))
            finally:
                process.terminate()

    return run


@pytest.fixture
def install(home):
    """Installs a voice with this profile for one test."""
    folders = []

    def add(name, profile):
        folders.append(home / "data" / "voices" / name)
        folders[-1].mkdir(parents=True)
        (folders[-1] / "voice.yaml").write_text(profile, encoding="utf-8")

    yield add
    for folder in folders:
        (folder / "voice.yaml").unlink()
        folder.rmdir()

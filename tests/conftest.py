import os
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Tests never touch the user's own voices and cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PINJIE_HOME", str(tmp_path_factory.mktemp("home")))
        yield Path(os.environ["PINJIE_HOME"])


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the corpora in ../shared are absent")
    return folder


@pytest.fixture(scope="session")
def tiny(home, tmp_path_factory):
    """The folder of a small labelled bank with audio."""
    from pinjie.testing import tiny_bank

    return tiny_bank(tmp_path_factory.mktemp("tiny") / "bank")


@pytest.fixture(scope="session")
def voice(home):
    import pinjie

    return pinjie.load_voice()


@pytest.fixture
def cli(capfdbinary):
    """Runs `pinjie ARGUMENTS...` in this process. The result has `status`, `out`, `err` and `bytes`."""
    from types import SimpleNamespace

    from pinjie.cli import main

    def run(*arguments):
        capfdbinary.readouterr()
        try:
            main([str(argument) for argument in arguments])
            status = 0
        except SystemExit as stop:
            status = stop.code
        out, err = capfdbinary.readouterr()
        return SimpleNamespace(status=status, out=out.decode(errors="replace"), err=err.decode(), bytes=out)

    return run


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, for one file, since Playwright keeps an event loop running. Each test opens its own page."""
    import shutil

    program = shutil.which("chromium") or pytest.skip("chromium is not on the PATH")
    sync_api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
    with sync_api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=[*quiet, "--mute-audio"])
        yield chromium
        chromium.close()


class Site:
    """Stands in for `pip install -e`, with no network: the entry points of pyproject.toml, and src on the path."""

    def __init__(self, folder):
        self.folder, self.paths = folder, [folder]

    def install(self, project):
        about = tomllib.loads((project / "pyproject.toml").read_text("utf-8"))["project"]
        info = self.folder / f"{about['name'].replace('-', '_')}-{about['version']}.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {about['name']}\nVersion: {about['version']}\n")
        points = "".join(f"{name} = {module}\n" for name, module in about["entry-points"]["pinjie"].items())
        (info / "entry_points.txt").write_text(f"[pinjie]\n{points}")
        self.paths.append(project / "src")

    def python(self, *arguments, cwd=None):
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, self.paths))}
        environment["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"  # a plugin's tests need plain pytest only
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, env=environment, cwd=cwd, capture_output=True, encoding="utf-8")


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "site")


@pytest.fixture(scope="session")
def makers():
    """`pdf` and `docx`, which give the bytes of small files. The benchmarks use them too."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parent / "documents/makers.py")))


@pytest.fixture
def make_epub(tmp_path):
    """Writes an EPUB from its pages' bodies, by name, and other files as they are. `manifest` is added to its own."""
    import zipfile
    from urllib.parse import quote

    def make(pages, others=(), manifest=""):
        items = "".join(f'<item id="p{n}" href="{quote(name)}"/>' for n, name in enumerate(pages))
        spine = "".join(f'<itemref idref="p{n}"/>' for n in range(len(pages)))
        files = {
            "mimetype": "application/epub+zip",
            "META-INF/container.xml": '<container><rootfile full-path="OEBPS/book.opf"/></container>',
            "OEBPS/book.opf": '<package xmlns="http://www.idpf.org/2007/opf"><title>渡口</title><creator>佚名</creator>'
            f"<manifest>{items}{manifest}</manifest><spine>{spine}</spine></package>",
            **{f"OEBPS/{name}": f"<html><body>{body}</body></html>" for name, body in pages.items()},
            **dict(others),
        }
        with zipfile.ZipFile(tmp_path / "book.epub", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, text in files.items():
                archive.writestr(name, text)
        return tmp_path / "book.epub"

    return make


@pytest.fixture
def as_whisper(monkeypatch):
    """Puts a class in the place of the recogniser `whisper`."""
    from pinjie.registry import registry

    def put(stand_in):
        get = registry().get
        monkeypatch.setattr(registry(), "get", lambda *key: stand_in if key == ("recogniser", "whisper") else get(*key))

    return put


@pytest.fixture(scope="session")
def ebur128():
    """A file's integrated loudness in LUFS and its true peak in dB, as ffmpeg measures them."""
    import re
    import shutil

    program = shutil.which("ffmpeg") or pytest.skip("ffmpeg is not installed")

    def measure(path):
        command = [program, "-nostats", "-i", path, "-vn", "-af", "ebur128=peak=true", "-f", "null", "-"]
        summary = subprocess.run(command, capture_output=True, check=True).stderr.rpartition(b"Summary")[2]
        return [float(re.search(rb"%b:\s+(\S+)" % name, summary)[1]) for name in (b"I", b"Peak")]

    return measure

import email.utils
import hashlib
import io
import json
import tarfile
import threading
import time
import zipfile
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import unquote

import pytest

from pinjie_corpus.installing import archives, fetching, install, sources

COMMIT = "ff9ed3d0c631195bd2c06f39450f3264c7124040"
ARCHIVE = f"/hugolpz/audio-cmn/tar.gz/{COMMIT}"
TREES = "/repos/hugolpz/audio-cmn/git/trees/"
FOLDER = f"/hugolpz/audio-cmn/{COMMIT}/64k/hsk/"
TOP = "audio-cmn-ff9e/64k/hsk/"


def listing(kind, **hashes):
    return json.dumps({"tree": [{"path": name, "type": kind, "sha": sha} for name, sha in hashes.items()]}).encode()


def tar(files):
    """A value that is text makes a link to it."""
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz", compresslevel=1) as archive:
        for name, data in files.items():
            info = tarfile.TarInfo(name)
            if isinstance(data, str):
                info.type, info.linkname, data = tarfile.SYMTYPE, data, b""
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return packed.getvalue()


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            info = zipfile.ZipInfo(name)
            info.external_attr = (0o120777 if isinstance(data, str) else 0o100644) << 16
            archive.writestr(info, data)
    return packed.getvalue()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def site(corpus, spoken, tmp_path, monkeypatch):
    """A local server in place of GitHub's hosts, with four recordings pinned in place of yue's.

    `faults` has the next answers for a path: a status, a status and a Retry-After, other bytes, or "cut".
    """
    files = {f"cmn-{s.text}.wav": (corpus / f"{s.name}.wav").read_bytes() for s in spoken[:4]}
    lines = "".join(f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    pinned = sources.KNOWN["yue"]._replace(sha256=hashlib.sha256(lines.encode()).hexdigest())
    monkeypatch.setitem(sources.KNOWN, "yue", pinned)
    hashes = {name: hashlib.sha1(f"blob {len(data)}\0".encode() + data).hexdigest() for name, data in files.items()}
    repository = {TOP + name: data for name, data in files.items()} | {"audio-cmn-ff9e/96k/hsk/cmn-好.mp3": b"x"}
    pages = {FOLDER + name: data for name, data in files.items()} | {
        ARCHIVE: tar(repository),
        TREES + COMMIT: listing("tree", **{"64k": "a", "96k": "x"}),
        TREES + "a": listing("tree", hsk="b", syllabs="y"),
        TREES + "b": listing("blob", **hashes),
    }
    site = SimpleNamespace(pages=pages, faults={}, asked=Counter(), starts=[], waits=[], repository=repository)
    site.files, site.takes_ranges = [FOLDER + name for name in files], True

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            site.asked[path := unquote(self.path)] += 1
            answer = site.faults[path].pop(0) if site.faults.get(path) else pages.get(path, 404)
            if isinstance(answer, int | tuple):
                status, *wait = answer if isinstance(answer, tuple) else (answer,)
                self.send_response(status)
                for seconds in wait:
                    self.send_header("Retry-After", seconds)
                return self.end_headers()
            whole = pages[path] if answer == "cut" else answer
            site.starts.append(start := int(self.headers.get("Range", "bytes=0-")[6:-1]) if site.takes_ranges else 0)
            self.send_response(206 if start else 200)
            self.send_header("Content-Range", f"bytes {start}-{len(whole) - 1}/{len(whole)}")
            self.send_header("Content-Length", len(whole) - start)
            self.end_headers()
            self.wfile.write(whole[start : start + 1000 if answer == "cut" else None])

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        site.url = f"http://127.0.0.1:{server.server_port}"
        for name in ("ARCHIVES", "API", "FILES"):
            monkeypatch.setattr(install, name, site.url)
        monkeypatch.setattr(fetching, "time", SimpleNamespace(sleep=site.waits.append, time=time.time))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(install, "cache_dir", lambda: tmp_path / "cache")
        monkeypatch.setattr("pinjie.profile.named.voices_dir", lambda: tmp_path / "voices")
        monkeypatch.setattr(install, "voices_dir", lambda: tmp_path / "voices")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield site
        server.shutdown()


@pytest.fixture
def unbuilt(monkeypatch):
    """In place of the build: the names of the files that it would be given."""
    names = []
    monkeypatch.setattr(install.assembly, "build", lambda corpus, *_, **__: names.extend(corpus.iterdir()) or "")
    return names


def test_an_archive_that_is_throttled_and_cut_resumes_and_builds(cli, site, tmp_path):
    site.faults[ARCHIVE] = [(429, "40"), "cut", "cut", *[503] * 4]
    result = cli("install", "yue", "--from", site.url, "-j", 1)
    assert result.status == 2 and "waiting 40 s" in result.err and "again to resume" in result.err
    assert site.waits[0] == 40 and not (tmp_path / "voices").exists()

    site.faults[ARCHIVE] = [(503, email.utils.formatdate(time.time() + 100, usegmt=True))]
    result = cli("install", "yue", "--from", site.url, "-j", 1)
    assert result.status == 0 and "CC BY-SA" in result.out and "Yue Tan" in result.out
    assert site.starts == [0, 1000, 2000] and 60 < site.waits[-1] <= 100 and list(site.asked) == [ARCHIVE]
    assert cli("say", "-v", "yue", "上海", "-o", tmp_path / "a.wav").status == 0


def test_a_cut_download_promises_no_resuming_where_the_host_takes_no_ranges(cli, site, unbuilt):
    site.takes_ranges, site.faults[ARCHIVE] = False, ["cut"] * 5
    result = cli("install", "yue", "--from", site.url)
    assert result.status == 2 and "starts anew" in result.err and "again to resume" not in result.err
    assert cli("install", "yue", "--from", site.url).status == 0 and len(unbuilt) == 4


def test_a_mirror_of_single_files_still_works_and_resumes(cli, site, unbuilt):
    del site.pages[ARCHIVE]
    site.faults[site.files[3]] = [503] * 5
    result = cli("install", "yue", "--from", site.url)
    assert result.status == 2 and result.err.count("\n") == 1 and "503" in result.err
    site.faults[site.files[3]] = [site.pages[site.files[3]][:100], (429, "1")]
    assert cli("install", "yue", "--from", site.url).status == 0
    assert [site.asked[path] for path in site.files] == [1, 1, 1, 8] and len(unbuilt) == 4
    site.asked.clear()
    assert cli("install", "yue", "--from", site.url).status == 0 and not site.asked


@pytest.mark.parametrize("pack", [tar, zipped])
@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ({TOP + "cmn-上海的天气不太好。.wav": b"other"}, "pinned hash"),
        ({TOP + "../../../../cmn-好.mp3": b"x"}, "leads outside"),
        ({TOP + "cmn-好.mp3": "../../README"}, "is a link"),
        ({"audio-cmn-ff9e/out": "../.."}, "is a link"),
        ({"audio-cmn-ff9e/zeros": bytes(1 << 20)}, "the limit"),
    ],
)
def test_a_bad_archive_is_refused_and_the_voice_stays(cli, site, tmp_path, monkeypatch, pack, more, reason):
    (tmp_path / "voices/yue").mkdir(parents=True)
    (tmp_path / "voices/yue/voice.yaml").write_text("extends: default")
    before = contents(tmp_path)
    monkeypatch.setattr(archives, "MOST_BYTES", 1 << 20)
    site.pages["/a.zip"] = pack(site.repository | more)
    result = cli("install", "yue", "--from", site.url + "/a.zip")
    assert result.status == 2 and result.err.count("\n") == 1 and reason in result.err
    assert {path: data for path, data in contents(tmp_path).items() if data} == before


@pytest.mark.parametrize(
    ("path", "answer", "reason"),
    [
        (TREES + "b", 404, "404"),
        (TREES + "b", b"<html>", "not a list"),
        (TREES + "b", listing("blob", **{"a/b.wav": "0"}), "not a plain"),
        (TREES + "b", listing("blob"), "pinned hash"),
        (ARCHIVE, (429, "7200"), "asks to wait 7200 s"),
        (ARCHIVE, tar({"a/README": b""}), "does not hold the folder 64k/hsk"),
    ],
)
def test_a_bad_mirror_is_refused(cli, site, path, answer, reason):
    site.pages |= {ARCHIVE: b"<html>", path: answer}
    result = cli("install", "yue", "--from", site.url)
    assert result.status == 2 and result.err.count("\n") == 1 and reason in result.err


@pytest.mark.parametrize("pack", [tar, zipped])
def test_a_local_archive_gives_only_the_wanted_files_and_may_not_be_cut(cli, site, unbuilt, tmp_path, pack):
    (archive := tmp_path / "a").write_bytes(pack(site.repository))
    result = cli("install", "yue", "--from", archive)
    assert (result.status, result.err, len(unbuilt)) == (0, "", 4)
    archive.write_bytes(archive.read_bytes()[:100_000])
    assert "cut short" in cli("install", "yue", "--from", archive).err


def test_a_local_copy_needs_no_network_and_may_differ(cli, site, corpus, spoken, tmp_path):
    table = [{"id": f"hsk1-{n}", "chinese": row.text, "topic": "天气"} for n, row in enumerate(spoken[:4])]
    (tmp_path / "dist/audio").mkdir(parents=True)
    (tmp_path / "dist/sentences.json").write_text(json.dumps(table))
    for n, row in enumerate(spoken[:4]):
        for name in (f"hsk1-{n}.mp3", f"hsk1-{n}_slow.mp3"):
            (tmp_path / "dist/audio" / name).write_bytes((corpus / f"{row.name}.wav").read_bytes())
    result = cli("install", "hsk", "--from", tmp_path, "-j", 1)
    assert "4 recordings" in result.out and "Skipped   0" in result.out and "not hold exactly" in result.err
    assert json.loads((tmp_path / "voices/hsk/bank/manifest.json").read_bytes())["licence"] == "CC BY-SA 4.0"
    assert 'Did you mean "yue"' in cli("install", "yeu", "--from", tmp_path).err
    assert "no folder" in cli("install", "yue", "--from", tmp_path / "absent").err
    assert not site.asked


@pytest.mark.parametrize(("name", "folder"), [("hsk", "hsk/dist"), ("yue", "yue")])
def test_the_pins_are_those_of_the_published_recordings(shared, name, folder):
    source = sources.KNOWN[name]
    assert sources.content_hash(source, shared / "data/speech" / folder) == source.sha256

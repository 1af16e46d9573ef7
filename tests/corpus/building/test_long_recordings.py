import re
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from pinjie import Bank
from pinjie.profile import load_profile
from pinjie_corpus.building import cutting, labelling
from pinjie_corpus.transcribing import Cue
from pinjie_output.timings import Srt


def join(path, sounds, rate=16000):
    """Returns the second at which each sound starts, and the end."""
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, np.concatenate(sounds), rate)
    return np.cumsum([0, *map(len, sounds)]) / rate


def test_what_a_reader_skips_repeats_or_adds_is_left_out_and_reported(cli, spoken, liu, tmp_path):
    from pinjie.signal.filters import resample

    chat = liu.say("等一下，我喝口水再录。")
    sounds = [row.samples for row in spoken]
    sounds[8:8] = [np.pad(resample(chat.samples, chat.rate, 16000) / 2, 8000)]
    sounds[4:4] = [sounds[3]]
    starts = join(tmp_path / "c/第一章.wav", sounds)
    (tmp_path / "c/文稿.txt").write_text("\n".join(["美丽的故乡", *(row.text for row in spoken)]), encoding="utf-8")
    result = cli("build", tmp_path / "c/第一章.wav", "-o", tmp_path / "v", "--parameters", "-j", 1)
    assert "not heard: 美丽的故乡" in result.out and "said better elsewhere" in result.out
    second = float(re.search(r"0:([\d.]+) to [^\n]*not in the text", result.out)[1])
    assert second == pytest.approx(starts[9], abs=0.6)
    bank = Bank(tmp_path / "v/bank")
    assert [recording.text for recording in bank.recordings] == [row.text for row in spoken]
    assert float(bank.unit_name(len(bank) - 1).rpartition("@")[2]) == pytest.approx(
        starts[-2] + spoken[-1].times[-1].mean(), abs=0.06
    )


def test_a_recording_over_the_old_limit_goes_out_to_a_textgrid_and_back(cli, spoken, tmp_path, monkeypatch):
    monkeypatch.setattr(cutting, "MAX_SECONDS", 20)
    starts = join(tmp_path / "a.wav", [np.pad(row.samples, (0, 4000)) for row in spoken])
    (tmp_path / "a.txt").write_text("".join(row.text for row in spoken), encoding="utf-8")
    assert "Wrote 1 TextGrids" in cli("align", tmp_path, "-o", tmp_path, "-j", 1).out
    items = labelling.label(tmp_path, load_profile(), grids=[tmp_path]).items
    found = np.concatenate([item.offset + item.labels["start"] / 200 for item in items])
    true = np.concatenate([row.times[:, 0] + start for row, start in zip(spoken, starts, strict=False)])
    assert len(items) >= 12 and np.mean(abs(found - true) < 0.05) > 0.75


@pytest.mark.parametrize(("late", "by_ear"), [(2.0, True), (0.1, False)])
def test_subtitles_that_run_late_are_put_right(spoken, tmp_path, monkeypatch, late, by_ear):
    if not by_ear:
        monkeypatch.setattr(cutting.passages, "find", lambda *_: [])
    starts = join(tmp_path / "a.wav", [row.samples for row in spoken[:5]])
    cues = [
        Cue(*(row.times.ravel()[[0, -1]] + at + late), row.text) for row, at in zip(spoken[:5], starts, strict=False)
    ]
    (tmp_path / "a.srt").write_text(Srt().text(cues), encoding="utf-8")
    items = labelling.label(tmp_path, load_profile()).items
    assert [item.take.recording.text for item in items] == [row.text for row in spoken[:5]]
    for item, row, at in zip(items, spoken, starts, strict=False):
        assert item.offset + item.labels["start"][0] / 200 == pytest.approx(at + row.times[0, 0], abs=0.12)


def test_real_sentences_give_the_same_syllables_however_they_are_saved(shared, tmp_path):
    if not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not on the PATH")
    csmsc = shared / "data/speech/csmsc-100"
    lines = (csmsc / "ProsodyLabeling/000001-000100.txt").read_text(encoding="utf-8").splitlines()[:24:2]
    texts, paths = [re.sub(r"#\d", "", line.split()[1]) for line in lines], sorted(csmsc.glob("Wave/*"))[:12]
    sounds, (rate, *_) = zip(*map(soundfile.read, paths), strict=True)
    for form in ("clips", "phone"):
        (tmp_path / form).mkdir()
        table = "".join(f"{path.stem}|{text}|ok\n" for path, text in zip(paths, texts, strict=True))
        (tmp_path / form / "metadata.csv").write_text(table, encoding="utf-8")
    converting = ["ffmpeg", "-v", "error", *(part for path in paths for part in ("-i", path))]
    for n, path in enumerate(paths):
        shutil.copy(path, tmp_path / "clips")
        converting += ["-map", str(n), tmp_path / f"phone/{path.stem}.m4a"]
    subprocess.run(converting, check=True)
    starts = join(tmp_path / "talk/talk.wav", sounds, rate)
    (tmp_path / "talk/talk.srt").write_text(Srt().text(map(Cue, starts, starts[1:], texts)), encoding="utf-8")
    join(tmp_path / "book/第一章.wav", sounds, rate)
    (tmp_path / "book/文稿.txt").write_text("".join(texts), encoding="utf-8")

    found = [labelling.label(tmp_path / form, load_profile()) for form in ("clips", "phone", "talk", "book")]
    pinyin = [np.concatenate([item.labels["pinyin"] for item in each.items]).tolist() for each in found]
    assert len(pinyin[0]) == len(re.findall(r"\w", "".join(texts)))
    for other in pinyin[1:]:
        assert [syllable[:-1] for syllable in other] == [syllable[:-1] for syllable in pinyin[0]]
        # Whether a third tone had its sandhi is judged by pitch, from very few examples here.
        differing = [{one[-1], two[-1]} for one, two in zip(other, pinyin[0], strict=True) if one != two]
        assert differing in ([], [{"2", "3"}])

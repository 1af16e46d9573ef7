import json

import numpy as np
import pytest
import soundfile

CUES = [
    (1.0, 3.0, "早上好。"),
    (6.5, 8.0, "他们都去爬山了。"),
    (3.25, 6.0, "不去。"),
    (9.0, 9.5, "这一句话无论如何也是说不完的。"),
    (10.0, 11.0, "对。"),
    (14.0, 30.0, "♪"),
]


def test_each_cue_starts_at_its_time(cli, voice, tmp_path):
    fitting = round(voice.say(CUES[1][2]).syllables[-1].time[1] / 1.25, 2)
    cues = [(a, a + fitting if n == 1 else b, text) for n, (a, b, text) in enumerate(CUES)]
    srt = "".join(f"1\n00:00:{a:06.3f} --> 00:00:{b:06.3f}\n{text}\n\n" for a, b, text in cues)
    (tmp_path / "a.srt").write_text(srt, "utf-8")
    result = cli("say", "-f", tmp_path / "a.srt", "--dub", "-o", tmp_path / "a.wav", "--timings", tmp_path / "a.json")
    assert result.status == 0
    assert "1 of 5 cues overrun" in result.err and "cue 4 at 0:00:09.0 by" in result.err

    samples, rate = soundfile.read(tmp_path / "a.wav")
    times = {s["start"]: s["time"] for s in json.loads((tmp_path / "a.json").read_text("utf-8"))["syllables"]}
    for start, end, text in cues[:5]:
        assert times[srt.index(text)][0] == pytest.approx(start, abs=0.02)
        if start < 9:
            around = np.flatnonzero(np.abs(samples[round((start - 0.2) * rate) : round((end + 0.2) * rate)]) > 0.01)
            assert around[0] / rate == pytest.approx(0.2, abs=0.02) and around[-1] / rate <= 0.2 + end - start
    assert len(samples) >= 11 * rate
    assert (
        cli(
            "say", "-f", tmp_path / "a.srt", "--dub", "-o", tmp_path / "a.wav", "--timings", tmp_path / "a.TextGrid"
        ).status
        == 0
    )

import errno
import io
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from pinjie.output import Track
from pinjie.registry import registry

BREAK = '<break time="20s"/>'
ENCODED = ["wav", "mp3", "flac", "ogg", "opus", "aac", "m4a"]


def test_loud_speech_at_another_rate_is_not_clipped(cli, tmp_path):
    path = tmp_path / "a.wav"
    assert (
        cli("say", "今天的天气很好，我们去看大海吧。", "--volume", 12, "--sample-rate", 48000, "-o", path).status == 0
    )
    assert 0.9 * 32767 < np.abs(soundfile.read(path, dtype="int16")[0].astype(int)).max() < 32767


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
@pytest.mark.parametrize("extension", ENCODED)
def test_a_full_disk_is_named(cli, tmp_path, extension):
    if extension in ("aac", "m4a") and not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    (path := tmp_path / f"a.{extension}").symlink_to("/dev/full")
    result = cli("say", "你好，世界。", "-o", path)
    assert result.status == 2 and result.err.count("\n") == 1
    assert f"cannot write {path}: No space left on device" in result.err


@pytest.mark.parametrize("name", ["mp3", "flac", "ogg"])
def test_a_disk_that_fills_part_way_stops_the_writer(name):
    class Small(io.BytesIO):
        def write(self, data):
            if self.tell() + len(data) > 20000:
                raise OSError(errno.ENOSPC, "full")
            return super().write(data)

    blocks = iter(np.random.default_rng(0).uniform(-0.5, 0.5, (60, 16000)).astype("f4"))
    with pytest.raises(OSError, match="full"), registry().get("writer", name)().open(Small(), Track(16000)) as add:
        for block in blocks:
            add(block)
    assert len(list(blocks)) > 30


@pytest.mark.parametrize("shape", ["<speak>{}好</speak>", "<speak>好{}好</speak>", "<speak>{}</speak>"])
def test_breaks_in_a_row_are_streamed(voice, shape):
    sizes = [len(chunk.samples) / voice.rate for chunk in voice.stream(shape.format(BREAK * 540))]
    assert max(sizes) <= 20 and sum(sizes) == pytest.approx(540 * 20, abs=2)
    (sentence,) = voice.read(shape.format(BREAK * 540))
    assert len(pickle.dumps([chunk.samples for chunk in voice.speak(sentence)])) < 10e6  # as a worker sends them


def test_times_count_a_long_silence(voice):
    first, second = voice.say(f'<speak>{BREAK * 2}你{BREAK}<break time="5s"/>好</speak>').syllables
    assert first.time[0] == pytest.approx(40, abs=0.1) and second.time[0] - first.time[1] == pytest.approx(25, abs=0.1)

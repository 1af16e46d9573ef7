"""The voice that says a text first, so that there is a sound to match."""

import dataclasses
from pathlib import Path

import numpy as np

from pinjie import Bank, PinjieError, Utterance, Voice
from pinjie.profile import load_profile, voices
from pinjie.signal import FRAME_RATE, f0
from pinjie_mokhtari import normalise
from pinjie_mokhtari.analysis import Analysis
from pinjie_mokhtari.speaker import VERSION, speaker_of

_PITCH_MARGIN = 3  # semitones beyond the targets, within which the guide's pitch is sought
_LOWEST_HZ, _HIGHEST_HZ = 40, 900

# What the guide says so that its sounds can be compared with a speaker's: everyday prose with every initial and final.
_SAMPLE = """
去年秋天，我们全家从北方搬到了一座靠海的小城。这里的街道不宽，两旁种满了高大的榕树。
每天清早，渔船陆续回到港口，市场上立刻热闹起来。父亲在附近的工厂负责管理设备，母亲是中学的语文老师。
据当地报纸介绍，政府决定增加对教育和交通的投资。新的铁路将在三月正式开通，预计可以节省一半时间。
不少企业表示，目前的主要问题是缺乏有经验的技术人员。专家认为，只有提高产品质量，才能在竞争中取得成功。
周末如果不下雨，我就跟朋友去爬山，或者骑车到村子外面看日落。累了便坐在草地上，喝口热茶，随便聊聊天。
那个穿黄色裙子的女孩儿，怀里抱着一只白猫，总爱问些奇怪的事。她哥哥耐心地给她讲，为什么冬天会冷，云从哪里来。
虽然生活并不富裕，大家却都觉得很快乐。请你放心，等房间装修完，我一定写信告诉你具体的情况。
"""


class ReferenceVoice:
    """The voice that the option `guide` names, by name or path."""

    def __init__(self, name: Path | str) -> None:
        # A profile makes a path of any name, so a known name is taken back from it.
        known = isinstance(name, Path) and name.name in voices() and not name.exists()
        try:
            profile = load_profile(Path(name).name if known else name)
        except PinjieError as error:
            raise PinjieError(f"units.guide: {error}") from error
        if profile.data.get("units", {}).get("use") == "mokhtari":
            raise PinjieError(
                f"units.guide: {name} needs a guide itself. Name a voice that was built from transcripts."
            )
        self.voice = Voice(profile)
        self._key = repr((VERSION, self.voice.bank.manifest.id, profile.data))

    def _mapping(self, bank: Bank) -> normalise.Mapping:
        def learn() -> dict[str, np.ndarray]:
            same = bank.manifest.id == self.voice.bank.manifest.id
            if same:
                return normalise.UNCHANGED._asdict()
            return normalise.thorough(bank, self.voice.say(_SAMPLE).samples, self.voice.rate)._asdict()

        return normalise.Mapping(**bank.cached("mokhtari-guide", learn, key=self._key))

    def say(self, bank: Bank, phrase: Utterance) -> tuple[Analysis, np.ndarray]:
        """A phrase as the bank's speaker might say it, and (syllables, 2) frames where each starts and ends."""
        voice = self.voice
        assert phrase.prosody is not None
        # What the bank's own prosody model left in `data` describes another speaker.
        lattice = voice.lattice(dataclasses.replace(phrase, prosody=dataclasses.replace(phrase.prosody, data=None)))
        samples, edges = voice.render(voice.select(lattice))
        pitch = np.concatenate([target.pitch for target in lattice.targets])
        semitones = np.array([pitch.min() - _PITCH_MARGIN, pitch.max() + _PITCH_MARGIN])
        low, high = voice.bank.median_f0 * np.exp2(semitones / 12)
        hz = f0.track(samples, voice.rate, max(low, _LOWEST_HZ), min(high, _HIGHEST_HZ))
        hz = hz * (bank.median_f0 / voice.bank.median_f0)
        sound = Analysis(self._mapping(bank).frames(samples, voice.rate), hz, speaker_of(bank))
        return sound, lattice.syllable_times(edges) * FRAME_RATE

"""Recordings that each have a transcript of the same name."""

import dataclasses
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from pinjie import PinjieError, Recording
from pinjie.document import Block, Source
from pinjie.registry import registry
from pinjie_corpus.readers.common import Speakers, is_by, unspaced
from pinjie_corpus.readers.finding import HAN, audio_files, beside, parts_of, root

_SUBTITLES = (".srt", ".vtt")
_SUBTITLE_READER = ("document-reader", "srt")  # which takes WebVTT too
_OTHER_SOUND = re.compile(r"\[[^\[\]]*\]|[(（【][^()（）【】]{0,3}[笑声聲乐樂][)）】]")  # as [音乐] and （笑）
_CHINESE = re.compile(r"\.(zh|cmn|ch[ist]|zho|cn)([-_]\w+)*", re.IGNORECASE)  # as in talk.zh-Hans.vtt
_THCHS_NAME = re.compile(r"([A-D]\d+)_\d+")  # the speaker, and the sentence


def transcript_files(corpus: Path) -> dict[Path, Path]:
    """The transcript beside each recording that has one: a.txt or a.wav.txt for a.wav."""
    texts = beside(corpus, ".txt", ".lab", ".trn", *_SUBTITLES)
    texts = {stem.with_suffix(""): path for stem, path in texts.items() if _CHINESE.fullmatch(stem.suffix)} | texts
    found = {path: texts.get(path.with_suffix("")) or texts.get(path) for path in audio_files(corpus).values()}
    return {path: text for path, text in found.items() if text}


def _spoken(cue: Block, source: str) -> str:
    """What is heard of a subtitle. Beside a line of Chinese, any other is a translation."""
    places = (cue.indices(*line.span()) for line in re.compile(".+").finditer(source, cue.start, cue.end))
    lines = [_OTHER_SOUND.sub("", cue.text[first:last]).strip() for first, last in places]
    return "".join(filter(HAN.search, lines)) or " ".join(lines).strip()


@dataclass
class Sidecar(Speakers):
    """Audio with a transcript of the same name beside it: .txt, .lab, THCHS-30's .trn, or subtitles."""

    priority: ClassVar[int] = 10
    requires = ((*_SUBTITLE_READER, "pinjie_documents"),)

    def accepts(self, folder: Path) -> bool:
        return bool(transcript_files(folder))

    def __call__(self, folder: Path) -> Iterator[Recording]:
        texts = transcript_files(folder)
        named = {path: _THCHS_NAME.fullmatch(path.stem) for path, text in texts.items() if text.suffix == ".trn"}
        speakers = {path: match[1] for path, match in named.items() if match}
        who = self.chosen(speakers.values(), folder)
        own_texts = {text.resolve() for text in texts.values()}
        for name, path in audio_files(folder).items():
            recording, text = Recording(name, path), texts.get(path)
            if not is_by(speakers.get(path, ""), who):
                continue
            try:
                if text and (real := self._referred(text, folder)):
                    if real.resolve() in own_texts:  # THCHS-30's train/ repeats its data/
                        continue
                    text = real
                yield self._with(recording, text) if text else recording
            except PinjieError as error:
                yield Recording(name, path, problem=str(error).replace(str(text), "its transcript"))

    def _referred(self, path: Path, corpus: Path) -> Path | None:
        """The file that a .trn names in place of its words: in the corpus, or in THCHS-30's own ../data."""
        if path.suffix.lower() != ".trn":
            return None
        written = next(self.lines([path]), "").strip().replace("\\", "/")
        if not written.lower().endswith(".trn") or "\0" in written:
            return None
        named = (path.parent / written).resolve()
        if named.is_relative_to(root(corpus).resolve()) and named.is_file():
            return named
        usual = path.parent.resolve().parent / "data" / path.name
        if parts_of(written)[-2:] == ["data", path.name] and usual.is_file():
            return usual
        raise PinjieError(f"its transcript is the path {written}, and the corpus has no such file")

    def _with(self, recording: Recording, path: Path) -> Recording:
        if path.suffix.lower() not in _SUBTITLES:
            return dataclasses.replace(recording, text=self._text(path))
        document = registry().get(*_SUBTITLE_READER)()(Source(path, encoding=self.encoding))
        spoken = [(block, text) for block in document.blocks if (text := _spoken(block, document.source))]
        who = self.chosen((block.speaker for block, _ in spoken), "it")
        own = tuple(sorted((block.cue[0], block.cue[1], text) for block, text in spoken if is_by(block.speaker, who)))
        return dataclasses.replace(recording, text="\n".join(text for _, _, text in own), cues=own)

    def _text(self, path: Path) -> str:
        lines = list(self.lines([path]))
        if path.suffix.lower() == ".trn":  # words, then pinyin from a dictionary, then phones
            return unspaced("".join(lines[:1]))
        timed = [re.fullmatch(r"\s*[\d.]+\s+[\d.]+\s+(\S+)\s*", line) for line in lines]
        if len(lines) > 1 and all(timed):  # a label file of HTK or Audacity
            return " ".join(row[1] for row in timed if row and row[1] not in ("sil", "sp", "pau"))
        if len(lines) > 1 and HAN.search(lines[0]) and not HAN.search("".join(lines[1:])):
            return lines[0]  # characters, then the same again as pinyin or phones
        return "\n".join(lines).strip()

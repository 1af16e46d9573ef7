"""`pinjie read`."""

import json
import sys
from collections.abc import Iterable

import click

from pinjie.chapters import chapters
from pinjie.cli.common import first_warnings, voice_options
from pinjie.cli.doubts import draft
from pinjie.cli.sources import Input, Line, input_options, lines_in, paragraphs_in
from pinjie.document import Document
from pinjie.errors import PinjieError
from pinjie.profile import Profile
from pinjie.progress import progress_to
from pinjie.utterance import Syllable
from pinjie.voice.frontend import Frontend
from pinjie.voice.reading import excerpts


@click.command()
@voice_options
@input_options
@click.option("--json", "as_json", is_flag=True, help="One JSON object for each non-empty line of a plain text.")
@click.option("--why", is_flag=True, help="Name the rule or entry that decided each reading.")
@click.option("--chapters", "as_chapters", is_flag=True, help="List the chapters: number, title and characters.")
@click.option("--doubts", is_flag=True, help="List the names and unsure polyphones, as a lexicon to edit.")
def read(profile: Profile, given: Input, as_json: bool, why: bool, as_chapters: bool, doubts: bool) -> None:
    """Show what would be said: pinyin and breaks.

    After a syllable, #1 ends a prosodic word, #2 a prosodic phrase, #3 an intonation phrase and #4 a sentence.
    """
    if as_chapters + doubts + (as_json or why) > 1:
        raise PinjieError("--chapters and --doubts cannot be combined with each other, nor with --json or --why")
    frontend = Frontend(profile)
    source = given.source()
    source.by_line = as_json or source.head.startswith("<speak")
    document = given.document(source, "read")
    with first_warnings():
        if as_chapters:
            for chapter in chapters(document):
                print(chapter.number, chapter.title, sum(len(block.text.strip()) for block in chapter.blocks), sep="\t")
        elif doubts:
            blocks = progress_to(len(document.source), document.blocks, lambda block: block.start, "Reading")
            print(*draft(frontend.read(excerpts(document, blocks))), sep="\n")
        else:
            _show(frontend, document, given.spell, as_json, why)


def _show(frontend: Frontend, document: Document, spell: bool, as_json: bool, why: bool) -> None:
    lines: Iterable[Line]
    if not as_json:
        lines = (Line("", blocks[0].start, blocks) for blocks in paragraphs_in(document))
    else:  # spans index the text of their record
        lines = lines_in(document) if document.plain else [Line(document.source, 0, list(document.blocks))]
    if not sys.stdout.isatty():
        lines = progress_to(len(document.source), lines, lambda line: line.start, "Reading")
    for line in lines:
        sentences = list(frontend.read(excerpts(document, line.blocks), spell, zero=line.start))
        normalized = "".join(sentence.normalized for sentence in sentences)
        syllables = [syllable for sentence in sentences for syllable in sentence.syllables]
        if as_json:
            rows = [s.as_json() | ({"reason": s.reason} if why else {}) for s in syllables]
            print(json.dumps({"text": line.text, "normalized": normalized, "syllables": rows}, ensure_ascii=False))
        else:
            print(normalized)
            print("\n".join(map(_explained, syllables)) if why else " ".join(map(_marked, syllables)))


def _marked(syllable: Syllable) -> str:
    return syllable.spoken + (f" #{syllable.break_level}" if syllable.break_level else "")


def _explained(syllable: Syllable) -> str:
    sandhi = f"; {syllable.lexical} before sandhi" if syllable.spoken != syllable.lexical else ""
    return f"  {syllable.char}\t{_marked(syllable):<11} {syllable.reason}{sandhi}"

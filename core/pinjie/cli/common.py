"""Options that several commands share."""

import contextlib
import functools
import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from pinjie.errors import PinjieError, PinjieWarning
from pinjie.profile import Profile, load_profile
from pinjie.textfile import decode, read_text

Command = Callable[..., Any]


def voice_options(command: Command) -> Command:
    """Adds -v, --bank, --set, --lexicon and --region, and passes the command their result as `profile`."""

    @click.option("-v", "--voice", default="default", metavar="NAME|FILE|DIR", help="The voice or profile.")
    @click.option("--bank", metavar="NAME|DIR", help="Another bank for that profile.")
    @click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change one key of the profile.")
    @click.option("--lexicon", metavar="FILE", help="Your own readings: a word and its pinyin on each line.")
    @click.option("--region", type=click.Choice(["cn", "tw"]), help="Read as on the mainland or as in Taiwan.")
    @functools.wraps(command)
    def with_profile(voice: str, bank: str | None, overrides: tuple[str, ...], lexicon: str | None, **rest: Any) -> Any:
        if region := rest.pop("region", None):
            overrides += (f"frontend.g2p.region={region}",)
        return command(profile=load_profile(voice, bank=bank, overrides=overrides, lexicon=lexicon), **rest)

    return with_profile


def dialogue_option(command: Command) -> Command:
    """Adds --dialogue, under `voice_options`, whose profile it changes."""

    @click.option("--dialogue", metavar="VOICE", help="Another voice, for what is said between quotation marks.")
    @functools.wraps(command)
    def with_dialogue(profile: Profile, dialogue: str | None, **rest: Any) -> Any:
        return command(profile=profile._with_dialogue(dialogue) if dialogue else profile, **rest)

    return with_dialogue


def text_arguments(command: Command) -> Command:
    """Adds [TEXT], -f and --encoding, as `words`, `file` and `encoding`."""
    words = click.argument("words", metavar="[TEXT]", nargs=-1)
    file = click.option("-f", "--file", metavar="FILE", help="Take the text from a file; - is standard input.")
    encoding = click.option("--encoding", metavar="NAME", help="The text's encoding, where it cannot be told.")
    return words(file(encoding(command)))


def text_options(command: Command) -> Command:
    """Adds [TEXT], -f and --encoding, and passes the command the text as `text`."""

    @text_arguments
    @functools.wraps(command)
    def with_text(words: tuple[str, ...], file: str | None, encoding: str | None, **rest: Any) -> Any:
        return command(text=input_text(" ".join(words) if words else None, file, encoding), **rest)

    return with_text


def work_options(command: Command) -> Command:
    """Adds --jobs and --scheduler, and runs the command with those workers for `pinjie.parallel.run`."""

    @click.option("-j", "--jobs", type=click.IntRange(1), help="Processes to use. By default, one for each core.")
    @click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    @functools.wraps(command)
    def with_workers(jobs: int | None, scheduler: str | None, **rest: Any) -> Any:
        from pinjie.parallel import workers

        with workers(jobs or -1, scheduler):
            return command(**rest)

    return with_workers


def check_one_text(text: str | None, file: str | None) -> None:
    """Refuse a command line that gives two texts, or none."""
    if text is not None and file is not None:
        raise PinjieError("give the text or -f FILE, not both")
    if text is None and file in (None, "-") and (sys.stdin is None or (file is None and sys.stdin.isatty())):
        raise PinjieError("there is no text: give it as an argument, with -f FILE or on standard input")


def input_text(text: str | None, file: str | None, encoding: str | None) -> str:
    """The argument, the file or standard input."""
    check_one_text(text, file)
    if text is not None:
        return text
    if file not in (None, "-"):
        return read_text(Path(file), encoding)
    return decode(sys.stdin.buffer.read(), encoding, "standard input")


def lines_of(text: str) -> list[str]:
    """The non-empty lines. An SSML document over several lines counts as one."""
    lines = [line.removesuffix("\r") for line in text.split("\n") if line.strip()]
    if lines and lines[0].lstrip().startswith(("<speak", "<?xml")) and "</speak>" not in lines[0]:
        return [text]
    return lines


@contextlib.contextmanager
def first_warnings() -> Iterator[None]:
    """Show only the first warning of each kind, for text that is read line by line."""
    seen: set[tuple[str, int]] = set()
    show = warnings.showwarning

    def once(message: Warning | str, category: type[Warning], filename: str, lineno: int, *rest: Any) -> None:
        if (filename, lineno) not in seen or not issubclass(category, PinjieWarning):
            seen.add((filename, lineno))
            show(message, category, filename, lineno, *rest)

    warnings.showwarning = once  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.showwarning = show

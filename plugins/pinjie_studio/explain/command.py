"""`pinjie explain`."""

import json
import shutil
import warnings
from pathlib import Path

import click

from pinjie import PinjieError, PinjieWarning, Voice
from pinjie.cli import text_options, voice_options
from pinjie.profile import Profile
from pinjie_studio import page
from pinjie_studio.explain.account import account
from pinjie_studio.explain.report import explain_page
from pinjie_studio.explain.table import explain_table

_FORMS = {".html": "html", ".htm": "html", ".json": "json", ".txt": "table"}
_PIPE_SIZE = (120, 24)  # where there is no terminal to ask


@click.command()
@voice_options
@text_options
@click.option("--format", default="auto", metavar="NAME", help="The text's format, as for say.")
@click.option("-o", "--out", type=click.Path(path_type=Path), help="Write a .html, .json or .txt file.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, not a table.")
@click.option("--runners-up", type=click.IntRange(0), default=2, show_default=True, help="For each position.")
def explain(profile: Profile, text: str, format: str, out: Path | None, as_json: bool, runners_up: int) -> None:
    """Show which units a voice chooses for a text, and why."""
    form = _FORMS.get(out.suffix.lower()) if out else "json" if as_json else "table"
    if form is None or (as_json and form != "json"):
        raise PinjieError(f"end the name {out} with {'.json' if as_json else '.html, .json or .txt'}")
    voice = Voice(profile)
    speech = voice.say(text, format=format)
    if not speech.selections:
        raise PinjieError("there is nothing to explain: the text has no syllables")
    if any(selection.trellis.bank is not voice.bank for selection in speech.selections):
        raise PinjieError("the text is spoken by more than one voice. Explain each one's words alone, with -v")
    explained = account(voice, text.strip(), speech, runners_up)
    if form == "html":
        result = explain_page(explained, speech, voice.bank)
    elif form == "json":
        result = json.dumps(explained, ensure_ascii=False, indent=1) + "\n"
    else:
        result = explain_table(explained, None if out else shutil.get_terminal_size(_PIPE_SIZE).columns) + "\n"
    if out:
        page.save(out, result)
    else:
        click.echo(result, nl=False)
    for note in explained["notes"]:
        warnings.warn(note, PinjieWarning, stacklevel=1)

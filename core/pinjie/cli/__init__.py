"""The `pinjie` command. Plugins' commands use the option decorators that it exports."""

from pinjie.cli.app import main
from pinjie.cli.common import (
    dialogue_option,
    first_warnings,
    input_text,
    lines_of,
    text_options,
    voice_options,
    work_options,
)

__all__ = [
    "dialogue_option",
    "first_warnings",
    "input_text",
    "lines_of",
    "main",
    "text_options",
    "voice_options",
    "work_options",
]

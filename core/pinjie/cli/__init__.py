"""The `pinjie` command. Plugins' commands use the option decorators that it exports."""

from pinjie.cli.app import main
from pinjie.cli.common import input_text, text_options, voice_options, work_options

__all__ = ["input_text", "main", "text_options", "voice_options", "work_options"]

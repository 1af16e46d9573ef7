"""The way from samples to the writer of a format."""

from pinjie.output.audiofile import (
    FORMATS,
    MAX_COVER_MB,
    Tags,
    Track,
    formats,
    pcm16,
    picture_type,
    rate_for,
    resampled,
    wav_header,
    write_wav,
    writer_for,
)

__all__ = [
    "FORMATS",
    "MAX_COVER_MB",
    "Tags",
    "Track",
    "formats",
    "pcm16",
    "picture_type",
    "rate_for",
    "resampled",
    "wav_header",
    "write_wav",
    "writer_for",
]

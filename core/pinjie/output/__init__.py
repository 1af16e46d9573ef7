"""The way from samples to the writer of a format."""

from pinjie.output.audiofile import (
    FORMATS,
    Track,
    formats,
    pcm16,
    rate_for,
    resampled,
    wav_header,
    write_wav,
    writer_for,
)

__all__ = ["FORMATS", "Track", "formats", "pcm16", "rate_for", "resampled", "wav_header", "write_wav", "writer_for"]

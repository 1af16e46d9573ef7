"""A track's tags, as each container names them."""

import re

from pinjie.output import Tags, picture_type

_LONGEST = 250  # characters
_ID3_FRAMES = {"title": b"TIT2", "artist": b"TPE1", "album": b"TALB", "track": b"TRCK"}
_LATIN_1, _UTF_16, _FRONT_COVER = b"\0", b"\1", b"\3"


def one_line(text: str) -> str:
    return " ".join(re.sub("[\0\ud800-\udfff]", " ", text).split())[:_LONGEST]


def named(tags: Tags) -> dict[str, str]:
    """Those that are set, by ffmpeg's names."""
    texts = {"title": tags.title, "artist": tags.author, "album": tags.album, "track": str(tags.number or "")}
    return {name: one_line(text) for name, text in texts.items() if text}


def id3(tags: Tags) -> bytes:
    """ID3v2.3, which more players read than 2.4. Nothing, if there are no tags."""
    frames = [(_ID3_FRAMES[name], _UTF_16 + text.encode("utf-16")) for name, text in named(tags).items()]
    if tags.cover:
        kind = f"image/{picture_type(tags.cover)}\0".encode()
        frames.append((b"APIC", _LATIN_1 + kind + _FRONT_COVER + b"\0" + tags.cover))
    body = b"".join(name + len(data).to_bytes(4) + bytes(2) + data for name, data in frames)
    size = bytes(len(body) >> shift & 0x7F for shift in (21, 14, 7, 0))  # seven bits in each byte
    return body and b"ID3\3\0\0" + size + body


def ffmetadata(name: str, text: str) -> str:
    """A line of ffmpeg's metadata. It would take a backslash at the end, though escaped, to join the next line on."""
    return f"{name}=" + re.sub(r"[=;#\\]", r"\\\g<0>", one_line(text).rstrip("\\"))

"""The kinds of file that phones and browsers record, known by how they begin."""

import re
from typing import NamedTuple


class Container(NamedTuple):
    description: str
    demuxer: str  # as FFmpeg names it


_OPENINGS = {
    rb"....(ftyp|moov|mdat|wide)": Container("an m4a recording or an MP4 video", "mov"),
    rb"\x1a\x45\xdf\xa3": Container("a WebM or Matroska file", "matroska"),
    rb"OggS.{24}OpusHead": Container("an Opus recording", "ogg"),
    rb"caff\0": Container("a CAF recording", "caf"),
    rb"\xff[\xf0\xf1\xf8\xf9]": Container("an AAC recording", "aac"),
    rb"#!AMR": Container("an AMR recording", "amr"),
    rb"\x30\x26\xb2\x75": Container("a Windows Media file", "asf"),
}


def container_of(opening: bytes) -> Container | None:
    """The kind of a file that begins so. It is None for sound that needs no FFmpeg, and for all else."""
    untagged = opening[tag_length(opening) :]
    for pattern, container in _OPENINGS.items():
        if re.match(pattern, untagged, re.DOTALL):
            return container
    return None


def tag_length(opening: bytes) -> int:
    """The bytes in the ID3 tag with which a file begins, or 0 if it has none."""
    if not opening.startswith(b"ID3"):
        return 0
    # The header has ten bytes. Its last four give the length of the rest, at seven bits to a byte.
    length = 0
    for byte in opening[6:10]:
        length = (length << 7) + byte
    return 10 + length

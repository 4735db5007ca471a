"""Standard MIDI files, byte by byte, so that they can be as odd as real ones."""

import struct

END = b"\0\xff\x2f\0"


def header(tracks=1, kind=1, division=96):
    return b"MThd" + struct.pack(">IHHh", 6, kind, tracks, division)


def chunk(body, name=b"MTrk", length=None):
    return name + struct.pack(">I", len(body) if length is None else length) + body


def smf(*tracks, kind=1, division=96):
    return header(len(tracks), kind, division) + b"".join(map(chunk, tracks))


def tempo(microseconds, delay=b"\0"):
    return delay + b"\xff\x51\3" + microseconds.to_bytes(3)

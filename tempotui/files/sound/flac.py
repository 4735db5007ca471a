"""Encodes one channel of 16-bit samples as FLAC, a frame at a time. RFC 9639 describes the format.

The decoder that we ship cannot encode, and the libraries that can are not permissively licensed or need a
compiler.
"""

import functools

import numpy as np
from numpy.typing import NDArray

RATE, BLOCK = 24_000, 2304  # samples in a second, and in a frame
ORDERS = (1, 2, 3)
MOST_LOW_BITS = 14
_SYNC, _BLOCK_AND_RATE, _MONO_16_BITS = b"\xff\xf8", 0x47, 0x08  # the format's codes
_CONSTANT = 0x00
_FIXED = 0x10


def header(frames: int) -> bytes:
    """The start of a file that has so many frames. Their sizes and their digest are left unknown."""
    facts = RATE << 44 | 15 << 36 | frames * BLOCK
    return b"fLaC\x80\0\0\x22" + 2 * BLOCK.to_bytes(2) + bytes(6) + facts.to_bytes(8) + bytes(16)


def frame(number: int, samples: NDArray[np.int32]) -> bytes:
    """A frame of BLOCK samples."""
    opening = _SYNC + bytes((_BLOCK_AND_RATE, _MONO_16_BITS)) + _coded_number(number)
    body = _predicted(samples) if samples.any() else bytes((_CONSTANT, 0, 0))
    data = opening + _crc(opening, 8, 0x07) + body
    return data + _crc(data, 16, 0x8005)


def _predicted(samples: NDArray[np.int32]) -> bytes:
    """The smallest of the samples' repeated differences, in a Rice code."""
    order = min(ORDERS, key=lambda order: np.abs(np.diff(samples, order)).sum())
    errors = np.diff(samples, order)
    folded = (errors << 1) ^ (errors >> 31)
    low = min(MOST_LOW_BITS, (int(folded.mean()) // 2).bit_length())
    # Each is its high bits as so many zeros, a one, and its low bits. Ten bits before them give their number.
    ends = 10 + ((folded >> low) + 1 + low).cumsum()
    bits = np.zeros(ends[-1], np.uint8)
    places = np.arange(low + 1)[:, None]
    bits[6:10] = low >> np.arange(4)[::-1] & 1
    bits[ends - 1 - places] = (folded | 1 << low) >> places & 1
    return (
        bytes((_FIXED | order << 1,)) + samples[:order].astype(">i2").tobytes() + np.packbits(bits).tobytes()
    )


def _coded_number(number: int) -> bytes:
    """As in UTF-8, but with no upper limit."""
    if number < 0x80:
        return bytes((number,))
    more = (number.bit_length() - 2) // 5
    first = 0xFF80 >> more & 0xFF | number >> 6 * more
    return bytes((first, *(0x80 | number >> 6 * place & 0x3F for place in reversed(range(more)))))


def _crc(data: bytes, width: int, polynomial: int) -> bytes:
    table = _crc_table(width, polynomial)
    shift = width - 8
    mask = 2**width - 1
    crc = 0
    for byte in data:
        crc = table[crc >> shift ^ byte] ^ crc << 8 & mask
    return crc.to_bytes(width // 8)


@functools.cache
def _crc_table(width: int, polynomial: int) -> list[int]:
    table = np.arange(256) << width - 8
    for _ in range(8):
        table = (table << 1 ^ (table >> width - 1) * polynomial) & 2**width - 1
    return [int(entry) for entry in table]

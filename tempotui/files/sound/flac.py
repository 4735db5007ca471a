"""Encodes one channel of 16-bit samples as FLAC, a frame at a time. RFC 9639 describes the format.

The decoder that we ship cannot encode, and the libraries that can are not permissively licensed or need a
compiler.
"""

import functools

import numpy as np
from numpy.typing import NDArray

RATE = 24_000  # samples a second
FRAME_SAMPLES = 2304  # in a frame
SAMPLE_BITS = 16
ORDERS = (1, 2, 3)  # of the fixed predictors that are tried
MOST_LOW_BITS = 14  # the largest Rice parameter
_RESIDUAL_HEADER_BITS = 10  # six zeros for one partition of Rice codes, and four for their parameter
# The format's codes.
_OPENING = b"fLaC\x80\0\0\x22"  # the marker, and the header of the only metadata block
_SYNC = b"\xff\xf8"
_BLOCK_AND_RATE = 0x47
_MONO_16_BITS = 0x08
_CONSTANT = 0x00
_FIXED = 0x10


def header(frames: int) -> bytes:
    """The start of a file that has so many frames. Their sizes and their digest are left unknown."""
    block_sizes = 2 * FRAME_SAMPLES.to_bytes(2)  # the least and the most
    frame_sizes = bytes(6)
    facts = (RATE << 44) | ((SAMPLE_BITS - 1) << 36) | (frames * FRAME_SAMPLES)
    digest = bytes(16)
    return _OPENING + block_sizes + frame_sizes + facts.to_bytes(8) + digest


def frame(number: int, samples: NDArray[np.int32]) -> bytes:
    """A frame of FRAME_SAMPLES samples."""
    opening = _SYNC + bytes((_BLOCK_AND_RATE, _MONO_16_BITS)) + _coded_number(number)
    body = _predicted(samples) if samples.any() else bytes((_CONSTANT, 0, 0))
    data = opening + _crc(opening, width=8, polynomial=0x07) + body
    return data + _crc(data, width=16, polynomial=0x8005)


def _predicted(samples: NDArray[np.int32]) -> bytes:
    """A subframe that holds the smallest of the samples' repeated differences."""
    order = min(ORDERS, key=lambda order: np.abs(np.diff(samples, order)).sum())
    kind = bytes((_FIXED | (order << 1),))
    warm_up = samples[:order].astype(">i2").tobytes()
    return kind + warm_up + _rice_coded(np.diff(samples, order))


def _rice_coded(errors: NDArray[np.int32]) -> bytes:
    """Write each error as its high bits in unary (so many zeros, then a one), followed by its low bits."""
    folded = (errors << 1) ^ (errors >> 31)  # 0, -1, 1, -2 become 0, 1, 2, 3.
    low_bits = min(MOST_LOW_BITS, (int(folded.mean()) // 2).bit_length())
    code_lengths = (folded >> low_bits) + 1 + low_bits
    ends = _RESIDUAL_HEADER_BITS + code_lengths.cumsum()
    bits = np.zeros(ends[-1], np.uint8)
    bits[6:_RESIDUAL_HEADER_BITS] = (low_bits >> np.arange(4)[::-1]) & 1
    # The zeros are already there, so only the one and the low bits are set, back from each code's end.
    tails = folded | (1 << low_bits)
    places = np.arange(low_bits + 1)[:, None]
    bits[ends - 1 - places] = (tails >> places) & 1
    return np.packbits(bits).tobytes()


def _coded_number(number: int) -> bytes:
    """A frame's number, coded like a character in UTF-8 but with no upper limit."""
    if number < 0x80:
        return bytes((number,))
    more_bytes = (number.bit_length() - 2) // 5
    length_mark = (0xFF80 >> more_bytes) & 0xFF
    first = length_mark | (number >> (6 * more_bytes))
    sixes = [(number >> (6 * place)) & 0x3F for place in reversed(range(more_bytes))]
    return bytes((first, *(0x80 | six for six in sixes)))


def _crc(data: bytes, width: int, polynomial: int) -> bytes:
    table = _crc_table(width, polynomial)
    shift = width - 8
    mask = 2**width - 1
    crc = 0
    for byte in data:
        crc = table[(crc >> shift) ^ byte] ^ ((crc << 8) & mask)
    return crc.to_bytes(width // 8)


@functools.cache
def _crc_table(width: int, polynomial: int) -> list[int]:
    """The CRC of each single byte."""
    mask = 2**width - 1
    table = np.arange(256) << (width - 8)
    for _ in range(8):
        top_bit = table >> (width - 1)
        shifted = table << 1
        table = np.where(top_bit, shifted ^ polynomial, shifted) & mask
    return [int(entry) for entry in table]

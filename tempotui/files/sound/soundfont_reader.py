"""Reads the band's instruments from a SoundFont: SF2, or SF3, whose samples are in Ogg Vorbis.

A preset has zones that each name an instrument, and an instrument has zones that each name a sample. Every
pair of the two becomes one Zone of ours.
"""

import itertools
import struct
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import miniaudio
import numpy as np
from numpy.typing import NDArray

from tempotui.audio.synth.soundfont import (
    DEFAULTS,
    DRUM_BANK,
    VELOCITY_TO_ATTENUATION,
    FontSample,
    Generator,
    Modulator,
    SoundFont,
    Zone,
)
from tempotui.errors import UserError
from tempotui.files.common import limits
from tempotui.files.common.reading import cannot_read, read_part, refuse_foreign_format
from tempotui.music.choices.parts import Program

WANTED_PRESETS = {(DRUM_BANK, 0), *((0, program) for program in Program)}  # by bank and program
COMPRESSED_FLAG = 0x10  # of a sample
IN_ROM_FLAG = 0x8000  # of a sample
MOST_CHUNKS = 64  # in one list
HIGHEST_RATE = 400_000  # samples a second, above which a sample's header is taken to be damaged
MIDDLE_C = 60  # the root key of a sample that has none
_CHUNK_HEADER = struct.Struct("<4sI")  # its name and its size
_WHOLE_SPAN = 0x7F00  # from 0 to 127, as a range is packed
# The layout of a row of each table. The names that begin with p are of presets, and with i of instruments.
_TABLES = {
    b"phdr": "<20xHHH12x", b"pbag": "<HH", b"pmod": "<HHhH2x", b"pgen": "<Hh",
    b"inst": "<20xH", b"ibag": "<HH", b"imod": "<HHhH2x", b"igen": "<Hh", b"shdr": "<20x5IBb2xH",
}  # fmt: skip
# A preset's value for one of these is not added to its instrument's.
_NOT_ADDED = {
    *range(5),  # the offsets of the sample's ends and of its loop
    Generator.END_COARSE,
    *range(Generator.KEYS, Generator.ATTENUATION),
    Generator.LOOP_END_COARSE,
    Generator.SAMPLE,
    Generator.LOOP_MODE,
    Generator.GROUP,
    Generator.ROOT_KEY,
}

_Rows = Mapping[bytes, list[tuple[int, ...]]]


class _Chunk(NamedTuple):
    name: bytes
    start: int  # the offset of its body in the file
    size: int  # bytes


class _Bag(NamedTuple):
    """A zone as the file has it, of a preset or of an instrument."""

    generators: dict[int, int]
    modulators: dict[Modulator, int]

    def span(self, generator: Generator) -> range:
        """The keys or the velocities that it answers to."""
        packed = self.generators.get(generator, _WHOLE_SPAN)
        lowest = packed & 0xFF
        highest = (packed >> 8) & 0xFF
        return range(lowest, highest + 1)

    def link(self, generator: Generator) -> int:
        """The number of the instrument or the sample that it names. Unlike other values, that is unsigned."""
        return self.generators[generator] & 0xFFFF


def read_soundfont(path: Path) -> SoundFont:
    """Read only the presets that the band uses, so that a large font is no trouble."""
    try:
        chunks = _chunks(path)
        rows = {name: _table(path, chunks[name]) for name in _TABLES}
        font = _PresetReader(path, rows, chunks[b"smpl"]).read()
    except (struct.error, LookupError, ValueError, miniaudio.MiniaudioError) as error:
        raise UserError(f"The SoundFont {path} is damaged.\nDownload it again, or pick another.") from error
    if not font:
        raise UserError(
            f"{path} has no General MIDI drums, bass, piano or organ.\nPick a General MIDI SoundFont."
        )
    return font


def _chunks(path: Path) -> dict[bytes, _Chunk]:
    """The chunks inside the file's lists, by name."""
    opening = read_part(path, limits.KB)
    if opening[:4] + opening[8:12] != b"RIFFsfbk":
        refuse_foreign_format(path, opening)
        raise UserError(
            f"{path} is not a SoundFont.\nIt must be an SF2 or SF3 file; unpack it first if it is packed."
        )
    try:
        length = path.stat().st_size
    except OSError as error:
        raise cannot_read(path, error) from error
    stated_end = _CHUNK_HEADER.size + int.from_bytes(opening[4:8], "little")
    chunks = {}
    # The body of the file, and of each list in it, begins with four bytes that name its kind.
    for outer in _chunks_between(path, _CHUNK_HEADER.size + 4, min(length, stated_end), length):
        if outer.name == b"LIST":
            for chunk in _chunks_between(path, outer.start + 4, outer.start + outer.size, length):
                chunks[chunk.name] = chunk
    return chunks


def _chunks_between(path: Path, at: int, end: int, file_length: int) -> Iterator[_Chunk]:
    for _ in range(MOST_CHUNKS):
        start = at + _CHUNK_HEADER.size
        if start > end:
            return
        name, size = _CHUNK_HEADER.unpack(read_part(path, _CHUNK_HEADER.size, at))
        at = start + size
        if at > file_length:
            raise UserError(f"The SoundFont {path} is incomplete.\nDownload it again.")
        yield _Chunk(name, start, size)
        # Chunks are padded to an even length, but SF3 files leave that out.
        if size % 2 and read_part(path, 1, at) == b"\0":
            at += 1


def _table(path: Path, chunk: _Chunk) -> list[tuple[int, ...]]:
    if chunk.size > limits.SOUNDFONT_TABLE_SIZE:
        raise limits.past_limit(path, f"has a table of over {limits.SOUNDFONT_TABLE_SIZE // limits.MB} MB")
    return list(struct.iter_unpack(_TABLES[chunk.name], read_part(path, chunk.size, chunk.start)))


class _PresetReader:
    """Reads the wanted presets, and each of their instruments and samples once, within the limits."""

    def __init__(self, path: Path, rows: _Rows, sample_data: _Chunk) -> None:
        self._path = path
        self._rows = rows
        self._sample_data = sample_data
        self._bytes_left = limits.SOUNDFONT_SAMPLES_SIZE
        self._instruments: dict[int, list[_Bag]] = {}
        self._samples: dict[int, FontSample | None] = {}

    def read(self) -> SoundFont:
        font: dict[tuple[int, int], list[Zone]] = {}
        for (program, bank, first_bag), (_, _, next_bag) in itertools.pairwise(self._rows[b"phdr"]):
            preset = (bank, program)
            if preset in WANTED_PRESETS and preset not in font:
                font[preset] = self._zones(_bags(self._rows, b"p", first_bag, next_bag, Generator.INSTRUMENT))
        return {preset: zones for preset, zones in font.items() if zones}

    def _zones(self, preset_bags: list[_Bag]) -> list[Zone]:
        """The zones of a preset that can sound."""
        pairs = []
        for outer in preset_bags:
            pairs += [(outer, inner) for inner in self._instrument(outer.link(Generator.INSTRUMENT))]
            if len(pairs) > limits.MOST_ZONES:
                raise limits.past_limit(
                    self._path, f"has an instrument with over {limits.MOST_ZONES:,} zones"
                )
        zones = []
        for outer, inner in pairs:
            if sample := self._sample(inner.link(Generator.SAMPLE)):
                zones.append(_zone(outer, inner, sample))
        return [zone for zone in zones if zone.keys and zone.velocities]

    def _instrument(self, number: int) -> list[_Bag]:
        if number not in self._instruments:
            (first_bag,) = self._rows[b"inst"][number]
            (next_bag,) = self._rows[b"inst"][number + 1]
            self._instruments[number] = _bags(self._rows, b"i", first_bag, next_bag, Generator.SAMPLE)
        return self._instruments[number]

    def _sample(self, number: int) -> FontSample | None:
        if number not in self._samples:
            self._samples[number] = self._read_sample(number)
        return self._samples[number]

    def _read_sample(self, number: int) -> FontSample | None:
        """Read a sample. It is None if it is empty, or lies in a synthesiser's ROM."""
        start, end, loop_start, loop_end, rate, key, cents, flags = self._rows[b"shdr"][number]
        if flags & IN_ROM_FLAG or start == end:
            return None
        # A compressed sample's ends are counted in bytes, and its loop from its own start.
        is_compressed = flags & COMPRESSED_FLAG
        unit_bytes = 1 if is_compressed else 2
        loop_origin = 0 if is_compressed else start
        is_within_data = start < end and unit_bytes * end <= self._sample_data.size + 1
        if not (is_within_data and 0 < rate <= HIGHEST_RATE):
            raise ValueError
        size = unit_bytes * (end - start)
        self._check_room(size)
        data = read_part(self._path, size, self._sample_data.start + unit_bytes * start)
        values = self._values(_decoded(data, rate) if is_compressed else [data])
        if not len(values):
            return None
        root_key = key if key < 128 else MIDDLE_C
        return FontSample(values, rate, root_key, cents, (loop_start - loop_origin, loop_end - loop_origin))

    def _values(self, blocks: Iterable[bytes]) -> NDArray[np.int16]:
        """Join blocks of 16-bit samples, counting each against the limit as it comes."""
        kept = []
        for block in blocks:
            self._check_room(len(block))
            self._bytes_left -= len(block)
            kept.append(block)
        return np.frombuffer(b"".join(kept), "<i2")

    def _check_room(self, size: int) -> None:
        if size > self._bytes_left:
            most = limits.SOUNDFONT_SAMPLES_SIZE // limits.MB
            raise limits.past_limit(self._path, f"has over {most} MB of sound for the band's instruments")


def _decoded(data: bytes, rate: int) -> Iterator[bytes]:
    blocks = miniaudio.stream_memory(data, miniaudio.SampleFormat.SIGNED16, 1, rate, 16_384)
    return (block.tobytes() for block in blocks)


def _bags(rows: _Rows, kind: bytes, first: int, last: int, link: Generator) -> list[_Bag]:
    """The zones from `first` up to `last` of a preset (the `kind` b"p") or of an instrument (b"i").

    Only those with a `link` are returned. A first zone that has none gives its values to all the others.
    """
    if last - first > limits.MOST_ZONES or last >= len(rows[kind + b"bag"]):
        raise ValueError
    bags = []
    starts = rows[kind + b"bag"][first : last + 1]
    for (generator, modulator), (next_generator, next_modulator) in itertools.pairwise(starts):
        # No sound zone has more rows than these, and a damaged one might claim the whole table.
        generators = rows[kind + b"gen"][generator:next_generator][: 2 * max(Generator)]
        modulators = rows[kind + b"mod"][modulator:next_modulator][: max(Generator)]
        amounts = {Modulator(source, target, by): amount for source, target, amount, by in modulators}
        bags.append(_Bag({row[0]: row[1] for row in generators}, amounts))
    shared = bags[0] if bags and link not in bags[0].generators else _Bag({}, {})
    return [
        _Bag(shared.generators | bag.generators, shared.modulators | bag.modulators)
        for bag in bags
        if link in bag.generators
    ]


def _zone(outer: _Bag, inner: _Bag, sample: FontSample) -> Zone:
    """Combine a preset's zone, `outer`, with one of its instrument's, `inner`."""
    generators = DEFAULTS | inner.generators
    for number, value in outer.generators.items():
        if number not in _NOT_ADDED:
            generators[number] = generators.get(number, 0) + value
    keys = _overlap(outer.span(Generator.KEYS), inner.span(Generator.KEYS))
    velocities = _overlap(outer.span(Generator.VELOCITIES), inner.span(Generator.VELOCITIES))
    inner_modulators = VELOCITY_TO_ATTENUATION | inner.modulators
    modulators = (*inner_modulators.items(), *outer.modulators.items())
    return Zone(keys, velocities, sample, generators, modulators)


def _overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))

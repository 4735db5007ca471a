"""Reads the band's instruments from a SoundFont: SF2, or SF3, whose samples are in Ogg Vorbis."""

import functools
import itertools
import struct
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import miniaudio
import numpy as np

from tempotui.audio.synth.soundfont import (
    DEFAULTS,
    DRUM_BANK,
    VELOCITY_TO_ATTENUATION,
    FontSample,
    G,
    Modulator,
    SoundFont,
    Zone,
)
from tempotui.errors import UserError
from tempotui.files.common import limits
from tempotui.files.common.reading import cannot_read, read_part, refuse_foreign_format
from tempotui.music.choices.parts import Program

WANTED = {(DRUM_BANK, 0), *((0, program) for program in Program)}
COMPRESSED, IN_ROM = 0x10, 0x8000  # among a sample's flags
MOST_CHUNKS = 64
_TABLES = {
    b"phdr": "<20xHHH12x", b"pbag": "<HH", b"pmod": "<HHhH2x", b"pgen": "<Hh",
    b"inst": "<20xH", b"ibag": "<HH", b"imod": "<HHhH2x", b"igen": "<Hh", b"shdr": "<20x5IBb2xH",
}  # fmt: skip
# A preset's value for one of these is not added to its instrument's.
_NOT_ADDED = {
    *range(5),
    G.END_COARSE,
    *range(G.KEYS, G.ATTENUATION),
    G.LOOP_END_COARSE,
    G.SAMPLE,
    G.LOOP_MODE,
    G.GROUP,
    G.ROOT_KEY,
}

_Rows = Mapping[bytes, list[tuple[int, ...]]]


class _Bag(NamedTuple):
    """A zone as the file has it, of a preset or of an instrument."""

    generators: dict[int, int]
    modulators: dict[Modulator, int]

    def span(self, generator: G) -> range:
        packed = self.generators.get(generator, 0x7F00)
        return range(packed & 0xFF, (packed >> 8 & 0xFF) + 1)


def read_soundfont(path: Path) -> SoundFont:
    """Only the presets that the band uses are read, so a large font is no trouble."""
    try:
        chunks = _chunks(path)
        rows = {
            name: [*struct.iter_unpack(form, _read(path, *chunks[name]))] for name, form in _TABLES.items()
        }
        font = _presets(path, rows, chunks[b"smpl"])
    except (struct.error, LookupError, ValueError, miniaudio.MiniaudioError) as error:
        raise UserError(f"The SoundFont {path} is damaged.\nDownload it again, or pick another.") from error
    if not font:
        raise UserError(
            f"{path} has no General MIDI drums, bass, piano or organ.\nPick a General MIDI SoundFont."
        )
    return font


def _chunks(path: Path) -> dict[bytes, tuple[int, int]]:
    """The size and the start of each chunk, by its name."""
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

    def within(at: int, end: int) -> Iterator[tuple[bytes, int, int]]:
        for _ in range(MOST_CHUNKS):
            if at + 8 > end:
                return
            name, size = struct.unpack("<4sI", read_part(path, 8, at))
            if at + 8 + size > length:
                raise UserError(f"The SoundFont {path} is incomplete.\nDownload it again.")
            yield name, size, at + 8
            # Chunks are padded to an even length, but SF3 files leave that out.
            at += 8 + size + (size % 2 and read_part(path, 1, at + 8 + size) == b"\0")

    lists = (
        within(at + 4, at + size)
        for name, size, at in within(12, min(length, 8 + int.from_bytes(opening[4:8], "little")))
        if name == b"LIST"
    )
    return {name: (size, at) for name, size, at in itertools.chain.from_iterable(lists)}


def _read(path: Path, size: int, start: int) -> bytes:
    if size > limits.SOUNDFONT_TABLE_SIZE:
        raise limits.past_limit(path, f"has a table of over {limits.SOUNDFONT_TABLE_SIZE // limits.MB} MB")
    return read_part(path, size, start)


def _presets(path: Path, rows: _Rows, samples: tuple[int, int]) -> SoundFont:
    room = limits.SOUNDFONT_SAMPLES_SIZE
    font = dict[tuple[int, int], list[Zone]]()
    too_much = limits.past_limit(path, f"has over {room // limits.MB} MB of sound for the band's instruments")

    @functools.cache
    def sample(number: int) -> FontSample | None:
        nonlocal room
        start, end, loop_start, loop_end, rate, key, cents, flags = rows[b"shdr"][number]
        width, origin = (1, 0) if flags & COMPRESSED else (2, start)
        if flags & IN_ROM or start == end:
            return None
        if not (start < end and width * end <= samples[0] + 1 and 0 < rate <= 400_000):
            raise ValueError
        if width * (end - start) > room:
            raise too_much
        data = read_part(path, width * (end - start), samples[1] + width * start)
        blocks = []
        for block in _decoded(data, rate) if flags & COMPRESSED else [data]:
            blocks.append(block)
            if (room := room - len(block)) < 0:
                raise too_much
        values = np.frombuffer(b"".join(blocks), "<i2")
        return (
            FontSample(
                values, rate, key if key < 128 else 60, cents, (loop_start - origin, loop_end - origin)
            )
            if len(values)
            else None
        )

    @functools.cache
    def instrument(number: int) -> list[_Bag]:
        return _bags(rows, b"i", rows[b"inst"][number][0], rows[b"inst"][number + 1][0], G.SAMPLE)

    for (program, bank, first), (_, _, last) in itertools.pairwise(rows[b"phdr"]):
        if (bank, program) in WANTED - font.keys():
            outers = _bags(rows, b"p", first, last, G.INSTRUMENT)
            pairs = (
                (outer, inner)
                for outer in outers
                for inner in instrument(outer.generators[G.INSTRUMENT] & 0xFFFF)
            )
            if len(some := [*itertools.islice(pairs, limits.MOST_ZONES + 1)]) > limits.MOST_ZONES:
                raise limits.past_limit(path, f"has an instrument with over {limits.MOST_ZONES:,} zones")
            zones = (
                _zone(outer, inner, its)
                for outer, inner in some
                if (its := sample(inner.generators[G.SAMPLE] & 0xFFFF))
            )
            font[bank, program] = [zone for zone in zones if zone.keys and zone.velocities]
    return {preset: zones for preset, zones in font.items() if zones}


def _decoded(data: bytes, rate: int) -> Iterator[bytes]:
    return (
        block.tobytes()
        for block in miniaudio.stream_memory(data, miniaudio.SampleFormat.SIGNED16, 1, rate, 16_384)
    )


def _bags(rows: _Rows, kind: bytes, first: int, last: int, link: G) -> list[_Bag]:
    """The zones that have a `link`, each with the values of a first zone that has none."""
    bags = []
    if last - first > limits.MOST_ZONES or last >= len(rows[kind + b"bag"]):
        raise ValueError
    for (generator, modulator), (next_generator, next_modulator) in itertools.pairwise(
        rows[kind + b"bag"][first : last + 1]
    ):
        generators = rows[kind + b"gen"][generator:next_generator][: 2 * max(G)]
        modulators = rows[kind + b"mod"][modulator:next_modulator][: max(G)]
        amounts = {Modulator(source, target, by): amount for source, target, amount, by in modulators}
        bags.append(_Bag({row[0]: row[1] for row in generators}, amounts))
    shared = bags[0] if bags and link not in bags[0].generators else _Bag({}, {})
    return [
        _Bag(shared.generators | bag.generators, shared.modulators | bag.modulators)
        for bag in bags
        if link in bag.generators
    ]


def _zone(outer: _Bag, inner: _Bag, sample: FontSample) -> Zone:
    generators = DEFAULTS | inner.generators
    generators |= {
        n: generators.get(n, 0) + value for n, value in outer.generators.items() if n not in _NOT_ADDED
    }
    keys, velocities = (
        range(max(outer.span(g).start, inner.span(g).start), min(outer.span(g).stop, inner.span(g).stop))
        for g in (G.KEYS, G.VELOCITIES)
    )
    modulators = (*(VELOCITY_TO_ATTENUATION | inner.modulators).items(), *outer.modulators.items())
    return Zone(keys, velocities, sample, generators, modulators)

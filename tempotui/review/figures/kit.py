"""A drummer's timing, for each part of the kit."""

from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.notes import Note
from tempotui.music.written.sheet import Attack, Sheet
from tempotui.stats import Stats, stats_of


class KitPart(StrEnum):
    """The rows in which a kit is shown, from the top down."""

    CYMBALS = "cymbals"
    TOMS = "toms"  # with any other percussion
    SNARE = "snare"
    KICK = "kick"


_PARTS = {
    Drum.KICK: KitPart.KICK,
    **dict.fromkeys((Drum.SNARE, Drum.SIDE_STICK, Drum.CLAP), KitPart.SNARE),
    **dict.fromkeys(
        (Drum.CLOSED_HAT, Drum.OPEN_HAT, Drum.PEDAL_HAT, Drum.RIDE, Drum.RIDE_BELL, Drum.CRASH),
        KitPart.CYMBALS,
    ),
}


@dataclass(frozen=True)
class PartTiming:
    part: KitPart
    own: Stats  # the lateness of its strokes
    band: Stats | None  # the same, against the band
    after_cymbals: Stats | None  # seconds after a cymbal that was struck with it


class _StrokeTiming(NamedTuple):
    """The seconds by which one stroke was late, against each thing that a PartTiming measures."""

    own: float
    band: float | None
    after_cymbal: float | None


def part_of(note: Note) -> KitPart | None:
    """The part of the kit that played a note, or None if it is no drum."""
    if not note.is_drum:
        return None
    return _PARTS.get(nearest_drum(note.pitch or 0), KitPart.TOMS)


def measure_kit(sheet: Sheet) -> tuple[PartTiming, ...]:
    """Measure each part of the kit that was struck at least twice."""
    strokes: dict[KitPart, list[_StrokeTiming]] = defaultdict(list)
    for attack in sheet.judged:
        for part, stroke in _strokes_in(attack).items():
            strokes[part].append(stroke)
    timings = []
    for part in KitPart:
        if own := stats_of(stroke.own for stroke in strokes[part]):
            band = stats_of(stroke.band for stroke in strokes[part])
            after_cymbals = stats_of(stroke.after_cymbal for stroke in strokes[part])
            timings.append(PartTiming(part, own, band, after_cymbals))
    return tuple(timings)


def _strokes_in(attack: Attack) -> dict[KitPart, _StrokeTiming]:
    """Time the first stroke of each part of the kit in an attack."""
    times: dict[KitPart, float] = {}
    for tone in attack.tones:
        if part := part_of(tone.note):
            times.setdefault(part, tone.note.time)
    cymbal_time = times.get(KitPart.CYMBALS)
    strokes = {}
    for part, time in times.items():
        own = attack.lateness + time - attack.time
        band = None if attack.band_lateness is None else attack.band_lateness + time - attack.time
        after_cymbal = None if cymbal_time is None or part is KitPart.CYMBALS else time - cymbal_time
        strokes[part] = _StrokeTiming(own, band, after_cymbal)
    return strokes

"""A drummer's timing, for each part of the kit."""

from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum

from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.notes import Note
from tempotui.music.written.sheet import Sheet
from tempotui.stats import Stats, stats_of


class KitPart(StrEnum):
    """From the top row down."""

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
    band: Stats | None
    after_cymbals: Stats | None  # seconds after a cymbal that was struck with it


def part_of(note: Note) -> KitPart | None:
    return _PARTS.get(nearest_drum(note.pitch or 0), KitPart.TOMS) if note.is_drum else None


def measure_kit(sheet: Sheet) -> tuple[PartTiming, ...]:
    strokes: dict[KitPart, list[tuple[float, float | None, float | None]]] = defaultdict(list)
    for attack in sheet.judged:
        times = {part: tone.note.time for tone in reversed(attack.tones) if (part := part_of(tone.note))}
        cymbal = times.get(KitPart.CYMBALS)
        for part, time in times.items():
            own, band = (
                None if late is None else late + time - attack.time
                for late in (attack.lateness, attack.band_lateness)
            )
            strokes[part].append(
                (own or 0.0, band, None if cymbal is None or part is KitPart.CYMBALS else time - cymbal)
            )
    timings = []
    for part in (part for part in KitPart if part in strokes):
        against_own, against_band, apart = map(stats_of, zip(*strokes[part], strict=True))
        if against_own:
            timings.append(PartTiming(part, against_own, against_band, apart))
    return tuple(timings)

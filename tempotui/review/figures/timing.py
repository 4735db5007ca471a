"""How the notes sat in time. Doubtful bars and stray notes are left out; lateness is in seconds."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from tempotui.music.written.sheet import Attack, Sheet
from tempotui.music.written.tempo_map import TempoMap
from tempotui.review.sheet_writer import lone_off_beats
from tempotui.stats import FEWEST, Stats, stats_of


@dataclass(frozen=True)
class Placing:
    """The lateness of all the notes on one beat of the bar, or on one subdivision of the beat."""

    at: Fraction  # beats since the bar line, or since the beat
    own: Stats
    band: Stats | None


@dataclass(frozen=True)
class Timing:
    own: Stats | None  # against the player's own pulse
    band: Stats | None  # against the band as heard
    beats: tuple[Placing, ...]
    subdivisions: tuple[Placing, ...]
    zero_error: float  # how well the notes on the beat fix the own pulse
    swing: float | None  # the ratio of the two eighths of a beat: 1 is straight, 2 is triplets


def measure_timing(sheet: Sheet) -> Timing:
    attacks = sheet.judged
    by_beat: dict[Fraction, list[Attack]] = defaultdict(list)
    by_part: dict[Fraction, list[Attack]] = defaultdict(list)
    for attack in attacks:
        if part := attack.position % 1:
            by_part[part].append(attack)
        else:
            by_beat[attack.position % sheet.meter.beats].append(attack)
    on_beat = stats_of(attack.lateness for its in by_beat.values() for attack in its)
    return Timing(
        own=stats_of(attack.lateness for attack in attacks),
        band=stats_of(attack.band_lateness for attack in attacks),
        beats=_places(by_beat),
        subdivisions=_places(by_part),
        zero_error=on_beat.error if on_beat else 0.0,
        swing=None if sheet.meter.compound else _swing(attacks, sheet.pulse),
    )


def _places(groups: dict[Fraction, list[Attack]]) -> tuple[Placing, ...]:
    return tuple(
        Placing(at, own, stats_of(attack.band_lateness for attack in its))
        for at, its in sorted(groups.items())
        if len(its) >= FEWEST / 2 and (own := stats_of(attack.lateness for attack in its))
    )


def _swing(attacks: Sequence[Attack], pulse: TempoMap) -> float | None:
    lone = lone_off_beats(attack.position for attack in attacks)
    if len(lone) < FEWEST:
        return None
    # The beat is where the player's notes on it fall.
    lag = statistics.fmean([a.lateness for a in attacks if a.position.denominator == 1] or [0.0])
    share = statistics.median(
        pulse.position_at(a.time - lag) - math.floor(a.position) for a in attacks if a.position in lone
    )
    return share / (1 - share) if 0 < share < 1 else None

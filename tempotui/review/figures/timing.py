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
from tempotui.stats import FEWEST_SAMPLES, Stats, stats_of

FEWEST_ATTACKS_AT_A_PLACE = 4  # for it to get figures of its own


@dataclass(frozen=True)
class Placing:
    """The lateness of all the notes on one beat of the bar, or on one subdivision of the beat."""

    at: Fraction  # beats since the bar line, or since the beat
    own: Stats
    band: Stats | None


@dataclass(frozen=True)
class Timing:
    own: Stats | None  # against the player's own pulse
    band: Stats | None  # against the band, where it was audible
    beats: tuple[Placing, ...]
    subdivisions: tuple[Placing, ...]
    zero_error: float  # the standard error with which the notes on the beat fix the own pulse
    swing: float | None  # the ratio of the two eighths of a beat: 1 is straight, 2 is triplets


def measure_timing(sheet: Sheet) -> Timing:
    attacks = sheet.judged
    by_beat: dict[Fraction, list[Attack]] = defaultdict(list)
    by_subdivision: dict[Fraction, list[Attack]] = defaultdict(list)
    for attack in attacks:
        if part := attack.position % 1:
            by_subdivision[part].append(attack)
        else:
            by_beat[attack.position % sheet.meter.beats].append(attack)
    on_beat = stats_of(attack.lateness for group in by_beat.values() for attack in group)
    return Timing(
        own=stats_of(attack.lateness for attack in attacks),
        band=stats_of(attack.band_lateness for attack in attacks),
        beats=_placings(by_beat),
        subdivisions=_placings(by_subdivision),
        zero_error=on_beat.error if on_beat else 0.0,
        swing=None if sheet.meter.compound else _swing(attacks, sheet.pulse),
    )


def _placings(by_place: dict[Fraction, list[Attack]]) -> tuple[Placing, ...]:
    placings = []
    for place, attacks in sorted(by_place.items()):
        own = stats_of(attack.lateness for attack in attacks)
        if own and own.count >= FEWEST_ATTACKS_AT_A_PLACE:
            placings.append(Placing(place, own, stats_of(attack.band_lateness for attack in attacks)))
    return tuple(placings)


def _swing(attacks: Sequence[Attack], pulse: TempoMap) -> float | None:
    """The ratio of the two eighths, in the beats that have only those. None if there are too few."""
    lone = lone_off_beats(attack.position for attack in attacks)
    if len(lone) < FEWEST_SAMPLES:
        return None
    # The beat is where the player's notes on it fall.
    on_beat = [attack.lateness for attack in attacks if attack.position.denominator == 1]
    lag = statistics.fmean(on_beat) if on_beat else 0.0
    off_beats = (attack for attack in attacks if attack.position in lone)
    shares = (pulse.position_at(attack.time - lag) - math.floor(attack.position) for attack in off_beats)
    share = statistics.median(shares)
    return share / (1 - share) if 0 < share < 1 else None

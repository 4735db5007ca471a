"""How the notes sat in time. Doubtful bars and stray notes are left out; lateness is in seconds."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from tempotui.music.tempo_map import TempoMap
from tempotui.review.figures.stats import FEWEST, Stats, stats_of
from tempotui.review.sheet import Attack, Sheet, lone_off_beats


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
    anchor_error: float  # how well the zero of the places is known
    swing: float | None  # the ratio of the two eighths of a beat: 1 is straight, 2 is triplets


def measure_timing(sheet: Sheet) -> Timing:
    attacks = [attack for bar in sheet.bars if bar.trusted for attack in bar.attacks if not attack.stray]
    even = _evened(sheet.pulse, sheet.meter.beats)
    by_beat: dict[Fraction, list[Attack]] = defaultdict(list)
    by_part: dict[Fraction, list[Attack]] = defaultdict(list)
    for attack in attacks:
        if part := attack.position % 1:
            by_part[part].append(attack)
        else:
            by_beat[attack.position % sheet.meter.beats].append(attack)

    def places(groups: dict[Fraction, list[Attack]]) -> list[Placing]:
        def lateness(attack: Attack) -> float:
            position = float(attack.position)
            return attack.lateness + sheet.pulse.time_of(position) - even.time_of(position)

        return [
            Placing(at, own, stats_of(attack.band_lateness for attack in its))
            for at, its in sorted(groups.items())
            if len(its) >= FEWEST / 2 and (own := stats_of(map(lateness, its)))
        ]

    beats, parts = places(by_beat), places(by_part)
    anchor = _anchor(beats)
    return Timing(
        own=stats_of(attack.lateness for attack in attacks),
        band=stats_of(attack.band_lateness for attack in attacks),
        beats=_from(anchor.mean, beats),
        subdivisions=_from(anchor.mean, parts),
        anchor_error=anchor.error,
        swing=None if sheet.meter.compound else _swing(attacks, sheet.pulse),
    )


def _evened(pulse: TempoMap, beats: int) -> TempoMap:
    """Each beat averaged over the bar around it, so that a habit of one beat cannot hide in the pulse."""
    reach = beats // 2
    weights = {step: (1.0 if 2 * abs(step) < beats else 0.5) / beats for step in range(-reach, reach + 1)}
    times = (
        sum(weight * pulse.time_of(pulse.position_after(beat + step)) for step, weight in weights.items())
        for beat in map(pulse.beats_to, pulse.positions)
    )
    return replace(pulse, times=tuple(times))


def _anchor(beats: Sequence[Placing]) -> Stats:
    """The typical beat, which counts as on time. A pulse fitted to all notes shares any habit among them."""
    if not beats:
        return Stats(1, 0.0, 0.0)
    ranked = sorted((place.own for place in beats), key=lambda own: own.mean)
    middle = ranked[(len(ranked) - 1) // 2], ranked[len(ranked) // 2]
    return min(middle, key=lambda own: abs(own.mean - beats[0].own.mean))


def _from(zero: float, places: Sequence[Placing]) -> tuple[Placing, ...]:
    return tuple(replace(place, own=replace(place.own, mean=place.own.mean - zero)) for place in places)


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

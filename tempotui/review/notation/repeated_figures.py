"""Spells a rhythmic figure the same way each time that it comes."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from tempotui.music.written.sheet import Attack, Sheet

LEAST_TIMES_COMMONER = 2.5  # A spelling may give way to one that is this many times as common.
MOST_COMMON_FIGURES = 24  # that are tried
LOOSE_PLAYING_BEATS = 0.1  # the furthest that a note may be from its usual place, to be written there
EXACT_PLAYING_BEATS = 0.015  # A figure that is played this near to its own spelling was meant.
SHORTEST_NOTE_BEATS = Fraction(1, 8)

Figure = tuple[Fraction, ...]  # the places within one beat that have a note


def respelt(sheet: Sheet) -> list[Attack]:
    """The attacks, with each rare figure written as the common one of which it is a loose playing."""
    moves = _moves(sheet)
    if not moves:
        return sheet.attacks
    return [_moved(attack, moves) for attack in sheet.attacks]


def _moves(sheet: Sheet) -> dict[Fraction, Fraction]:
    """The new position for each position that is respelt."""
    by_beat = defaultdict(list)
    for attack in sheet.attacks:
        if not attack.stray:
            by_beat[math.floor(attack.position)].append(attack)
    figures: dict[int, Figure] = {}
    played: dict[int, list[float]] = {}  # where in each beat its notes really fell
    playings: dict[Figure, list[list[float]]] = defaultdict(list)
    for beat, attacks in by_beat.items():
        figures[beat] = tuple(attack.position % 1 for attack in attacks)
        played[beat] = [sheet.pulse.position_at(attack.time) - beat for attack in attacks]
        playings[figures[beat]].append(played[beat])
    usual = {figure: _mean_playing(all_playings) for figure, all_playings in playings.items()}
    counts = Counter(figures.values())
    commonest = counts.most_common(MOST_COMMON_FIGURES)

    moves = {}
    for beat, figure in figures.items():
        if _fits(played[beat], figure, EXACT_PLAYING_BEATS):
            continue
        commoner = (other for other, count in commonest if count >= LEAST_TIMES_COMMONER * counts[figure])
        fitting = (other for other in commoner if _fits(played[beat], usual[other], LOOSE_PLAYING_BEATS))
        meant = next(fitting, figure)
        for old, new in zip(figure, meant, strict=True):
            if old != new:
                moves[beat + old] = beat + new
    return moves


def _mean_playing(playings: Sequence[Sequence[float]]) -> list[float]:
    return [sum(places) / len(places) for places in zip(*playings, strict=True)]


def _moved(attack: Attack, moves: dict[Fraction, Fraction]) -> Attack:
    start = moves.get(attack.position, attack.position)
    earliest_end = start + SHORTEST_NOTE_BEATS
    tones = (replace(tone, end=max(moves.get(tone.end, tone.end), earliest_end)) for tone in attack.tones)
    return replace(attack, position=start, tones=tuple(tones))


def _fits(played: Sequence[float], usual: Sequence[float | Fraction], reach: float) -> bool:
    return len(played) == len(usual) and all(abs(a - b) <= reach for a, b in zip(played, usual, strict=True))

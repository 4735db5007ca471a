"""Spells a rhythmic figure the same way each time that it comes."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from tempotui.music.written.sheet import Attack, Sheet

RARER = 2.5  # times less often than another spelling, from which a spelling may give way to it
NEAR = 0.1  # beats: the furthest that a note may be from its usual place, to be written there
EXACT = 0.015  # beats: a figure that is played this near to its own spelling was meant

Figure = tuple[Fraction, ...]  # the places within one beat that have a note


def respelt(sheet: Sheet) -> list[Attack]:
    """The attacks, with each rare figure written as the common one of which it is a loose playing."""
    attacks = sheet.attacks
    by_beat = defaultdict(list)
    for attack in attacks:
        if not attack.stray:
            by_beat[math.floor(attack.position)].append(attack)
    figures = {beat: tuple(attack.position % 1 for attack in its) for beat, its in by_beat.items()}
    counts = Counter(figures.values())
    played = defaultdict(list)
    shares = {beat: [sheet.pulse.position_at(a.time) - beat for a in its] for beat, its in by_beat.items()}
    for beat, figure in figures.items():
        played[figure].append(shares[beat])
    usual = {
        figure: [sum(each) / len(each) for each in zip(*its, strict=True)] for figure, its in played.items()
    }
    moved: dict[Fraction, Fraction] = {}
    for beat, figure in figures.items():
        commoner = (other for other, count in counts.most_common(24) if count >= RARER * counts[figure])
        is_exact = _fits(shares[beat], figure, EXACT)
        best = (
            figure
            if is_exact
            else next((other for other in commoner if _fits(shares[beat], usual[other], NEAR)), figure)
        )
        moved |= {beat + was: beat + now for was, now in zip(figure, best, strict=True) if was != now}

    def written(attack: Attack) -> Attack:
        start = moved.get(attack.position, attack.position)
        ends = (moved.get(tone.end, tone.end) for tone in attack.tones)
        tones = (
            replace(t, end=max(end, start + Fraction(1, 8)))
            for t, end in zip(attack.tones, ends, strict=True)
        )
        return replace(attack, position=start, tones=tuple(tones))

    return list(map(written, attacks)) if moved else attacks


def _fits(played: Sequence[float], usual: Sequence[float | Fraction], reach: float) -> bool:
    return len(played) == len(usual) and all(abs(a - b) <= reach for a, b in zip(played, usual, strict=True))

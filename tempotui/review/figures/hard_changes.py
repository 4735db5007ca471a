"""The changes of chord at which the player keeps hesitating."""

import itertools
from collections import defaultdict
from typing import NamedTuple

from tempotui.music import words
from tempotui.music.written.sheet import Bar, Sheet

LEAST_HESITATIONS = 2  # at one change, for it to be more than an accident
LEAST_SHARE = 0.3  # of the times that it came


class HardChange(NamedTuple):
    before: str
    chord: str
    bars: tuple[Bar, ...]  # in which the player hesitated at it
    played: int  # how often it came

    @property
    def remark(self) -> str:
        bars = words.bars_named(bar.number for bar in self.bars)
        times = f"{len(self.bars)} times of {self.played}"
        return f"You hesitate at the change from {self.before} to {self.chord}: {times}, in {bars}."


def hard_changes(sheet: Sheet) -> list[HardChange]:
    """The worst comes first. The chords are the chart's, or with none those that the playing suggests."""
    hesitant = {hesitation.position for hesitation in sheet.hesitations}
    beats = [
        (bar, position, chord)
        for bar in sheet.bars
        for position, chord in enumerate(bar.chords or bar.suggested, start=bar.start)
        if chord
    ]
    played: dict[tuple[str, str], int] = defaultdict(int)
    bars: dict[tuple[str, str], list[Bar]] = defaultdict(list)
    for (_, _, before), (bar, position, chord) in itertools.pairwise(beats):
        if chord != before:
            played[before, chord] += 1
            if position in hesitant:
                bars[before, chord].append(bar)
    changes = [HardChange(*change, tuple(its_bars), played[change]) for change, its_bars in bars.items()]
    hard = [each for each in changes if len(each.bars) >= max(LEAST_HESITATIONS, LEAST_SHARE * each.played)]
    return sorted(hard, key=lambda change: -len(change.bars))

"""The chords that a band had to wait for."""

from collections import defaultdict
from typing import NamedTuple

from tempotui.music.written.sheet import Sheet


class AwaitedChord(NamedTuple):
    name: str
    bars: tuple[int, ...]  # the number of the bar of each wait
    seconds: float  # in all


def awaited_chords(sheet: Sheet) -> list[AwaitedChord]:
    """Add up the waits for each chord, and put the one that took longest first."""
    bars = defaultdict(list)
    seconds: dict[str, float] = defaultdict(float)
    for bar in sheet.bars:
        for wait in bar.waits:
            bars[wait.chord].append(bar.number)
            seconds[wait.chord] += wait.seconds
    chords = (AwaitedChord(name, tuple(bars[name]), seconds[name]) for name in bars)
    return sorted(chords, key=lambda chord: -chord.seconds)

"""A chart's repeats, endings and jumps, and the order in which they have its bars played."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tempotui.music.harmony.chords import Chord

_JUMP = re.compile(
    r"(?i)\b(?:d\.? ?([cs])\b\.?|da ?(c)apo|dal (s)egno)(?: *al\.? *(?:(coda|fine)|([1-9])\w* end\w*\.?))?"
)
JUMP_WORDS = _JUMP.pattern.removeprefix("(?i)")


class Jump(NamedTuple):
    """A D.C. or a D.S."""

    to_sign: bool
    ending: int | None = None  # the one that is then taken, if not the last


@dataclass
class MarkedBar:
    """A bar as it is written. Its chords share it equally."""

    chords: list[Chord] = field(default_factory=list)
    section: str = ""  # that begins here
    opens: bool = False  # a repeat
    closes: bool = False
    times: int | None = None  # that the repeat is played, if that is written
    endings: frozenset[int] = frozenset()  # the numbers of the one that begins here
    sign: bool = False
    coda: bool = False  # it has a coda sign: the last such bar begins the coda, and the first leads to it
    fine: bool = False
    jump: Jump | None = None


def jump_in(text: str) -> Jump | None:
    if not (match := _JUMP.search(text)):
        return None
    return Jump((match[1] or match[2] or match[3]).lower() == "s", int(match[5]) if match[5] else None)


def played(bars: Sequence[MarkedBar]) -> Iterator[int]:
    """The index of each bar, once through.

    After a jump, no repeat is taken and the last ending is. A coda that no jump leads to is for the last
    chorus only, and is left out.
    """
    codas = [n for n, bar in enumerate(bars) if bar.coda]
    leave, coda = (codas[0], codas[-1]) if codas[1:] else (None, None)
    has_jump = any(bar.jump for bar in bars)
    at = 0
    start = 0
    time = 1
    jumped = None
    taken = set[int]()
    while at < len(bars) and (has_jump or at != coda):
        if bars[at].opens and at != start:
            start = at
            time = 1
        if bars[at].endings and (wanted := _ending(bars, start, at, time, jumped)) > at:
            at = wanted
            continue
        yield at
        bar = bars[at]
        if jumped and bar.fine:
            return
        if jumped and at == leave and coda is not None:
            at = start = coda
            time = 1
            jumped = None
            leave = None
        elif bar.closes and not jumped and time < _times(bars, start, at):
            at = start
            time = time + 1
        elif bar.jump and at not in taken:
            taken.add(at)
            jumped = bar.jump
            time = 1
            at = start = next((n for n, each in enumerate(bars) if each.sign and bar.jump.to_sign), 0)
        else:
            at += 1
            if bar.closes and not (at < len(bars) and bars[at].endings):
                start = at
                time = 1


def _endings(bars: Sequence[MarkedBar], start: int) -> dict[int, int]:
    """The bar at which each ending of a repeat begins."""
    found: dict[int, int] = {}
    for at in range(start, len(bars)):
        if (bars[at].opens and at > start and found) or bars[at].endings & found.keys():
            break
        found |= dict.fromkeys(bars[at].endings, at)
    return found


def _times(bars: Sequence[MarkedBar], start: int, close: int) -> int:
    """How often the repeat that closes here is played."""
    within = {number for bar in bars[start : close + 1] for number in bar.endings}
    if not within:
        return bars[close].times or 2
    return max(bars[close].times or 2, min(max(within) + 1, max(_endings(bars, start))))


def _ending(bars: Sequence[MarkedBar], start: int, at: int, time: int, jumped: Jump | None) -> int:
    """Where to go on from the ending that begins `at`."""
    endings = _endings(bars, start)
    close = next((n for n in range(at, len(bars)) if bars[n].closes), None)
    if jumped:
        # An ending that lies beyond the jump is reached only by naming it.
        jump = next((n for n in range(at, len(bars)) if bars[n].jump), len(bars))
        time = jumped.ending or max([2, *(number for number, begins in endings.items() if begins <= jump)])
    elif close is not None and (times := bars[close].times) and times > max(endings, default=0) > 1:
        time = max(endings) if time == times else min(time, max(endings) - 1)
    if time in endings:
        return endings[time]
    return close + 1 if close is not None and len(endings) == 1 and time >= (bars[close].times or 2) else at

"""The rhythm drill: the player repeats a given rhythm, and the band follows."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from tempotui.drills.scales import PERCENT_RIGHT
from tempotui.music import words
from tempotui.music.choices.drill import Attempt, Drill, DrillRow, DrillScore, Preset
from tempotui.music.meter import COMMON_TIME, Meter
from tempotui.music.written.rhythm import Rhythm
from tempotui.music.written.sheet import exact

# The built-in rhythms, all in common time: the beats after which each repeats, and its positions.
RHYTHMS = {
    "charleston": "4:0,3/2",
    "tresillo": "4:0,3/2,3",
    "son-clave": "8:0,3/2,3,5,6",
    "bossa-clave": "8:0,3/2,3,5,13/2",
    "quarter-triplets": "4:0,1,2,8/3,10/3",
}
_SPOKEN_PARTS = {Fraction(0): "", Fraction(1, 2): "&", Fraction(1, 3): "⅓", Fraction(2, 3): "⅔"}


@dataclass(frozen=True)
class GivenRhythm(Drill):
    """Its text holds the whole rhythm, so that a take can be scored when the MIDI file has gone."""

    name = "rhythm"
    task = "Play a given rhythm, round and round"
    scale = PERCENT_RIGHT
    band_follows = True

    given: Rhythm

    @property
    def rhythm(self) -> Rhythm:
        return self.given

    @classmethod
    def presets(cls) -> list[Preset]:
        return [
            Preset(
                f"{cls.name}:{name}", name.replace("-", " ").capitalize(), f"Play on {_counted_aloud(name)}"
            )
            for name in RHYTHMS
        ]

    @classmethod
    def usage(cls) -> str:
        return f"rhythm:FILE.mid, or rhythm:NAME with one of {', '.join(RHYTHMS)}"

    @classmethod
    def from_details(cls, details: Sequence[str]) -> Self:
        text = ":".join(details)
        return cls(_parse_rhythm(RHYTHMS.get(text, text)))

    def __str__(self) -> str:
        positions = ",".join(str(position) for position in self.given.positions)
        return f"{self.name}:{self.given.length}:{positions}"

    def longest_rest_bars(self, meter: Meter) -> float:
        once_round = map(self.given.position, range(len(self.given.positions) + 1))
        return max(later - earlier for earlier, later in itertools.pairwise(once_round)) / meter.beats

    def score(self, attempt: Attempt) -> DrillScore | None:
        """Count the missed and extra notes, up to the last one played, since a take may end anywhere."""
        attacks = attempt.sheet.attacks
        played = {attack.position for attack in attacks if not attack.stray}
        if not played:
            return None
        last_number = self.given.number_from(float(max(played)))
        written = [exact(self.given.position(number)) for number in range(last_number + 1)]
        missed = tuple(position for position in written if position not in played)
        extra = [attack.position for attack in attacks if attack.stray and attack.position >= 0]
        right = len(written) - len(missed)
        others = words.counted(len(extra), "extra note") if extra else "no others"
        verdict = f"You played {right} of the rhythm's {words.counted(len(written), 'note')}, and {others}."
        rows = _slips_by_bar(missed, extra, attempt.sheet.meter.beats)
        return DrillScore(verdict, rows, missed, score=round(100 * right / (len(written) + len(extra))))


def _parse_rhythm(text: str) -> Rhythm:
    """Parse a text such as "4:0,3/2". A wrong one raises ValueError or ZeroDivisionError."""
    length, listed = text.split(":")
    positions = tuple(Fraction(*map(int, item.split("/", 1))) for item in listed.split(","))
    rhythm = Rhythm(int(length), positions)
    pairs = itertools.pairwise((*positions, Fraction(rhythm.length)))
    if positions[0] < 0 or any(earlier >= later for earlier, later in pairs):
        raise ValueError
    return rhythm


def _counted_aloud(name: str) -> str:
    """A built-in rhythm as it is counted aloud, such as "1 2& 4 | 2 3"."""
    bars: dict[int, list[str]] = {}
    for position in _parse_rhythm(RHYTHMS[name]).positions:
        bar, beat = COMMON_TIME.bar_and_beat(float(position))
        bars.setdefault(bar, []).append(f"{beat}{_SPOKEN_PARTS[position % 1]}")
    return " | ".join(" ".join(beats) for beats in bars.values())


def _slips_by_bar(missed: Sequence[Fraction], extra: Sequence[Fraction], beats: int) -> tuple[DrillRow, ...]:
    missed_in = Counter(position // beats + 1 for position in missed)
    extra_in = Counter(position // beats + 1 for position in extra)
    bars = sorted({*missed_in, *extra_in})
    return tuple({"bar": bar, "missed": missed_in[bar], "extra": extra_in[bar]} for bar in bars)

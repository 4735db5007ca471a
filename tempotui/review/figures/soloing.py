"""A soloist's phrases, the space between them, and the notes that met the chord changes."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from tempotui.music.written.landings import Landing, landings
from tempotui.music.written.sheet import Attack, Sheet
from tempotui.review.sheet_writer import HALF

BREATH = 1  # beats of silence that end a phrase
UNKNOWN_LENGTH = Fraction(3, 2)  # beats for which a note with no end is taken to last, at most


@dataclass(frozen=True)
class Phrase:
    start: Fraction
    end: Fraction


@dataclass(frozen=True)
class Soloing:
    phrases: tuple[Phrase, ...]
    # Places in the bar, to the half beat, with their counts; most first.
    starts: tuple[tuple[Fraction, int], ...]
    space: float  # the share of the time that lies between phrases
    landings: tuple[Landing, ...]

    @property
    def met(self) -> int:
        return sum(landing.met for landing in self.landings)


def measure_soloing(sheet: Sheet) -> Soloing | None:
    """None unless it is a single line."""
    if not sheet.is_line:
        return None
    phrases = tuple(_phrases(sheet.attacks))
    beats = sheet.meter.beats
    trusted = {bar.start for bar in sheet.bars if bar.trusted}
    begun = (phrase.start for phrase in phrases if phrase.start // beats * beats in trusted)
    starts = Counter(Fraction(round(2 * start), 2) % beats for start in begun)
    rests = sum(after.start - before.end for before, after in itertools.pairwise(phrases))
    space = float(rests / (phrases[-1].end - phrases[0].start))
    return Soloing(phrases, tuple(starts.most_common()), space, tuple(landings(sheet)))


def _phrases(attacks: Sequence[Attack]) -> Iterator[Phrase]:
    start = end = attacks[0].position
    for attack in attacks:
        if attack.position - end >= BREATH:
            yield Phrase(start, end)
            start = attack.position
        longest = attack.position + UNKNOWN_LENGTH
        ends = (tone.end if tone.stopped else min(tone.end, longest) for tone in attack.tones)
        end = max(end, attack.position + HALF / 2, *ends)
    yield Phrase(start, end)

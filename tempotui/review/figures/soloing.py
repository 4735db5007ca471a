"""A soloist's phrases, the space between them, and the notes that met the chord changes."""

import itertools
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from tempotui.music.harmony.chords import NO_CHORD, Key
from tempotui.music.harmony.symbols import parse_chord
from tempotui.review.sheet import HALF, Attack, Sheet

BREATH = 1  # beats of silence that end a phrase
UNKNOWN_LENGTH = Fraction(3, 2)  # beats for which a note with no end is taken to last, at most
# Beats before and after a change within which a note may land on it.
PUSH = Fraction(2, 3)
LATE = Fraction(2, 3)
_C = Key("C")


@dataclass(frozen=True)
class Phrase:
    start: Fraction
    end: Fraction


@dataclass(frozen=True)
class Landing:
    """The note that was played on a change of chord."""

    bar: int
    chord: str
    attack: Attack
    met: bool  # it is one of the chord's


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


def landings(sheet: Sheet) -> Iterator[Landing]:
    """For each change that the player played on: the note on its beat, or else the nearest."""
    attacks = [
        a for a in sheet.attacks if not a.stray and a.tones[0].note.pitch and not a.tones[0].note.is_drum
    ]
    positions = [attack.position for attack in attacks]
    before = None
    for bar in sheet.bars:
        for beat, name in enumerate(bar.chords):
            changed = before not in (None, name)
            before = name
            at = bar.start + beat
            near = attacks[
                bisect_left(positions, at - PUSH) : bisect_left(positions, at + LATE + Fraction(1, 48))
            ]
            # A note just before the change counts only if it is the last, and so is held over it or leads
            # into it.
            near = [attack for attack in near if attack.position >= at][:1] or near[-1:]
            if (
                changed
                and near
                and not bar.doubtful
                and (chord := parse_chord(name or "", _C))
                and chord != NO_CHORD
            ):
                tones = {(_C.pitch_of(chord.root) + tone) % 12 for tone in (0, *chord.tones)}
                top = max(tone.note.pitch or 0 for tone in near[0].tones)
                yield Landing(bar.number, str(name), near[0], top % 12 in tones)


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

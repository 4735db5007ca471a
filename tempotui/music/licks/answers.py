"""How well a lick was played back. Its notes and its rhythm are marked apart, so each can be told."""

import itertools
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tempotui.maths import clamp
from tempotui.music.licks.lick import Lick, LickNote

PASS_MARK = 0.85  # for the notes, and for the rhythm. That allows one slip in seven notes.
EARLIEST_BEATS = 0.4  # before the answer's first bar line, from which a note is part of it
SAME_ATTACK_SECONDS = 0.045
IN_TIME_BEATS = 0.2
IN_TIME_SECONDS = 0.08  # if that is more
MOST_LAG_SECONDS = 0.08  # by which a whole answer may sit behind the beat, or ahead of it

# These are what a fault takes off both marks, where a wrong note takes 1 off its own.
EXTRA_COST = 0.5
HEARD_EXTRA_COST = 0.25  # by microphone, where it may have been the band's
UNHEARD_COST = 0.5  # of a missing note, which a microphone may have missed

# These choose the pairing. An attack is sooner taken for the right note out of time than for a wrong one.
OUT_OF_TIME_DISTANCE = 0.5
UNPAIRED_DISTANCE = 1.0


class PlayedNote(NamedTuple):
    position: float  # beats from the answer's first bar line, by the band's beat and not rounded
    pitch: int | None  # None for an attack whose pitch was not heard


@dataclass(frozen=True)
class AnswerScore:
    notes: float  # from 0 to 1
    rhythm: float  # likewise
    is_silent: bool = False  # No note was played, though there may have been noises.

    @property
    def passed(self) -> bool:
        return min(self.notes, self.rhythm) >= PASS_MARK


class _Attack(NamedTuple):
    position: float
    pitch_classes: frozenset[int]


class _Faults(NamedTuple):
    """What is wrong with one way of pairing the attacks with the notes, counted in notes."""

    distance: float = 0.0  # by which the ways are compared
    notes: float = 0.0
    rhythm: float = 0.0

    def plus(self, other: "_Faults") -> "_Faults":
        return _Faults(self.distance + other.distance, self.notes + other.notes, self.rhythm + other.rhythm)


def score_answer(lick: Lick, played: Iterable[PlayedNote], bpm: float, by_microphone: bool) -> AnswerScore:
    """Score what was played for a lick, in any octave. Notes outside the lick's bars are passed over."""
    beats_a_second = bpm / 60
    due = [lick.played_at(note.position) for note in lick.notes]
    half_gaps = ((later - earlier) / 2 for earlier, later in itertools.pairwise(due))
    own = [note for note in played if -EARLIEST_BEATS <= note.position < lick.beats]
    attacks = _attacks(own, min([SAME_ATTACK_SECONDS * beats_a_second, *half_gaps]))
    if not any(attack.pitch_classes for attack in attacks):
        return AnswerScore(0.0, 0.0, is_silent=True)
    lag = _lag(due, attacks, MOST_LAG_SECONDS * beats_a_second)
    marker = _Marker(max(IN_TIME_BEATS, IN_TIME_SECONDS * beats_a_second), by_microphone)
    faults = marker.least_faults(lick.notes, [position + lag for position in due], attacks)
    return AnswerScore(max(0.0, 1 - faults.notes / len(due)), max(0.0, 1 - faults.rhythm / len(due)))


def _attacks(played: Sequence[PlayedNote], within_beats: float) -> list[_Attack]:
    """Join notes that come together. Only the top two count, so a fistful of keys is no right note."""
    groups: list[list[PlayedNote]] = []
    for note in sorted(played, key=lambda note: note.position):
        if groups and note.position - groups[-1][0].position < within_beats:
            groups[-1].append(note)
        else:
            groups.append([note])
    attacks = []
    for group in groups:
        pitches = sorted(note.pitch for note in group if note.pitch is not None)
        attacks.append(_Attack(group[0].position, frozenset(pitch % 12 for pitch in pitches[-2:])))
    return attacks


def _lag(due: Sequence[float], attacks: Sequence[_Attack], most_beats: float) -> float:
    """How far behind the beat the answer sits as a whole."""
    errors = [min((attack.position - position for attack in attacks), key=abs) for position in due]
    return clamp(statistics.median(errors), -most_beats, most_beats)


@dataclass(frozen=True)
class _Marker:
    leeway_beats: float  # within which a note is in time
    by_microphone: bool

    def least_faults(
        self, notes: Sequence[LickNote], due: Sequence[float], attacks: Sequence[_Attack]
    ) -> _Faults:
        """Pair the attacks with the notes in order, as for an edit distance."""
        missed = _Faults(UNPAIRED_DISTANCE, self._missed_cost, self._missed_cost)
        row = [_Faults()]  # for the notes so far, with each number of the attacks
        for attack in attacks:
            row.append(row[-1].plus(self._extra(attack, after=None)))
        for note, position in zip(notes, due, strict=True):
            above = row
            row = [above[0].plus(missed)]
            for index, attack in enumerate(attacks):
                paired = above[index].plus(self._paired(note, position, attack))
                extra = row[index].plus(self._extra(attack, after=note))
                row.append(min(paired, extra, above[index + 1].plus(missed)))
        return row[-1]

    @property
    def _missed_cost(self) -> float:
        return UNHEARD_COST if self.by_microphone else 1.0

    def _paired(self, note: LickNote, due: float, attack: _Attack) -> _Faults:
        wrong = self._pitch_cost(note, attack)
        if abs(attack.position - due) <= self.leeway_beats:
            return _Faults(wrong, wrong, 0.0)
        return _Faults(wrong + OUT_OF_TIME_DISTANCE, wrong, 1.0)

    def _pitch_cost(self, note: LickNote, attack: _Attack) -> float:
        if not attack.pitch_classes:
            return self._missed_cost
        return 0.0 if _sounds_like(note, attack) else 1.0

    def _extra(self, attack: _Attack, after: LickNote | None) -> _Faults:
        """A bend may arrive as a second note. A microphone also hears notes twice, and mere noises."""
        may_be_same_note = after and (after.bend or self.by_microphone) and _sounds_like(after, attack)
        is_noise = self.by_microphone and not attack.pitch_classes
        if may_be_same_note or is_noise:
            return _Faults()
        cost = HEARD_EXTRA_COST if self.by_microphone else EXTRA_COST
        return _Faults(UNPAIRED_DISTANCE, cost, cost)


def _sounds_like(note: LickNote, attack: _Attack) -> bool:
    """A bent note may be heard anywhere on its way."""
    return any(pitch % 12 in attack.pitch_classes for pitch in range(note.pitch, note.target + 1))

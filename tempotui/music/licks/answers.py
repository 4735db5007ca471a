"""How well a lick was played back. Its notes and its rhythm are judged apart, so each can be told."""

import statistics
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tempotui.music.licks.lick import Lick, LickNote

PASS_MARK = 0.8  # for the notes, and for the rhythm
EARLIEST_BEATS = 0.4  # before the answer's first bar line, from which a note is part of it
SAME_ATTACK_SECONDS = 0.06
IN_TIME_BEATS = 0.17  # half the way from a swung off-beat to the next beat
IN_TIME_SECONDS = 0.07  # if that is more
MOST_LAG_SECONDS = 0.08  # by which a whole answer may sit behind the beat, or ahead of it
EXTRA_COST = 0.5  # of a note that the lick has not, where a wrong one costs 1
UNHEARD_COST = 0.5  # of a note that a microphone may have missed


class PlayedNote(NamedTuple):
    position: float  # beats from the answer's first bar line, by the band's beat and not rounded
    pitch: int | None  # None for an attack whose pitch was not heard


@dataclass(frozen=True)
class AnswerScore:
    notes: float  # from 0 to 1
    rhythm: float  # likewise
    right: tuple[bool, ...]  # for each note of the lick, whether its pitch was played in its turn
    in_time: tuple[bool, ...]  # and whether anything was played at its moment
    is_silent: bool  # Nothing was played.

    @property
    def passed(self) -> bool:
        return min(self.notes, self.rhythm) >= PASS_MARK


class _Attack(NamedTuple):
    position: float
    pitch_classes: frozenset[int]


def score_answer(lick: Lick, played: Iterable[PlayedNote], bpm: float, by_microphone: bool) -> AnswerScore:
    """Score what was played for a lick, in any octave. Notes outside the lick's bars are passed over."""
    beats_a_second = bpm / 60
    own = [note for note in played if -EARLIEST_BEATS <= note.position < lick.beats]
    attacks = _attacks(own, beats_a_second)
    missed_cost = UNHEARD_COST if by_microphone else 1.0

    def pitch_cost(note: int, attack: int) -> float:
        heard = attacks[attack].pitch_classes
        if not heard:
            return missed_cost
        return 0.0 if heard & _pitch_classes(lick.notes[note]) else 1.0

    due = [lick.played_at(note.position) for note in lick.notes]
    lag = _lag(due, attacks, MOST_LAG_SECONDS * beats_a_second)
    leeway = max(IN_TIME_BEATS, IN_TIME_SECONDS * beats_a_second)

    def time_cost(note: int, attack: int) -> float:
        return 0.0 if abs(attacks[attack].position - lag - due[note]) <= leeway else 1.0

    notes, right = _compared(len(due), len(attacks), pitch_cost, missed_cost)
    rhythm, in_time = _compared(len(due), len(attacks), time_cost, missed_cost)
    if not attacks:
        return AnswerScore(0.0, 0.0, right, in_time, is_silent=True)
    return AnswerScore(notes, rhythm, right, in_time, is_silent=False)


def _pitch_classes(note: LickNote) -> set[int]:
    """A bent note may be heard anywhere on its way."""
    return {pitch % 12 for pitch in range(note.pitch, note.target + 1)}


def _attacks(played: Sequence[PlayedNote], beats_a_second: float) -> list[_Attack]:
    """Join notes that come together. Only the top two count, so a fistful of keys is no right note."""
    groups: list[list[PlayedNote]] = []
    for note in sorted(played, key=lambda note: note.position):
        if groups and note.position - groups[-1][0].position < SAME_ATTACK_SECONDS * beats_a_second:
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
    if not attacks:
        return 0.0
    errors = [min((attack.position - position for attack in attacks), key=abs) for position in due]
    return max(-most_beats, min(most_beats, statistics.median(errors)))


def _compared(
    notes: int, attacks: int, pair_cost: Callable[[int, int], float], missed_cost: float
) -> tuple[float, tuple[bool, ...]]:
    """Pair notes with attacks, in order and at least cost. Return the mark, and which notes cost nothing."""
    row: list[tuple[float, tuple[bool, ...]]] = [(EXTRA_COST * count, ()) for count in range(attacks + 1)]
    for note in range(notes):
        above = row
        row = [(above[0][0] + missed_cost, (*above[0][1], False))]
        for attack in range(attacks):
            cost = pair_cost(note, attack)
            paired = (above[attack][0] + cost, (*above[attack][1], cost == 0))
            missed = (above[attack + 1][0] + missed_cost, (*above[attack + 1][1], False))
            extra = (row[attack][0] + EXTRA_COST, row[attack][1])
            row.append(min(paired, missed, extra, key=lambda way: way[0]))
    cost, met = row[-1]
    return max(0.0, 1 - cost / notes), met

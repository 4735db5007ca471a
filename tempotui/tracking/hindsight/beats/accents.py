"""Finds the beat again in free time, where a held note was read as longer or shorter than it was written.

The particles read the rhythm around such a place rightly, but all that follows is then off the beat. Only the
accents of many later notes can show that: a beat is where the harmony and the bass change, and long notes
begin.
"""

from collections.abc import Sequence

import numpy as np

from tempotui.maths import traced_back
from tempotui.music.notes import Note, Onset, Played, Release
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import position_of, step_before

SHIFTS = np.array([0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4])  # beats by which the count may be behind
SLIP = 12.0  # log odds against a change of that
NEIGHBOURS = np.arange(-12, 13)  # the most onsets that an accent is judged among
LONG = 0.7  # beats

# Each accent's weight in the log odds of a beat and of a half beat, against any other place. The last row is
# those odds with no accent. They follow from the accents' means and covariance: see `tools.accent_weights`.
WEIGHTS = np.array([
    [ 0.51, -0.03],  # held
    [ 1.45, -0.98],  # held long
    [ 3.40,  1.09],  # a long gap after
    [-1.52, -3.44],  # a long gap before
    [ 1.01,  1.88],  # the gap before
    [ 3.89,  4.56],  # notes
    [ 0.57,  0.26],  # velocity
    [ 0.94, -0.59],  # the lowest around
    [ 0.71,  1.39],  # the lowest ahead
    [ 0.11, -0.60],  # a new bass
    [ 0.89, -1.58],  # new harmony, by the half beat
    [-0.35,  0.27],  # by the beat
    [ 2.87,  0.22],  # by two beats
    [-1.21, -0.33],  # a step follows
    [ 1.42, -0.41],  # it repeats a note
    [ 1.02, -0.59],  # it is repeated
    [ 0.10,  0.25],  # none
])  # fmt: skip


def reanchored(step: Ints, accents: Floats, counted: bool) -> Ints:
    """The onsets' steps, with the count put right wherever it had slipped."""
    position = position_of(step)
    odds = np.pad(accents @ WEIGHTS[:-1] + WEIGHTS[-1], ((0, 0), (0, 1)))
    merit = np.where(SHIFTS == 0, 0, -99.0 if counted else -SLIP / 4)
    choices = []
    cells = np.arange(len(SHIFTS))
    for gain in np.take_along_axis(odds, kind_of(position[:, None] + SHIFTS), 1):
        choices.append(np.where(merit >= merit.max() - SLIP, cells, merit.argmax()))
        merit = np.maximum(merit, merit.max() - SLIP) + gain
    path = traced_back(int(merit.argmax()), choices)
    # A slip of half a beat was more likely a note that was held too long.
    shift = ((np.diff(SHIFTS[path], prepend=0) + 0.501) % 1 - 0.501).cumsum()[1:]
    return np.maximum.accumulate(step_before(position + shift + 0.03))


def kind_of(position: Floats, reach: float = 0.01) -> Ints:
    """0 for a beat, 1 for a half beat, and 2 for any other place."""
    from_half = abs(position % 1 - 0.5)
    return np.where(from_half > 0.5 - reach, 0, np.where(from_half < reach, 1, 2))


def accents_of(onsets: Sequence[Onset], played: Sequence[Played], period: Floats) -> Floats:
    """As [onset, accent]: how far each stands out among the onsets within a beat of it."""
    time = np.array([onset.time for onset in onsets])
    lengths = _lengths(played)
    beats = (np.diff(time, prepend=time[0]) / period).cumsum()
    pitches = [[note.pitch or 0 for note in onset.notes] for onset in onsets]
    low = np.array(list(map(min, pitches)))
    top = np.array(list(map(max, pitches)))
    held = np.array([max(lengths.get(note, 0.1) for note in onset.notes) for onset in onsets]).clip(0.03)
    near = np.arange(len(onsets))[:, None] + NEIGHBOURS
    apart = np.where(
        (near >= 0) & (near < len(onsets)), beats.take(near, mode="clip") - beats[:, None], np.inf
    )
    before = np.diff(beats, prepend=-1)
    after = np.diff(beats, append=beats[-1] + 1)

    def lowest(start: float, end: float) -> Ints:
        pitch: Ints = np.where((apart >= start) & (apart < end), low.take(near, mode="clip"), 127).min(axis=1)
        return pitch

    is_bass = low <= lowest(0, 0.85)
    accents = np.array([
        np.log(held),
        held / period > LONG,
        after > LONG,
        before > LONG,
        np.log(before + 0.05),
        np.log(list(map(len, pitches))),
        [max(note.velocity for note in onset.notes) / 10 for onset in onsets],
        low <= lowest(-0.9, 0.9),
        is_bass,
        is_bass & ((low - lowest(-1.1, 0)) % 12 != 0),
        *(_change_of_harmony(pitches, beats, span) for span in (0.5, 1, 2)),
        abs(np.diff(top, append=0)) <= 2,
        np.diff(top, prepend=0) == 0,
        np.diff(top, append=0) == 0,
    ]).T  # fmt: skip
    within = (abs(apart) < 0.9)[..., None]
    standing_out: Floats = accents - (accents.take(near, 0, mode="clip") * within).sum(axis=1) / within.sum(
        axis=1
    )
    return standing_out


def _change_of_harmony(pitches: Sequence[Sequence[int]], beats: Floats, span: float) -> Floats:
    """How much the pitch classes differ between the `span` of beats before each onset, and that after."""
    heard = np.array(
        [[0] * 12, *(np.bincount(np.array(chord) % 12, minlength=12) > 0 for chord in pitches)]
    ).cumsum(0)
    before = heard[:-1] - heard[beats.searchsorted(beats - span - 0.1)]
    after = heard[beats.searchsorted(beats + span - 0.12)] - heard[:-1]
    change: Floats = 1 - np.vecdot(before, after) / np.sqrt(
        np.vecdot(before, before) * np.vecdot(after, after) + 1e-9
    )
    return change


def _lengths(played: Sequence[Played]) -> dict[Note, float]:
    """The seconds for which each key was down."""
    down: dict[int | None, Note] = {}
    lengths = {}
    for event in played:
        if isinstance(event, Note):
            down[event.pitch] = event
        elif isinstance(event, Release) and (note := down.pop(event.pitch, None)):
            lengths[note] = event.time - note.time
    return lengths

"""Finds the beat again in free time, where a held note was read as longer or shorter than it was written.

The particles read the rhythm around such a place rightly, but all that follows is then off the beat. Only the
stresses of many later notes can show that: a beat is where the harmony and the bass change, and long notes
begin.

The table of `WEIGHTS` was fitted to the ASAP data set (Foscarin et al.), which is licensed CC BY-NC-SA 4.0.
"""

from collections.abc import Sequence

import numpy as np

from tempotui.maths import traced_back
from tempotui.music.notes import Note, Onset, Played, Release
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import position_of, step_before

# The kinds of place in a beat.
ON_BEAT = 0
ON_HALF_BEAT = 1
ELSEWHERE = 2

SHIFT_BEATS = np.array([0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4])  # by which the count may be behind
SLIP_LOG_ODDS = 12.0  # against a change of that
COLD_SHIFT_LOG_ODDS = 3.0  # against a shift at the first onset
COUNTED_SHIFT_LOG_ODDS = 99.0  # the same after a count-in
LEEWAY_BEATS = 0.03  # A shifted position so little before a slot is on it.

NEIGHBOURS = np.arange(-12, 13)  # the most onsets that a stress is judged among
WITHIN_BEAT = 0.9  # beats: so far to each side, which leaves out an onset that is a whole beat away
LONG_BEATS = 0.7  # of a note or a gap
UNRELEASED_SECONDS = 0.1  # the length of a note whose release is not on record
SHORTEST_HELD_SECONDS = 0.03
HARMONY_SPANS = (0.5, 1, 2)  # beats
LARGEST_STEP_SEMITONES = 2
HIGHEST_PITCH = 127

# Each stress's weight in the log odds of a beat and of a half beat, against any other place. The last row is
# those odds with no stress. They follow from the stresses' means and covariance: see `tools.stress_weights`.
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


def reanchored(step: Ints, stresses: Floats, counted_in: bool) -> Ints:
    """The onsets' steps, with the count put right wherever it had slipped."""
    position = position_of(step)
    shifts = SHIFT_BEATS[_likeliest_shifts(position, stresses, counted_in)]
    # Each slip is taken the shorter way. One of half a beat was more likely a note that was held too long.
    slips = (np.diff(shifts, prepend=0) + 0.501) % 1 - 0.501
    shift = slips.cumsum()[1:]
    return np.maximum.accumulate(step_before(position + shift + LEEWAY_BEATS))


def _likeliest_shifts(position: Floats, stresses: Floats, counted_in: bool) -> list[int]:
    """An index into SHIFT_BEATS for the start, and then for each onset, by Viterbi's method."""
    log_odds = np.pad(stresses @ WEIGHTS[:-1] + WEIGHTS[-1], ((0, 0), (0, 1)))  # [onset, kind of place]
    gains = np.take_along_axis(log_odds, kind_of_place(position[:, None] + SHIFT_BEATS), 1)
    against_shift = COUNTED_SHIFT_LOG_ODDS if counted_in else COLD_SHIFT_LOG_ODDS
    merit = np.where(SHIFT_BEATS == 0, 0, -against_shift)
    unchanged = np.arange(len(SHIFT_BEATS))
    sources = []
    for gain in gains:
        after_slip = merit.max() - SLIP_LOG_ODDS
        sources.append(np.where(merit >= after_slip, unchanged, merit.argmax()))
        merit = np.maximum(merit, after_slip) + gain
    return traced_back(int(merit.argmax()), sources)


def kind_of_place(position: Floats, reach_beats: float = 0.01) -> Ints:
    """Whether each position is ON_BEAT, ON_HALF_BEAT or ELSEWHERE."""
    from_half_beat = abs(position % 1 - 0.5)
    is_on_beat = from_half_beat > 0.5 - reach_beats
    return np.select([is_on_beat, from_half_beat < reach_beats], [ON_BEAT, ON_HALF_BEAT], ELSEWHERE)


def stresses_of(onsets: Sequence[Onset], played: Sequence[Played], period: Floats) -> Floats:
    """How far each onset stands out among those within a beat of it, as [onset, stress].

    The stresses are in the order of the rows of `WEIGHTS`. `period` is the one at each onset.
    """
    time = np.array([onset.time for onset in onsets])
    beats = (np.diff(time, prepend=time[0]) / period).cumsum()
    neighbours = np.arange(len(onsets))[:, None] + NEIGHBOURS
    exists = (neighbours >= 0) & (neighbours < len(onsets))
    beats_away = np.where(exists, beats.take(neighbours, mode="clip") - beats[:, None], np.inf)
    chords = [[note.pitch or 0 for note in onset.notes] for onset in onsets]

    stresses = np.array(
        [
            *_of_length(onsets, played, beats, period),
            np.log([len(chord) for chord in chords]),
            [max(note.velocity for note in onset.notes) / 10 for onset in onsets],
            *_of_bass(np.array([min(chord) for chord in chords]), neighbours, beats_away),
            *(_change_of_harmony(chords, beats, span) for span in HARMONY_SPANS),
            *_of_melody(np.array([max(chord) for chord in chords])),
        ]
    ).T
    is_near = (abs(beats_away) < WITHIN_BEAT)[..., None]
    near_total = np.where(is_near, stresses.take(neighbours, 0, mode="clip"), 0).sum(axis=1)
    standing_out: Floats = stresses - near_total / is_near.sum(axis=1)
    return standing_out


def _of_length(
    onsets: Sequence[Onset], played: Sequence[Played], beats: Floats, period: Floats
) -> list[np.ndarray]:
    """The stresses that come of how long an onset is held, and of the gaps around it."""
    lengths = _lengths(played)
    longest = [max(lengths.get(note, UNRELEASED_SECONDS) for note in onset.notes) for onset in onsets]
    held = np.array(longest).clip(SHORTEST_HELD_SECONDS)
    gap_before = np.diff(beats, prepend=-1)
    gap_after = np.diff(beats, append=beats[-1] + 1)
    return [
        np.log(held),
        held / period > LONG_BEATS,
        gap_after > LONG_BEATS,
        gap_before > LONG_BEATS,
        np.log(gap_before + 0.05),
    ]


def _of_bass(low: Ints, neighbours: Ints, beats_away: Floats) -> list[np.ndarray]:
    """The stresses that come of each onset's lowest pitch. The other arrays are [onset, neighbour]."""

    def lowest_between(first_beat: float, last_beat: float) -> Ints:
        is_between = (beats_away >= first_beat) & (beats_away < last_beat)
        pitch: Ints = np.where(is_between, low.take(neighbours, mode="clip"), HIGHEST_PITCH).min(axis=1)
        return pitch

    is_lowest_around = low <= lowest_between(-WITHIN_BEAT, WITHIN_BEAT)
    is_lowest_ahead = low <= lowest_between(0, 0.85)
    is_new_pitch_class = (low - lowest_between(-1.1, 0)) % 12 != 0
    return [is_lowest_around, is_lowest_ahead, is_lowest_ahead & is_new_pitch_class]


def _of_melody(top: Ints) -> list[np.ndarray]:
    """The stresses that come of each onset's highest pitch."""
    from_last = np.diff(top, prepend=0)
    to_next = np.diff(top, append=0)
    return [abs(to_next) <= LARGEST_STEP_SEMITONES, from_last == 0, to_next == 0]


def _change_of_harmony(chords: Sequence[Sequence[int]], beats: Floats, span: float) -> Floats:
    """How much the pitch classes differ between the `span` of beats before each onset, and that after."""
    has_class = [np.bincount(np.array(chord) % 12, minlength=12) > 0 for chord in chords]
    counts_before = np.array([[0] * 12, *has_class]).cumsum(0)  # [onset, pitch class], and then the totals
    # Both spans are moved a little earlier, since an onset on their edge may come early.
    before = counts_before[:-1] - counts_before[beats.searchsorted(beats - span - 0.1)]
    after = counts_before[beats.searchsorted(beats + span - 0.12)] - counts_before[:-1]
    norms = np.sqrt(np.vecdot(before, before) * np.vecdot(after, after) + 1e-9)
    change: Floats = 1 - np.vecdot(before, after) / norms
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

"""What comes before the music when nobody counts in: a brushed key, a knock, or a pickup into the chords."""

import itertools
from collections.abc import Sequence

from tempotui.music.notes import Onset

MOST_LEAD_IN_ONSETS = 3
INTERVALS_JUDGED = 3  # of the music after it, against which it is judged

MOST_SLIP_ONSETS = 2
MOST_SLIP_NOTES = 2  # in each of those
# A pause sets a slip apart if it is this long, and this many times as long as each interval after it.
LEAST_PAUSE_SECONDS = 0.9
LEAST_PAUSE_RATIO = 1.6
FAINT_VELOCITY_SHARE = 0.6  # of the softest onset after it, below which a slip needs no pause


def lead_in(onsets: Sequence[Onset]) -> int:
    """How many of the first onsets are no part of bar one. It needs `INTERVALS_JUDGED` + 1 more to tell."""
    most = min(MOST_LEAD_IN_ONSETS, len(onsets) - INTERVALS_JUDGED - 1)
    for count in range(1, most + 1):
        before = onsets[:count]
        music = onsets[count : count + INTERVALS_JUDGED + 1]
        if _is_slip(before, music) or _is_pickup(before, music):
            return count
    return 0


def _is_slip(before: Sequence[Onset], music: Sequence[Onset]) -> bool:
    """Whether these are slight, short sounds that a pause or their faintness sets apart from the music."""
    if len(before) > MOST_SLIP_ONSETS or any(len(onset.notes) > MOST_SLIP_NOTES for onset in before):
        return False
    pause = music[0].time - before[-1].time
    released = music[0].released
    was_held = released is not None and released > before[-1].time + pause / 2
    if was_held:
        return False
    is_faint = max(map(_velocity, before)) < FAINT_VELOCITY_SHARE * min(map(_velocity, music))
    longest_interval = max(later.time - onset.time for onset, later in itertools.pairwise(music))
    return is_faint or pause > max(LEAST_PAUSE_SECONDS, LEAST_PAUSE_RATIO * longest_interval)


def _is_pickup(before: Sequence[Onset], music: Sequence[Onset]) -> bool:
    """Whether single notes lead into chords. One at or below their bass is more likely to be beat one."""
    if any(len(onset.notes) > 1 for onset in before) or any(len(onset.notes) < 2 for onset in music):
        return False
    first = before[0].notes[0]
    if first.is_drum or first.pitch is None:
        return False
    chord = [note.pitch for note in music[0].notes if note.pitch is not None]
    return bool(chord) and first.pitch > min(chord)


def _velocity(onset: Onset) -> int:
    return max(note.velocity for note in onset.notes)

"""What comes before the music when nobody counts in: a brushed key, a knock, or a pickup into the chords."""

import itertools
from collections.abc import Sequence

from tempotui.music.notes import Onset

LONGEST, EVIDENCE = 3, 3  # the most onsets in a lead-in, and the intervals after it that it is judged against
PAUSE, PAUSE_RATIO = 0.9, 1.6  # the shortest pause: in seconds, and against each interval after it
FAINT = 0.6  # of the velocity of the notes after it


def lead_in(onsets: Sequence[Onset]) -> int:
    """How many of the first onsets are no part of bar one. It needs `EVIDENCE` + 1 more to tell."""
    for count in range(1, min(LONGEST, len(onsets) - EVIDENCE - 1) + 1):
        before = onsets[:count]
        music = onsets[count : count + EVIDENCE + 1]
        if _is_slip(before, music) or _is_pickup(before, music):
            return count
    return 0


def _is_slip(before: Sequence[Onset], music: Sequence[Onset]) -> bool:
    """Whether these are slight, short sounds that a pause or their faintness sets apart from the music."""
    pause = music[0].time - before[-1].time
    held = music[0].released is not None and music[0].released > before[-1].time + pause / 2
    if held or len(before) > 2 or any(len(onset.notes) > 2 for onset in before):
        return False
    longest = max(later.time - onset.time for onset, later in itertools.pairwise(music))
    faint = max(map(_velocity, before)) < FAINT * min(map(_velocity, music))
    return faint or pause > max(PAUSE, PAUSE_RATIO * longest)


def _is_pickup(before: Sequence[Onset], music: Sequence[Onset]) -> bool:
    """Whether single notes lead into chords. One at or below their bass is more likely to be beat one."""
    if any(len(onset.notes) > 1 for onset in before) or any(len(onset.notes) < 2 for onset in music):
        return False
    first = before[0].notes[0]
    chord = [note.pitch for note in music[0].notes if note.pitch is not None]
    return bool(chord) and not first.is_drum and first.pitch is not None and first.pitch > min(chord)


def _velocity(onset: Onset) -> int:
    return max(note.velocity for note in onset.notes)

"""Gathering notes into onsets."""

import math

from tempotui.music.notes import Note, Onset

CHORD_WINDOW = 0.045  # seconds


class OnsetGatherer:
    """Holds the notes that follow one another within the chord window."""

    def __init__(self) -> None:
        self._notes: list[Note] = []

    @property
    def closes(self) -> float:
        """When the notes held will be a complete onset; infinity if there are none."""
        return self._notes[0].time + CHORD_WINDOW if self._notes else math.inf

    def add(self, note: Note) -> None:
        self._notes.append(note)

    def close(self) -> Onset:
        notes, self._notes = self._notes, []
        return Onset(tuple(notes))

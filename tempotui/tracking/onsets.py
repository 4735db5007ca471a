"""Gathering notes into onsets."""

import math
from collections.abc import Iterable

from tempotui.music.notes import CHORD_WINDOW_SECONDS, Note, Onset, Played, Release


class OnsetGatherer:
    """Holds the notes that follow one another within the chord window."""

    def __init__(self) -> None:
        self.closes = math.inf  # when the notes held will be a complete onset, if there are any
        self._notes: list[Note] = []
        self._released: float | None = None

    @property
    def has_notes(self) -> bool:
        return bool(self._notes)

    def add(self, event: Note | Release) -> None:
        """Hold a note, or remember a release. If the event is later than `closes`, call `close` first."""
        if isinstance(event, Note):
            self._notes.append(event)
            self.closes = self._notes[0].time + CHORD_WINDOW_SECONDS
        else:
            self._released = event.time

    def close(self) -> Onset:
        """Return the notes held as one onset, and start on the next."""
        onset = Onset(tuple(self._notes), self._released)
        self.closes = math.inf
        self._notes = []
        self._released = None
        return onset


def gather(played: Iterable[Played]) -> list[Onset]:
    """The onsets of a whole performance."""
    gatherer = OnsetGatherer()
    onsets = []
    for event in played:
        if event.time >= gatherer.closes:
            onsets.append(gatherer.close())
        if isinstance(event, Note | Release):
            gatherer.add(event)
    if gatherer.has_notes:
        onsets.append(gatherer.close())
    return onsets

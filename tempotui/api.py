"""The Python interface. Import its names from `tempotui`."""

import math
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tempotui.errors import UserError
from tempotui.files.exports.record import record
from tempotui.files.library import resolve
from tempotui.files.open_take import OpenTake
from tempotui.files.recordings import read_recording
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.notes import Note, Onset
from tempotui.music.setup import Choices
from tempotui.music.timeline import Lock, Reading, Timeline
from tempotui.review.listening import listen
from tempotui.tracking.trackers import counted_in, start_tracker

__all__ = ["Lock", "Reading", "Timeline", "Tracker", "UserError", "review_file"]


class Tracker:
    """Follows a player, one onset at a time. The arguments are the command line's options."""

    def __init__(
        self,
        *,
        genre: str = "generic",
        meter: str = "4/4",
        key: str | None = None,
        tempo: float | None = None,
        start: float | None = None,
    ) -> None:
        setup = resolve(Choices(genre, meter=meter, key=key, tempo=tempo, start=start), Choices(), _warn)
        self._tracker, self._time = start_tracker(setup, counted_in(setup)), -math.inf

    @property
    def timeline(self) -> Timeline | None:
        """What it believes now. None until there has been a count-in or an onset."""
        return self._tracker.timeline

    def hear(
        self, time: float, pitches: Iterable[int] = (), *, velocity: int = 80, drums: bool = False
    ) -> Reading:
        """Take in one attack: a note, a chord, or with no pitches a tap. `time` is in seconds."""
        pitches = list(pitches)
        if not (math.isfinite(time) and time >= self._time):
            raise UserError(f"Onsets must come in time order, and {time} does not follow {self._time}.")
        if not all(value in range(128) for value in (*pitches, velocity)):
            raise UserError("Pitches and velocities are MIDI's: whole numbers from 0 to 127.")
        self._time, channel = time, DRUM_CHANNEL if drums else 0
        notes = [Note(time, int(pitch), velocity, channel) for pitch in pitches] or [
            Note(time, None, velocity)
        ]
        return self._tracker.hear(Onset(tuple(notes)))


def review_file(
    path: str | os.PathLike[str],
    *,
    genre: str | None = None,
    meter: str | None = None,
    key: str | None = None,
    tempo: float | None = None,
    start: float | None = None,
) -> dict[str, Any]:
    """Read a take or recording with hindsight. The result is what `tempotui review --json` prints."""
    path, asked = Path(path), Choices(genre, meter=meter, key=key, tempo=tempo, start=start)
    opened = OpenTake(path, read_recording(path), listen, _warn, asked)
    return record(opened.review(), opened.name)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)

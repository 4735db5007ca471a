"""The Python interface. Import its names from `tempotui`."""

import math
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tempotui.audio import Samples
from tempotui.errors import UserError
from tempotui.files.exports.review_json import review_json
from tempotui.files.recordings import read_recording
from tempotui.files.resolve_setup import resolve
from tempotui.files.takes.open_take import OpenTake
from tempotui.files.weights_file import sound_weights
from tempotui.jam import core
from tempotui.jam.sound_jam import SoundJam
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import Beat
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.notes import Note, Onset, Release
from tempotui.music.readings import Reading
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.trackers import start_tracker

__all__ = ["Jam", "Lock", "MicJam", "Reading", "Timeline", "Tracker", "UserError", "review_file"]

_MIDI_VALUES = range(128)
_MIDI_CHANNELS = range(16)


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
        self._tracker = start_tracker(setup.song, setup.tracking, setup.following, setup.song.counted_in)
        self._time = -math.inf

    @property
    def timeline(self) -> Timeline | None:
        """What it believes now. None until there has been a count-in or an onset."""
        return self._tracker.timeline

    def hear(
        self, time: float, pitches: Iterable[int] = (), *, velocity: int = 80, drums: bool = False
    ) -> Reading:
        """Take in one attack: a note, a chord, or with no pitches a tap. `time` is in seconds."""
        pitches = list(pitches)
        _check_midi(*pitches, velocity)
        self._time = _checked_time(time, self._time)
        channel = DRUM_CHANNEL if drums else 0
        if pitches:
            notes = [Note(time, int(pitch), velocity, channel) for pitch in pitches]
        else:
            notes = [Note(time, None, velocity)]
        return self._tracker.track(Onset(tuple(notes)))


class Jam:
    """The band, for a player who can hear it. The arguments are the command line's options."""

    def __init__(
        self,
        *,
        genre: str = "generic",
        meter: str = "4/4",
        key: str | None = None,
        tempo: float | None = None,
        start: float | None = None,
        follow: str = "supportive",
        form: str | os.PathLike[str] | None = None,
    ) -> None:
        asked = Choices(genre, meter=meter, key=key, tempo=tempo, start=start, follow=follow)
        self._jam = core.JamCore(_audible_setup(asked, form))
        self._time = -math.inf

    def note(self, time: float, pitch: int, velocity: int = 80, channel: int = 0) -> list[Beat]:
        """Take in a MIDI note, which a velocity of 0 ends. Returns the beats settled since the last call."""
        _check_midi(pitch, velocity)
        if channel not in _MIDI_CHANNELS:
            raise UserError(f"A channel is a whole number from 0 to 15, where 9 is the drums, not {channel}.")
        self._time = _checked_time(time, self._time)
        played: Note | Release
        if velocity:
            played = Note(self._time, int(pitch), int(velocity), int(channel))
        else:
            played = Release(self._time, int(pitch), int(channel))
        return [event for event in self._jam.handle(played) if isinstance(event, Beat)]

    def advance(self, time: float) -> list[Beat]:
        """Let time pass, up to this many seconds. Returns the beats settled since the last call."""
        self._time = _checked_time(time, self._time)
        return [event for event in self._jam.advance(self._time) if isinstance(event, Beat)]


class MicJam:
    """The band, for a player at a microphone which may hear it too. The arguments are those of `Jam`.

    Times are in seconds along the samples that have gone out. `latency` is the round trip from the speakers
    to the microphone, in seconds. Without it, the band's echo gives that.
    """

    def __init__(
        self,
        *,
        genre: str = "generic",
        meter: str = "4/4",
        key: str | None = None,
        tempo: float | None = None,
        start: float | None = None,
        follow: str = "supportive",
        form: str | os.PathLike[str] | None = None,
        latency: float | None = None,
    ) -> None:
        asked = Choices(genre, meter=meter, key=key, tempo=tempo, start=start, follow=follow, latency=latency)
        self._jam = SoundJam(_audible_setup(asked, form), sound_weights(), latency)

    @property
    def beats(self) -> list[Beat]:
        """The band's beats so far."""
        return list(self._jam.beats)

    @property
    def notes(self) -> list[Note]:
        """The player's notes so far. The `time` of each is that in the band's sound which it met."""
        return list(self._jam.notes)

    def exchange(self, microphone: ArrayLike) -> Samples:
        """Take in any number of samples at 48 kHz, from -1 to 1. Returns as many pairs for the speakers."""
        samples = np.asarray(microphone)
        if samples.ndim != 1 or samples.dtype.kind != "f":
            raise UserError(
                "The microphone's sound must be one row of floating-point samples, "
                f"not {samples.dtype} with the shape {samples.shape}."
            )
        return self._jam.exchange(samples)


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
    path = Path(path)
    asked = Choices(genre, meter=meter, key=key, tempo=tempo, start=start)
    opened = OpenTake(path, read_recording(path), read_take_back, _warn, asked)
    return review_json(opened.review(), opened.name)


def _audible_setup(asked: Choices, form: str | os.PathLike[str] | None) -> Setup:
    """The setup for a player who can hear the band."""
    name = None if form is None else os.fspath(form)
    return resolve(replace(asked, form=name, audible=True), Choices(), _warn)


def _checked_time(time: float, before: float) -> float:
    """Return the time as a float, unless it is not finite or comes before the previous one."""
    if not (math.isfinite(time) and time >= before):
        raise UserError(f"Notes and times must come in time order, and {time} does not follow {before}.")
    return float(time)


def _check_midi(*values: int) -> None:
    if not all(value in _MIDI_VALUES for value in values):
        raise UserError("Pitches and velocities are MIDI's: whole numbers from 0 to 127.")


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)

"""Keeps a jam on disk as it goes. If it cannot, it says so and the band plays on."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from tempotui.audio import Samples
from tempotui.devices import clock
from tempotui.engine.messages import Notice, Report
from tempotui.errors import UserError
from tempotui.files.sound.sound_writer import SoundWriter
from tempotui.files.takes.held_music import to_hold
from tempotui.files.takes.take_reader import loop_sound_of, sound_of
from tempotui.files.takes.take_writer import TakeWriter
from tempotui.music.band_events import BandEvent, Hit, Wait
from tempotui.music.choices.setup import ChoicesChange, Setup, SetupChange
from tempotui.music.notes import Note
from tempotui.music.take import JamInput

SAVE_EVERY_SECONDS = 0.2


def _music_of(setup: Setup) -> tuple[object, ...]:
    """All that decides what a take must hold."""
    return setup.song.has_chords, setup.song.form, setup.band.style, setup.band.section_styles


class TakeRecorder:
    """Writes a jam's take and sound as it goes. Times are in seconds since the jam began."""

    def __init__(self, setup: Setup, player: str, report: Callable[[Report], None]) -> None:
        self.first_note: float | None = None
        self.sent: list[tuple[BandEvent, float]] = []  # each with its lateness, until the next save
        self._take = TakeWriter(setup.choices, player, clock.local_time(), setup.song.genre.weights.name)
        self._take.add(to_hold(setup, 0.0))
        self._held = _music_of(setup)
        self._sound = SoundWriter(sound_of)
        self._loop_sound = SoundWriter(loop_sound_of)
        self._report = report
        self._next_save = 0.0
        self._failing: set[object] = set()  # the writers whose trouble has been told

    def seconds(self, time: float) -> float | None:
        """The seconds since the first note, or None if nothing is being saved."""
        return None if self.first_note is None or self._take in self._failing else time - self.first_note

    def add(self, event: JamInput | Wait) -> None:
        if isinstance(event, SetupChange):
            self._take.add(ChoicesChange(event.time, event.setup.choices))
            if _music_of(event.setup) != self._held:
                self._held = _music_of(event.setup)
                self._take.add(to_hold(event.setup, event.time))
        else:
            self._take.add(event)
        if isinstance(event, Note) and self.first_note is None:
            self.first_note = event.time

    def add_sound(self, time: float, block: Samples) -> None:
        self._sound.add(time, block)

    def add_loop_sound(self, time: float, block: Samples) -> None:
        self._loop_sound.add(time, block)
        self._try(self._loop_sound, partial(self._loop_sound.flush, self._take.path))

    def save(self, time: float) -> None:
        """Append the waiting events to the take, five times a second."""
        if time >= self._next_save:
            self._next_save = time + SAVE_EVERY_SECONDS
            self._write(self._take.flush, self._sound.flush)

    def close(self, time: float) -> Path | None:
        """Finish the take, and return where it is."""
        self._write(partial(self._take.close, time), self._sound.close)
        self._try(self._loop_sound, partial(self._loop_sound.close, self._take.path))
        if self._take not in self._failing:
            return self._take.path
        if rescued := self._take.rescue():
            self._report(Notice(f"The take is in {rescued} instead. Move it somewhere safe."))
        else:
            lost = "The end of that take" if self._take.path else "That take"
            self._report(Notice(f"{lost} could not be saved."))
        return rescued or self._take.path

    def discard(self) -> None:
        """Remove all that has been written. It was written in case it turned out to be playing."""
        if path := self._take.path:
            for writer, beside in ((self._sound, sound_of), (self._loop_sound, loop_sound_of)):
                with contextlib.suppress(UserError, OSError):
                    writer.close(path)
                    beside(path).unlink()
        self._take.discard()

    def _write(self, write_take: Callable[[], None], write_sound: Callable[[Path | None], None]) -> None:
        for event, lateness in self.sent:
            if isinstance(event, Hit):
                event = replace(event, lateness=round(max(0.0, lateness), 6))
            self._take.add(replace(event, time=round(event.time, 6)))
        self.sent.clear()
        self._try(self._take, write_take)
        self._try(self._sound, partial(write_sound, self._take.path))

    def _try(self, writer: object, write: Callable[[], None]) -> None:
        try:
            write()
        except UserError as error:
            if writer not in self._failing:
                self._report(Notice(str(error)))
            self._failing.add(writer)
        else:
            self._failing.discard(writer)

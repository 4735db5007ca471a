"""A recording laid open for review, with its name and corrections."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tempotui.errors import UserError, Warn
from tempotui.files.common import limits
from tempotui.files.resolve_setup import resolve_take
from tempotui.files.takes.take_list import records, take_entries, take_entry, usual_name
from tempotui.files.takes.take_metadata import TakeMetadata, read_metadata, update_metadata
from tempotui.files.takes.take_reader import read_take, sounds_of
from tempotui.music.choices.methods import DEFAULT_INFERENCE
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.heard_notes import as_heard
from tempotui.music.instruments.instrument import Instrument
from tempotui.music.instruments.stray_kit import is_drumming
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.words import plain
from tempotui.review.figures.progress import Record, summarise
from tempotui.review.notation.instrument_finder import can_reach
from tempotui.review.take_review import ReadBack, Review, review_take

USUAL_BPM = 120  # by which bars are reckoned before the tempo is known


class _ReadingKey(NamedTuple):
    """All that a reading of one take depends on."""

    choices: Choices
    inference: str
    finest: int | None


class OpenTake:
    """A recording with its name, its corrections and its cached readings.

    Options that were `asked` for outrank the remembered corrections, and are not remembered themselves.
    """

    def __init__(
        self,
        path: Path,
        take: Take,
        read_back: ReadBack,
        warn: Warn,
        asked: Choices | None = None,
        inference: str = DEFAULT_INFERENCE,
    ) -> None:
        if not take.notes:
            raise UserError(f"{path} has no notes.")
        self.path = path
        self.take = take
        self.sounds = sounds_of(path, take)
        self._read_back = read_back
        self._warn = warn
        self._asked = asked or Choices()
        self._readings: dict[_ReadingKey, Hindsight] = {}
        try:
            metadata = read_metadata(path)
        except UserError as error:
            metadata = TakeMetadata()
            warn(str(error))
        self.name = metadata.name
        self.corrections = metadata.corrections
        if self._asked.tempo:
            self.corrections = replace(self.corrections, tempo=None)
        if self._asked.start is not None:
            self.corrections = replace(self.corrections, start=None)
        self._inference = DEFAULT_INFERENCE
        self.setup = self._resolve()
        self._is_on_drums = is_drumming(take, self.setup.rig.instrument.family)
        self.read_by(inference)
        self._check_length()

    @property
    def title(self) -> str:
        return self.name or usual_name(self.take.choices, self._is_on_drums) or plain(self.path.stem)

    def review(self) -> Review:
        """Review the take. This is slow the first time, and it writes nothing, so any thread may call it."""
        return review_take(self.take, self.setup, self.corrections, self._read_back_once)

    def correct(self, **changes: Any) -> None:
        """Apply corrections, and remember them. They hold even if they cannot be saved.

        A correction takes over from an option for the same thing.
        """
        self.corrections = replace(self.corrections, **changes)
        if "genre" in changes:
            self._asked = replace(self._asked, genre=None)
        if "meter" in changes:
            self._asked = replace(self._asked, meter=None)
        self.setup = self._resolve()
        remembered = replace(read_metadata(self.path).corrections, **changes)
        update_metadata(self.path, corrections=remembered, summary=None)

    def read_by(self, inference: str) -> None:
        """Choose how the take is read back. That is only for comparison, so it is not remembered."""
        if inference != DEFAULT_INFERENCE and self.setup.band.rhythm:
            raise UserError(f"A rhythm drill's score is known, so there is none for {inference} to find.")
        self._inference = inference
        self.setup = self.setup.with_tracking(inference=inference)

    def rename(self, name: str) -> None:
        update_metadata(self.path, name=plain(name))
        self.name = plain(name)

    def save_summary(self, review: Review) -> None:
        """Keep the figures for the list of takes, unless options have made this a passing view."""
        is_usual_reading = review.setup.tracking.inference == DEFAULT_INFERENCE
        if self.take.recorded and is_usual_reading and not self._has_options:
            update_metadata(self.path, summary=summarise(review))

    def record(self, review: Review) -> Record | None:
        """The scores of the take's drill up to this one, if it was live and no options are in play."""
        if not review.drill or review.drill.score is None or self._has_options:
            return None
        entry = take_entry(self.path)
        if not entry.is_live:
            return None
        entry = entry.with_metadata(summary=summarise(review))
        earlier = [take for take in take_entries() if take.path.stem < self.path.stem]
        return records([*earlier, entry]).get(self.take.choices.drill or "")

    @property
    def _has_options(self) -> bool:
        return self._asked != Choices()

    def _resolve(self) -> Setup:
        recorded = self.take.choices
        corrected = replace(
            recorded,
            genre=self.corrections.genre or recorded.genre,
            meter=self.corrections.meter or recorded.meter,
        )
        setup = resolve_take(self._asked, replace(self.take, choices=corrected), self._warn)
        instrument = self._within_reach(setup.rig.instrument)
        return setup.with_tracking(inference=self._inference).with_rig(instrument=instrument)

    def _within_reach(self, instrument: Instrument) -> Instrument:
        """A capo or a tuning that was only remembered gives way, if the notes cannot have been played so."""
        take = as_heard(self.take)
        if instrument.capo and self._asked.capo is None and not can_reach(instrument.fretboard, take):
            instrument = replace(instrument, capo=None)
        if instrument.tuning and not self._asked.tuning and not can_reach(instrument.fretboard, take):
            instrument = replace(instrument, tuning=None)
        return instrument

    def _check_length(self) -> None:
        """Refuse a take with too many bars.

        They are all laid out, rests too, from beat one or the first note.
        """
        song = self.setup.song
        notes = self.take.notes
        times = [notes[0].time, notes[-1].time, song.start, self.corrections.start]
        known = [time for time in times if time is not None]
        seconds = max(known) - min(known)
        bars = seconds * (song.tempo or USUAL_BPM) / 60 / song.meter.beats
        if bars > limits.MOST_REVIEWED_BARS:
            raise limits.past_limit(self.path, f"spans over {limits.MOST_REVIEWED_BARS:,} bars to review")

    def _read_back_once(self, take: Take, setup: Setup, finest: int | None) -> Hindsight:
        key = _ReadingKey(setup.choices, setup.tracking.inference, finest)
        if key not in self._readings:
            self._readings[key] = self._read_back(take, setup, finest)
        return self._readings[key]


def open_take(path: Path, read_back: ReadBack, warn: Warn, asked: Choices | None = None) -> OpenTake:
    """Open one of the musician's own takes for review."""
    return OpenTake(path, limits.checked(path, read_take(path, warn)), read_back, warn, asked)

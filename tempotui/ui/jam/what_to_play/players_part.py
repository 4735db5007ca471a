"""The jam as the player reads it: on their own instrument, and in its key."""

from dataclasses import dataclass, replace
from functools import cached_property

from tempotui.music.harmony.chords import key_on
from tempotui.music.harmony.form import TRANSPOSING, Place, semitones_for
from tempotui.music.instruments.instrument import Family, Fretboard, family_of
from tempotui.music.notes import Note
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.ui.engine_client import JamState
from tempotui.ui.jam.what_to_play.shown_lick import ShownLick

LIT_BEATS = 2  # for which the last note stays lit, since the screen is not told of its end


@dataclass(frozen=True)
class PlayersPart:
    view: JamState

    @cached_property
    def family(self) -> Family:
        """The one that was chosen, or else the likeliest from the tuning, the chart and the connections."""
        view = self.view
        instrument = view.setup.rig.instrument
        if instrument.family:
            return instrument.family
        if view.written_for in TRANSPOSING:
            return Family.LINE
        if instrument.tuning:
            return family_of(instrument.tuning)
        is_midi = view.connections and view.connections.has_instrument and not view.connections.microphone
        return Family.KEYBOARD if is_midi and not instrument.capo else Family.GUITAR

    @cached_property
    def capo(self) -> int:
        """The player's own, or else for a guitar the one that the chart is shown for."""
        own = self.view.setup.rig.instrument.capo
        if self.family.is_fretted and own is not None:
            return own
        return -semitones_for(self.view.shown_for) if self.family is Family.GUITAR else 0

    @property
    def fretboard(self) -> Fretboard:
        """A capo only shortens it, since a player names the notes as if that were the nut."""
        whole = replace(self.view.setup.rig.instrument, family=self.family).fretboard
        return Fretboard(whole.tuning, last_fret=whole.last_fret - self.capo)

    @property
    def written_for(self) -> str:
        """The key of a horn that transposes, or else nothing."""
        written_for = self.view.written_for or ""
        return written_for if self.family is Family.LINE and written_for in TRANSPOSING else ""

    @cached_property
    def semitones(self) -> int:
        """By which what is read is above what sounds."""
        return semitones_for(self.written_for) - self.capo

    @cached_property
    def place(self) -> Place | None:
        """The band's, or the top of the chart while it is out."""
        view = self.view
        chart = view.setup.song.chart
        place = view.snapshot.place if view.snapshot else None
        if not place and chart and view.chart:
            place = chart.place_after(0)
        return place and replace(place, chart=place.chart.transposed(self.semitones))

    @property
    def beat(self) -> int:
        """Of the bar, from 0."""
        snapshot = self.view.snapshot
        if not (snapshot and snapshot.place) or snapshot.position is None or snapshot.position < 0:
            return 0
        return self.view.setup.song.meter.bar_and_beat(snapshot.position)[1] - 1

    @property
    def lick(self) -> ShownLick | None:
        """The one that a drill asks for."""
        snapshot = self.view.snapshot
        drill = snapshot.drill if snapshot else None
        if not (drill and drill.lick):
            return None
        lick = drill.lick
        if self.semitones:
            notes = tuple(note._replace(pitch=note.pitch + self.semitones) for note in lick.notes)
            lick = replace(
                lick, notes=notes, key=key_on(lick.key.pitch_class + self.semitones, lick.key.minor)
            )
        position = self.view.position
        return ShownLick(lick, None if position is None else position - drill.lick_start, self.sounding)

    @property
    def pitches(self) -> list[int]:
        """Those that were played lately, in order."""
        return [pitch for event in self.view.onsets for pitch in self._pitches_of(event)]

    @property
    def sounding(self) -> set[int]:
        """The pitches of the latest note or chord, unless that was some beats ago."""
        pitched = (event for event in reversed(self.view.onsets) if self._pitches_of(event))
        latest = next(pitched, None)
        position = self.view.position
        if not latest or (position is not None and position - latest.reading.position > LIT_BEATS):
            return set()
        together = [latest]
        if isinstance(latest, PlacedPitch):
            together += [
                each for each in pitched if isinstance(each, PlacedPitch) and each.struck == latest.struck
            ]
        return {pitch for event in together for pitch in self._pitches_of(event)}

    def _pitches_of(self, event: PlacedOnset | PlacedPitch) -> list[int]:
        notes: tuple[Note, ...] = event.onset.notes if isinstance(event, PlacedOnset) else (event.note,)
        return [note.pitch + self.semitones for note in notes if note.pitch is not None and not note.is_drum]

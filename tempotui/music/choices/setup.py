"""The options of one jam, looked up and checked, in four parts. A module takes only those that it reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from tempotui.music.choices.drill import Drill
from tempotui.music.choices.key_cycles import RANDOM
from tempotui.music.choices.methods import DEFAULT_INFERENCE, DEFAULT_PARTICLES, DEFAULT_TRACKER
from tempotui.music.choices.options import TAPS, Choices, Follow
from tempotui.music.choices.parts import Mix, parts_for
from tempotui.music.choices.song import Song
from tempotui.music.choices.style import Style
from tempotui.music.drum_loop import Loop
from tempotui.music.harmony.form import even_bars
from tempotui.music.instruments.instrument import Instrument
from tempotui.music.written.rhythm import Rhythm

DRILL_TEMPO_STEP_BPM = 4.0  # A tempo that is picked for a drill is a round number.


@dataclass(frozen=True)
class TrackerOptions:
    """The methods that find the player's beat."""

    tracker: str = DEFAULT_TRACKER
    particles: int = DEFAULT_PARTICLES
    inference: str = DEFAULT_INFERENCE  # How a review reads the take back. No take keeps this.


class SectionStyle(NamedTuple):
    """What the band plays in a section that has its own style."""

    style: Style
    loop: Loop


@dataclass(frozen=True)
class BandOptions:
    """What the band plays, and how it is asked to behave."""

    loop: Loop
    style: Style
    follow: Follow = Follow.SUPPORTIVE
    count_in: str = "1"  # one of COUNT_INS
    mix: Mix = Mix()  # noqa: RUF009 (it is frozen)
    yields_kit: bool = False  # Whether the drummer makes way for a player who drums.
    looper: int | None = None  # The player's first so many bars are looped.
    drill: Drill | None = None
    section_styles: Mapping[str, SectionStyle] = field(default_factory=dict)  # by the chart's words for each

    @property
    def is_bound_to_count_in(self) -> bool:
        """Whether the band's own count-in is the only beat there may be, as a drill is scored against it.

        No control then moves the beat, and the take ends when the band stops.
        """
        return self.drill is not None

    @property
    def keeps_strict_time(self) -> bool:
        """Whether a drill holds the player to the band's beat, and not the band to theirs."""
        return self.drill is not None and not self.drill.band_follows

    @property
    def counts_off(self) -> bool:
        """Whether the player gives the tempo."""
        return self.count_in == TAPS and not self.is_bound_to_count_in

    @property
    def count_in_bars(self) -> int:
        """The bars of clicks before the band comes in."""
        if self.count_in == TAPS:
            return 0 if self.counts_off else 1
        return int(self.count_in)

    @property
    def way_to_follow(self) -> Follow:
        """As in `follow`, unless a drill needs it otherwise."""
        if not self.drill:
            return self.follow
        if not self.drill.band_follows:
            return Follow.STEADY
        return Follow.SUPPORTIVE if self.follow in (Follow.STEADY, Follow.WAIT) else self.follow

    @property
    def rhythm(self) -> Rhythm | None:
        """The rhythm that the player is to play, if a drill gives one."""
        return self.drill.rhythm if self.drill else None


@dataclass(frozen=True)
class RigOptions:
    """What the player plays on, and how the band's sound gets to them."""

    latency: float = 0.0  # seconds that the output takes, by which everything is settled and sent early
    audible: bool = False  # Whether it gets there at all. It never reached the player on a recording.
    instrument: Instrument = Instrument()  # noqa: RUF009 (it is frozen)


@dataclass(frozen=True)
class Following:
    """How the band really follows the player, all four parts considered."""

    way: Follow = Follow.SUPPORTIVE
    is_close: bool = False  # whether it goes with every change of tempo
    is_audible: bool = False  # whether the player can hear any part of the band

    @property
    def supports_player(self) -> bool:
        """Whether the player can lean on the band, so that it should hold its tempo."""
        return self.is_audible and not self.is_close


@dataclass(frozen=True)
class Setup:
    """All that a jam is played with. `files/resolve_setup.py` makes one from Choices; `choices` goes back."""

    song: Song
    band: BandOptions
    tracking: TrackerOptions = TrackerOptions()
    rig: RigOptions = RigOptions()

    def with_song(self, **changes: Any) -> "Setup":
        return replace(self, song=replace(self.song, **changes))

    def with_band(self, **changes: Any) -> "Setup":
        return replace(self, band=replace(self.band, **changes))

    def with_tracking(self, **changes: Any) -> "Setup":
        return replace(self, tracking=replace(self.tracking, **changes))

    def with_rig(self, **changes: Any) -> "Setup":
        return replace(self, rig=replace(self.rig, **changes))

    def with_drill_tempo(self) -> "Setup":
        """A drill that is played live needs a tempo. If none was chosen, it gets its own or the genre's."""
        if not self.band.drill or self.song.tempo:
            return self
        if own_bpm := self.band.drill.own_bpm:
            return self.with_song(tempo=own_bpm)
        steps = round(self.song.likely_tempo / DRILL_TEMPO_STEP_BPM)
        return self.with_song(tempo=steps * DRILL_TEMPO_STEP_BPM)

    @property
    def song_as_played(self) -> Song:
        """A drill is scored against its count-in, so it has only the chorus, in even bars.

        After a set number of choruses, it has the song's ending too.
        """
        song = self.song
        if not (self.band.drill and song.chart):
            return song
        chart = song.chart
        form = replace(song.form, bars=chart.bars, intro=(), ending=(), in_minor=None).as_even_loop()
        if song.choruses:
            form = replace(form, ending=even_bars(chart.ending), to_coda=chart.to_coda)
        return replace(song, form=form, bars=None)

    @property
    def following(self) -> Following:
        return self.following_with(has_chords=self.song.has_chords)

    def following_with(self, has_chords: bool) -> Following:
        """How the band follows while its bass and keys have chords to play, or while they have none."""
        playing = parts_for(has_chords, self.song.has_melody)
        is_audible = self.rig.audible and any(self.band.mix.gain(part) for part in playing)
        # Music in free time has no steady beat for a band to support, unless the player takes the band's.
        is_rubato = self.song.genre.is_free and not is_audible
        way = self.band.way_to_follow
        return Following(way, is_close=way is Follow.CLOSE or is_rubato, is_audible=is_audible)

    @property
    def choices(self) -> Choices:
        """The same options by name, as a take or the settings keep them."""
        song = self.song
        band = self.band
        instrument = self.rig.instrument
        levels, mute = band.mix.texts
        return Choices(
            genre=song.genre.name,
            meter=str(song.meter),
            key=str(song.key) if song.key else None,
            form=song.form.name if song.has_chords else None,
            song=song.form.song if song.key else None,
            title=song.form.title if song.key and song.form.title else None,
            bars=song.bars_in_words,
            choruses=song.choruses,
            keys=song.keys,
            shuffle=song.shuffle if song.keys == RANDOM else None,
            tempo=song.tempo,
            start=song.start,
            loop=band.loop.name,
            style=band.style.name if song.has_chords else None,
            follow=band.follow,
            count_in=band.count_in,
            levels=levels,
            mute=mute,
            yields_kit=band.yields_kit,
            looper=band.looper,
            drill=str(band.drill) if band.drill else None,
            tracker=self.tracking.tracker,
            particles=self.tracking.particles,
            latency=self.rig.latency,
            audible=self.rig.audible,
            instrument=instrument.family,
            tuning=instrument.tuning.name if instrument.tuning else None,
            capo=instrument.capo,
        )


@dataclass(frozen=True)
class ChoicesChange:
    """New choices in the middle of a jam, as a take keeps them."""

    time: float
    choices: Choices


@dataclass(frozen=True)
class SetupChange:
    """A ChoicesChange, looked up and checked."""

    time: float
    setup: Setup

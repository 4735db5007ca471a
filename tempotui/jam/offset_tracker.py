"""Joins the tracker to the sync filter, and decides which of them the band goes by."""

import math
from collections.abc import Sequence
from dataclasses import replace

from tempotui.band.timing.pulse import Pulse
from tempotui.jam.heard.heard_line import HeardLine
from tempotui.jam.heard.whole_band import WholeBand
from tempotui.music.choices.genre import Texture
from tempotui.music.choices.methods import DEFAULT_TRACKER
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Accents, Note, Onset
from tempotui.music.readings import Reading
from tempotui.music.timeline import Lock, Rival, Sync, Timeline
from tempotui.tracking.beat_tracker import BeatTracker
from tempotui.tracking.known_rhythm.rhythm_follower import RhythmFollower
from tempotui.tracking.lead_in import EVIDENCE, LONGEST, lead_in
from tempotui.tracking.live.particle_filter import ParticleFilter
from tempotui.tracking.live.particle_tracker import ParticleTracker
from tempotui.tracking.lock import lock_for
from tempotui.tracking.sync.sync_filter import SyncFilter
from tempotui.tracking.trackers import start_tracker

OTHER_OCTAVE, OTHER_TEMPO, SAME_TEMPO = 0.5, 0.1, 0.06  # in log period
SAME_BEAT, CAUGHT_UP = 0.07, 0.025  # seconds; the second is for a band on its way to the tracker's beat
# How much surer than the sync filter the tracker must be, for the band to go by it instead. With a listener
# it never is: the band is then often behind on purpose, and the tracker does not allow for being heard.
MARGIN_SUPPORTING = 1.0
MARGIN_UNHEARD = 0.3
MARGIN_CLOSE = -0.2
# The sync filter can be sure of a wrong beat that fits, such as three eighths for two. So the tracker also
# leads once it has disagreed for some beats with this confidence. Less will do against a guessed tempo.
DISSENT = 0.8
DISSENT_FROM_GUESS = 0.5
DISSENT_BEATS, DISSENT_BEATS_SUPPORTING = 4, 16  # the second is for a listener who is near the band's tempo
# The sync filter's confidence from which the tracker is told of its beat, and how much that counts for.
ADVICE_FROM = 0.7
ADVICE = 0.5
HINT_FROM = 0.8  # the tracker's confidence from which it helps with a listener who is heard as sound
UNHEARD = 0.5  # seconds without accents, after which there is no whole band


class OffsetTracker:
    """What the band knows of the player.

    The tracker finds the beat, the bar line and the rhythm. Once the band is in, the sync filter keeps the
    beat, and the tracker takes over only where it is much the surer. The papers' trackers always lead.
    While a whole band is heard, the beat is that of its accents.
    """

    def __init__(self, setup: Setup, given: Timeline | None, top: int) -> None:
        """With no beat `given`, the first that is found is in the bar `top`."""
        self._origin = 0 if given else top * setup.song.meter.beats
        self.belief: Timeline | None = None
        self._whole_band: WholeBand | None = None
        self._heard_line = HeardLine()
        self._hears_sound = False  # rather than MIDI or taps, at the latest onset
        self._found_beat = True  # rather than was given it
        self._apply_setup(setup)
        # The first onsets, until it is known whether any is a lead-in.
        self._opening: list[Onset] | None = None if given else []
        self._start_tracker(given)
        self._sync = SyncFilter(setup.song.genre.weights, guessed=not (given and given.lock is Lock.LOCKED))
        self._guessed = given is None
        self._chords_or_drums = False
        self._dissent = 0  # beats for which the tracker has been sure of another beat than the band's
        self._overruled = False  # whether that has gone on long enough for the band to go by the tracker
        # These say how sure it is that the band is with the player.
        self.lock, self.confidence = (given.lock, given.confidence) if given else (Lock.LISTENING, 0.0)

    @property
    def rival(self) -> Rival | None:
        return None if self._whole_band else self._tracker.rival

    @property
    def other_bars(self) -> Sequence[float]:
        is_apart = self._whole_band and self.belief and not self.belief.bar_confidence
        return () if is_apart else self._tracker.other_bars

    @property
    def has_sync(self) -> bool:
        return self._filter is not None

    @property
    def hears_whole_band(self) -> bool:
        return self._whole_band is not None

    def accepts(self, setup: Setup) -> bool:
        """Go on with other choices and the same belief, if that can be done."""
        old = self._setup
        self._apply_setup(setup)
        if (setup.tracking.tracker, setup.band.drill) != (old.tracking.tracker, old.band.drill):
            return False
        if self._filter:
            self._filter.change(setup.song, setup.tracking.particles, setup.following)
            return True
        return (setup.song.genre.name, setup.song.meter, setup.tracking.particles) == (
            old.song.genre.name,
            old.song.meter,
            old.tracking.particles,
        )

    def track(self, onset: Onset, band_is_in: bool) -> Reading:
        if self._opening is not None and not band_is_in:
            self._drop_lead_in(self._opening, onset)
        self._forget_whole_band(onset.time)
        self._hears_sound = onset.notes[0].is_attack
        if self._hears_sound:
            self._heard_line.add_attack(onset.time)
        reading = self._tracker.track(onset)
        belief = self._tracker.timeline
        assert belief
        if not (self._whole_band and self._filter and self.belief):
            self._believe(belief, onset, band_is_in)
        elif not self._whole_band.defers:
            position = self.belief.position - self._origin
            trust = ADVICE * self.belief.confidence
            self._filter.advise(replace(self.belief, position=position, confidence=trust))
        return replace(reading, position=reading.position + self._origin) if self._origin else reading

    def add_pitch(self, note: Note) -> None:
        """Take in a note that was heard in sound, a moment after it was played."""
        if self._filter and len(self._filter.features):
            self._heard_line.add_note(note)

    def add_accents(self, accents: Accents, playing: Timeline | None) -> Timeline | None:
        """The belief that they lead to, if they count. The band is `playing` a beat, if it is in."""
        if not (self._filter and (tracked := self._tracker.timeline)):
            return None
        self._whole_band = self._whole_band or WholeBand(self._setup, None if self._found_beat else playing)
        self.belief = self._whole_band.add(
            accents, replace(tracked, position=tracked.position + self._origin)
        )
        self.lock, self.confidence = self.belief.lock, self.belief.confidence
        return self.belief

    def measure(self, pulse: Pulse) -> Sync | None:
        """Measure how the player stands to the band.

        Call it once in each beat. None means that the band should go by the tracker's belief.
        """
        self._forget_whole_band(pulse.began)
        if self._whole_band or not (self._filter and self.belief):
            return None
        if pulse.target and not self._sync.has_begun:  # the band is not yet on the beat that it was given
            return None
        for time, texture, features in self._heard_line.new_onsets():
            self._sync.add_onset(time, self._filter.with_setting(features, texture))
        belief = self.belief
        # The tracker does not allow for being heard. But the sync filter learnt mostly from MIDI, and on its
        # own it takes a slow drift in sound for the player's habit.
        is_needed = self._hears_sound and belief.confidence >= HINT_FROM
        hint = belief if is_needed or not self._supports else None
        sync = self._sync.step(pulse.began, pulse.period, self._supports, hint)
        apart = abs(math.log(belief.period / pulse.period))
        late = belief.time_of(round(belief.position_at(pulse.began))) - pulse.began
        agrees = apart < SAME_TEMPO and abs(late) < (CAUGHT_UP if self._overruled else SAME_BEAT)
        if self._overruled and agrees:  # the habits that it has learned are those of a wrong beat
            self._sync = SyncFilter(self._setup.song.genre.weights, guessed=True)
        self._count_dissent(agrees, apart > OTHER_TEMPO, belief.confidence)
        tracker_leads = self._overruled or belief.confidence > sync.confidence + self._margin
        self.confidence = belief.confidence * agrees if tracker_leads else sync.confidence
        self.lock = lock_for(self.confidence, self.lock)
        if tracker_leads:
            return None
        if sync.confidence > ADVICE_FROM and not self._guessed:
            position = pulse.beat - self._origin + sync.ahead
            period = pulse.period * math.exp(-sync.faster)
            self._filter.advise(Timeline(pulse.began, position, period, confidence=ADVICE), self._supports)
        return replace(sync, chords_or_drums=self._chords_or_drums)

    def is_an_octave_from(self, period: float) -> bool:
        """Whether the tracker hears about half or double this tempo."""
        return self.belief is not None and abs(math.log(self.belief.period / period)) > OTHER_OCTAVE

    def restart_tracker(self, given: Timeline) -> None:
        self._origin = 0
        self._start_tracker(given)

    def _believe(self, belief: Timeline, onset: Onset, band_is_in: bool) -> None:
        self.belief = replace(belief, position=belief.position + self._origin) if self._origin else belief
        if not (band_is_in and self._filter):
            self.lock = belief.lock
            self.confidence = belief.confidence
        elif len(self._filter.features):  # it has none for a note during the count-in
            if not (self._hears_sound and self._heard_line.is_playing):
                self._sync.add_onset(onset.time, self._filter.features)
            self._chords_or_drums = self._filter.texture is not Texture.LINE and not onset.notes[0].bands

    def _forget_whole_band(self, time: float) -> None:
        if self._whole_band and time > self._whole_band.time + UNHEARD:
            self._whole_band, self._sync = None, SyncFilter(self._setup.song.genre.weights, guessed=True)

    def _count_dissent(self, agrees: bool, other_tempo: bool, confidence: float) -> None:
        enough = DISSENT_FROM_GUESS if self._guessed and other_tempo else DISSENT
        self._dissent = 0 if agrees or confidence < enough else self._dissent + 1
        needed = DISSENT_BEATS_SUPPORTING if self._supports and not other_tempo else DISSENT_BEATS
        self._overruled = self._dissent >= (1 if self._overruled else needed)

    def _apply_setup(self, setup: Setup) -> None:
        self._setup = setup
        self._supports = setup.following.supports_player
        unless_close = MARGIN_SUPPORTING if setup.following.is_audible else MARGIN_UNHEARD
        self._margin = MARGIN_CLOSE if setup.following.is_close else unless_close

    def _start_tracker(self, given: Timeline | None) -> None:
        setup = self._setup
        self._tracker: BeatTracker
        self._filter: ParticleFilter | None = None
        if setup.band.rhythm and given:  # a rhythm goes round whatever the form does
            self._tracker = RhythmFollower(setup.band.rhythm, given.bpm, given)
        elif setup.tracking.tracker == DEFAULT_TRACKER:
            self._filter = ParticleFilter(setup.song, setup.tracking.particles, setup.following, given)
            self._tracker = ParticleTracker(self._filter, setup.song.meter, given)
        else:
            self._tracker = start_tracker(setup.song, setup.tracking, setup.following, given)
        self.belief = given
        self._whole_band = None
        self._found_beat = given is None

    def _drop_lead_in(self, opening: list[Onset], latest: Onset) -> None:
        """Once the first onsets turn out to be no part of bar one, listen again from after them."""
        opening.append(latest)
        if (count := lead_in(opening)) or len(opening) > LONGEST + EVIDENCE:
            self._opening = None
        if count:
            self._start_tracker(None)
            for onset in opening[count:-1]:
                self._tracker.track(onset)

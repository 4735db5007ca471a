"""What the jam does with the player's notes and sounds. The rule for when the band comes in is here."""

import math

from tempotui.jam.count_off import CountOff
from tempotui.jam.ensemble import Ensemble, Phase
from tempotui.jam.following.lone_player import LonePlayer
from tempotui.jam.heard.audition import Audition
from tempotui.jam.heard.heard_player import HeardPlayer
from tempotui.jam.signs_of_music import SignsOfMusic
from tempotui.music.notes import Accents, Count, LoneAccents, Note, Onset, Release, Source
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.timeline import Lock, Timeline


class PlayerInput:
    """Tells playing from talk and noise, hands it to the ensemble, and brings the band in."""

    def __init__(self, ensemble: Ensemble) -> None:
        self._ensemble = ensemble
        self._count_off = CountOff(ensemble.setup.song.meter)
        self._audition = Audition()
        self._heard_player = HeardPlayer()
        self._signs_of_music = SignsOfMusic()
        self._lone_player: LonePlayer | None = None

    @property
    def may_have_heard_playing(self) -> bool:
        return self._audition.may_have_heard_playing

    @property
    def last_pitch(self) -> float:
        """When an instrument with notes was last heard to play one."""
        return self._heard_player.last_note

    def taps_counted(self, now: float) -> int:
        return self._count_off.taps_so_far(now)

    def add_onset(self, onset: Onset) -> PlacedOnset:
        ensemble = self._ensemble
        is_sound = onset.notes[0].is_attack
        if not ensemble.band and ensemble.silence.is_a_break(onset.time):
            self._forget_what_came_before()
        if ensemble.band or not is_sound:
            self._audition.add_sure_playing()
        if not ensemble.follower.belief:
            self._lone_player = self._second_opinion(onset.time) if is_sound else None
        placed = ensemble.add_onset(onset)
        if is_sound:
            self._heard_player.add_attack(placed)
        if ensemble.phase is Phase.LISTENING and ensemble.setup.band.counts_off:
            if self._audition.latest not in (Source.TALK, Source.NOISE, Source.TUNING):
                self.tap_count_off(onset.time)
        elif belief := ensemble.follower.belief:
            # The papers' trackers are left to come in as they were published.
            if not ensemble.follower.is_default_tracker:
                self._come_in_if_ready(belief, needs_proof=False)
            elif is_sound or self._is_music(onset, belief):
                self._come_in_if_ready(belief, needs_proof=is_sound)
        return placed

    def add_pitch(self, note: Note) -> PlacedPitch | None:
        """Take in a note that was heard in sound, a moment after its attack, and place it if it can."""
        ensemble = self._ensemble
        belief = ensemble.follower.belief
        if not belief:
            return None
        if ensemble.band:  # Slurred or overdriven notes may go on for bars without an attack.
            ensemble.silence.begin_no_sooner_than(note.time)
        ensemble.follower.add_pitch(note)
        return self._heard_player.add_pitch(note, belief.period)

    def add_end(self, end: Release) -> None:
        """Take in the end of a note that was heard in sound."""
        self._heard_player.add_end(end)

    def add_source(self, source: Source) -> None:
        """Take in what made an attack. Talk and tuning say nothing of the beat, but a rapper's band does."""
        ensemble = self._ensemble
        self._audition.add(source)
        if ensemble.phase is not Phase.LISTENING or ensemble.setup.band.is_bound_to_count_in:
            return
        if self._audition.has_failed and not ensemble.follower.hears_whole_band:
            ensemble.listen_afresh()

    def add_count(self, count: Count) -> None:
        """With the last stroke of a count that is heard, the band starts a chorus on the next beat."""
        setup = self._ensemble.setup
        if count.strokes == setup.song.meter.count_off_beats and not setup.band.is_bound_to_count_in:
            beats_late = max(0, math.ceil((self._ensemble.settled - count.time - count.wait) / count.period))
            self._start_chorus(Timeline.certain(count.time + count.wait, 0, count.period), beats_late)

    def tap_count_off(self, time: float) -> None:
        """Count one tap. With the last, the band starts a chorus on the next beat."""
        if counted := self._count_off.tap(time):
            self._start_chorus(counted)

    def add_band_accents(self, accents: Accents) -> None:
        """Take in the sound of a whole band. A beat that is locked in that is proof enough of music."""
        self.drop_second_opinion()
        if belief := self._ensemble.add_accents(accents):
            self._come_in_if_ready(belief, needs_proof=belief.lock is not Lock.LOCKED)

    def add_lone_accents(self, accents: LoneAccents) -> None:
        """Go by the second opinion if it insists. A steady band is never moved."""
        ensemble = self._ensemble
        band = ensemble.band
        tracked = ensemble.follower.belief
        if not (self._lone_player and tracked) or ensemble.phase is Phase.ENDED:
            return
        if ensemble.is_waiting or ensemble.has_waited:  # Playing that stops for chords repeats at no tempo.
            return
        beat = self._lone_player.add(accents, tracked, is_band_in=band is not None)
        if beat and band and not band.is_steady:
            band.move_to(beat, ensemble.settled)
            ensemble.follow_from(band.coming_beat)
        elif beat and not band and self._audition.is_sure:
            ensemble.follow_from(beat)
            self._come_in_if_ready(beat, needs_proof=False)

    def drop_second_opinion(self) -> None:
        self._lone_player = None

    def _is_music(self, onset: Onset, belief: Timeline) -> bool:
        """Whether the notes up to this one are more than random. Free time is taken on trust."""
        if self._ensemble.band or self._ensemble.setup.song.genre.is_free:
            return True
        self._signs_of_music.add(onset, belief.confidence)
        return self._signs_of_music.are_plain

    def _come_in_if_ready(self, belief: Timeline, needs_proof: bool) -> None:
        """Bring the band in, with no count, once an estimator has found a beat in something that is music.

        Sound may be talk or noise, so as a rule it `needs_proof`: pitches, or attacks that keep the beat.
        """
        ensemble = self._ensemble
        is_waiting_for_beat = ensemble.phase is Phase.LISTENING and not ensemble.setup.band.counts_off
        if not is_waiting_for_beat or belief.lock is Lock.LISTENING:
            return
        is_music = not needs_proof or self._heard_player.is_playing(belief.period)
        if is_music and self._audition.lets_band_in:
            ensemble.come_in(belief)

    def _start_chorus(self, counted: Timeline, beats_late: int = 0) -> None:
        self.drop_second_opinion()
        self._ensemble.start_chorus(counted, beats_late)

    def _forget_what_came_before(self) -> None:
        self._audition.begin_again()
        if self._ensemble.follower.belief and not self._ensemble.setup.band.is_bound_to_count_in:
            self._ensemble.listen_afresh()
            self._heard_player = HeardPlayer()
            self._signs_of_music = SignsOfMusic()

    def _second_opinion(self, first_note: float) -> LonePlayer | None:
        """Start one, unless it has nothing to offer. Music in free time repeats at no one tempo."""
        ensemble = self._ensemble
        song = ensemble.setup.song
        if song.genre.is_free or ensemble.setup.band.counts_off or not ensemble.follower.is_default_tracker:
            return None
        return LonePlayer(song, first_note, ensemble.top_position)

"""The one way from sound to the player's notes: in live play, from a file, and for `MicJam`.

Each block of sound goes through four stages:

1. Its rate is halved, and it is cut into steps (`framing`).
2. The band is subtracted, and what is left of the band is measured (`echo`).
3. Attacks are found (`detection`).
4. Pitches (`pitch`), accents and chroma (`detection`), and what may start the band (`starts`) are found.
"""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempotui.audio import ANALYSIS_RATE, RATE, STEP, STEP_SECONDS, Samples
from tempotui.audio.detection.accent_meter import AccentMeter
from tempotui.audio.detection.chroma import ChromaMeter
from tempotui.audio.detection.onset_detector import OnsetDetector
from tempotui.audio.detection.spectrum import FRAMES_A_STEP, Spectrograph
from tempotui.audio.echo.canceller import Canceller, Echo
from tempotui.audio.echo.hit_echoes import BAND_PAUSE_SECONDS, LONGEST_ROUND_TRIP_SECONDS, HitEchoes
from tempotui.audio.echo.residue import Residue, ResidueMeter
from tempotui.audio.framing import HALVING_DELAY, Framer, Halver
from tempotui.audio.pitch.delay_pedal import DelayPedal
from tempotui.audio.pitch.pitch_detector import PitchDetector
from tempotui.audio.pitch.pitch_spectrum import PitchSpectrograph
from tempotui.audio.starts.start_detector import StartDetector
from tempotui.music.band_events import Hit
from tempotui.music.choices.genre import Weights
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.notes import Accents, Chroma, LoneAccents, Note, Sensed

RECENT_ATTACKS = 64  # more than any block can hold
RINGING_SECONDS = 3.0  # after an attack, for which the player may still be sounding


class CancelledSound(NamedTuple):
    """Some steps of the microphone's sound at ANALYSIS_RATE, with the band's waveform subtracted."""

    time: float  # of the first sample
    samples: Samples
    residue: Residue | None  # what is left of the band, if it was there


class Hearing(NamedTuple):
    """The events that were heard in some sound, and that sound without the band."""

    events: list[Note | Sensed]  # A Note is an attack, and has no pitch.
    sounds: list[CancelledSound]


class SoundAnalyser:
    """Finds what the player plays in a stream of sound, and leaves out the band. It is causal.

    Times are on the caller's clock. Tell it of all that the band plays, before the microphone hears it.
    """

    def __init__(self, weights: Weights, detector: str = DEFAULT_DETECTOR) -> None:
        self._halver = Halver()
        self._framer = Framer(STEP, STEP)
        self._canceller = Canceller()
        self._residue_meter = ResidueMeter(weights)
        self._hit_echoes = HitEchoes()
        self._delay_pedal = DelayPedal()
        self._spectrograph = Spectrograph()
        self._onset_detector = OnsetDetector(detector)
        self._pitch_spectrograph = PitchSpectrograph()
        self._pitch_detector = PitchDetector(weights)
        self._accent_meter = AccentMeter(weights)
        self._chroma_meter = ChromaMeter()
        self._start_detector = StartDetector(weights)
        self._recent_attacks: deque[Note] = deque(maxlen=RECENT_ATTACKS)
        self._held_back = Hearing([], [])
        self._sample_count = 0  # at RATE
        self._step_count = 0
        self._last_attack_time = -math.inf  # of those that have been returned
        self._player_last_heard = -math.inf  # when the sound last held more than the band

    @property
    def round_trip(self) -> float | None:
        """The seconds from the built-in sound's leaving to its being heard, while there is an echo."""
        return self._canceller.round_trip

    @property
    def steady_pitch(self) -> float | None:
        """The exact pitch of the newest note, if it is still sounding."""
        return self._pitch_detector.steady_pitch

    @property
    def hears_synthesiser(self) -> bool:
        """Whether an outside synthesiser reaches the microphone. Its sound cannot be cancelled."""
        return self._hit_echoes.are_heard

    @property
    def samples_wanted(self) -> int:
        """How many more samples at RATE must come before anything new can be heard."""
        return RATE // ANALYSIS_RATE * (STEP - self._framer.waiting)

    def is_band_playing(self, time: float) -> bool:
        """Whether the band has lately played, through the built-in sound or an outside synthesiser."""
        last_played = max(self._canceller.last_sounded, self._hit_echoes.last_hit)
        return time < last_played + BAND_PAUSE_SECONDS

    def add_played(self, time: float, block: Samples) -> None:
        """Add the built-in sound's next stereo block, silent or not, which began to play at `time`."""
        self._canceller.add_played(time, block)

    def add_hit(self, hit: Hit) -> None:
        """Add a note that the band has sent to an outside synthesiser."""
        self._hit_echoes.add_hit(hit)

    def analyse(self, time: float, block: Samples) -> Hearing:
        """Add the microphone's next mono block, which begins at `time`, and return what is newly heard."""
        stream_began = time - self._sample_count / RATE - HALVING_DELAY
        self._sample_count += len(block)
        steps = self._framer.feed(self._halver.feed(block))
        if not len(steps):
            return Hearing([], [])
        start = stream_began + self._step_count * STEP_SECONDS
        self._step_count += len(steps)

        samples, echoes = self._subtract_band(start, steps)
        frames = self._spectrograph.feed(samples)
        residue = self._residue_meter.measure(frames, echoes)
        sound = CancelledSound(start, samples, residue)

        attacks = self._find_attacks(frames, residue, stream_began)
        sensed = self._find_sensed(sound, attacks)
        return self._hold_back_if_unsure(Hearing([*attacks, *sensed], [sound]))

    def _subtract_band(self, start: float, steps: Samples) -> tuple[Samples, list[Echo | None]]:
        """Return the steps as one sound without the band, and the echo that was taken from each."""
        cancelled = []
        echoes = []
        for index, step in enumerate(steps):
            echo = self._canceller.echo_in(start + index * STEP_SECONDS, step)
            cancelled.append(step - echo.sound if echo else step)
            echoes.append(echo)
        return np.concatenate(cancelled), echoes

    def _find_attacks(self, frames: Samples, residue: Residue | None, stream_began: float) -> list[Note]:
        """Return the attacks that are neither the band's nor a delay pedal's."""
        allowed = np.repeat(residue.allows_attack, FRAMES_A_STEP).tolist() if residue else ()
        attacks = []
        for attack in self._onset_detector.detect(frames, allowed):
            time = round(max(0.0, stream_began + attack.time), 6)
            if not self._hit_echoes.explain_attack(time):
                attacks.append(replace(attack, time=time))
        self._recent_attacks.extend(attacks)
        return [attack for attack in attacks if not self._delay_pedal.explain_attack(attack)]

    def _find_sensed(self, sound: CancelledSound, attacks: list[Note]) -> list[Sensed]:
        """Return all that the sound holds besides its attacks."""
        end = sound.time + len(sound.samples) / ANALYSIS_RATE
        if not sound.residue or any(sound.residue.has_player):
            self._player_last_heard = end
        may_hear_band = self._may_hear_band()
        is_band_playing = self.is_band_playing(end)

        frames = self._pitch_spectrograph.feed(sound.samples, end, sound.residue)
        notes = self._pitch_detector.detect(frames, self._recent_attacks, self._is_players_note)
        starts = self._start_detector.feed(frames, attacks, notes, is_band_playing)
        accents = self._accent_meter.feed(
            frames,
            may_hold_own_band=may_hear_band and is_band_playing,
            wants_lone_accents=self._start_detector.is_opening(end),
        )
        wanted_accents = [each for each in accents if self._are_accents_wanted(each)]
        return [*notes, *wanted_accents, *starts, *self._find_chroma(sound.samples, end, may_hear_band)]

    def _find_chroma(self, samples: Samples, end: float, may_hear_band: bool) -> list[Chroma]:
        return [
            replace(chroma, with_band=may_hear_band)
            for chroma in self._chroma_meter.feed(samples, end)
            if self._is_player_ringing(chroma.time)
        ]

    def _may_hear_band(self) -> bool:
        """Whether the band reaches the microphone, or that has not been ruled out."""
        return self.round_trip is not None or self._canceller.is_searching or self._hit_echoes.may_come

    def _is_players_note(self, note: Note, amplitude: float) -> bool:
        if self._player_last_heard < note.time or self._residue_meter.is_resting_through_dropout:
            return False
        if self._hit_echoes.explain_note(note):
            return False
        return not self._delay_pedal.explain_note(note, amplitude)

    def _are_accents_wanted(self, accents: Accents) -> bool:
        """A whole band's accents always count, but a lone player's only while they are sounding."""
        return not isinstance(accents, LoneAccents) or self._is_player_ringing(accents.time)

    def _is_player_ringing(self, time: float) -> bool:
        return any(0 < time - attack.time < RINGING_SECONDS for attack in reversed(self._recent_attacks))

    def _hold_back_if_unsure(self, hearing: Hearing) -> Hearing:
        """Hold back what may be the band's first sounds, until its echo has been found or ruled out.

        If there is an echo, what was held back is dropped. If there is none, it is returned late.
        """
        must_wait = self._canceller.is_searching and self._began_with_band(hearing.sounds[0].time)
        self._held_back.events.extend(hearing.events)
        self._held_back.sounds.extend(hearing.sounds)
        if must_wait:
            return Hearing([], [])
        if self.round_trip is None:
            hearing = self._held_back
        self._held_back = Hearing([], [])
        for event in hearing.events:
            if isinstance(event, Note):
                self._last_attack_time = event.time
        return hearing

    def _began_with_band(self, now: float) -> bool:
        """Whether the sound began with the band. A player who was playing already is not kept waiting."""
        band_began = self._canceller.band_began
        if self._last_attack_time > band_began - RINGING_SECONDS:
            return False
        if now < band_began + LONGEST_ROUND_TRIP_SECONDS:
            return True
        return any(isinstance(event, Note) for event in self._held_back.events)

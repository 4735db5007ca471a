"""The one way from sound to the player's notes: in live play, from a file, and for `MicJam`."""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempotui.audio import LISTENING_RATE, RATE, STEP, STEP_SECONDS, Samples
from tempotui.audio.detection.accent_meter import AccentMeter
from tempotui.audio.detection.chroma import ChromaMeter
from tempotui.audio.detection.onset_detector import OnsetDetector
from tempotui.audio.detection.spectrum import FRAMES_A_STEP, Spectrograph
from tempotui.audio.echo.canceller import Canceller, Echo
from tempotui.audio.echo.hit_echoes import LONGEST, PAUSE, HitEchoes
from tempotui.audio.echo.residue import Residue, ResidueMeter
from tempotui.audio.framing import HALVING_DELAY, Framer, Halver
from tempotui.audio.pitch.delay_pedal import DelayPedal
from tempotui.audio.pitch.pitch_detector import PitchDetector
from tempotui.audio.pitch.pitch_spectrum import PitchSpectrograph
from tempotui.audio.starts.start_detector import StartDetector
from tempotui.music.band_events import Hit
from tempotui.music.choices.genre import Weights
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.notes import Accents, LoneAccents, Note, Sensed

RECENT_ATTACKS = 64  # more than any block can hold
RINGING = 3.0  # seconds after an attack for which the player may still be sounding


class CancelledSound(NamedTuple):
    """Some steps of the microphone's sound at LISTENING_RATE, with the band's waveform subtracted."""

    time: float  # of the first sample
    samples: Samples
    residue: Residue | None  # what is left of the band, if it was there


class Hearing(NamedTuple):
    """What a block of sound brings to light."""

    events: list[Note | Sensed]  # a Note is an attack, and has no pitch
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
        self._attacks: deque[Note] = deque(maxlen=RECENT_ATTACKS)
        self._held = Hearing([], [])
        self._samples = 0  # at RATE, so far
        self._steps = 0
        self._last_attack = -math.inf  # of those that have been given out
        self._player_heard = -math.inf  # when the sound last held more than the band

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
        """How many more must come before it can hear anything new."""
        return RATE // LISTENING_RATE * (STEP - self._framer.waiting)

    def is_band_playing(self, time: float) -> bool:
        return time < max(self._canceller.last_sounded, self._hit_echoes.last_hit) + PAUSE

    def add_played(self, time: float, block: Samples) -> None:
        """The built-in sound's next pairs of samples, silent or not, the first of which left at `time`."""
        self._canceller.add_played(time, block)

    def add_hit(self, hit: Hit) -> None:
        """A note that the band has sent to an outside synthesiser."""
        self._hit_echoes.add_hit(hit)

    def analyse(self, time: float, block: Samples) -> Hearing:
        """Take in the microphone's next block, which begins at `time`."""
        origin = time - self._samples / RATE - HALVING_DELAY
        self._samples += len(block)
        steps = self._framer.feed(self._halver.feed(block))
        if not len(steps):
            return Hearing([], [])
        start = origin + self._steps * STEP_SECONDS
        self._steps += len(steps)
        samples, echoes = self._cancel(start, steps)
        frames = self._spectrograph.feed(samples)
        residue = self._residue_meter.measure(frames, echoes)
        sound = CancelledSound(start, samples, residue)
        attacks = self._attacks_in(frames, residue, origin)
        return self._once_sure(Hearing([*attacks, *self._sensed_in(sound, attacks)], [sound]))

    def _cancel(self, start: float, steps: Samples) -> tuple[Samples, list[Echo | None]]:
        echoes = [self._canceller.echo_in(start + n * STEP_SECONDS, step) for n, step in enumerate(steps)]
        left = [step - echo.sound if echo else step for step, echo in zip(steps, echoes, strict=True)]
        return np.concatenate(left), echoes

    def _attacks_in(self, frames: Samples, residue: Residue | None, origin: float) -> list[Note]:
        allowed = np.repeat(residue.allows_attack, FRAMES_A_STEP).tolist() if residue else ()
        attacks = []
        for attack in self._onset_detector.detect(frames, allowed):
            time = round(max(0.0, origin + attack.time), 6)
            if not self._hit_echoes.explain_attack(time):
                attacks.append(replace(attack, time=time))
        self._attacks.extend(attacks)
        return [attack for attack in attacks if not self._delay_pedal.explain_attack(attack)]

    def _sensed_in(self, sound: CancelledSound, attacks: list[Note]) -> list[Sensed]:
        end = sound.time + len(sound.samples) / LISTENING_RATE
        if not sound.residue or any(sound.residue.has_player):
            self._player_heard = end
        may_hear_band = (
            self.round_trip is not None or self._canceller.is_searching or self._hit_echoes.may_come
        )
        frames = self._pitch_spectrograph.feed(sound.samples, end, sound.residue)
        heard = self._pitch_detector.detect(frames, self._attacks, self._is_own)
        is_band_playing = self.is_band_playing(end)
        starts = self._start_detector.feed(frames, attacks, heard, is_band_playing)
        is_opening = self._start_detector.is_opening(end)
        accents = self._accent_meter.feed(frames, may_hear_band and is_band_playing, is_opening)
        accents = [each for each in accents if self._is_wanted(each)]
        chroma = filter(self._follows_attack, self._chroma_meter.feed(sound.samples, end))
        return [*heard, *accents, *starts, *(replace(each, with_band=may_hear_band) for each in chroma)]

    def _is_own(self, note: Note, amplitude: float) -> bool:
        if self._player_heard < note.time or self._residue_meter.is_resting_through_dropout:
            return False
        if self._hit_echoes.explain_note(note):
            return False
        return not self._delay_pedal.explain_note(note, amplitude)

    def _is_wanted(self, accents: Accents) -> bool:
        return not isinstance(accents, LoneAccents) or self._follows_attack(accents)

    def _follows_attack(self, event: Sensed) -> bool:
        return any(0 < event.time - attack.time < RINGING for attack in reversed(self._attacks))

    def _once_sure(self, hearing: Hearing) -> Hearing:
        """Hold back what may be the band's first sounds, until its echo has been found or ruled out."""
        must_wait = self._canceller.is_searching and self._may_hold_band(hearing.sounds[0].time)
        self._held.events.extend(hearing.events)
        self._held.sounds.extend(hearing.sounds)
        if must_wait:
            return Hearing([], [])
        if self.round_trip is None:
            hearing = self._held
        self._held = Hearing([], [])
        for event in hearing.events:
            if isinstance(event, Note):
                self._last_attack = event.time
        return hearing

    def _may_hold_band(self, now: float) -> bool:
        """Whether a sound began with the band. A player who was playing already is not kept waiting."""
        began = self._canceller.band_began
        if self._last_attack > began - RINGING:
            return False
        return now < began + LONGEST or any(isinstance(event, Note) for event in self._held.events)

"""A guitar, a loudspeaker and a microphone in one room, on a virtual clock."""

import wave
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simulation.acoustics import room_response
from simulation.laptop import Laptop, Speakers
from simulation.players import Voicing, beat_times, beats_of, hits_of, perform, repeat, together
from tempotui.audio import RATE, Samples
from tempotui.audio.analyser import Hearing, SoundAnalyser
from tempotui.audio.synth.mixer import Mixer
from tempotui.files.takes.take_reader import with_events
from tempotui.files.weights_file import sound_weights
from tempotui.jam.core import JamCore, JamEvent
from tempotui.jam.sound_jam import SoundJam
from tempotui.music.band_events import Beat, Hit
from tempotui.music.choices.options import Follow
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Heard, Note
from tempotui.music.take import Take, shifted
from tempotui.tracking.arrays import Floats
from tempotui.tracking.onsets import gather

BLOCK = 480  # samples: the lookahead, so that each hit is known in time
PLAYER_LEVEL = 0.01  # root mean square in a laptop's microphone
HISS_LEVEL = 1.5e-4  # root mean square in a laptop's microphone
PLUCK_SECONDS = 0.45
SAME_ONSET_SECONDS = 0.025  # the most by which a heard attack may miss the one that was played
STOPS_WITHIN_SECONDS = 13  # of the player's last beat
QUIETEST_SOUND = 0.02  # as a share of the peak


def pluck(pitch: int, seconds: float, random: np.random.Generator) -> Samples:
    """Pluck a string whose overtones die first, and differ from one pluck to the next."""
    time = np.arange(int(seconds * RATE), dtype=np.float32) / RATE
    hertz = 440 * 2 ** ((pitch - 69 + random.normal(0, 0.03)) / 12)
    sound = random.normal(0, 0.15, len(time)).astype(np.float32) * np.exp(-time / 0.004)
    for number in range(1, min(13, int(9000 / hertz))):
        phase = random.uniform(0, 7)
        partial = np.sin(2 * np.pi * hertz * number * time + phase) * np.exp(-time * (2 + number))
        sound += partial * random.uniform(0.3, 1) / number
    fade_in = time / 0.001
    fade_out = (seconds - time) / 0.05
    return sound * np.minimum(1, np.minimum(fade_in, fade_out))


def guitar(notes: Iterable[Note], seconds: float, seed: int = 0) -> Samples:
    """Play the notes as sound, over a little hiss."""
    random = np.random.default_rng(seed)
    sound = random.normal(0, 1e-4, int((seconds + 1) * RATE)).astype(np.float32)
    for note in notes:
        string = pluck(note.pitch or 0, PLUCK_SECONDS, random)
        at = round(note.time * RATE)
        sound[at : at + len(string)] += string * 0.15 * (note.velocity / 127) ** 2
    return sound[: int(seconds * RATE)]


def save_wav(path: Path, sound: Floats, rate: int = RATE, width: int = 2, channels: int = 1) -> Path:
    """Write a file with `width` bytes a sample, whose last channel has the sound. The others are silent."""
    length = len(sound) * rate // RATE
    frames = np.zeros((length, channels), "<i4")
    if length:
        resampled = sound if rate == RATE else np.fft.irfft(np.fft.rfft(sound), length) * rate / RATE
        half_step = 2 ** (31 - 8 * width)  # It makes the dropping of the low bytes round to the nearest.
        frames[:, -1] = resampled.clip(-0.999, 0.999) * 2**31 + half_step
    data = frames.reshape(-1, 1).view(np.uint8)[:, -width:]
    if width == 1:
        data ^= np.uint8(128)  # Samples of one byte have no sign.
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, width, rate, 0, "NONE", ""))
        file.writeframes(data.tobytes())
    return path


class HeardOnsets(NamedTuple):
    share: float  # of those that were played
    false_count: int


class BandVerdict(NamedTuple):
    kept_up: bool  # whether the band played the last two bars with the player
    stopped: bool


class Guitarist:
    """A player who keeps time for three bars, speeds up by a tenth over four, plays three more, and stops."""

    BPM = 110
    START = 3.0

    def __init__(self, rhythm: Sequence[float], voice: Voicing, seed: int = 0) -> None:
        faster = 1.1 * self.BPM
        bpms = [self.BPM] * 12 + [*np.linspace(self.BPM, faster, 16)] + [faster] * 12
        self.beats = beat_times(bpms, self.START)
        notes = perform(repeat(rhythm, 10), self.beats, voice, timing=0.012, seed=seed)
        self.onsets = np.array([onset.notes[0].time for onset in gather(notes)])
        self.sound = guitar(notes, self.beats[-1] + 15, seed)

    def recognised(self, outcome: "Outcome") -> HeardOnsets:
        attack_times = np.array([[note.time] for note in outcome.attacks])
        is_near = np.abs(attack_times - self.onsets) < SAME_ONSET_SECONDS  # [attack, onset]
        return HeardOnsets(is_near.any(axis=0).mean(), np.sum(~is_near.any(axis=1)))

    def verdict(self, outcome: "Outcome") -> BandVerdict:
        last_two_bars = self.beats[-9:-1]
        return BandVerdict(
            kept_up=together(outcome.beats, last_two_bars),
            stopped=outcome.beats[-1].time < self.beats[-1] + STOPS_WITHIN_SECONDS,
        )


def loudness(sound: Floats) -> float:
    """Return the root mean square, from the first sound to the last."""
    sounding = np.flatnonzero(np.abs(sound) > QUIETEST_SOUND * np.abs(sound).max())
    return float(np.sqrt(np.mean(sound[sounding[0] : sounding[-1]] ** 2)))


def reverberation(delay: float = 0.04, seconds: float = 0.5, wet: float = 0.7, seed: int = 0) -> Floats:
    """Draw the impulse response from the band to the microphone."""
    response = room_response(RATE, seconds, wet, np.random.default_rng(seed))
    return np.append(np.zeros(round(delay * RATE)), response)


@dataclass
class Outcome:
    """What a jam played and heard. Times are those of the band's sound as it left."""

    beats: list[Beat] = field(default_factory=list)
    attacks: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)  # with their pitches
    warned: list[float] = field(default_factory=list)  # the times at which headphones were asked for
    take: Take | None = None  # if it was recorded


def strike(mixer: Mixer, events: Iterable[JamEvent]) -> list[Hit]:
    """Play the hits among the events, and return them."""
    hits = hits_of(events)
    for hit in hits:
        mixer.play(hit.time, hit)
    return hits


class _DeafAnalyser(SoundAnalyser):
    """Spares a jam the work of listening to silence."""

    def add_played(self, time: float, block: Samples) -> None:
        pass

    def analyse(self, time: float, block: Samples) -> Hearing:
        return Hearing([], [])


def band_alone(setup: Setup, seconds: float) -> Samples:
    """Return the sound of a band that nobody plays with, as [sample, side]."""
    jam = SoundJam(setup.with_band(follow=Follow.STEADY), sound_weights())
    jam.analyser = _DeafAnalyser(sound_weights())
    return jam.exchange(np.zeros(round(seconds * RATE / BLOCK) * BLOCK, np.float32))


def jam_at_laptop(
    player: Samples,
    setup: Setup,
    laptop: Laptop,
    decibels: float | None,
    upset: Callable[[float, Speakers], None] = lambda *_: None,
    seed: int = 0,
) -> Outcome:
    """Run a jam whose microphone hears the `player`, and the built-in sound so many `decibels` above them.

    With None they wear headphones, and have measured the latency. `upset` is called before each block.
    """
    speakers, heard = at_laptop(player, setup, laptop, decibels, seed)
    events: list[object] = []
    jam = SoundJam(setup, sound_weights(), laptop.delay if decibels is None else None, events.append)
    played = np.zeros((BLOCK, 2), np.float32)
    for index, block in enumerate(heard):
        upset(index * BLOCK / RATE, speakers)
        played = jam.exchange(np.clip(block + speakers.play(played), -1, 1))
    return Outcome(
        jam.beats, jam.attacks, jam.notes, take=with_events(Take((), choices=setup.choices), events)
    )


def jam_with_synthesiser(
    player: Samples, setup: Setup, laptop: Laptop, decibels: float, knows_hits: bool = True, seed: int = 0
) -> Outcome:
    """Run a jam at a laptop with the band on an outside synthesiser, whose sound the analyser is never given.

    The latency is known, so the band is heard in time with the player, when it is hardest to tell apart.
    """
    speakers, heard = at_laptop(player, setup, laptop, decibels, seed)
    jam = JamCore(setup.with_rig(latency=laptop.delay))
    analyser = SoundAnalyser(sound_weights())
    mixer = Mixer()
    outcome = Outcome()
    played = np.zeros((BLOCK, 2), np.float32)
    for index, block in enumerate(heard):
        time = index * BLOCK / RATE
        events = jam.advance(time - laptop.delay)
        for event in analyser.analyse(time, np.clip(block + speakers.play(played), -1, 1)).events:
            event = shifted(event, -laptop.delay)
            events += jam.handle(event)
            if isinstance(event, Note):
                outcome.attacks.append(event)
            elif isinstance(event, Heard) and isinstance(event.played, Note):
                outcome.notes.append(event.played)
        outcome.beats += beats_of(events)
        for hit in strike(mixer, events):
            if knows_hits:
                analyser.add_hit(hit)
        played = mixer.render(time, BLOCK)
        if analyser.hears_synthesiser:
            outcome.warned.append(time)
    return outcome


def at_laptop(
    player: Samples, setup: Setup, laptop: Laptop, decibels: float | None, seed: int
) -> tuple[Speakers, Floats]:
    """Return the speakers, and the player's sound in the microphone as [block, sample].

    The speakers are given each block while the next is heard, so their own delay is a block less.
    """
    assert setup.song.start is not None
    laptop = replace(laptop, delay=laptop.delay - BLOCK / RATE)
    gain = 0.0
    if decibels is not None:
        trial = Speakers(laptop, BLOCK, np.random.default_rng(seed))
        band = band_alone(setup, setup.song.start + 3).reshape(-1, BLOCK, 2)
        echo = np.concatenate([trial.play(block) for block in band])[-2 * RATE :]
        gain = PLAYER_LEVEL / echo.std() * 10 ** (decibels / 20)
    # The player plays with the band as they hear it, so the microphone has their notes a round trip late.
    heard = np.pad(player * PLAYER_LEVEL / loudness(player), (round(laptop.delay * RATE) + BLOCK, 0))
    heard = heard + np.random.default_rng(seed).normal(0, HISS_LEVEL, len(heard))
    speakers = Speakers(replace(laptop, gain=gain), BLOCK, np.random.default_rng(seed))
    return speakers, heard[: len(heard) // BLOCK * BLOCK].reshape(-1, BLOCK)

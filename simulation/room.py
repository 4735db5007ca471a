"""A guitar, a loudspeaker and a microphone in one room, on a virtual clock."""

import wave
from dataclasses import dataclass, field, replace

import numpy as np

from simulation.players import beat_times, perform, repeat, together
from tempotui.audio import RATE
from tempotui.audio.detection.note_detector import Listener
from tempotui.audio.synth.mixer import Mixer
from tempotui.jam.core import Jam
from tempotui.music.band_events import Beat, Hit
from tempotui.tracking.onsets import gather
from tools.studio import convolve, room

BLOCK = 480  # samples: the lookahead, so that each hit is known in time


def pluck(pitch, seconds, random):
    """A string whose overtones die first, and differ from one pluck to the next."""
    time = np.arange(int(seconds * RATE), dtype=np.float32) / RATE
    hertz = 440 * 2 ** ((pitch - 69 + random.normal(0, 0.03)) / 12)
    sound = random.normal(0, 0.15, len(time)).astype(np.float32) * np.exp(-time / 0.004)
    for n in range(1, min(13, int(9000 / hertz))):
        overtone = np.sin(2 * np.pi * hertz * n * time + random.uniform(0, 7)) * np.exp(-time * (2 + n))
        sound += overtone * random.uniform(0.3, 1) / n
    return sound * np.minimum(1, np.minimum(time / 0.001, (seconds - time) / 0.05))


def guitar(notes, seconds, seed=0):
    """The notes as sound, over a little hiss."""
    random = np.random.default_rng(seed)
    sound = random.normal(0, 1e-4, int((seconds + 1) * RATE)).astype(np.float32)
    for note in notes:
        string, at = pluck(note.pitch, 0.45, random), round(note.time * RATE)
        sound[at : at + len(string)] += string * 0.15 * (note.velocity / 127) ** 2
    return sound[: int(seconds * RATE)]


def save_wav(path, sound, rate=RATE, width=2, channels=1):
    """The sound is in the last channel, and the others are silent."""
    length = len(sound) * rate // RATE
    frames = np.zeros((length, channels), "<i4")
    if length:
        resampled = np.fft.irfft(np.fft.rfft(sound), length) * rate / RATE
        frames[:, -1] = resampled.clip(-0.999, 0.999) * 2**31 + 2 ** (31 - 8 * width)
    data = frames.reshape(-1, 1).view(np.uint8)[:, -width:] ^ (128 if width == 1 else 0)
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, width, rate, 0, "NONE", ""))
        file.writeframes(data.tobytes())
    return path


class Guitarist:
    """Speeds up by a tenth over four bars, stays there for three, and stops."""

    BPM, START = 110, 3.0

    def __init__(self, rhythm, voice, seed=0):
        faster = 1.1 * self.BPM
        self.beats = beat_times(
            [self.BPM] * 12 + [*np.linspace(self.BPM, faster, 16)] + [faster] * 12, self.START
        )
        notes = perform(repeat(rhythm, 10), self.beats, voice, timing=0.012, seed=seed)
        self.onsets = np.array([onset.notes[0].time for onset in gather(notes)])
        self.sound = guitar(notes, self.beats[-1] + 15, seed)

    def recognised(self, outcome):
        """The share of the onsets that were heard, and how many others were."""
        near = np.abs(np.array([[note.time] for note in outcome.notes]) - self.onsets) < 0.025
        return near.any(axis=0).mean(), np.sum(~near.any(axis=1))

    def verdict(self, outcome):
        """Whether the band played the last two bars with the player, and whether it then stopped."""
        return together(outcome.events, self.beats[-9:-1]), outcome.events[-1].time < self.beats[-1] + 13


def loudness(sound):
    """Root mean square, from the first sound to the last."""
    sounding = np.flatnonzero(np.abs(sound) > 0.02 * np.abs(sound).max())
    return float(np.sqrt(np.mean(sound[sounding[0] : sounding[-1]] ** 2)))


def reverberation(delay=0.04, seconds=0.5, wet=0.7, seed=0):
    """The impulse response from the band to the microphone."""
    return np.r_[np.zeros(round(delay * RATE)), room(RATE, seconds, wet, np.random.default_rng(seed))]


class Loudspeaker:
    """Convolves a block at a time."""

    def __init__(self, response):
        pieces = np.pad(response, (0, -len(response) % BLOCK)).reshape(-1, BLOCK)
        self._response = np.fft.rfft(pieces, 2 * BLOCK).astype(np.complex64)
        self._history, self._last = np.zeros_like(self._response), np.zeros(BLOCK, np.float32)

    def play(self, block):
        self._history[1:] = self._history[:-1]
        self._history[0], self._last = np.fft.rfft(np.r_[self._last, block]), block
        return np.fft.irfft((self._history * self._response).sum(axis=0))[BLOCK:]


@dataclass
class Outcome:
    events: list = field(default_factory=list)
    notes: list = field(default_factory=list)
    warned: list = field(default_factory=list)  # the times at which headphones were asked for


def strike(mixer, events):
    hits = [event for event in events if isinstance(event, Hit)]
    for hit in hits:
        mixer.play(hit.time, hit)
    return hits


def band_alone(setup, seconds):
    mixer = Mixer()
    jam, blocks = Jam(setup), []
    for at in range(0, int(seconds * RATE), 10 * BLOCK):
        strike(mixer, jam.advance((at + 10 * BLOCK) / RATE))
        blocks.append(mixer.render(at / RATE, 10 * BLOCK))
    return np.concatenate(blocks)


def jam_in_room(player, setup, response, decibels=0.0, knows="sound"):
    """The microphone hears the `player`'s sound, and the band `decibels` above it.

    The listener `knows` the band's "sound", only its "times", or "nothing".
    The jam is calibrated, so the band is heard in time with the player, when it is hardest to tell apart.
    The outcome's times are those at the microphone.
    """
    delay = np.abs(response).argmax() / RATE
    setup = replace(setup, start=setup.start - delay)
    band = convolve(band_alone(setup, setup.start + 6), response)[int((setup.start + 1) * RATE) :]
    speaker = Loudspeaker(response * loudness(player) / loudness(band) * 10 ** (decibels / 20))
    jam, mixer, listener, outcome = Jam(setup), Mixer(), Listener(), Outcome()
    for at in range(0, len(player) - BLOCK, BLOCK):
        time = at / RATE
        outcome.events += (events := jam.advance(time))
        for hit in strike(mixer, events):
            if knows != "nothing":
                listener.struck(hit.time)
        block = mixer.render(time, BLOCK)
        if knows == "sound":
            listener.sounded(time, block)
        for note in listener.hear(time, np.clip(player[at : at + BLOCK] + speaker.play(block), -1, 1)):
            outcome.notes.append(note)
            outcome.events += (events := jam.hear(replace(note, time=note.time - delay)))
            strike(mixer, events)
        outcome.warned += [time] * listener.needs_headphones
    outcome.events = [replace(e, time=e.time + delay) for e in outcome.events if isinstance(e, Beat)]
    return outcome

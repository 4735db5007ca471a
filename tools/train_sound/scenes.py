"""Players at a laptop whose speakers play the band, and what the product's own canceller leaves of that."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from simulation.laptop import Laptop, Speakers
from simulation.players import setup_for
from tempotui.audio import ANALYSIS_RATE, RATE, STEP, Samples
from tempotui.audio.echo.canceller import Canceller
from tempotui.audio.echo.residue_network import BANDS, FIRST_BINS
from tempotui.audio.framing import Halver
from tempotui.audio.synth.limiter import Limiter
from tempotui.audio.synth.mixer import Mixer
from tempotui.files.catalogue import all_styles
from tempotui.jam.core import JamCore
from tempotui.music.band_events import Hit
from tools.train_sound.playing.additive import one_of, spread
from tools.train_sound.playing.performers import (
    Performer,
    Sources,
    Tempo,
    any_pulse,
    made_up_player,
    real_player,
)
from tools.train_sound.playing.recording import SECONDS

PLAYERS_A_SCENE = 3  # who share one run of the canceller, which is the costly part
REAL_PLAYER_SHARE = 0.45  # of the scenes, whose first player is a real one
CLIPPING_SHARE = 0.15  # of the scenes, in which the microphone is turned up too far
BLOCK = RATE // 5  # samples
PLAYER_LEVEL = 0.01  # root mean square in the microphone
GENRES = ("blues", "blues", "rock", "rock", "funk", "latin", "jazz", "pop")
KEYS = ("C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B", "Am", "Dm", "Em", "Gm")


class Scene(NamedTuple):
    """All is scaled so that a player has a power of one."""

    players: list[Performer]
    residue: NDArray[np.float16]
    echo: NDArray[np.float16]
    doubt: Samples  # by step and wide band
    played: Samples
    first_step: int  # in which the canceller had found the echo


def scene(sources: Sources, seed: int) -> Scene:
    random = np.random.default_rng(seed)
    if sources.recordings and random.random() < REAL_PLAYER_SHARE:
        first, pulse = real_player(sources, random)
    else:
        pulse = any_pulse(random)
        first = made_up_player(sources, pulse, random)
    players = [first, *(made_up_player(sources, pulse, random) for _ in range(PLAYERS_A_SCENE - 1))]
    laptop = _any_laptop(random)
    lead_in = int(random.choice([0, 1, 2, 3, 4, 6]))  # seconds for which the band has played before the clip
    band = _band(pulse, lead_in - laptop.delay, lead_in + SECONDS, random)
    echo = _heard(band, laptop, random)
    echo *= 10 ** (random.triangular(-10, 14, 28) / 20) / echo[len(echo) // 3 :].std()
    near = np.concatenate((first.noise[: lead_in * ANALYSIS_RATE], first.heard), dtype=np.float32)
    microphone = echo + near
    full_scale = (
        microphone.std() * spread(random, 1.2, 5) if random.random() < CLIPPING_SHARE else 1 / PLAYER_LEVEL
    )
    microphone = microphone.clip(-full_scale, full_scale)
    estimate, doubt, played = _cancelled(band, microphone * PLAYER_LEVEL)
    estimate /= PLAYER_LEVEL
    steps = SECONDS * ANALYSIS_RATE // STEP
    return Scene(
        players,
        (microphone - near - estimate)[-steps * STEP :].astype(np.float16),
        estimate[-steps * STEP :].astype(np.float16),
        doubt[-steps:] / PLAYER_LEVEL**2,
        played[-steps:] / PLAYER_LEVEL**2,
        int(np.append(doubt[-steps:].any(axis=1), True).argmax()),
    )


def _any_laptop(random: Generator) -> Laptop:
    return Laptop(
        delay=random.uniform(0.02, 0.2),
        cutoff=spread(random, 90, 450),
        knee=spread(random, 0.07, 0.9),
        asymmetry=random.choice([0, random.uniform(0, 0.3)]),
        ceiling=spread(random, 0.08, 0.25) if random.random() < 0.35 else 1.0,
        drift=random.normal(0, 80e-6) if random.random() < 0.25 else 0.0,
        reverberation=random.uniform(0.25, 0.7),
        wet=spread(random, 0.12, 0.9),
    )


def _band(pulse: Tempo, shift: float, seconds: int, random: Generator) -> Samples:
    """Play a band that counts in, on a pulse that is `shift` seconds later than this one."""
    first_click = (pulse.first_beat + shift) % pulse.beat + 0.02
    options = {"key": one_of(KEYS, random)} if random.random() < 0.9 else {}
    if options and random.random() < 0.4:
        options["style"] = one_of(
            [style.name for style in all_styles(print) if style.meter.beats == 4], random
        )
    start = first_click - 0.02 + 4 * pulse.beat
    jam = JamCore(
        setup_for(one_of(GENRES, random), tempo=60 / pulse.beat, start=start, follow="steady", **options)
    )
    mixer = Mixer()
    limiter = Limiter()
    blocks = []
    for at in range(0, seconds * RATE, BLOCK):
        for event in jam.advance((at + BLOCK) / RATE):
            if isinstance(event, Hit):
                mixer.play(event.time, event)
        blocks.append(limiter.limit(mixer.render(at / RATE, BLOCK)))
    return np.concatenate(blocks)


def _heard(band: Samples, laptop: Laptop, random: Generator) -> Samples:
    """Return the echo at ANALYSIS_RATE. Now and then something upsets it."""
    speakers = Speakers(laptop, BLOCK, random)
    blocks = []
    for block in band.reshape(-1, BLOCK, 2):
        if random.random() < 0.002:
            speakers.move_lid(random.uniform(0.1, 0.5))
            speakers.turn_up(random.normal(0, 3))
        if random.random() < 0.001:
            speakers.turn_up(random.normal(0, 6))
        if random.random() < 0.001:
            speakers.drop_out(spread(random, 0.001, 0.05))
        blocks.append(speakers.play(block))
    return Halver().feed(np.concatenate(blocks, dtype=np.float32))


def _cancelled(band: Samples, microphone: Samples) -> tuple[Samples, Samples, Samples]:
    """Return the canceller's estimate of the echo, its doubt, and what it took to be played."""
    canceller = Canceller()
    steps = microphone.reshape(-1, STEP)
    estimate = np.zeros_like(steps)
    powers = np.zeros((2, len(steps), BANDS), np.float32)
    for index, (step, block) in enumerate(zip(steps, band.reshape(len(steps), -1, 2), strict=True)):
        time = index * STEP / ANALYSIS_RATE
        canceller.add_played(time, block)
        if echo := canceller.echo_in(time, step):
            estimate[index] = echo.sound
            powers[:, index] = np.add.reduceat((echo.doubt, echo.played), FIRST_BINS, axis=1)
    return estimate.ravel(), powers[0], powers[1]

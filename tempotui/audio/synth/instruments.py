"""A bass, an electric piano, an organ and a piano, each as partials that die away.

Each takes a frequency and a force from 0 to 1. Their levels and decays follow those of sampled
instruments: see `benchmarks.instrument_sounds`.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.layers import CHUNK, Layer
from tempotui.music.choices.parts import Program

HIGHEST = 12_000  # hertz
SILENT = 1e-4
MIDDLE_C = 261.6  # hertz
DRAWBARS = {1: 1.0, 2: 0.6, 3: 0.3, 4: 0.25, 6: 0.06, 8: 0.05}  # levels, by multiple of the pitch
ROTOR, HORN = 0.7, 0.85  # turns a second of a rotating speaker's two halves
GROWL = 7.0  # the share by which the bass's partials near GROWL_HERTZ are lifted, at the most
GROWL_HERTZ = 550
AUDIBLE_BASS = 160  # hertz: a note from here up needs no lift
_STEP = 600  # samples that are worked out for each partial; later ones only turn and scale those


def bass(hertz: float, force: float) -> list[Layer]:
    """A string that is plucked a fifth of the way along, and heard through a pickup near the bridge.

    Small speakers play none of its lowest partials, so the amplifier lifts those from which the ear can still
    tell the note.
    """
    n = np.arange(1, 21)
    level = np.sin(np.pi * n / 5.3) * np.sin(np.pi * n / 7.4) / n**1.6
    level *= _dulled(n * hertz, 180 + 1500 * force**2)
    growl = GROWL * max(0, 1 - hertz / AUDIBLE_BASS)
    level *= 1 + growl * np.exp(-(np.log2(n * hertz / GROWL_HERTZ) ** 2))
    partials = n * hertz * np.sqrt(1 + 6e-5 * (n**2 - 1))  # a thick string is stiff
    decay = 1.7 / (1 + (partials / 450) ** 1.5)
    # Part of each dies at once, as the finger's push settles.
    both = np.tile(partials, 2), np.append(level, 0.6 * level), np.append(decay, 0 * decay + 0.07)
    return [Layer(_ringing(*both, peak=0.36 * force**1.6, attack=0.005), release=0.09, wet=0.15)]


def electric_piano(hertz: float, force: float) -> list[Layer]:
    """A tine gives a pure tone. The further it swings past its pickup, the more overtones that adds."""
    n = np.arange(1, 9)
    bark = min(0.68, (0.2 + 0.5 * force) * (MIDDLE_C / hertz) ** 0.5)
    decay = 1.35 * (MIDDLE_C / hertz) ** 0.6 / n**0.7
    tine = 7.1 * hertz, 0.05 * force, 0.05  # its own overtone, which is no harmonic
    partials = map(np.append, (n * hertz, bark ** (n - 1), decay), tine)
    pan = 0.25 + 0.2 * math.log2(hertz / MIDDLE_C)
    return [
        Layer(_ringing(*partials, peak=0.2 * force**1.6, attack=0.004), max(-1, min(1, pan)), release=0.12)
    ]


def organ(hertz: float, force: float) -> list[Layer]:
    """Drawbars through a rotating speaker, heard from both sides. The force is its swell pedal."""
    multiple, level = np.transpose([*DRAWBARS.items()])
    level = level * _dulled(multiple, 2 + 6 * force)

    def side(way: int) -> Layer:
        turn = way * np.where(multiple * hertz < 800, ROTOR, HORN)
        percussion = 3 * hertz, 0.4 * force, 0.15
        partials = (
            np.append(multiple * hertz, multiple * hertz + turn),
            np.append(level, 0.3 * level),
            np.full(2 * len(level), np.inf),
        )
        chunks = _ringing(*map(np.append, partials, percussion), peak=0.075 * force**1.6, attack=0.006)
        return Layer(chunks, pan=0.1 + 0.6 * way, release=0.05)

    return [side(-1), side(1)]


def piano(hertz: float, force: float) -> list[Layer]:
    """Stiff strings that are struck an eighth of the way along.

    The first sound falls fast, and a second stays.
    """
    n = np.arange(1, 25)
    partials = n * hertz * np.sqrt(1 + 3e-4 * (hertz / MIDDLE_C) ** 1.2 * (n**2 - 1))
    level = (
        np.sin(np.pi * n / 8.2) / n ** (2.3 - 0.65 * force) * _dulled(partials, hertz + 500 + 3500 * force**2)
    )
    decay = 2.2 * (MIDDLE_C / hertz) ** 0.55 / (1 + partials / 2500)
    # The strings of one note are never quite in tune.
    both = (
        np.append(partials, partials * 1.0006),
        np.append(level, 0.3 * level),
        np.append(decay / 4.5, decay),
    )
    pan = max(-0.7, min(0.7, 0.2 * math.log2(hertz / MIDDLE_C) - 0.1))
    return [Layer(_ringing(*both, peak=0.22 * force**1.6, attack=0.003), pan, release=0.15)]


MODELS: dict[int, Callable[[float, float], list[Layer]]] = {
    Program.PIANO: piano,
    Program.ELECTRIC_PIANO: electric_piano,
    Program.ORGAN: organ,
    Program.BASS: bass,
}


def _dulled(frequency: ArrayLike, corner: float) -> Samples:
    gain: Samples = 1 / np.hypot(1, np.divide(frequency, corner) ** 2)
    return gain


def _ringing(
    hertz: ArrayLike, level: ArrayLike, decay: ArrayLike, *, peak: float, attack: float
) -> Iterator[Samples]:
    """Sine waves that each fall by a factor of e in their `decay`, in seconds."""
    hertz = np.asarray(hertz)
    level = np.asarray(level)
    decay = np.asarray(decay)
    kept = (hertz < max(HIGHEST, 1.01 * hertz.min())) & (abs(level) > 1e-3 * abs(level).max())
    rate = (2j * np.pi * hertz[kept] - 1 / decay[kept]) / RATE
    coarse, fine = (
        np.exp(np.outer(rate, steps)).astype(np.complex64) for steps in (range(0, _STEP, 24), range(24))
    )
    waves = (coarse[:, :, None] * fine[:, None]).reshape(
        len(rate), _STEP
    )  # far quicker than so many exponentials
    waves = np.vstack([waves.imag, waves.real])
    onward = np.exp(np.outer(np.arange(0, CHUNK, _STEP), rate))
    gains = level[kept].astype(complex)

    def chunk() -> Samples:
        turned = gains * onward
        samples: Samples = (np.hstack([turned.real, turned.imag]).astype(np.float32) @ waves).ravel()
        return samples

    first = chunk()
    scale = peak / float(abs(first).max())
    rise = np.sin(np.pi / 2 * np.minimum(1, np.arange(CHUNK, dtype=np.float32) / (attack * RATE))) ** 2
    yield first * scale * rise
    gains *= scale
    while abs(gains).sum() > SILENT:
        gains *= np.exp(rate * CHUNK)
        gains[abs(gains) < 1e-12] = 0  # numbers that are nearly nothing are slow to work with
        yield chunk()

"""A bass, an electric piano, an organ and a piano, each as partials that die away.

Each takes a frequency and a force from 0 to 1. Their levels and decays follow those of sampled
instruments: see `benchmarks.instrument_sounds`.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tempotui.audio.synth.layers import Layer, loudness_of
from tempotui.audio.synth.modelled.partials import ByPartial, Partials, ring
from tempotui.maths import clamp_size
from tempotui.music.choices.parts import Program

MIDDLE_C_HERTZ = 261.6

MOST_GROWL = 7.0  # the share by which the bass's partials near GROWL_HERTZ are lifted, at the most
GROWL_HERTZ = 550
AUDIBLE_BASS_HERTZ = 160  # A note from here up needs no lift.

DRAWBARS = {1: 1.0, 2: 0.6, 3: 0.3, 4: 0.25, 6: 0.06, 8: 0.05}  # levels, by multiple of the pitch
# A rotating speaker plays the lower partials through its rotor, and the higher ones through its horn.
CROSSOVER_HERTZ = 800
ROTOR_TURNS_A_SECOND = 0.7
HORN_TURNS_A_SECOND = 0.85

UNISON_RATIO = 1.0006  # between the strings of one note of a piano, which are never quite in tune


def bass(hertz: float, force: float) -> list[Layer]:
    """A string that is plucked a fifth of the way along, and heard through a pickup near the bridge.

    Small speakers play none of its lowest partials, so the amplifier lifts those from which the ear can still
    tell the note.
    """
    numbers = np.arange(1, 21)
    harmonics = numbers * hertz
    at_finger = np.sin(np.pi * numbers / 5.3)
    at_pickup = np.sin(np.pi * numbers / 7.4)
    levels = at_finger * at_pickup / numbers**1.6
    levels *= _low_pass_gains(harmonics, corner=180 + 1500 * force**2)
    growl = MOST_GROWL * max(0, 1 - hertz / AUDIBLE_BASS_HERTZ)
    octaves_from_growl = np.log2(harmonics / GROWL_HERTZ)
    levels *= 1 + growl * np.exp(-(octaves_from_growl**2))

    frequencies = _stiff_string(hertz, numbers, stiffness=6e-5)
    string = Partials(frequencies, levels, decay_seconds=1.7 / (1 + (frequencies / 450) ** 1.5))
    # Part of each dies at once, as the finger's push settles.
    push = Partials(frequencies, 0.6 * levels, decay_seconds=np.full(len(numbers), 0.07))
    chunks = ring([string, push], peak=0.36 * loudness_of(force), attack_seconds=0.005)
    return [Layer(chunks, release=0.09, wet=0.15)]


def electric_piano(hertz: float, force: float) -> list[Layer]:
    """A tine gives a pure tone. The further it swings past its pickup, the more overtones that adds."""
    numbers = np.arange(1, 9)
    bark = min(0.68, (0.2 + 0.5 * force) * (MIDDLE_C_HERTZ / hertz) ** 0.5)  # of each partial to the last
    decay_seconds = 1.35 * (MIDDLE_C_HERTZ / hertz) ** 0.6 / numbers**0.7
    harmonics = Partials(numbers * hertz, bark ** (numbers - 1), decay_seconds)
    # The tine has an overtone of its own, which is no harmonic.
    overtone = Partials.single(7.1 * hertz, level=0.05 * force, decay_seconds=0.05)
    chunks = ring([harmonics, overtone], peak=0.2 * loudness_of(force), attack_seconds=0.004)
    pan = clamp_size(0.25 + 0.2 * _octaves_above_middle_c(hertz), 1)
    return [Layer(chunks, pan, release=0.12)]


def organ(hertz: float, force: float) -> list[Layer]:
    """Drawbars through a rotating speaker, heard from both sides. The force is its swell pedal."""
    multiples = np.array(list(DRAWBARS), float)
    frequencies = multiples * hertz
    levels = np.array(list(DRAWBARS.values())) * _low_pass_gains(multiples, corner=2 + 6 * force)
    never_decay = np.full(len(DRAWBARS), np.inf)
    drawbars = Partials(frequencies, levels, never_decay)
    percussion = Partials.single(3 * hertz, level=0.4 * force, decay_seconds=0.15)
    turns = np.where(frequencies < CROSSOVER_HERTZ, ROTOR_TURNS_A_SECOND, HORN_TURNS_A_SECOND)

    layers = []
    for side in (-1, 1):
        # A fainter copy, a little flat on one side and sharp on the other, beats as the speaker turns.
        turning = Partials(frequencies + side * turns, 0.3 * levels, never_decay)
        chunks = ring([drawbars, turning, percussion], peak=0.075 * loudness_of(force), attack_seconds=0.006)
        layers.append(Layer(chunks, pan=0.1 + 0.6 * side, release=0.05))
    return layers


def piano(hertz: float, force: float) -> list[Layer]:
    """Stiff strings that are struck an eighth of the way along.

    The first sound falls fast, and a second stays.
    """
    numbers = np.arange(1, 25)
    frequencies = _stiff_string(hertz, numbers, stiffness=3e-4 * (hertz / MIDDLE_C_HERTZ) ** 1.2)
    at_hammer = np.sin(np.pi * numbers / 8.2)
    levels = at_hammer / numbers ** (2.3 - 0.65 * force)
    levels *= _low_pass_gains(frequencies, corner=hertz + 500 + 3500 * force**2)
    decay_seconds = 2.2 * (MIDDLE_C_HERTZ / hertz) ** 0.55 / (1 + frequencies / 2500)

    first_sound = Partials(frequencies, levels, decay_seconds / 4.5)
    second_sound = Partials(frequencies * UNISON_RATIO, 0.3 * levels, decay_seconds)
    chunks = ring([first_sound, second_sound], peak=0.22 * loudness_of(force), attack_seconds=0.003)
    pan = clamp_size(0.2 * _octaves_above_middle_c(hertz) - 0.1, 0.7)
    return [Layer(chunks, pan, release=0.15)]


MODELS: dict[int, Callable[[float, float], list[Layer]]] = {
    Program.PIANO: piano,
    Program.ELECTRIC_PIANO: electric_piano,
    Program.ORGAN: organ,
    Program.BASS: bass,
}


def _stiff_string(hertz: float, numbers: NDArray[np.int_], stiffness: float) -> ByPartial:
    """Return the frequencies of a string's partials. The stiffer it is, the sharper the higher ones are."""
    frequencies: ByPartial = numbers * hertz * np.sqrt(1 + stiffness * (numbers**2 - 1))
    return frequencies


def _low_pass_gains(frequencies: ByPartial, corner: float) -> ByPartial:
    """Return the gain at each frequency of a filter that falls by 12 dB an octave above its corner."""
    gains: ByPartial = 1 / np.hypot(1, (frequencies / corner) ** 2)
    return gains


def _octaves_above_middle_c(hertz: float) -> float:
    return math.log2(hertz / MIDDLE_C_HERTZ)

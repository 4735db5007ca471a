"""The instruments that need no set-up."""

from collections import Counter
from collections.abc import Sequence

from tempotui.audio import hertz_of
from tempotui.audio.synth.layers import Layer
from tempotui.audio.synth.modelled import drum_kit
from tempotui.audio.synth.modelled.instruments import MODELS
from tempotui.music.choices.parts import Program
from tempotui.music.drums import Drum, nearest_drum


class ModelledInstruments:
    """Makes each sound from a model. Any instrument that has none is played on the piano."""

    def __init__(self) -> None:
        drum_kit.build_kit()  # This is slow, so it must not wait for the first stroke.
        self._stroke_counts: Counter[Drum] = Counter()

    def note(self, program: int, pitch: int, velocity: int) -> Sequence[Layer]:
        model = MODELS.get(program, MODELS[Program.PIANO])
        return model(hertz_of(pitch), velocity / 127)

    def stroke(self, pitch: int, velocity: int) -> Sequence[Layer]:
        drum = nearest_drum(pitch)
        self._stroke_counts[drum] += 1
        return [drum_kit.stroke(drum, velocity / 127, self._stroke_counts[drum])]

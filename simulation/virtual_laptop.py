"""The engine on a laptop whose microphone may hear its speakers, on a clock that the test turns."""

from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np

from simulation.laptop import Laptop, Speakers
from simulation.virtual_engine import VirtualDispatcher
from tempotui.audio import RATE, Samples
from tempotui.devices.sound.sound_card import SoundCard
from tempotui.devices.sound.sound_connection import SoundConnection
from tempotui.devices.wiring import BUILT_IN, Connections
from tempotui.tracking.arrays import Floats

BLOCK = 480  # samples
ON_LAPTOP = Connections(output=BUILT_IN, microphone="Mic", microphones=("Mic",), sound_card="Speakers")


class VirtualLaptop(VirtualDispatcher):
    """With no `speakers`, the band is on headphones. `process` is what the system does to each block."""

    def __init__(
        self,
        speakers: Laptop | None,
        process: Callable[[Floats], Floats] = lambda block: block,
        **settings: Any,
    ) -> None:
        super().__init__(**settings)
        with mock.patch.object(SoundConnection, "open"):
            self.card = SoundCard()
        self.speakers = Speakers(speakers, BLOCK, np.random.default_rng(0)) if speakers else None
        self._process = process
        self.dispatcher.set_output(self.card, ON_LAPTOP, 0.0)

    def hear(self, room: Samples, until: type | None = None) -> Samples:
        """Have the microphone hear this sound, to its end or `until` such a report. Return the band's own."""
        played = []
        for start in range(0, len(room) - BLOCK + 1, BLOCK):
            time = self.now
            self.now += BLOCK / RATE
            band = self.card.next_block(time, BLOCK)
            played.append(band)
            sound = room[start : start + BLOCK].astype(float)
            if self.speakers:
                sound += self.speakers.play(band)
            heard = self._process(sound).clip(-1, 1).astype(np.float32)
            self.dispatcher.capture([(time, heard[:, None])], self.now)
            self.dispatcher.advance(self.now)
            if self.dispatcher.playing:
                self.dispatcher.playing.send(self.now, self.card)
            if until and self.reports and isinstance(self.reports[-1], until):
                break
        return np.concatenate(played)

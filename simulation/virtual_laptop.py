"""The engine on a laptop whose microphone may hear its speakers, on a clock that the test turns."""

from collections.abc import Callable
from typing import Any
from unittest import mock

import numpy as np

from simulation.laptop import Laptop, Speakers
from simulation.room import at_laptop
from simulation.virtual_engine import VirtualDispatcher
from tempotui.audio import RATE, Samples
from tempotui.devices.sound.sound_card import SoundCard
from tempotui.devices.sound.sound_connection import SoundConnection
from tempotui.devices.wiring import BUILT_IN, Connections
from tempotui.engine.messages import Start
from tempotui.engine.playing.scripted_input import scripted_input_for
from tempotui.music.choices.setup import Setup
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


def counted_in_at_laptop(
    player: Samples, setup: Setup, laptop: Laptop, decibels: float, **settings: Any
) -> tuple[VirtualLaptop, Samples]:
    """Start a jam whose band is so many `decibels` above the player, and return the sound for it to `hear`.

    That is the player's, with its beat one moved from the setup's start to the end of the count-in.
    """
    assert setup.song.start is not None
    as_live = scripted_input_for(Start(setup)).setup
    assert as_live.song.start is not None
    early = round((setup.song.start - as_live.song.start) * RATE)
    in_time = player[early:] if early >= 0 else np.pad(player, (-early, 0))
    engine = VirtualLaptop(None, **settings)
    engine.speakers, heard = at_laptop(in_time, as_live, laptop, decibels, seed=0)
    engine.send(Start(setup))
    return engine, heard[1:].ravel().astype(np.float32)  # Here the speakers are not given each block late.

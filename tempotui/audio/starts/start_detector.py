"""Finds what should start the band. It does no work once the band is under way."""

import math
from collections.abc import Iterable

from tempotui.audio.detection.accent_network import AccentNetwork
from tempotui.audio.pitch.pitch_spectrum import PitchFrames
from tempotui.audio.starts import source_network
from tempotui.audio.starts.source_detector import SourceDetector
from tempotui.music.choices.genre import Weights
from tempotui.music.network_weights import unpack
from tempotui.music.notes import OPENING_SECONDS, Heard, Note, Sensed


class StartDetector:
    """Runs a fresh SourceDetector through each stretch in which the band is out."""

    def __init__(self, weights: Weights) -> None:
        self._source_network = unpack(AccentNetwork, source_network.SHAPES, weights, "source")
        self._source_detector: SourceDetector | None = None
        self._band_last_out = -math.inf

    def is_opening(self, time: float) -> bool:
        """Whether the band is out, or may still be finding the beat."""
        return time < self._band_last_out + OPENING_SECONDS

    def feed(
        self, frames: PitchFrames, attacks: Iterable[Note], heard: Iterable[Heard], is_band_playing: bool
    ) -> list[Sensed]:
        """Add these frames, with the attacks and the notes that are new, and return what is now known."""
        if is_band_playing:
            self._source_detector = None
            return []
        self._band_last_out = frames.time
        if self._source_detector is None:
            self._source_detector = SourceDetector(self._source_network)
        return list(self._source_detector.feed(frames, attacks, heard))

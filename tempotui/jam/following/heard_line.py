"""A single line that is heard as sound, as the sync filter is to hear it."""

from collections import deque
from typing import NamedTuple

from tempotui.music.choices.genre import Texture
from tempotui.music.heard_notes import LEAST_PITCHED_SHARE, RECENT_ATTACKS
from tempotui.music.notes import CHORD_NOTES, Note, Onset
from tempotui.tracking.arrays import Floats
from tempotui.tracking.features import FeatureExtractor
from tempotui.tracking.onsets import OnsetGatherer
from tempotui.tracking.sync.sync_network import MOST_NOTES

COMPING_SHARE = 0.25  # of the onsets that are chords, from which the playing is no line


class LineOnset(NamedTuple):
    time: float
    texture: Texture
    features: Floats


class HeardLine:
    """Gathers the pitched notes into onsets, as if they had come from MIDI.

    The networks take any attack for a chord or a drum, and so trust it to be near the beat. A soloist's
    phrasing would then pass for a lead. Besides, a third of their attacks are no note, and a slur has none.
    """

    def __init__(self) -> None:
        self._attack_times: deque[float] = deque(maxlen=RECENT_ATTACKS)
        self._onsets: deque[Onset] = deque(maxlen=RECENT_ATTACKS)
        self._gatherer = OnsetGatherer()
        self._extractor = FeatureExtractor()
        self._waiting: deque[LineOnset] = deque(maxlen=MOST_NOTES)

    @property
    def is_playing(self) -> bool:
        """Whether the recent playing is a line. Chords and drums are better timed by their attacks."""
        chords = [onset for onset in self._onsets if len(onset.notes) >= CHORD_NOTES]
        if not self._attack_times or len(chords) > COMPING_SHARE * len(self._onsets):
            return False
        pitched = [onset for onset in self._onsets if onset.time >= self._attack_times[0]]
        return len(pitched) > LEAST_PITCHED_SHARE * len(self._attack_times)

    def add_attack(self, time: float) -> None:
        self._attack_times.append(time)

    def add_note(self, note: Note) -> None:
        if note.time >= self._gatherer.closes:
            self._close_onset()
        # A slurred note has no strength of its own, and would seem a soft one beside the others.
        self._gatherer.add(Note(note.time, note.pitch))

    def new_onsets(self) -> list[LineOnset]:
        """Return the onsets since the last call, if a line is playing."""
        if self._gatherer.has_notes:
            self._close_onset()
        onsets = list(self._waiting)
        self._waiting.clear()
        return onsets if self.is_playing else []

    def _close_onset(self) -> None:
        onset = self._gatherer.close()
        texture, features = self._extractor.read(onset)
        self._onsets.append(onset)
        self._waiting.append(LineOnset(onset.time, texture, features))

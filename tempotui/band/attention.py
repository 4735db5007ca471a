"""What the band notices of the player: how hard they are playing, whether they comp, and when they rest."""

import math
from collections import deque
from operator import add

from tempotui.music.choices.style import LEVELS, Variation
from tempotui.music.notes import CHORD_NOTES, Chroma, Onset

# An ordinary note, and how much more of each adds one to its intensity.
VELOCITY = 80
VELOCITY_STEP = 18
GAP, HALVINGS_STEP = 0.6, 1.0  # beats since the note before
PITCH = 67
PITCH_STEP = 11
GAPS = (1 / 6, 2.0)  # beats: a shorter one is an ornament, and a longer one a rest
RECENT_BEATS = 6.0
HABIT_BEATS = 512.0
OWN_STANDARD = 0.75  # the share by which a player is measured against their own habit, and not the ordinary
LEAVES_MEDIUM, RETURNS = 0.7, 0.35  # intensities, either side of that standard
# In sound: the strength of the third pitch class against the first in chords, and the Chromas in its mean.
CHORDAL = 0.27
CHORDAL_FRAMES = 40
SHORTEST_REST, SHORTEST_PHRASE = 1.4, 3  # beats, and onsets


class Attention:
    """Positions are the band's."""

    def __init__(self) -> None:
        self.level = Variation.MEDIUM
        self._recent = self._habit = self._beats = 0.0  # two means of the intensity, and the beats heard
        self._last = -math.inf
        self._usual_gap = GAP
        self._phrase = 0  # onsets since the last rest
        self._fullness = 0.0  # that mean
        self._latest: deque[Onset] = deque(maxlen=8)

    @property
    def player_comps(self) -> bool:
        chords = sum(sum(not note.is_drum for note in onset.notes) >= CHORD_NOTES for onset in self._latest)
        return 2 * chords >= len(self._latest) > 2 or self._fullness > CHORDAL

    def add(self, onset: Onset, position: float) -> None:
        self._phrase = 1 if self.rest_at(position) else self._phrase + 1
        gap = min(GAPS[1], position - self._last) if self._latest else GAP
        self._last = position
        self._latest.append(onset)
        if gap <= 0:
            return
        # Each note counts for the time that it took, so a flurry is no louder than it lasts.
        self._beats += gap
        intensity = _intensity(onset, gap)
        self._recent += (intensity - self._recent) * gap / min(self._beats, RECENT_BEATS)
        self._habit += (intensity - self._habit) * gap / min(self._beats, HABIT_BEATS)
        self._usual_gap += (gap - self._usual_gap) / 4

    def add_chroma(self, chroma: Chroma) -> None:
        """The band's own chords would pass for the player's, so sound that has them counts for none."""
        first, _, third, *_ = sorted(map(add, chroma.levels[:12], chroma.levels[12:24]), reverse=True)
        fullness = third / first if first and not chroma.with_band else 0.0
        self._fullness += (fullness - self._fullness) / CHORDAL_FRAMES

    def reconsider(self) -> None:
        """Go one level up or down, if the playing calls for it."""
        energy = self._recent - OWN_STANDARD * self._habit
        step = LEVELS.index(self.level) - 1
        if step and step * energy < RETURNS:
            self.level = Variation.MEDIUM
        elif abs(energy) > LEAVES_MEDIUM:
            self.level = Variation.LOUD if energy > 0 else Variation.SOFT

    def rest_at(self, position: float) -> float:
        """The beats by which the player's silence has outlasted the gaps between their notes, if it has."""
        return max(0.0, position - self._last - max(SHORTEST_REST, 1.6 * self._usual_gap))

    def invites_answer(self, position: float) -> bool:
        """Whether a soloist has ended a phrase."""
        is_solo = self._phrase >= SHORTEST_PHRASE and not (
            self.player_comps or self._latest[-1].notes[0].is_drum
        )
        return is_solo and self.rest_at(position) > 0


def _intensity(onset: Onset, gap: float) -> float:
    pitches = [note.pitch for note in onset.notes if note.pitch is not None and not note.is_drum]
    louder = (max(note.velocity for note in onset.notes) - VELOCITY) / VELOCITY_STEP
    busier = math.log2(GAP / max(GAPS[0], gap)) / HALVINGS_STEP
    return louder + busier + (max(pitches, default=PITCH) - PITCH) / PITCH_STEP

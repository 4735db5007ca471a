"""What to play at one place in a chart: the chord, its scale, and the chord to head for."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tempotui.music.harmony.form import Chart, Place
from tempotui.music.what_to_play.tonality import NamedScale, Tonality, tonality_of
from tempotui.music.written.named_chords import NamedChord, named_chord


@dataclass(frozen=True)
class ChordAdvice:
    """Its notes are pitch classes."""

    chord: NamedChord
    scale: NamedScale | None
    tonality: Tonality
    following: NamedChord | None = None  # the next chord that is another
    bars_to_change: int = 0  # 0 if it comes in this bar
    following_tonality: Tonality | None = None  # which is another at the top of a chorus in a new key

    @property
    def targets(self) -> list[int]:
        """The notes to aim for in the next chord, with the one that best tells of the change first."""
        following = self.following
        if not following:
            return []
        new = following.new_notes(self.chord)
        return list(dict.fromkeys([*new[:1], following.bass.pitch_class, *new, *following.roles]))

    def name_of(self, pitch: int) -> str:
        """Spell a note as the chord has it, or else the scale, or else the next chord."""
        if pitch not in self.chord:
            if self.scale and pitch % 12 in self.scale.names:
                return self.scale.names[pitch % 12]
            if self.following and pitch in self.following:
                return self.following.spell(pitch)
        return self.chord.spell(pitch)


class _ComingChord(NamedTuple):
    chord: NamedChord
    chart: Chart
    bars_ahead: int


def advice_at(place: Place, beat: int, beats: int) -> ChordAdvice | None:
    """The advice for a beat, which counts from 0 in a bar of so many `beats`.

    In a break it is for the chord that follows. With no chord to come, there is none.
    """
    chords = _chords_from(place, beat, beats)
    now = next(chords, None)
    if not now:
        return None
    tonality = tonality_of(now.chart, beats)
    change = next((later for later in chords if later.chord.name != now.chord.name), None)
    if not change:
        return ChordAdvice(now.chord, tonality.scale_for(now.chord, None), tonality)
    scale = tonality.scale_for(now.chord, change.chord)
    return ChordAdvice(
        now.chord, scale, tonality, change.chord, change.bars_ahead, tonality_of(change.chart, beats)
    )


def _chords_from(place: Place, beat: int, beats: int) -> Iterator[_ComingChord]:
    """The chord on each beat that has one, for a chorus to come."""
    for ahead, later in enumerate(itertools.islice(place.onwards(), len(place.chart.numbers) + 1)):
        chart = later.chart
        for chord in chart.chords(later.bar, beats)[0 if ahead else beat :]:
            if named := named_chord(chord.name(chart.key)):
                yield _ComingChord(named, chart, ahead)

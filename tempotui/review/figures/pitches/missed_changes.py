"""The changes of chord that a part misses chorus after chorus."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from tempotui.music.written.chord_scales import ChordScale
from tempotui.music.written.landings import EARLIEST_BEATS
from tempotui.music.written.named_chords import NamedChord
from tempotui.music.written.note_fits import Fit, FittedNote
from tempotui.music.written.sheet import Bar

CHANGE_BEATS = 2  # after a change, within which it is met or missed
FEWEST_MISSES = 2
FEWEST_MISSES_OF_A_LINE = 3  # A soloist need not spell out each change, so twice may be chance.
MISSED_SHARE = 0.75  # of the times that it was played on


class PlayedChange(NamedTuple):
    before: NamedChord
    chord: NamedChord
    notes: Sequence[FittedNote]  # that were played on it
    pushed: Sequence[FittedNote]  # just before it


class MissedChange(NamedTuple):
    chord: NamedChord
    bars: Sequence[Bar]  # in which it was missed
    played: int  # how often it was played on
    target: int  # the pitch class that would have shown the change best

    @property
    def is_in_several_keys(self) -> bool:
        """If so, its chord and its target are those of the first of its bars."""
        return len({bar.key for bar in self.bars}) > 1


def missed_by_line(notes: Sequence[FittedNote], scales: Mapping[int, ChordScale]) -> list[MissedChange]:
    """A line misses a change if it does not land on the chord, and plays none of the notes that are new."""

    def is_missed(change: PlayedChange) -> bool:
        new = change.chord.new_notes(change.before)
        shows_change = any(each.pitch % 12 in new for each in (*change.pushed, *change.notes))
        return change.notes[0].fit is not Fit.CHORD and not shows_change

    return _missed(_played_changes(notes, scales), is_missed, FEWEST_MISSES_OF_A_LINE)


def missed_by_comping(notes: Sequence[FittedNote], scales: Mapping[int, ChordScale]) -> list[MissedChange]:
    """Comping misses a change if it plays only notes of the old chord, and not all of them are in the new."""

    def is_missed(change: PlayedChange) -> bool:
        stays = all(each.pitch in change.before for each in change.notes)
        return stays and any(each.fit is not Fit.CHORD for each in change.notes)

    return _missed(_played_changes(notes, scales), is_missed, FEWEST_MISSES)


def _played_changes(notes: Sequence[FittedNote], scales: Mapping[int, ChordScale]) -> Iterator[PlayedChange]:
    """Each change that brings a new note, and on which something was played."""
    by_beat: dict[int, list[FittedNote]] = defaultdict(list)
    for each in notes:
        by_beat[each.attack.position // 1].append(each)
    for position, (chord, _, _) in scales.items():
        before = scales.get(position - 1)
        if not before or before.chord is chord or not chord.new_notes(before.chord):
            continue
        beats = range(position, position + CHANGE_BEATS)
        if on_it := [each for beat in beats for each in by_beat[beat] if each.chord is chord]:
            earliest = position - EARLIEST_BEATS
            pushed = [each for each in by_beat[position - 1] if each.attack.position >= earliest]
            yield PlayedChange(before.chord, chord, on_it, pushed)


def _missed(
    changes: Iterator[PlayedChange], is_missed: Callable[[PlayedChange], bool], fewest: int
) -> list[MissedChange]:
    """Gather the changes by their place in the chart, and put the one that was missed most often first."""
    by_place: dict[Hashable, list[PlayedChange]] = defaultdict(list)
    for change in changes:
        by_place[_place_of(change)].append(change)
    found = []
    for played in by_place.values():
        missed = [change for change in played if is_missed(change)]
        bars = [change.notes[0].bar for change in missed]
        choruses = {bar.chorus for bar in bars}
        if len(choruses) >= fewest and bars[0].chart_bar and len(bars) >= MISSED_SHARE * len(played):
            chord = missed[0].chord
            target, *_ = chord.new_notes(missed[0].before)
            found.append(MissedChange(chord, bars, len(played), target))
    return sorted(found, key=lambda change: -len(change.bars))


def _place_of(change: PlayedChange) -> Hashable:
    """Its bar of the chart and its chord, which goes by its degree if the song goes round the keys."""
    bar = change.notes[0].bar
    return bar.chart_bar, bar.key.degree_of(change.chord.root).semitones if bar.key else change.chord

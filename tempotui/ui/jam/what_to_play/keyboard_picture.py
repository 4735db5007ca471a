"""A keyboard, around middle C for comping, and above it for a solo."""

import itertools
from collections.abc import Mapping, Sequence

from tempotui.music.harmony.chords import MAJOR
from tempotui.music.what_to_play.keyboard_voicings import LEFT_HAND, RIGHT_HAND, voicing
from tempotui.music.written.named_chords import NamedChord
from tempotui.ui.formatting import FAINT, MUTED, Line, Styled
from tempotui.ui.jam.what_to_play.instrument_picture import (
    InstrumentPicture,
    next_heading,
    now_heading,
    padded,
    side_by_side,
)
from tempotui.ui.jam.what_to_play.note_marks import CHORD_NOTE, OTHER_NOTE, TARGET, MarkedNotes, mark_in
from tempotui.ui.jam.what_to_play.shown_lick import ShownLick, WrittenNote

COMPING_KEYS = range(LEFT_HAND.start, RIGHT_HAND.stop)
SOLO_KEYS = range(60, 90)
MIDDLE_C = 60
KEY_COLUMNS = 3  # and one more between two white keys
BLACK_KEY: Styled = ("▒" * KEY_COLUMNS, MUTED)
EDGE: Styled = ("│", MUTED)


class KeyboardPicture(InstrumentPicture):
    @property
    def name(self) -> str:
        return "keyboard"

    def scale(self, marked: MarkedNotes, width: int) -> list[Line]:
        lit = {_folded(pitch, SOLO_KEYS) for pitch in marked.sounding}
        return _keyboard(SOLO_KEYS, {pitch: marked.label(pitch, pitch in lit) for pitch in SOLO_KEYS})

    def comping(self, marked: MarkedNotes, width: int) -> list[Line]:
        """The keys have this voicing, and arrows where the fingers go for the next."""
        advice = marked.advice
        chord = advice.chord
        marks = dict.fromkeys(marked.sounding, (OTHER_NOTE, chord))
        following: list[Line] = []
        if advice.following and advice.following_tonality:
            coming = voicing(advice.following, advice.following_tonality)
            marks |= dict.fromkeys(coming, (TARGET, advice.following))
            following = [next_heading(advice), _hands(advice.following, coming)]
        pitches = voicing(chord, advice.tonality)
        marks |= {pitch: (mark_in(chord, pitch), chord) for pitch in pitches}
        labels = {
            pitch: mark.on(spelt_by.spell(pitch), pitch in marked.sounding)
            for pitch, (mark, spelt_by) in marks.items()
        }
        now = [now_heading(chord), _hands(chord, pitches)]
        return [*side_by_side(now, following, width), [], *_keyboard(COMPING_KEYS, labels)]

    def lick(self, shown: ShownLick, width: int) -> list[Line]:
        """Its names are in order over the keys that it uses."""
        names = shown.names
        keys = [_folded(note.target, SOLO_KEYS) for note in shown.notes]
        lit = {_folded(pitch, SOLO_KEYS) for pitch in shown.sounding}
        labels = {key: OTHER_NOTE.on("", is_lit=True) for key in lit}
        for key, name in zip(keys, names, strict=True):
            mark = TARGET if shown.due is not None and key == keys[shown.due] else CHORD_NOTE
            labels[key] = mark.on(name, key in lit)
        *keyboard, _ = _keyboard(SOLO_KEYS, labels)
        return [*shown.lines([""], [WrittenNote(0, name) for name in names], width), *keyboard]


def _hands(chord: NamedChord, pitches: Sequence[int]) -> Line:
    left, *right = map(chord.spell, pitches)
    return [("left ", MUTED), (left, "bold"), ("  right ", MUTED), (" ".join(right), "bold")]


def _folded(pitch: int, keys: range) -> int:
    """The nearest of these keys that has the same name."""
    return min((key for key in keys if key % 12 == pitch % 12), key=lambda key: abs(key - pitch))


def _is_white(pitch: int) -> bool:
    return pitch % 12 in MAJOR


def _keyboard(keys: range, labels: Mapping[int, Styled | None]) -> list[Line]:
    whites = list(filter(_is_white, keys))
    backs = _backs(whites, {})
    fronts: Line = [EDGE]
    blank: Line = [EDGE]
    for pitch in whites:
        fronts += [*padded(labels.get(pitch), KEY_COLUMNS), EDGE]
        blank += [" " * KEY_COLUMNS, EDGE]
    foot: Line = [("└" + "┴".join("─" * KEY_COLUMNS for _ in whites) + "┘", MUTED)]
    middle: Line = [" " * (whites.index(MIDDLE_C) * (KEY_COLUMNS + 1) + 2), ("↑ middle C", FAINT)]
    return [backs, _backs(whites, labels), backs, blank, fronts, foot, middle]


def _backs(whites: Sequence[int], labels: Mapping[int, Styled | None]) -> Line:
    """One row across the black keys, each of which lies over the edge between two white ones."""
    line: Line = [EDGE, "  "]
    for lower, higher in itertools.pairwise(whites):
        if higher - lower == 1:
            line += [" ", EDGE, " "]
        elif label := labels.get(lower + 1):
            line += padded(label, KEY_COLUMNS)
        else:
            line.append(BLACK_KEY)
        line.append(" ")
    return [*line, " ", EDGE]

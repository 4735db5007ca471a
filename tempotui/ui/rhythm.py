"""The rhythm as the tracker read it, scrolling by. Until there is one, what to do next."""

import itertools
import math
from collections.abc import Sequence

from tempotui.live.messages import FRAMES_PER_BEAT, Player
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.notes import Note
from tempotui.music.setup import TAPS
from tempotui.music.timeline import Heard
from tempotui.ui.view import FAINT, MUTED, Line, Panel, View, centred

COLUMNS = 8  # to the beat: sixteenths and triplets each get their own
MARGIN = 4  # columns to the right of the playhead
NOTICEABLE = 0.025  # seconds early or late
_LOW_DRUMS = {Drum.KICK, Drum.PEDAL_HAT}
_MIDDLE_DRUMS = {Drum.SNARE, Drum.SIDE_STICK, Drum.CLAP, Drum.FLOOR_TOM, Drum.MID_TOM, Drum.HIGH_TOM}

Cell = tuple[str, str]


class RhythmPanel(Panel):
    BORDER_TITLE = "Rhythm"
    BORDER_SUBTITLE = "◀ early  ● on time  ▶ late"

    def draw(self, view: View, width: int, height: int) -> list[Line]:
        if view.position is None:
            return centred(_invitation(view), width, height)
        now, marks = math.floor(view.position * FRAMES_PER_BEAT) * COLUMNS // FRAMES_PER_BEAT, view.marks
        columns = range(now + MARGIN + 1 - width, now + MARGIN + 1)
        bar = COLUMNS * view.setup.meter.beats
        lane = [
            ("▏", "$primary") if c == now + 1 else (" ", "") if c % bar else ("│", FAINT) for c in columns
        ]
        lanes = [lane.copy() for _ in range(max(1, height - 1))]
        pitches = [note.pitch for mark in marks for note in mark.onset.notes if note.pitch is not None] or [0]
        low, high = min(pitches), max(pitches)
        for mark in sorted(marks, key=lambda mark: not mark.reading.stray):  # a written note hides a stray
            if (column := round(mark.reading.position * COLUMNS)) in columns:
                for note in mark.onset.notes:
                    row = round((1 - _height(note, low, high)) * (len(lanes) - 1))
                    lanes[row][column - columns.start] = _head(mark)
        return [_joined(cells) for cells in (_ruler(view, marks, columns), *lanes)]


def _height(note: Note, low: int, high: int) -> float:
    """From 0 at the bottom of the panel to 1 at the top."""
    if note.pitch is not None and note.is_drum:
        drum = nearest_drum(note.pitch)
        return 0 if drum in _LOW_DRUMS else 0.5 if drum in _MIDDLE_DRUMS else 1
    return 0.5 if note.pitch is None or low == high else (note.pitch - low) / (high - low)


def _head(mark: Heard) -> Cell:
    if mark.reading.stray:
        return "·", MUTED
    if abs(mark.reading.lateness) > NOTICEABLE:
        return "▶" if mark.reading.lateness > 0 else "◀", "$accent"
    return "●", "$foreground"


def _ruler(view: View, marks: Sequence[Heard], columns: range) -> list[Cell]:
    """The count, in threes or in fours as the player has been dividing the beat."""
    slots = [round(mark.reading.position * COLUMNS) % COLUMNS for mark in marks[-32:]]
    meter = view.setup.meter
    in_threes = meter.compound or sum(slot in (3, 5) for slot in slots) > sum(
        slot in (2, 4, 6) for slot in slots
    )
    between = "   · a  " if in_threes else "  · & · "

    def cell(column: int) -> Cell:
        position, slot = divmod(column, COLUMNS)
        if slot:
            return between[slot], FAINT
        beat = meter.bar_and_beat(position)[1]
        return str(beat), "bold $accent" if beat == 1 else MUTED

    return [cell(column) for column in columns]


def _joined(cells: list[Cell]) -> Line:
    return [
        ("".join(text for text, _ in run), style) for style, run in itertools.groupby(cells, lambda c: c[1])
    ]


def _invitation(view: View) -> list[Line]:
    choose = _keys(
        ("g", "genre"), ("l", "loop"), ("k", "key"), ("s", "style"), ("c", "count-in"), ("o", "output")
    )
    if view.snapshot is None:
        return [_keys(("enter", "play again"), ("d", "watch the demo")), [], choose]
    if view.snapshot.ending:
        return [
            [("Rest a moment, then play or count off for another.", "bold")],
            [],
            _keys(("enter", "stop")),
        ]
    if view.setup.count_in == TAPS:
        return [[("Count the band in: play or tap a bar of even beats.", "bold")], [], choose]
    if view.snapshot.bpm:
        return [[("Keep going: the band comes in when it has the beat.", "bold")]]
    if view.player is not Player.LIVE:
        return [[(f"The {view.player} is about to begin.", "bold")]]
    if view.connections is None:
        return []
    if view.connections.has_instrument:
        return [[("Play a few bars, and the band will join in.", "bold")], [], choose]
    offer = _keys(("d", "watch the demo"), ("space", "tap a beat"), ("i", "find an instrument"))
    return [[("No instrument is connected, but you can still try it.", "bold")], offer, [], choose]


def _keys(*pairs: tuple[str, str]) -> Line:
    return [piece for key, does in pairs for piece in ((f"  {key} ", "bold $primary"), (f"{does}  ", MUTED))]

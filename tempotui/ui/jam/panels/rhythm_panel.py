"""The rhythm as the tracker read it, scrolling by. While there is none to show, what to do next."""

import itertools
import math
from collections.abc import Sequence

from tempotui.engine.messages import FRAMES_PER_BEAT
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.heard_notes import with_pitches
from tempotui.music.notes import Note
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.written.rhythm import Rhythm
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import FAINT, MUTED, Line, centred
from tempotui.ui.jam.panels.hints import hints
from tempotui.ui.jam.panels.panel import Panel

COLUMNS = 8  # to the beat: sixteenths and triplets each get their own
MARGIN = 4  # columns to the right of the playhead
NOTICEABLE = 0.025  # seconds early or late
_LOW_DRUMS = {Drum.KICK, Drum.PEDAL_HAT}
_MIDDLE_DRUMS = {Drum.SNARE, Drum.SIDE_STICK, Drum.CLAP, Drum.FLOOR_TOM, Drum.MID_TOM, Drum.HIGH_TOM}

Cell = tuple[str, str]


class RhythmPanel(Panel):
    BORDER_TITLE = "Rhythm"
    BORDER_SUBTITLE = "◀ early  ● on time  ▶ late"

    def __init__(self, view: JamState) -> None:
        super().__init__(view)
        self._events: Sequence[PlacedOnset | PlacedPitch] = ()
        self._onsets: list[PlacedOnset] = []

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        rhythm = view.setup.band.rhythm
        if view.position is None or view.hides_beat:
            return centred(hints(view), width, height)
        now = math.floor(view.position * FRAMES_PER_BEAT) * COLUMNS // FRAMES_PER_BEAT
        onsets = self._with_pitches(view.onsets)
        end = now + 1 + (width // 2 if rhythm else MARGIN)  # room to read ahead
        columns = range(end - width, end)
        bar = COLUMNS * view.setup.song.meter.beats
        lane = [
            ("▏", "$primary") if c == now + 1 else (" ", "") if c % bar else ("│", FAINT) for c in columns
        ]
        written = [_written(rhythm, columns, lane)] if rhythm else []
        lanes = [lane.copy() for _ in range(max(1, height - 1 - len(written)))]
        pitches = [
            note.pitch for placed in onsets for note in placed.onset.notes if note.pitch is not None
        ] or [0]
        low = min(pitches)
        high = max(pitches)
        # A written note hides a stray.
        for placed in sorted(onsets, key=lambda placed: not placed.reading.stray):
            if (column := round(placed.reading.position * COLUMNS)) in columns:
                for note in placed.onset.notes:
                    row = round((1 - _height(note, low, high)) * (len(lanes) - 1))
                    lanes[row][column - columns.start] = _head(placed)
        return [_joined(cells) for cells in (_ruler(view, onsets, columns), *written, *lanes)]

    def _with_pitches(self, events: Sequence[PlacedOnset | PlacedPitch]) -> list[PlacedOnset]:
        """They are joined again only when there are new ones, since that is most of the work of drawing."""
        if events is not self._events:
            self._events = events
            self._onsets = with_pitches(events, newest_too=True)
        return self._onsets


def _written(rhythm: Rhythm, columns: range, lane: list[Cell]) -> list[Cell]:
    """The rhythm to play, past and to come."""
    cells = lane.copy()
    first, last = (rhythm.number_from(max(0, end) / COLUMNS) for end in (columns.start, columns.stop))
    for number in range(first, last):
        if (column := round(rhythm.position(number) * COLUMNS)) in columns:
            cells[column - columns.start] = "▼", "bold $secondary"
    return cells


def _height(note: Note, low: int, high: int) -> float:
    """Where a note is drawn, from 0 at the bottom of the panel to 1 at the top."""
    if note.pitch is not None and note.is_drum:
        drum = nearest_drum(note.pitch)
        return 0 if drum in _LOW_DRUMS else 0.5 if drum in _MIDDLE_DRUMS else 1
    return 0.5 if note.pitch is None or low == high else (note.pitch - low) / (high - low)


def _head(placed: PlacedOnset) -> Cell:
    if placed.reading.stray:
        return "·", MUTED
    if abs(placed.reading.lateness) > NOTICEABLE:
        return "▶" if placed.reading.lateness > 0 else "◀", "$accent"
    return "●", "$foreground"


def _ruler(view: JamState, onsets: Sequence[PlacedOnset], columns: range) -> list[Cell]:
    """The count, in threes or in fours as the drill's rhythm or else the player divides the beat."""
    meter = view.setup.song.meter
    rhythm = view.setup.band.rhythm
    places = rhythm.positions if rhythm else [placed.reading.position for placed in onsets]
    slots = [round(place * COLUMNS) % COLUMNS for place in places[-32:]]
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

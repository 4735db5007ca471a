"""The rhythm as the tracker read it, scrolling by. While there is none to show, what to do next."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence

from tempotui.engine.messages import FRAMES_PER_BEAT
from tempotui.music.choices.drill import DrillStatus
from tempotui.music.drums import Drum, nearest_drum
from tempotui.music.heard_notes import with_pitches
from tempotui.music.meter import Meter
from tempotui.music.notes import Note
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.written.rhythm import Rhythm
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import BLANK, FAINT, MUTED, Cell, Line, centred, dotted
from tempotui.ui.jam.panels.hints import hints
from tempotui.ui.jam.panels.panel import Panel

COLUMNS_PER_BEAT = 8  # so that sixteenths and triplets each get their own
TRIPLET_COLUMNS = (3, 5)  # within a beat
SIXTEENTH_COLUMNS = (2, 4, 6)  # likewise
COUNT_IN_THREES = "   · a  "  # a character for each column of a beat
COUNT_IN_FOURS = "  · & · "
NOTES_THAT_DECIDE_THE_COUNT = 32  # the latest
COLUMNS_AFTER_PLAYHEAD = 4
NOTICEABLE_SECONDS = 0.025  # early or late
LEGEND = "◀ early  ● on time  ▶ late"
_LOW_DRUMS = {Drum.KICK, Drum.PEDAL_HAT}
_MIDDLE_DRUMS = {Drum.SNARE, Drum.SIDE_STICK, Drum.CLAP, Drum.FLOOR_TOM, Drum.MID_TOM, Drum.HIGH_TOM}


class RhythmPanel(Panel):
    def __init__(self, view: JamState) -> None:
        super().__init__(view)
        self._events: Sequence[PlacedOnset | PlacedPitch] = ()
        self._onsets: list[PlacedOnset] = []

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        """Draw the count, any rhythm that a drill gives, and the player's notes. Column 0 is position 0."""
        drill = view.snapshot.drill if view.snapshot else None
        self.label(dotted("Rhythm", drill.news if drill else ""), LEGEND)
        if view.position is None or view.hides_beat:
            return centred(hints(view), width, height)
        meter = view.setup.song.meter
        rhythm = view.setup.band.rhythm
        onsets = self._with_pitches(view.onsets)
        lick = drill.lick if drill else None

        frame = math.floor(view.position * FRAMES_PER_BEAT)
        playhead = frame * COLUMNS_PER_BEAT // FRAMES_PER_BEAT + 1
        # A written rhythm needs room for reading ahead.
        end = playhead + (width // 2 if rhythm or lick else COLUMNS_AFTER_PLAYHEAD)
        columns = range(end - width, end)
        background = [_background(column, playhead, meter) for column in columns]

        written = _written_positions(rhythm, drill, columns)
        rows = [_ruler(meter, written or [placed.reading.position for placed in onsets], columns)]
        if rhythm or lick:
            rows.append(_written_row(written, columns, background))
        rows += _played_rows(onsets, columns, background, height=max(1, height - len(rows)))
        return [_joined(cells) for cells in rows]

    def _with_pitches(self, events: Sequence[PlacedOnset | PlacedPitch]) -> list[PlacedOnset]:
        """Join onsets to their pitches. The result is cached, since that is most of the work of drawing."""
        if events is not self._events:
            self._events = events
            self._onsets = with_pitches(events, newest_too=True)
        return self._onsets


def _background(column: int, playhead: int, meter: Meter) -> Cell:
    if column == playhead:
        return "▏", "$primary"
    is_bar_line = column % (COLUMNS_PER_BEAT * meter.beats) == 0
    return ("│", FAINT) if is_bar_line else BLANK


def _written_positions(rhythm: Rhythm | None, drill: DrillStatus | None, columns: range) -> list[float]:
    """Where a drill asks for notes: those of its rhythm in these columns, or of a lick's answer."""
    if drill and (lick := drill.lick):
        return [drill.answer_start + lick.played_at(note.position) for note in lick.notes]
    if not rhythm:
        return []
    first = rhythm.number_from(max(0, columns.start) / COLUMNS_PER_BEAT)
    stop = rhythm.number_from(max(0, columns.stop) / COLUMNS_PER_BEAT)
    return [rhythm.position(number) for number in range(first, stop)]


def _written_row(positions: Sequence[float], columns: range, background: list[Cell]) -> list[Cell]:
    """Draw the notes to play, past and to come."""
    cells = background.copy()
    for position in positions:
        column = round(position * COLUMNS_PER_BEAT)
        if column in columns:
            cells[column - columns.start] = "▼", "bold $secondary"
    return cells


def _played_rows(
    onsets: Sequence[PlacedOnset], columns: range, background: list[Cell], height: int
) -> list[list[Cell]]:
    """Draw the player's notes, with the highest in the top row."""
    rows = [background.copy() for _ in range(height)]
    pitches = [note.pitch for placed in onsets for note in placed.onset.notes if note.pitch is not None]
    low = min(pitches, default=0)
    high = max(pitches, default=0)
    # Strays are drawn first, so that a note with a place of its own covers them.
    for placed in sorted(onsets, key=lambda placed: not placed.reading.stray):
        column = round(placed.reading.position * COLUMNS_PER_BEAT)
        if column in columns:
            for note in placed.onset.notes:
                row = round((1 - _height(note, low, high)) * (height - 1))
                rows[row][column - columns.start] = _head(placed)
    return rows


def _height(note: Note, low: int, high: int) -> float:
    """Where a note is drawn, from 0 at the bottom of the panel to 1 at the top."""
    if note.pitch is not None and note.is_drum:
        drum = nearest_drum(note.pitch)
        if drum in _LOW_DRUMS:
            return 0
        return 0.5 if drum in _MIDDLE_DRUMS else 1
    if note.pitch is None or low == high:
        return 0.5
    return (note.pitch - low) / (high - low)


def _head(placed: PlacedOnset) -> Cell:
    if placed.reading.stray:
        return "·", MUTED
    if abs(placed.reading.lateness) > NOTICEABLE_SECONDS:
        return "▶" if placed.reading.lateness > 0 else "◀", "$accent"
    return "●", "$foreground"


def _ruler(meter: Meter, positions: Sequence[float], columns: range) -> list[Cell]:
    """Draw the count, in threes or in fours as the notes at these positions divide the beat."""
    in_threes = meter.compound or _is_mostly_triplets(positions[-NOTES_THAT_DECIDE_THE_COUNT:])
    count = COUNT_IN_THREES if in_threes else COUNT_IN_FOURS
    cells = []
    for column in columns:
        position, within_beat = divmod(column, COLUMNS_PER_BEAT)
        if within_beat:
            cells.append((count[within_beat], FAINT))
        else:
            _, beat = meter.bar_and_beat(position)
            cells.append((str(beat), "bold $accent" if beat == 1 else MUTED))
    return cells


def _is_mostly_triplets(positions: Sequence[float]) -> bool:
    notes_in = Counter(round(position * COLUMNS_PER_BEAT) % COLUMNS_PER_BEAT for position in positions)
    triplets = sum(notes_in[column] for column in TRIPLET_COLUMNS)
    sixteenths = sum(notes_in[column] for column in SIXTEENTH_COLUMNS)
    return triplets > sixteenths


def _joined(cells: list[Cell]) -> Line:
    """Join neighbouring cells that have one style, since a line of few pieces is quicker to paint."""
    line: Line = []
    for style, run in itertools.groupby(cells, key=lambda cell: cell[1]):
        line.append(("".join(text for text, _ in run), style))
    return line

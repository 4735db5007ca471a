"""The jam screen's panels, and which of them are in view."""

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Static

from tempotui.engine.messages import Player
from tempotui.music.what_to_play.aids import Aid
from tempotui.ui.engine_client import JamState
from tempotui.ui.jam.panels.keys_line import KeysLine
from tempotui.ui.jam.panels.lock_panel import LockPanel
from tempotui.ui.jam.panels.looper_line import LooperLine
from tempotui.ui.jam.panels.panel import Panel
from tempotui.ui.jam.panels.position_panel import PositionPanel
from tempotui.ui.jam.panels.rhythm_panel import RhythmPanel
from tempotui.ui.jam.panels.status_lines import MicrophoneLine, StatusLine
from tempotui.ui.jam.panels.tempo_panels import HistoryPanel, TempoPanel
from tempotui.ui.jam.what_to_play.what_to_play_panel import WhatToPlayPanel
from tempotui.ui.practice.hands_free import HandsFree
from tempotui.ui.practice.practice_panels import CardPanel, StepLine, TodayPanel

TALL_ROWS = 32  # From so many, the rhythm stays in view beside what to play.


class JamLayout:
    def __init__(self, view: JamState) -> None:
        self.microphone = MicrophoneLine(view)
        self.today = TodayPanel(view)
        self.was_aid_asked_for = False  # If it was only remembered, today's plan comes first.
        self._status = StatusLine(view)
        self._step = StepLine(view)
        self._looper = LooperLine(view)
        self._card = CardPanel(view)
        self._tempo = TempoPanel(view)
        self._position = PositionPanel(view)
        self._rhythm = RhythmPanel(view)
        self._what_to_play = WhatToPlayPanel(view)
        self._history = HistoryPanel(view)
        self._lock = LockPanel(view)
        self._keys = KeysLine(view)
        self._top = Horizontal(self._tempo, self._position, id="top")
        self._bottom = Horizontal(self.today, self._history, self._lock, id="bottom")
        self._problems = Static(id="problems", markup=False)

    @property
    def shows_plan(self) -> bool:
        return self.today.display

    def compose(self) -> ComposeResult:
        yield from (self._status, self._step, self._card, self._top, self._what_to_play, self._rhythm)
        yield from (self._bottom, self._looper, self.microphone, self._problems, self._keys)

    def show(self, view: JamState, hands_free: HandsFree, rows: int) -> None:
        """Draw the panels that matter now, in a terminal of so many rows."""
        card = hands_free.card
        if card:
            self._card.show_card(card, hands_free.status, is_in_routine=hands_free.lesson is not None)
        self._step.lesson = hands_free.lesson
        self._keys.is_in_routine = hands_free.lesson is not None
        problems = _problems_text(view)
        if problems != self._problems.content:
            self._problems.update(problems)

        in_view = self._in_view(view, hands_free, rows)
        self._bottom.set_class(self.today in in_view and self._lock not in in_view, "-today")
        for widget in self._switched:
            if widget.display != (widget in in_view):
                widget.display = widget in in_view
        for panel in (self._status, *in_view, self.microphone, self._keys):
            if isinstance(panel, Panel):
                panel.show(view)

    @property
    def _switched(self) -> list[Widget]:
        lower = [self._what_to_play, self._rhythm, self._bottom, self.today, self._history, self._lock]
        return [self._step, self._card, self._top, *lower, self._looper, self._problems]

    def _in_view(self, view: JamState, hands_free: HandsFree, rows: int) -> list[Widget]:
        widgets: list[Widget] = [self._problems] if _problems_text(view) else []
        if hands_free.card:
            return [*widgets, self._card]
        widgets += [self._top, self._tempo, self._position]
        if hands_free.lesson:
            widgets.append(self._step)
        if view.snapshot and view.snapshot.looper.is_in_use:
            widgets.append(self._looper)
        is_idle = _is_idle(view)
        if _has_room_for_aid(view, rows) and (self.was_aid_asked_for or not is_idle):
            widgets.append(self._what_to_play)
            return [*widgets, self._rhythm] if rows >= TALL_ROWS else widgets
        widgets += [self._rhythm, self._bottom]
        if not is_idle:
            return [*widgets, self._history, self._lock]
        return [*widgets, self.today] if self.today.has_past else [*widgets, self.today, self._lock]


def _is_idle(view: JamState) -> bool:
    """Whether the jam is listening, with no count-in to come, and nobody is playing."""
    is_listening = view.snapshot is not None and view.snapshot.bpm is None
    return view.player is Player.LIVE and is_listening and not view.setup.song.tempo


def _has_room_for_aid(view: JamState, rows: int) -> bool:
    """A drill that has a rhythm to read, or that is yet to begin, needs the Rhythm panel first."""
    band = view.setup.band
    needs_rhythm = band.rhythm is not None or (band.drill is not None and view.position is None)
    return view.aid is not Aid.OFF and WhatToPlayPanel.suits(view) and (rows >= TALL_ROWS or not needs_rhythm)


def _problems_text(view: JamState) -> str:
    if view.engine_fault:
        return f"{view.engine_fault} Press enter to restart."
    if view.connections:
        return "\n".join(view.connections.problems)
    return ""

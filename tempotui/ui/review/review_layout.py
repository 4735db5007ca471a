"""The review screen's panels, and filling them in from a review. Its keys are in `review_screen`."""

import contextlib
from dataclasses import replace
from pathlib import Path

from textual import work
from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Footer, Static

from tempotui.errors import UserError
from tempotui.files.takes.open_take import OpenTake, open_take
from tempotui.music.choices.methods import DEFAULT_INFERENCE
from tempotui.music.choices.options import Choices
from tempotui.review.corrections import Corrections
from tempotui.review.report import (
    coaching_by_heading,
    drill_offered,
    headline,
    other_findings,
    tables,
    uncoached_sentences,
)
from tempotui.review.take_review import Review
from tempotui.ui.analysis import Analysis
from tempotui.ui.background import in_background
from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.formatting import MUTED, Line, as_content, shortened, title
from tempotui.ui.notifications import warn_on_error
from tempotui.ui.review.bars_panel import BarsPanel
from tempotui.ui.review.curve_panel import CurvePanel
from tempotui.ui.review.review_keys import LISTENING_KEYS
from tempotui.ui.review.review_playback import PassagePlayer, ReviewPlayback
from tempotui.ui.review.review_view import ReviewPanel, ReviewView, table_lines

FRAME_SECONDS = 1 / 15
LONGEST_TITLE = 28  # characters


class ReviewLayout(BaseScreen[Choices]):
    """Shows the review of a take. It is dismissed with the options of a drill to practise, or with None."""

    CSS_PATH = "../review.tcss"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (130, "-wide")]  # noqa: RUF012 (as Textual declares it)
    AUTO_FOCUS = ""

    def __init__(
        self, opened: OpenTake, analysis: Analysis, player: PassagePlayer, speed: float = 1.0
    ) -> None:
        super().__init__()
        self.opened = opened
        self._analysis = analysis
        self.view: ReviewView | None = None
        self._playback = ReviewPlayback(player, speed)
        self._played_from = 0  # the index of a bar
        self._is_reading = False

    def compose(self) -> ComposeResult:
        figures = VerticalScroll(Static(), id="figures", can_focus=False)
        figures.border_title = "Figures"
        yield Horizontal(Static(id="heading"), Static(id="playback", markup=False), id="status")
        yield Horizontal(BarsPanel(), figures, id="middle")
        yield CurvePanel()
        yield Static(id="remarks")
        yield Static(as_content([LISTENING_KEYS]), id="listening")
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        self._read()
        self.set_interval(FRAME_SECONDS, self.follow_playhead)

    def on_unmount(self) -> None:
        self._playback.stop()

    def follow_playhead(self) -> None:
        """Move the playhead, and the cursor with it. At the take's end, the cursor goes back."""
        playback = self._playback
        status = playback.status
        played_on = playback.plays_on
        playback.advance()
        if playback.status != status:
            self._show_heading()
        if not self.view:
            return
        view = replace(self.view, playhead=playback.position)
        if played_on and not playback.is_on:
            self._show(view.at_bar(self._played_from))
        elif played_on and view.playhead is not None and view.index_at(view.playhead) != view.index:
            self._show(view.at_bar(view.index_at(view.playhead)))
        elif view.playhead != self.view.playhead:
            self.view = view
            self.query_one(BarsPanel).show(view)

    def _play(self) -> None:
        """Play from the cursor, or round the chosen bars."""
        if self.view:
            self._played_from = self.view.index
            self._playback.play(self.view, self.opened.sounds)
        self._show_heading()

    def _choose(self, view: ReviewView) -> None:
        """Show where the musician has moved to. What is playing goes there too."""
        before = self.view
        self._show(view)
        if self._playback.is_on and before and (before.chosen, before.anchor) != (view.chosen, view.anchor):
            self._play()

    @work(exclusive=True, group="reading")
    async def _read(self, other: Path | None = None) -> None:
        """Review this take again, or an `other`, and show it."""
        self._playback.stop()
        self._is_reading = True
        self._show_heading()
        with warn_on_error(self.warn):
            if other:
                self.opened = await in_background(open_take, other, self._analysis.read_take_back, self.warn)
                self.view = None
            review = await in_background(self.opened.review)
            self._show_review(review)
            with contextlib.suppress(UserError):  # The list of takes can do without a summary.
                self.opened.save_summary(review)
        self._is_reading = False
        self._show_heading()

    def _show_review(self, review: Review) -> None:
        remarks = self.query_one("#remarks", Static)
        remarks.border_title = "What stands out"
        remarks.border_subtitle = headline(review)
        remarks.update(as_content(self._remarks(review)))
        self.query_one("#figures > Static", Static).update(as_content(table_lines(tables(review))))
        self._show(self.view.in_reading(review) if self.view else ReviewView(review))

    def _remarks(self, review: Review) -> list[Line]:
        """Say what stands out. The coach comes first, since a small screen shows only a few lines."""
        lines: list[Line] = []
        for heading, text in coaching_by_heading(review).items():
            lines.append([(f"{heading}:", "bold $primary"), f" {text}"])
        if drill := drill_offered(review):
            lines.append([("p", "bold $primary"), f" sets up {drill}."])
        lines += ([("Also:", "bold $primary"), f" {finding}"] for finding in other_findings(review))
        others = uncoached_sentences(review)
        if record := self.opened.record(review):
            others.insert(1, record.sentence)  # It follows the drill's verdict.
        lines += ([text] for text in others)
        return lines

    def _show(self, view: ReviewView) -> None:
        self.view = view
        for panel in self.query(ReviewPanel):
            panel.show(view)

    def _show_heading(self) -> None:
        name = shortened(self.opened.title, LONGEST_TITLE)
        facts = "".join(f" · {fact}" for fact in self._facts())
        line: Line = [(name, "bold $primary"), (facts, MUTED)]
        self.query_one("#heading", Static).update(as_content([line]))
        self.query_one("#playback", Static).update(self._playback.status)
        self.set_class(self._playback.is_on, "-listening")

    def _facts(self) -> list[str]:
        """Say how the take is being read."""
        song = self.opened.setup.song
        inference = self.opened.setup.tracking.inference
        facts = []
        if inference != DEFAULT_INFERENCE:
            facts.append(inference)
        facts += [title(song.genre.name), str(song.meter)]
        if self._is_reading:
            facts.append("reading…")
        elif self.view:
            facts.append(f"{self.view.review.bpm:.0f} BPM")
        else:
            facts.append("not read")
        if self.opened.corrections != Corrections():
            facts.append("corrected")
        return facts

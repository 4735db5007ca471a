"""What each key of the review does. The screen can lie over the jam, or stand alone in its own app."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual import work
from textual.binding import BindingType
from textual.content import Content

from tempotui.files.common.opening import open_file
from tempotui.files.exports.formats import Rendering
from tempotui.files.lick_files import check_keepable, keep_lick
from tempotui.files.takes.take_metadata import read_metadata
from tempotui.music.choices.methods import TRACKERS
from tempotui.music.choices.options import Choices
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.licks.lick import Lick
from tempotui.music.words import bars_named
from tempotui.review.corrections import scale_for
from tempotui.review.report import headline, tables
from tempotui.ui.background import in_background
from tempotui.ui.base_app import BaseApp
from tempotui.ui.dialogs import review_dialogs
from tempotui.ui.dialogs.text_dialogs import Page, Prompt
from tempotui.ui.formatting import Line, as_content
from tempotui.ui.notifications import warn_on_error
from tempotui.ui.review.passage_player import StandalonePlayer
from tempotui.ui.review.review_keys import HELP, KEYS
from tempotui.ui.review.review_layout import FRAME_SECONDS, ReviewLayout
from tempotui.ui.review.review_playback import Turn
from tempotui.ui.review.review_view import table_lines
from tempotui.ui.review.tracker_curves import tracker_curves
from tempotui.ui.takes.takes_screen import TakesScreen

SLOWEST_SCALE = 0.5  # of the tempo that was read, as far as it can be corrected
FASTEST_SCALE = 2
START_DECIMALS = 4  # of the time of beat one, as a correction keeps it
PAGE_BORDER_ROWS = 2
ADVICE_SECONDS = 20  # long enough to copy a command down


class ReviewScreen(ReviewLayout):
    BINDINGS: ClassVar[list[BindingType]] = [*KEYS]
    _exported: Path | None = None

    def action_move(self, step: int) -> None:
        if view := self.view:
            self._choose(view.at_bar(view.index + step))

    def action_extend(self, step: int) -> None:
        if view := self.view:
            anchor = view.index if view.anchor is None else view.anchor
            self._choose(replace(view, anchor=anchor).at_bar(view.index + step))

    def action_select(self) -> None:
        if view := self.view:
            self._choose(replace(view, anchor=view.index if view.anchor is None else None))

    def action_note(self, step: int) -> None:
        if view := self.view:
            self._choose(view.at_next_note(step))

    def action_next_doubt(self) -> None:
        """Go to the next flagged bar, or round to the first."""
        view = self.view
        if not view:
            return
        flagged = [index for index, bar in enumerate(view.bars) if bar.is_marked]
        if not flagged:
            self.notify("No bar is in doubt.")
            return
        later = [index for index in flagged if index > view.index]
        self._choose(view.at_bar(later[0] if later else flagged[0]))

    def action_practise(self) -> None:
        if not self.view:
            return
        if practice := self.view.review.practice:
            self.dismiss(practice)
        else:
            self.warn("The coach has no drill to offer for this take.")

    def action_play(self) -> None:
        if self._playback.is_on:
            self._playback.stop()
            self._show_heading()
        else:
            self._play()

    def action_toggle_quantised(self) -> None:
        self._playback.toggle_quantised()
        self._show_heading()

    def action_company(self) -> None:
        self._playback.change_company()
        self._show_heading()

    def action_speed(self, steps: int) -> None:
        self._playback.change_speed(steps)
        self._show_heading()

    @work(exclusive=True, group="in turn")
    async def action_in_turn(self) -> None:
        """Hear the chosen bars, or a line from the cursor, in this take and in another by turns."""
        view = self.view
        if not view:
            return
        self._playback.stop()
        self._show_heading()
        bars = view.bars[view.index :][:LINE_BARS] if view.anchor is None else view.chosen_bars
        with warn_on_error(self.warn):
            other = await review_dialogs.ask_for_other_take(
                self.app, self.opened, bars, self._analysis.read_take_back
            )
            if other and self.view and self.view.review is view.review:
                self._playback.play_in_turn(Turn("this take", view.review, self.opened.sounds, bars), other)
                self._show_heading()

    def action_rate(self, factor: float) -> None:
        """Read the take at half or double the tempo that it has now."""
        if not self.view:
            return
        uncorrected_bpm = self.view.review.bpm / self.view.review.scale
        scale = factor * scale_for(uncorrected_bpm, self.opened.corrections.tempo)
        if scale == 1:
            self._correct(tempo=None)
        elif SLOWEST_SCALE <= scale <= FASTEST_SCALE:
            self._correct(tempo=round(uncorrected_bpm * scale, 1))
        else:
            self.warn(f"It is already read at {'double' if factor > 1 else 'half'} the tempo.")

    def action_bar_line(self, step: int) -> None:
        """Move the bar lines so many beats later."""
        if not self.view:
            return
        pulse = self.view.review.sheet.pulse
        start = self.opened.corrections.start
        # It counts from the correction, since the reading may lag behind the keys.
        beat_one = 0 if start is None else round(pulse.position_at(start))
        self._correct(start=round(pulse.time_of(beat_one + step), START_DECIMALS))

    def action_beat_one(self) -> None:
        """Move the bar lines by as little as puts one on the chosen note."""
        if not (self.view and self.view.attack):
            self.warn("First choose a note, with ← and →.")
            return
        sheet = self.view.review.sheet
        position = float(self.view.attack.position)
        beat_one = position + sheet.meter.beats * sheet.meter.bars_between(position, 0)
        self._correct(start=round(sheet.pulse.time_of(beat_one), START_DECIMALS))

    @work
    async def action_pick(self, what: str) -> None:
        picker = review_dialogs.correction_picker(what, self.opened, self.warn)
        value = await self.app.push_screen_wait(picker)
        if value is None:
            return
        if what == "finest":
            self._correct(finest=int(value) if value else None)
        else:
            self._correct(**{what: value})

    @work
    async def action_inference(self) -> None:
        inference = await self.app.push_screen_wait(review_dialogs.inference_picker(self.opened))
        if inference:
            with warn_on_error(self.warn):
                self.opened.read_by(inference)
                self._read()

    @work(exclusive=True, group="following")
    async def action_trackers(self) -> None:
        if self.view:
            review = self.view.review
            beliefs = {}
            self.notify("Playing the take to each tracker…")
            for name in TRACKERS:
                setup = review.setup.with_tracking(tracker=name)
                beliefs[name] = await in_background(self._analysis.live_beliefs, review.take, setup)
            self.app.clear_notifications()
            lines = tracker_curves(review, beliefs, self.app.size.height - PAGE_BORDER_ROWS)
            self.app.push_screen(Page("The tempo, as each tracker hears it live", as_content(lines)))

    def action_uncorrect(self) -> None:
        corrected = [name for name, value in asdict(self.opened.corrections).items() if value is not None]
        self._correct(**dict.fromkeys(corrected, None))

    @work
    async def action_name(self) -> None:
        name = await self.app.push_screen_wait(Prompt("Name this take", self.opened.name))
        if name is not None:
            with warn_on_error(self.warn):
                self.opened.rename(name)
            self._show_heading()

    @work
    async def action_keep_lick(self) -> None:
        view = self.view
        if not view:
            return
        with warn_on_error(self.warn):
            lick = view.chosen_lick()
            check_keepable(lick)
            bars = bars_named(bar.number for bar in view.chosen_bars)
            question = f"Keep {bars} as a lick of {len(lick.notes)} notes"
            if len(view.chosen) == 1:
                question += " (for more bars: esc, s, ↓)"
            title = await self.app.push_screen_wait(Prompt(question, f"Lick in {lick.key}"))
            if title is not None:
                self.notify(_how_to_practise(keep_lick(lick, title)), markup=False, timeout=ADVICE_SECONDS)

    @work
    async def action_export(self) -> None:
        if not self.view:
            return
        review = self.view.review
        with warn_on_error(self.warn):
            rendering = Rendering(
                self._analysis.mix_down, self.opened.sounds, self._playback.speed, self.warn
            )
            if path := await review_dialogs.ask_and_export(self.app, self.opened, review, rendering):
                self._exported = path
                self.notify(f"Saved {path}\nPress o to open it.", markup=False, timeout=ADVICE_SECONDS)

    @work
    async def action_open_export(self) -> None:
        if not self._exported:
            self.warn("First export the take, with e.")
            return
        self.app.clear_notifications()
        with warn_on_error(self.warn):
            await in_background(open_file, self._exported)

    @work
    async def action_takes(self) -> None:
        self._playback.stop()
        chosen = await self.app.push_screen_wait(TakesScreen(self._analysis, self.opened.path))
        if chosen and chosen != self.opened.path:
            self._read(chosen)
        elif not self.opened.path.exists():  # It was deleted in the list.
            self.dismiss()
        else:
            with warn_on_error(self.warn):
                self.opened.name = read_metadata(self.opened.path).name
            self._show_heading()

    def action_figures(self) -> None:
        if self.view:
            review = self.view.review
            lines: list[Line] = [*self._remarks(review), [], [headline(review)], []]
            lines += table_lines(tables(review))
            self.app.push_screen(Page("Figures", as_content(lines)))

    def action_help(self) -> None:
        self.app.push_screen(Page("Help", Content.from_markup(HELP)))

    def _correct(self, **changes: Any) -> None:
        with warn_on_error(self.warn):
            self.opened.correct(**changes)
        self._read()


def _how_to_practise(lick: Lick) -> str:
    return (
        f"Kept. To practise it, press x in the jam and pick “{lick.title}”, or run\n"
        f"tempotui --drill lick:{lick.name}"
    )


class ReviewApp(BaseApp):
    """A review with no jam beneath it. It ends when the review is closed."""

    def __init__(
        self, review: ReviewScreen, player: StandalonePlayer | None = None, notices: Sequence[str] = ()
    ) -> None:
        """`player` is the review's, if its reports need reading."""
        super().__init__()
        self.practice: Choices | None = None  # the drill that was asked for, on leaving
        self._review = review
        self._player = player
        self._notices = notices

    def on_mount(self) -> None:
        self.push_screen(self._review, self._close)
        if self._player:
            self.set_interval(FRAME_SECONDS, partial(self._player.read_reports, self._review.warn))
        for notice in self._notices:
            self._review.warn(notice)

    def _close(self, practice: Choices | None) -> None:
        self.practice = practice
        self.exit()

"""The review screen. It can stand alone, or lie over the jam."""

import asyncio
from dataclasses import asdict, replace
from typing import Any, ClassVar

from textual import work
from textual.binding import BindingType
from textual.content import Content

from tempotui.files.takes.take_metadata import read_sleeve
from tempotui.music.choices.methods import TRACKERS
from tempotui.review.corrections import scale_for
from tempotui.review.report import headline, sentences, tables
from tempotui.ui.dialogs import review_dialogs
from tempotui.ui.dialogs.text_dialogs import Page, Prompt
from tempotui.ui.drawing import Line, as_content
from tempotui.ui.notifications import telling
from tempotui.ui.review.review_keys import HELP, KEYS
from tempotui.ui.review.review_layout import ReadingScreen
from tempotui.ui.review.review_view import table_lines
from tempotui.ui.review.tracker_curves import tracker_curves
from tempotui.ui.takes.takes_screen import TakesScreen


class ReviewScreen(ReadingScreen):
    BINDINGS: ClassVar[list[BindingType]] = [*KEYS]

    def action_move(self, step: int) -> None:
        if look := self.look:
            self._show(look.at_bar(look.index + step))

    def action_extend(self, step: int) -> None:
        if look := self.look:
            anchor = look.index if look.anchor is None else look.anchor
            self._show(replace(look, anchor=anchor).at_bar(look.index + step))

    def action_select(self) -> None:
        if look := self.look:
            self._show(replace(look, anchor=look.index if look.anchor is None else None))

    def action_note(self, step: int) -> None:
        if look := self.look:
            self._show(look.at_next_note(step))

    def action_next_doubt(self) -> None:
        if look := self.look:
            if flagged := [n for n, bar in enumerate(look.bars) if bar.doubtful or bar.lost]:
                self._show(look.at_bar(next((n for n in flagged if n > look.index), flagged[0])))
            else:
                self.notify("No bar is in doubt.")

    def action_play(self) -> None:
        if self._playback.is_on:
            self._playback.stop()
        elif self.look:
            self._playback.play(self.look, self.opened.sound)
        self._show_heading()

    def action_switch(self, manner: str) -> None:
        self._playback.switch(manner)
        self._show_heading()

    def action_rate(self, factor: float) -> None:
        if look := self.look:
            read = look.review.bpm / look.review.scale
            scale = factor * scale_for(read, self.opened.corrections.tempo)
            if 0.5 <= scale <= 2:
                self._correct(tempo=None if scale == 1 else round(read * scale, 1))
            else:
                self.warn(f"It is already read at {'double' if factor > 1 else 'half'} the tempo.")

    def action_bar_line(self, step: int) -> None:
        if look := self.look:
            pulse, start = look.review.sheet.pulse, self.opened.corrections.start
            # From the correction, since the reading may lag behind the keys.
            one = 0 if start is None else round(pulse.position_at(start))
            self._correct(start=round(pulse.time_of(one + step), 4))

    def action_beat_one(self) -> None:
        if not (self.look and self.look.attack):
            self.warn("First choose a note, with ← and →.")
            return
        sheet, position = self.look.review.sheet, float(self.look.attack.position)
        one = position + sheet.meter.beats * sheet.meter.bars_between(position, 0)
        self._correct(start=round(sheet.pulse.time_of(one), 4))

    @work
    async def action_pick(self, what: str) -> None:
        value = await self.app.push_screen_wait(
            review_dialogs.correction_picker(what, self.opened, self.warn)
        )
        if value is not None:
            self._correct(**{what: (int(value) if value else None) if what == "finest" else value})

    @work
    async def action_inference(self) -> None:
        if inference := await self.app.push_screen_wait(review_dialogs.inference_picker(self.opened)):
            with telling(self.warn):
                self.opened.read_by(inference)
                self._read()

    @work(exclusive=True, group="following")
    async def action_trackers(self) -> None:
        if self.look:
            review, beliefs = self.look.review, {}
            self.notify("Playing the take to each tracker…")
            for name in TRACKERS:
                setup = replace(review.setup, tracker=name)
                beliefs[name] = await asyncio.to_thread(self._analyst.follow, review.take, setup)
            self.app.clear_notifications()
            lines = tracker_curves(review, beliefs, self.app.size.height - 2)
            self.app.push_screen(Page("The tempo, as each tracker hears it live", as_content(lines)))

    def action_uncorrect(self) -> None:
        self._correct(
            **{name: None for name, value in asdict(self.opened.corrections).items() if value is not None}
        )

    @work
    async def action_name(self) -> None:
        if (name := await self.app.push_screen_wait(Prompt("Name this take", self.opened.name))) is not None:
            with telling(self.warn):
                self.opened.rename(name)
            self._show_heading()

    @work
    async def action_export(self) -> None:
        with telling(self.warn):
            if self.look and (
                path := await review_dialogs.ask_and_export(self.app, self.opened, self.look.review)
            ):
                self.notify(f"Saved {path}", markup=False)

    @work
    async def action_takes(self) -> None:
        self._playback.stop()
        chosen = await self.app.push_screen_wait(TakesScreen(self._analyst, self.opened.path))
        if chosen and chosen != self.opened.path:
            self._read(chosen)
        elif not self.opened.path.exists():
            self.dismiss()
        else:
            with telling(self.warn):
                self.opened.name = read_sleeve(self.opened.path).name
            self._show_heading()

    def action_figures(self) -> None:
        if self.look:
            review = self.look.review
            said: list[Line] = [[line] for line in (*sentences(review), "", headline(review), "")]
            self.app.push_screen(Page("Figures", as_content([*said, *table_lines(tables(review))])))

    def action_help(self) -> None:
        self.app.push_screen(Page("Help", Content.from_markup(HELP)))

    def _correct(self, **changes: Any) -> None:
        with telling(self.warn):
            self.opened.correct(**changes)
        self._read()

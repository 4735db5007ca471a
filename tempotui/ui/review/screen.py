"""The review screen. It can stand alone, or lie over the jam."""

import asyncio
import contextlib
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Footer, Static

from tempotui.errors import UserError
from tempotui.files.open_take import OpenTake, open_take
from tempotui.files.sleeves import read_sleeve
from tempotui.review.corrections import Corrections, scale_for
from tempotui.review.report import headline, sentences, tables
from tempotui.review.review import Listener, Review
from tempotui.review.words import counted
from tempotui.ui.review import menus
from tempotui.ui.review.bars import BarsPanel
from tempotui.ui.review.curve import CurvePanel
from tempotui.ui.review.dialogs import Page, Prompt, table_lines
from tempotui.ui.review.keys import HELP, KEYS
from tempotui.ui.review.takes import TakesScreen
from tempotui.ui.review.telling import TellingScreen
from tempotui.ui.review.view import Drawing, Look, as_content
from tempotui.ui.status import title
from tempotui.ui.view import MUTED, Line

LONGEST_TITLE = 28


class ReviewScreen(TellingScreen[None]):
    CSS_PATH = "review.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [*KEYS]
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (130, "-wide")]  # noqa: RUF012 (as Textual declares it)
    AUTO_FOCUS = ""

    def __init__(self, opened: OpenTake, listen: Listener) -> None:
        super().__init__()
        self.opened, self._listen = opened, listen
        self.look: Look | None = None
        self._reading = False

    def compose(self) -> ComposeResult:
        figures = VerticalScroll(Static(), id="figures", can_focus=False)
        figures.border_title = "Figures"
        yield Static(id="heading")
        yield Horizontal(BarsPanel(), figures, id="middle")
        yield CurvePanel()
        yield Static(id="remarks")
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        self._read()

    def action_move(self, step: int) -> None:
        if look := self.look:
            self._show(look.at_bar(look.index + step))

    def action_extend(self, step: int) -> None:
        if look := self.look:
            self._show(
                replace(look, anchor=look.index if look.anchor is None else look.anchor).at_bar(
                    look.index + step
                )
            )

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
            one = (
                0 if start is None else round(pulse.position_at(start))
            )  # the reading may lag behind the keys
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
        value = await self.app.push_screen_wait(menus.correction_picker(what, self.opened, self.warn))
        if value is not None:
            self._correct(**{what: (int(value) if value else None) if what == "finest" else value})

    def action_uncorrect(self) -> None:
        self._correct(
            **{name: None for name, value in asdict(self.opened.corrections).items() if value is not None}
        )

    @work
    async def action_name(self) -> None:
        if (name := await self.app.push_screen_wait(Prompt("Name this take", self.opened.name))) is not None:
            with self.telling():
                self.opened.rename(name)
            self._show_heading()

    @work
    async def action_export(self) -> None:
        with self.telling():
            if self.look and (path := await menus.ask_and_export(self.app, self.opened, self.look.review)):
                self.notify(f"Saved {path}", markup=False)

    @work
    async def action_takes(self) -> None:
        chosen = await self.app.push_screen_wait(TakesScreen(self._listen, self.opened.path))
        if chosen and chosen != self.opened.path:
            self._read(chosen)
        elif not self.opened.path.exists():
            self.dismiss()
        else:
            with self.telling():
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
        with self.telling():
            self.opened.correct(**changes)
        self._read()

    @work(exclusive=True, group="reading")
    async def _read(self, other: Path | None = None) -> None:
        """This take again, or an `other`."""
        self._reading = True
        self._show_heading()
        with self.telling():
            if other:
                self.opened, self.look = (
                    await asyncio.to_thread(open_take, other, self._listen, self.warn),
                    None,
                )
            self._show_review(review := await asyncio.to_thread(self.opened.review))
            with contextlib.suppress(UserError):  # the list can do without
                self.opened.note_down(review)
        self._reading = False
        self._show_heading()

    def _show_review(self, review: Review) -> None:
        remarks = self.query_one("#remarks", Static)
        remarks.border_title, remarks.border_subtitle = "What stands out", headline(review)
        remarks.update(Content("\n".join(sentences(review))))
        self.query_one("#figures > Static", Static).update(as_content(table_lines(tables(review))))
        self._show(self.look.of(review) if self.look else Look(review))

    def _show(self, look: Look) -> None:
        self.look = look
        for panel in self.query(Drawing):
            panel.show(look)

    def _show_heading(self) -> None:
        opened, name = self.opened, self.opened.title
        facts = [title(opened.setup.genre.name), str(opened.setup.meter)]
        if self._reading or not self.look:
            facts.append("reading…" if self._reading else "not read")
        else:
            facts += [f"{self.look.review.bpm:.0f} BPM", counted(len(self.look.bars), "bar")]
        facts += ["corrected"] * (opened.corrections != Corrections())
        name = name if len(name) <= LONGEST_TITLE else f"{name[: LONGEST_TITLE - 1]}…"
        line: Line = [(name, "bold $primary"), ("".join(f" · {fact}" for fact in facts), MUTED)]
        self.query_one("#heading", Static).update(as_content([line]))

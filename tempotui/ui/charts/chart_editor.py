"""A chart's text, with its bars laid out beneath as it is typed."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static, TextArea

from tempotui.errors import UserError, harmless
from tempotui.files.charts.chart_reader import ListedSong, songs_in_text
from tempotui.files.charts.ireal import LINK
from tempotui.files.charts.song_library import chart_text, save_chart
from tempotui.files.common.reading import text_of
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import Form
from tempotui.music.meter import COMMON_TIME
from tempotui.music.words import counted
from tempotui.ui.charts.chart_lines import chart_lines
from tempotui.ui.formatting import MUTED, shortened, with_style

KEYS = "ctrl+s save and play · esc back"
WHERE = "This chart"
SHOWN_TITLES = 12  # of a playlist


class ChartEditor(ModalScreen[str]):
    """It is dismissed with the name of the chart that it has saved, or with None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "leave", show=False, priority=True),
        Binding("ctrl+s", "save", show=False),
    ]

    def __init__(self, text: str, replaces: str | None = None) -> None:
        """`replaces` is the name of the chart that the text is from."""
        super().__init__()
        self._opened = text
        self._replaces = replaces
        self._text = TextArea(
            text, placeholder="| A7 | D7 | A7 | E7 |", soft_wrap=False, show_line_numbers=True
        )
        self._bars = Static()
        self._link_remarks: tuple[str, ...] = ()
        self._is_leaving = False

    def compose(self) -> ComposeResult:
        self._text.border_title, self._text.border_subtitle = "Chart", KEYS
        yield self._text
        yield VerticalScroll(self._bars)

    def on_resize(self) -> None:
        self._show()

    def on_text_area_changed(self) -> None:
        self._is_leaving = False
        self._text.border_subtitle = KEYS
        self._show()

    def action_leave(self) -> None:
        if self._is_leaving or self._text.text == self._opened:
            self.dismiss()
        self._is_leaving = True
        self._text.border_subtitle = "Not saved: ctrl+s saves, and esc again leaves"

    def action_save(self) -> None:
        try:
            songs = self._songs()
            title = "playlist" if songs[1:] else songs[0].read().title
            self.dismiss(save_chart(self._text.text, title, self._replaces))
        except UserError as error:
            self._tell("Not saved", Content.styled(str(error), "$warning"))

    def _songs(self) -> list[ListedSong]:
        return songs_in_text(text_of(WHERE, self._text.text.encode(errors="replace")), WHERE)

    def _show(self) -> None:
        if not self._text.text.strip():
            self._tell("Bars", Content.styled("Type or paste chords, ChordPro or an iReal Pro link.", MUTED))
            return
        try:
            if len(songs := self._songs()) > 1:
                self._tell(
                    f"A playlist of {len(songs):,} songs",
                    Content("\n".join(song.title for song in songs[:SHOWN_TITLES])),
                )
            else:
                self._show_song(songs[0].read())
        except UserError as error:
            self._tell("Bars", Content.styled(str(error), "$warning"))

    def _show_song(self, form: Form) -> None:
        chart = form.chart(form.key or Key("C"))
        if LINK.search(self._text.text):  # nobody can edit a link
            self._link_remarks = form.remarks
            self._text.replace(chart_text(form, chart.key), (0, 0), self._text.document.end)
            self._text.move_cursor((0, 0))
        rows = chart_lines(chart, form.sections, None, self.size.width - 6, len(chart.bars))
        remarks = (
            Content.styled(harmless(remark), "$warning") for remark in (*self._link_remarks, *form.remarks)
        )
        facts = (
            shortened(form.title, 30),
            counted(len(chart.bars), "bar"),
            f"key of {chart.key}",
            str(form.meter or COMMON_TIME),
        )
        self._tell(
            " · ".join(filter(None, facts)),
            Content("\n").join([*remarks, *(Content.assemble(*map(with_style, row)) for row in rows)]),
        )

    def _tell(self, heading: str, content: Content) -> None:
        self.query_one(VerticalScroll).border_title = Content(heading)
        self._bars.update(content)

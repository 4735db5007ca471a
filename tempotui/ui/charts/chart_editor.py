"""A chart's text, with its bars laid out beneath as it is typed."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static, TextArea

from tempotui.errors import UserError, harmless
from tempotui.files.charts.chart_reader import ListedSong, songs_in_text
from tempotui.files.charts.chart_writer import chart_text
from tempotui.files.charts.ireal import LINK
from tempotui.files.charts.song_library import save_chart
from tempotui.files.common.reading import text_of
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import Form
from tempotui.music.meter import COMMON_TIME, nearest_meter
from tempotui.music.words import counted
from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.charts.chart_lines import ChartLayout
from tempotui.ui.dialogs.picker import Entry, Picker
from tempotui.ui.formatting import MUTED, dotted, shortened, with_style

KEYS_HINT = "ctrl+s save and play · esc back"
NAME_IN_MESSAGES = "This chart"
SHOWN_TITLES = 12  # of a playlist
LONGEST_TITLE = 30  # characters
FRAME_COLUMNS = 6  # taken by the preview's border, padding and scroll bar
WAYS_TO_LEAVE = (
    Entry("stay", "Keep editing"),
    Entry("save", "Save it"),
    Entry("discard", "Throw it away"),
)


def _is_only_a_link(text: str) -> bool:
    """Whether it can be written out as a chart, and no other words be lost."""
    return bool(LINK.fullmatch(text.strip()))


class ChartEditor(BaseScreen[str]):
    """Edits a chart. It is dismissed with the name of the chart that it has saved, or with None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "leave", show=False, priority=True),
        Binding("ctrl+s", "save", show=False),
    ]

    def __init__(self, text: str, replaces: str | None = None, is_pasted: bool = False) -> None:
        """`replaces` is the name of the chart that the text is from."""
        super().__init__()
        self._kept_text = "" if is_pasted else text  # which leaving would not lose
        self._replaces = replaces
        self._text_area = TextArea(
            text, placeholder="| A7 | D7 | A7 | E7 |", soft_wrap=False, show_line_numbers=True
        )
        self._bars = Static()
        self._link_remarks: tuple[str, ...] = ()
        self._is_asking = False

    @property
    def has_unsaved_text(self) -> bool:
        return self._text_area.text.strip() not in ("", self._kept_text.strip())

    def compose(self) -> ComposeResult:
        self._text_area.border_title = "Chart"
        self._text_area.border_subtitle = KEYS_HINT
        yield self._text_area
        yield VerticalScroll(self._bars)

    def on_resize(self) -> None:
        self._show()

    def on_text_area_changed(self) -> None:
        self._show()

    def action_leave(self) -> None:
        self.ask_before(self.dismiss)

    def action_save(self) -> None:
        if name := self._save():
            self.dismiss(name)

    def ask_before(self, leave: Callable[[str | None], object]) -> None:
        """Ask what is to become of any unsaved text, and then `leave`, with its name if it was saved."""

        def answered(answer: str | None) -> None:
            self._is_asking = False
            if answer == "discard":
                leave(None)
            elif answer == "save" and (name := self._save()):
                leave(name)

        if not self.has_unsaved_text:
            leave(None)
        elif not self._is_asking:
            self._is_asking = True
            self.app.push_screen(
                Picker("Not saved: what shall become of this chart?", WAYS_TO_LEAVE, ""), answered
            )

    def _save(self) -> str | None:
        """Save the chart and return its name, or else show why it could not be."""
        try:
            songs = self._songs()
            title = "playlist" if len(songs) > 1 else songs[0].read().title
            return save_chart(self._text_area.text, title, self._replaces)
        except UserError as error:
            self._show_preview("Not saved", Content.styled(str(error), "$warning"))
            return None

    def _songs(self) -> list[ListedSong]:
        """Read the text as if it were a file, so that a file's limits hold for it."""
        data = self._text_area.text.encode(errors="replace")
        return songs_in_text(text_of(NAME_IN_MESSAGES, data), NAME_IN_MESSAGES)

    def _show(self) -> None:
        if not self._text_area.text.strip():
            invitation = Content.styled("Type or paste chords, ChordPro or an iReal Pro link.", MUTED)
            self._show_preview("Bars", invitation)
            return
        try:
            songs = self._songs()
            if len(songs) > 1:
                titles = "\n".join(song.title for song in songs[:SHOWN_TITLES])
                self._show_preview(f"A playlist of {len(songs):,} songs", Content(titles))
            else:
                self._show_song(songs[0].read())
        except UserError as error:
            self._show_preview("Bars", Content.styled(str(error), "$warning"))

    def _show_song(self, form: Form) -> None:
        chart = form.chart(form.key or Key("C"))
        if _is_only_a_link(self._text_area.text):
            self._write_out_link(form, chart.key)
        heading = dotted(
            shortened(form.title, LONGEST_TITLE),
            counted(len(chart.bars), "bar"),
            f"key of {chart.key}",
            str(form.meter or COMMON_TIME),
            f"{form.tempo:g} BPM" if form.tempo else "",
        )
        remarks = [*self._link_remarks, *form.remarks]
        lines = [Content.styled(harmless(remark), "$warning") for remark in remarks]
        width = self.size.width - FRAME_COLUMNS
        meter = nearest_meter(form.meter or COMMON_TIME)
        for row in ChartLayout(chart.in_bars_of(meter.beats), meter, width).lines():
            lines.append(Content.assemble(*map(with_style, row)))
        self._show_preview(heading, Content("\n").join(lines))

    def _write_out_link(self, form: Form, key: Key) -> None:
        """Replace a pasted link with its chart as text, since nobody can edit a link."""
        self._link_remarks = form.remarks
        start = (0, 0)
        self._text_area.replace(chart_text(form, key), start, self._text_area.document.end)
        self._text_area.move_cursor(start)

    def _show_preview(self, heading: str, content: Content) -> None:
        self.query_one(VerticalScroll).border_title = Content(heading)
        self._bars.update(content)

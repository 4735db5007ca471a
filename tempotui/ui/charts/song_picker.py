"""The list of songs, which is searched as you type."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Input, OptionList
from textual.widgets.option_list import Option

from tempotui.files.charts.chart_reader import ListedSong
from tempotui.music.harmony.form import Form
from tempotui.music.words import searchable
from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.formatting import MUTED, shortened

MOST_SHOWN = 200  # songs, since a list of thousands is slow to draw
TITLE_COLUMNS = 38


class SongChoice(NamedTuple):
    """A song to play; or with `text`, the start of a new chart."""

    song: ListedSong | None = None
    text: str | None = None


class _IndexedSong(NamedTuple):
    """A song, with its title and its composer as they are searched."""

    song: ListedSong
    title: str
    composer: str

    def matches(self, wanted: str) -> bool:
        return all(word in f"{self.title} {self.composer}" for word in wanted.split())


class _SongOption(Option):
    """A row holds its song, since the list may be searched anew before its choice is handled."""

    def __init__(self, line: Content, song: ListedSong) -> None:
        super().__init__(line)
        self.song = song


class _SearchLine(Input):
    async def on_key(self, key: events.Key) -> None:
        """Submit at once. As a binding, enter would be overtaken by a letter that came after it."""
        if key.key == "enter":
            key.stop()
            await self.action_submit()

    def _on_paste(self, event: events.Paste) -> None:
        """Take a link, bar lines or several lines for a chart, rather than something to search for."""
        has_several_lines = len(event.text.strip().splitlines()) > 1
        if "://" in event.text or "|" in event.text or has_several_lines:
            event.stop()
            event.prevent_default()
            self.screen.dismiss(SongChoice(text=event.text))


class SongPicker(BaseScreen[SongChoice]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss", show=False),
        Binding("ctrl+n", "new", show=False),
        Binding("up", "move('cursor_up')", show=False),
        Binding("down", "move('cursor_down')", show=False),
        Binding("pageup", "move('page_up')", show=False),
        Binding("pagedown", "move('page_down')", show=False),
    ]

    def __init__(self, songs: Sequence[ListedSong], in_use: Form) -> None:
        super().__init__()
        self._songs = [_IndexedSong(song, searchable(song.title), searchable(song.by)) for song in songs]
        self._in_use = in_use

    def compose(self) -> ComposeResult:
        box = Vertical(
            _SearchLine(placeholder="Type to search, or paste a link or a chart", compact=True),
            OptionList(compact=True),
        )
        box.border_subtitle = "↑↓ · enter choose · ctrl+n new chart · esc back"
        yield box

    def on_mount(self) -> None:
        self.query_one(OptionList).can_focus = False
        self._search("")

    def on_input_changed(self, changed: Input.Changed) -> None:
        self._search(changed.value)

    def on_input_submitted(self) -> None:
        self.query_one(OptionList).action_select()

    def on_option_list_option_selected(self, selected: OptionList.OptionSelected) -> None:
        assert isinstance(selected.option, _SongOption)
        self.dismiss(SongChoice(selected.option.song))

    async def action_move(self, move: str) -> None:
        await self.query_one(OptionList).run_action(move)

    def action_new(self) -> None:
        self.dismiss(SongChoice(text=""))

    def _search(self, typed: str) -> None:
        """List the songs that have every typed word. Titles that begin with those words come first."""
        wanted = searchable(typed)
        found = [indexed for indexed in self._songs if indexed.matches(wanted)]
        found.sort(key=lambda indexed: not indexed.title.startswith(wanted))
        shown = [indexed.song for indexed in found[:MOST_SHOWN]]

        options = self.query_one(OptionList)
        options.set_options(_SongOption(self._line(song), song) for song in shown)
        options.highlighted = self._first_highlight(shown, is_searching=bool(wanted))

        heading = f"Songs: {len(found):,} of {len(self._songs):,}"
        if len(found) > MOST_SHOWN:
            heading += f", the first {MOST_SHOWN} shown"
        self.query_one(Vertical).border_title = heading

    def _first_highlight(self, shown: Sequence[ListedSong], is_searching: bool) -> int | None:
        """The index of the best match or, with nothing typed, of the song in use."""
        if not shown:
            return None
        if is_searching:
            return 0
        return next((index for index, song in enumerate(shown) if self._is_in_use(song)), 0)

    def _line(self, song: ListedSong) -> Content:
        mark = "● " if self._is_in_use(song) else "  "
        title = shortened(song.title, TITLE_COLUMNS).ljust(TITLE_COLUMNS + 2)
        return Content.assemble(mark, title, (song.by, MUTED))

    def _is_in_use(self, song: ListedSong) -> bool:
        return song.form == self._in_use.name and song.song == self._in_use.song

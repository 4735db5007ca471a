"""The list of songs, which is searched as you type."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList

from tempotui.files.charts.chart_reader import ListedSong
from tempotui.music.words import searchable
from tempotui.ui.formatting import MUTED, shortened

MOST_SHOWN = 200  # since a list of thousands is slow to draw
TITLE_WIDTH = 38


class SongChoice(NamedTuple):
    """A song to play; or with `text`, the start of a new chart."""

    song: ListedSong | None = None
    text: str | None = None


class _SearchLine(Input):
    def _on_paste(self, event: events.Paste) -> None:
        """A link or several lines are a chart, and nothing to search for."""
        if "://" in event.text or "|" in event.text or len(event.text.strip().splitlines()) > 1:
            event.stop().prevent_default()
            self.screen.dismiss(SongChoice(text=event.text))


class SongPicker(ModalScreen[SongChoice]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss", show=False),
        Binding("ctrl+n", "new", show=False),
        *(
            Binding(key, f"move('{move}')", show=False)
            for key, move in (
                ("up", "cursor_up"),
                ("down", "cursor_down"),
                ("pageup", "page_up"),
                ("pagedown", "page_down"),
            )
        ),
    ]

    def __init__(self, songs: Sequence[ListedSong], current: tuple[str, str | None]) -> None:
        """`current` is the form and the song that are in use."""
        super().__init__()
        self._songs = [(searchable(song.title), searchable(song.by), song) for song in songs]
        self._current = current
        self._shown = list[ListedSong]()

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
        self.dismiss(SongChoice(self._shown[selected.option_index]))

    async def action_move(self, move: str) -> None:
        await self.query_one(OptionList).run_action(move)

    def action_new(self) -> None:
        self.dismiss(SongChoice(text=""))

    def _search(self, typed: str) -> None:
        """Every word must be in the title or the composer's name. Titles that begin so come first."""
        wanted = searchable(typed)
        found = [
            (title, song)
            for title, by, song in self._songs
            if all(word in f"{title} {by}" for word in wanted.split())
        ]
        found.sort(key=lambda each: not each[0].startswith(wanted))
        self._shown = [song for _, song in found[:MOST_SHOWN]]
        marks = [(song.form, song.song) == self._current for song in self._shown]
        options = self.query_one(OptionList).set_options(
            Content.assemble(
                "● " if marked else "  ",
                shortened(song.title, TITLE_WIDTH).ljust(TITLE_WIDTH + 2),
                (song.by, MUTED),
            )
            for song, marked in zip(self._shown, marks, strict=True)
        )
        options.highlighted = marks.index(True) if any(marks) and not wanted else 0 if marks else None
        more = f", the first {MOST_SHOWN} shown" * (len(found) > MOST_SHOWN)
        self.query_one(Vertical).border_title = f"Songs: {len(found):,} of {len(self._songs):,}{more}"

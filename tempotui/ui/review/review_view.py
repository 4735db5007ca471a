"""What the review screen has to show, and the widget that its drawn panels are."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from textual.content import Content
from textual.widget import Widget

from tempotui.music.licks.lick import Lick
from tempotui.music.licks.phrases import lick_of_bars
from tempotui.music.written.sheet import Attack, Bar
from tempotui.review.report import TextTable
from tempotui.review.take_review import Review
from tempotui.ui.formatting import Line, as_content


@dataclass(frozen=True)
class ReviewView:
    """A review, and where in it the musician is looking."""

    review: Review
    index: int = 0  # of the bar under the cursor
    note: int | None = None  # the attack picked out within that bar
    anchor: int | None = None  # the other end of a range of bars
    playhead: float | None = None  # position

    @property
    def bars(self) -> tuple[Bar, ...]:
        return self.review.sheet.bars

    @property
    def chosen(self) -> range:
        """The indices of the chosen bars, which go from the anchor to the cursor."""
        anchor = self.index if self.anchor is None else self.anchor
        return range(min(anchor, self.index), max(anchor, self.index) + 1)

    @property
    def chosen_bars(self) -> list[Bar]:
        return [self.bars[index] for index in self.chosen]

    @property
    def attack(self) -> Attack | None:
        return None if self.note is None else self.bars[self.index].attacks[self.note]

    def chosen_lick(self) -> Lick:
        """The phrase in the chosen bars. If they have none, it raises UserError."""
        song = self.review.setup.song
        bars = self.chosen_bars
        genre = song.genre.named(self.review.hindsight.genre)
        return lick_of_bars(self.review.sheet, bars, bars[0].key or song.key, genre.name)

    def index_at(self, position: float) -> int:
        """That of the bar in which a position lies, or of the nearest."""
        index = int(position - self.bars[0].start) // self.review.sheet.meter.beats
        return max(0, min(len(self.bars) - 1, index))

    def at_bar(self, index: int) -> "ReviewView":
        return replace(self, index=max(0, min(len(self.bars) - 1, index)), note=None)

    def at_next_note(self, step: int) -> "ReviewView":
        """Choose the next note, forward for a `step` of 1 and back for -1, over bar lines and rests."""
        places = [(index, note) for index, bar in enumerate(self.bars) for note in range(len(bar.attacks))]
        # With no note chosen, the cursor is before the first of its bar.
        here = (self.index, -1 if self.note is None else self.note)
        if step > 0:
            ahead = [place for place in places if place > here]
        else:
            ahead = [place for place in reversed(places) if place < here]
        if not ahead:
            return self
        index, note = ahead[0]
        return replace(self, index=index, note=note)

    def in_reading(self, review: Review) -> "ReviewView":
        """A view of another reading of the take, with the cursor at the same moment."""
        old = self.review.sheet
        middle_of_bar = self.bars[self.index].start + old.meter.beats / 2
        time = old.pulse.time_of(middle_of_bar)
        new = review.sheet
        beats_in = new.pulse.position_at(time) - new.bars[0].start
        return ReviewView(review).at_bar(int(beats_in // new.meter.beats))


class ReviewPanel(Widget):
    ALLOW_SELECT = False
    view: ReviewView | None = None

    def draw(self, view: ReviewView, width: int, height: int) -> list[Line]:
        """Return the lines that show this view in so many columns and rows."""
        raise NotImplementedError

    def show(self, view: ReviewView) -> None:
        self.view = view
        self.refresh()

    def render(self) -> Content:
        lines = self.draw(self.view, *self.size) if self.view and self.size else []
        return as_content(lines)


def table_lines(tables: Iterable[TextTable]) -> list[Line]:
    """Draw the tables with their headings in colour, and a blank line between one and the next."""
    lines: list[Line] = []
    for table in tables:
        heading, *rows = table.lines()
        if lines:
            lines.append([])
        lines.append([(heading, "bold $primary")])
        lines += ([row] for row in rows)
    return lines

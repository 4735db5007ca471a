"""What the review screen has to show, and the widget that its drawn panels are."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from textual.content import Content
from textual.widget import Widget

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
        """The indices of the bars."""
        first, last = sorted((self.index, self.index if self.anchor is None else self.anchor))
        return range(first, last + 1)

    @property
    def attack(self) -> Attack | None:
        return None if self.note is None else self.bars[self.index].attacks[self.note]

    def at_bar(self, index: int) -> "ReviewView":
        return replace(self, index=max(0, min(len(self.bars) - 1, index)), note=None)

    def at_next_note(self, step: int) -> "ReviewView":
        """The view with the next note chosen, forward or back, over bar lines and rests."""
        places = [(index, note) for index, bar in enumerate(self.bars) for note in range(len(bar.attacks))]
        here = (self.index, -0.5 if self.note is None else self.note)
        ahead = (place for place in places[::step] if (place > here if step > 0 else place < here))
        index, note = next(ahead, (self.index, self.note))
        return replace(self, index=index, note=note)

    def of(self, review: Review) -> "ReviewView":
        """The same moment, in another reading."""
        time = self.review.sheet.pulse.time_of(
            self.bars[self.index].start + self.review.sheet.meter.beats / 2
        )
        sheet = review.sheet
        return ReviewView(review).at_bar(
            int((sheet.pulse.position_at(time) - sheet.bars[0].start) // sheet.meter.beats)
        )


class ReviewPanel(Widget):
    ALLOW_SELECT = False
    view: ReviewView | None = None

    def draw(self, view: ReviewView, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def show(self, view: ReviewView) -> None:
        self.view = view
        self.refresh()

    def render(self) -> Content:
        return as_content(self.draw(self.view, *self.size) if self.view and self.size else [])


def table_lines(tables: Iterable[TextTable]) -> list[Line]:
    lines: list[Line] = []
    for table in tables:
        heading, *rows = table.lines()
        lines += [[], [(heading, "bold $primary")]]
        lines += ([row] for row in rows)
    return lines[1:]

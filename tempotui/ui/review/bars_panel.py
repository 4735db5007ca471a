"""The review's rhythm: the bars one under another, between the count and a legend."""

from functools import cache

from textual.content import Content

from tempotui.music import words
from tempotui.music.written.sheet import Attack, Sheet
from tempotui.review.take_review import Review
from tempotui.ui.formatting import MUTED, Line, blank_lines, dotted
from tempotui.ui.review.bar_drawing import BPM_COLUMNS, LEFT_COLUMNS, BarDrawing
from tempotui.ui.review.note_roles import role_in_words, role_marks
from tempotui.ui.review.review_view import ReviewPanel, ReviewView

LEAST_COLUMNS_PER_BEAT = 4
MOST_COLUMNS_PER_BEAT = 24
LEAST_ROWS_PER_BAR = 2
MOST_NAMED_NOTES = 5  # of the chosen attack


class BarsPanel(ReviewPanel):
    BORDER_TITLE = "Rhythm · ms against your own pulse"
    _top = 0  # the index of the first bar that is shown

    def show(self, view: ReviewView) -> None:
        self.border_subtitle = Content(_attack_in_words(view.attack, view.review) if view.attack else "")
        super().show(view)

    def draw(self, view: ReviewView, width: int, height: int) -> list[Line]:
        sheet = view.review.sheet
        room_for_a_beat = (width - LEFT_COLUMNS - BPM_COLUMNS) // sheet.meter.beats
        columns_per_beat = max(LEAST_COLUMNS_PER_BEAT, min(MOST_COLUMNS_PER_BEAT, room_for_a_beat))
        legend = _legend(view.review, width)
        rows = max(1, height - len(legend) - 1)  # One is the ruler's.
        return [_ruler(sheet, columns_per_beat), *self._bars(view, columns_per_beat, rows), *legend]

    def _bars(self, view: ReviewView, columns_per_beat: int, rows: int) -> list[Line]:
        """Fill so many rows with bars, scrolling no further than it takes to show the followed one whole."""

        @cache
        def lines_of(index: int) -> list[Line]:
            return BarDrawing(view, index, columns_per_beat).lines()

        followed = _followed_bar(view)

        def rows_down_to_followed(top: int) -> int:
            return sum(len(lines_of(index)) for index in range(top, followed + 1))

        # Bars that are too far up to fit are never drawn, so a jump through a long take is quick.
        highest_top = max(0, followed - (rows + 1) // LEAST_ROWS_PER_BAR)
        self._top = max(highest_top, min(self._top, followed))
        while self._top < followed and rows_down_to_followed(self._top) > rows:
            self._top += 1

        lines: list[Line] = []
        for index in range(self._top, len(view.bars)):
            if len(lines) >= rows:
                break
            lines += lines_of(index)
        return lines[:rows] + blank_lines(rows - len(lines))


def _followed_bar(view: ReviewView) -> int:
    """The index of the bar that must be in sight: the one that is playing, or else the cursor's."""
    return view.index if view.playhead is None else view.index_at(view.playhead)


def _legend(review: Review, width: int) -> list[Line]:
    lines = [""]
    for mark in _marks_in_use(review):
        if lines[-1] and len(lines[-1]) + len(mark) > width:
            lines.append("")
        lines[-1] += f"{mark}  "
    return [[(line, MUTED)] for line in lines]


def _marks_in_use(review: Review) -> list[str]:
    """Each mark that this review can show, with its meaning."""
    sheet = review.sheet
    marks = ["< early  o on time  > late  : beat  | chosen"]
    if not review.kit:
        marks.append("- held")
    if any(attack.stray for attack in sheet.attacks):
        marks.append("+ extra" if review.setup.band.rhythm else "+ stray")
    if review.drill and review.drill.missed:
        marks.append("x missed")
    marks += role_marks(review)
    if review.soloing and review.soloing.met:
        marks.append("* meets the change")
    if any(bar.doubtful for bar in sheet.bars):
        marks.append("? in doubt")
    if any(bar.turned_from for bar in sheet.bars):
        marks.append("^ out of the chart's order")
    if sheet.hesitations:
        marks.append(", you hesitated")
    if any(bar.waits for bar in sheet.bars):
        marks.append("w the band waited")
    if any(bar.adrift for bar in sheet.bars):
        marks.append("~ apart from the band")
    if any(bar.lost for bar in sheet.bars):
        marks.append("! lock lost")
    return marks


def _ruler(sheet: Sheet, columns_per_beat: int) -> Line:
    """Draw the count, in threes for swung or compound music and otherwise in twos."""
    in_threes = sheet.swung or sheet.meter.compound
    syllables = {1 / 3: ".", 2 / 3: "a"} if in_threes else {1 / 2: "&"}
    count = [" "] * columns_per_beat
    for part_of_beat, syllable in syllables.items():
        count[round(part_of_beat * columns_per_beat)] = syllable
    after_number = "".join(count[1:])

    line: Line = [("  bar".ljust(LEFT_COLUMNS), MUTED)]
    for beat in range(1, sheet.meter.beats + 1):
        line += [(str(beat), "bold"), (after_number, MUTED)]
    line.append(("BPM".rjust(BPM_COLUMNS), MUTED))
    return line


def _attack_in_words(attack: Attack, review: Review) -> str:
    named = (tone.note for tone in attack.tones[:MOST_NAMED_NOTES])
    names = [str(review.spelling.get(note) or words.note_name(note)) for note in named]
    notes = " ".join(name for name in names if name)
    against_pulse = "stray" if attack.stray else words.early_or_late(attack.lateness)
    against_band = ""
    if attack.band_lateness is not None:
        against_band = f"{words.ahead_or_behind(attack.band_lateness)} the band"
    return dotted(notes, role_in_words(attack, review), against_pulse, against_band)

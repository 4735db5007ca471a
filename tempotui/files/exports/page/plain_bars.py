"""The bars as a plain grid, with a dot for each note, for a page that has no engraver."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from tempotui.files.exports.page.score_lines import DrawnBar, DrawnScore, Mark, ScoreLine
from tempotui.files.exports.svg_chart import BLUE, MUTED, RULE
from tempotui.files.exports.xml_builder import add
from tempotui.music.written.sheet import Bar
from tempotui.review.take_review import Review

BARS_IN_LINE = 2
# The layout, in pixels from the top left corner of a line.
BAR_WIDTH = 200
BAR_PADDING = 10
CHORD_BASELINE = 14
GRID_TOP = 20
GRID_BOTTOM = 80
NAME_BASELINE = 92
NAME_WIDTH = 19
HEIGHT = 100
DOT_RADIUS = 3


def plain_bars(review: Review) -> DrawnScore:
    bars = review.sheet.bars
    pitches = [tone.note.pitch or 0 for attack in review.sheet.attacks for tone in attack.tones]
    compass = range(min(pitches) - 2, max(pitches) + 3)
    firsts = range(0, len(bars), BARS_IN_LINE)
    return DrawnScore([_line(review, bars[first : first + BARS_IN_LINE], compass) for first in firsts])


def _line(review: Review, bars: Sequence[Bar], compass: range) -> ScoreLine:
    svg = Element("svg", {"viewBox": f"0 0 {BARS_IN_LINE * BAR_WIDTH + 1} {HEIGHT}", "font-size": "9"})
    drawn = [_add_bar(svg, review, bar, index * BAR_WIDTH, compass) for index, bar in enumerate(bars)]
    return ScoreLine(svg, drawn)


def _add_bar(svg: Element, review: Review, bar: Bar, left: int, compass: range) -> DrawnBar:
    beats = review.sheet.beats_in(bar.number)

    def x_of(beats_in: float) -> float:
        return left + BAR_PADDING + beats_in / beats * (BAR_WIDTH - BAR_PADDING)

    height = GRID_BOTTOM - GRID_TOP
    add(svg, "rect", x=left + 0.5, y=GRID_TOP, width=BAR_WIDTH, height=height, fill="none", stroke=MUTED)
    add(svg, "text", bar.number, x=left + BAR_WIDTH - 3, y=CHORD_BASELINE, text_anchor="end", fill=MUTED)
    chords = bar.chords or (bar.suggested if review.sheet.is_chordal else ())
    for beat in range(beats):
        add(svg, "line", x1=x_of(beat), x2=x_of(beat), y1=GRID_TOP, y2=GRID_BOTTOM, stroke=RULE)
        if beat < len(chords) and chords[beat] and (beat == 0 or chords[beat] != chords[beat - 1]):
            add(svg, "text", chords[beat], x=x_of(beat) - DOT_RADIUS, y=CHORD_BASELINE, font_size=13)

    dots = add(svg, "g", fill=BLUE)
    free_from = float(left)  # where there is room for another name
    for attack in bar.attacks:
        x = x_of(float(attack.position - bar.start))
        for tone in attack.tones:
            y = GRID_BOTTOM - height * compass.index(tone.note.pitch or 0) / (len(compass) - 1)
            add(dots, "circle", cx=x, cy=y, r=DOT_RADIUS)
        top_note = max((tone.note for tone in attack.tones), key=lambda note: note.pitch or 0)
        if x >= free_from and top_note in review.spelling:
            add(svg, "text", review.spelling[top_note], x=x, y=NAME_BASELINE, text_anchor="middle")
            free_from = x + NAME_WIDTH
    return DrawnBar(bar.number, left, [Mark(bar.start, x_of(0)), Mark(bar.start + beats, x_of(beats))])

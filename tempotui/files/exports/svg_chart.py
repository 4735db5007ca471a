"""A chart of the tempo curve and of each note's timing, with the remarks beneath."""

import math
import textwrap
from collections.abc import Callable
from xml.etree.ElementTree import Element

from tempotui.files.exports.xml_builder import add, document
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.words import ms
from tempotui.review.figures.tempo_drift import tempo_curve, tempo_range
from tempotui.review.report import coached, headline, sentences
from tempotui.review.take_review import Review

# The layout, in pixels from the top left corner.
WIDTH = 960
LEFT = 64  # edge of the plots
RIGHT = 930
PLOTS_TOP = 76  # of both, with their labels
PLOTS_BOTTOM = 526
PLOT_HEIGHT = 170
PLOT_PADDING = 6  # above the highest value, and below the lowest
TEMPO_TOP = 100
TIMING_TOP = 330
WORDS_TOP = 560
LINE_HEIGHT = 22

LINE_CHARACTERS = 120
MOST_GRID_STEPS = 6
LEAST_LABEL_SPACING = 36  # between the numbers of bars
LEAST_TIMING_RANGE_MS = 40  # either side of the pulse

INK = "#22252d"
MUTED = "#6b7080"
RULE = "#dfe1e6"
DOUBT = "#fdf0d0"
BLUE = "#2f6fab"
ORANGE = "#d9622b"
RED = "#c62f3e"

LEGEND = "By bar. Shaded: the reading is in doubt. Underlined in red: the band was not with you."

Scale = Callable[[float], float]  # from a value to its pixel


def chart(review: Review, title: str) -> bytes:
    """The review as an SVG picture."""
    texts = (*sentences(review), *coached(review))
    lines = [line for text in texts for line in textwrap.wrap(text, LINE_CHARACTERS)]
    svg = _page(title, height=WORDS_TOP + LINE_HEIGHT * len(lines))
    _add_words(svg, review, title, lines)
    _add_plots(svg, review, RIGHT)
    add(svg, "text", LEGEND, x=RIGHT, y=TEMPO_TOP - 8, text_anchor="end", fill=MUTED)
    return document(svg)


def plots(review: Review, width: int) -> Element:
    """The two plots alone, for a page that has its own words."""
    axis_width = LEFT // 2
    box = f"{LEFT - axis_width} {PLOTS_TOP} {width} {PLOTS_BOTTOM - PLOTS_TOP}"
    svg = Element("svg", {"viewBox": box, "font-size": "12"})
    _add_plots(svg, review, LEFT + width - axis_width - PLOT_PADDING)
    return svg


def _add_plots(svg: Element, review: Review, right: int) -> None:
    sheet = review.sheet
    end = sheet.bars[-1].start + sheet.meter.beats
    x = _scale(sheet.bars[0].start, end, LEFT, right)
    _add_bars(svg, review, x)
    _add_tempo_curve(svg, review, x, end)
    _add_timing(svg, review, x, right)


def _page(title: str, height: int) -> Element:
    size = {"width": str(WIDTH), "height": str(height), "viewBox": f"0 0 {WIDTH} {height}"}
    font = {"font-family": "sans-serif", "font-size": "12"}
    svg = Element("svg", size | font, xmlns="http://www.w3.org/2000/svg")
    add(svg, "title", title)
    add(svg, "rect", width=WIDTH, height=height, fill="white")
    return svg


def _add_words(svg: Element, review: Review, title: str, lines: list[str]) -> None:
    add(svg, "text", title, x=LEFT, y=36, font_size=20, font_weight="bold", fill=INK)
    facts = [f"{review.bpm:.0f} BPM", str(review.sheet.meter)]
    if summary := headline(review):
        facts.append(summary)
    add(svg, "text", " · ".join(facts), x=LEFT, y=58, font_size=14, fill=MUTED)
    for row, line in enumerate(lines):
        add(svg, "text", line, x=LEFT, y=WORDS_TOP + LINE_HEIGHT * row, font_size=14, fill=INK)


def _add_tempo_curve(svg: Element, review: Review, x: Scale, end: float) -> None:
    curve = [(position, bpm) for position, bpm in tempo_curve(review.sheet) if position <= end]
    slowest, fastest = tempo_range(bpm for _, bpm in curve)
    y = _add_axis(svg, "Tempo, BPM", slowest, fastest, TEMPO_TOP, x(end))
    points = " ".join(f"{x(position):.1f},{y(bpm):.1f}" for position, bpm in curve)
    add(svg, "polyline", points=points, fill="none", stroke=BLUE, stroke_width=2, stroke_linejoin="round")


def _add_timing(svg: Element, review: Review, x: Scale, right: float) -> None:
    """Add a dot for each note. The axis holds 99% of them, and the rest are drawn at its edge."""
    attacks = [attack for attack in review.sheet.attacks if not attack.stray]
    sizes_ms = sorted(abs(ms(attack.lateness)) for attack in attacks) or [0]
    range_ms = max(LEAST_TIMING_RANGE_MS, sizes_ms[len(sizes_ms) * 99 // 100])
    y = _add_axis(
        svg, "Each note against your own pulse, ms: late is up", -range_ms, range_ms, TIMING_TOP, right
    )
    for attack in attacks:
        late_ms = max(-range_ms, min(range_ms, 1000 * attack.lateness))
        colour = ORANGE if late_ms > 0 else BLUE
        add(svg, "circle", cx=x(float(attack.position)), cy=y(late_ms), r=2.2, fill=colour, fill_opacity=0.7)


def _add_axis(svg: Element, label: str, low: float, high: float, top: int, right: float) -> Scale:
    """Add a plot's label and its grid lines, and return its vertical scale."""
    y = _scale(low, high, top + PLOT_HEIGHT - PLOT_PADDING, top + PLOT_PADDING)
    step = next((step for step in (1, 2, 5, 10, 20, 50, 100) if (high - low) / step <= MOST_GRID_STEPS), 500)
    add(svg, "text", label, x=LEFT, y=top - 8, font_weight="bold", fill=INK)
    for value in range(math.ceil(low / step) * step, math.floor(high) + 1, step):
        add(svg, "line", x1=LEFT, x2=right, y1=y(value), y2=y(value), stroke=RULE if value else MUTED)
        add(svg, "text", value, x=LEFT - 8, y=y(value) + 4, text_anchor="end", fill=MUTED)
    return y


def _scale(low: float, high: float, start: float, end: float) -> Scale:
    return lambda value: start + (value - low) / (high - low) * (end - start)


def _bars_between_labels(bar_width: float, chorus_bars: int) -> int:
    least = LEAST_LABEL_SPACING / bar_width
    if least <= 1:
        return 1
    return LINE_BARS if least <= LINE_BARS else chorus_bars * math.ceil(least / chorus_bars)


def _add_bars(svg: Element, review: Review, x: Scale) -> None:
    """Add the bar lines and their numbers, and mark the bars that are in doubt or were played apart."""
    bars = review.sheet.bars
    width = x(review.sheet.meter.beats) - x(0)
    every = _bars_between_labels(width, review.drift.chorus_bars)
    for bar in bars:
        left = x(bar.start)
        for top in (TEMPO_TOP, TIMING_TOP):
            if bar.doubtful:
                add(svg, "rect", x=left, y=top, width=width, height=PLOT_HEIGHT, fill=DOUBT)
            if (bar.number - 1) % every == 0:
                add(svg, "line", x1=left, x2=left, y1=top, y2=top + PLOT_HEIGHT, stroke=RULE)
                add(
                    svg,
                    "text",
                    bar.number,
                    x=left,
                    y=top + PLOT_HEIGHT + 18,
                    text_anchor="middle",
                    fill=MUTED,
                )
        if bar.lost or bar.adrift:
            add(svg, "rect", x=left, y=TEMPO_TOP + PLOT_HEIGHT, width=width, height=4, fill=RED)

"""A chart of the tempo curve and of each note's timing, with the remarks beneath."""

import math
import textwrap
from collections.abc import Callable
from xml.etree.ElementTree import Element

from tempotui.files.exports.xml_builder import add, document
from tempotui.music.words import ms
from tempotui.review.figures.tempo_drift import tempo_curve, tempo_range
from tempotui.review.report import coached, headline, sentences
from tempotui.review.take_review import Review

WIDTH = 960
LEFT = 64
RIGHT = 930
PLOT, TEMPO_TOP, TIMING_TOP, WORDS_TOP, LINE = 170, 100, 330, 560, 22  # heights
INK, MUTED, RULE, DOUBT = "#22252d", "#6b7080", "#dfe1e6", "#fdf0d0"
BLUE, ORANGE, RED = "#2f6fab", "#d9622b", "#c62f3e"

Scale = Callable[[float], float]


def chart(review: Review, title: str) -> bytes:
    sheet = review.sheet
    said = [line for text in (*sentences(review), *coached(review)) for line in textwrap.wrap(text, 120)]
    height = WORDS_TOP + LINE * len(said)
    size = {"width": str(WIDTH), "height": str(height), "viewBox": f"0 0 {WIDTH} {height}"}
    svg = Element(
        "svg", size | {"font-family": "sans-serif", "font-size": "12"}, xmlns="http://www.w3.org/2000/svg"
    )
    add(svg, "title", title)
    add(svg, "rect", width=WIDTH, height=height, fill="white")
    add(svg, "text", title, x=LEFT, y=36, font_size=20, font_weight="bold", fill=INK)
    facts = f"{review.bpm:.0f} BPM", str(sheet.meter), headline(review)
    add(svg, "text", " · ".join(filter(None, facts)), x=LEFT, y=58, font_size=14, fill=MUTED)
    for row, sentence in enumerate(said):
        add(svg, "text", sentence, x=LEFT, y=WORDS_TOP + LINE * row, font_size=14, fill=INK)

    curve = [point for point in tempo_curve(sheet) if point[0] <= sheet.bars[-1].start + sheet.meter.beats]
    x = _scale(sheet.bars[0].start, sheet.bars[-1].start + sheet.meter.beats, LEFT, RIGHT)
    _bars(svg, review, x)
    y = _axis(svg, "Tempo, BPM", *tempo_range(bpm for _, bpm in curve), TEMPO_TOP)
    points = " ".join(f"{x(position):.1f},{y(bpm):.1f}" for position, bpm in curve)
    add(svg, "polyline", points=points, fill="none", stroke=BLUE, stroke_width=2, stroke_linejoin="round")

    attacks = [attack for attack in sheet.attacks if not attack.stray]
    sizes = sorted(abs(ms(attack.lateness)) for attack in attacks) or [0]
    most = max(40, sizes[len(sizes) * 99 // 100])
    y = _axis(svg, "Each note against your own pulse, ms: late is up", -most, most, TIMING_TOP)
    for attack in attacks:
        late = max(-most, min(most, 1000 * attack.lateness))
        colour = ORANGE if late > 0 else BLUE
        add(svg, "circle", cx=x(float(attack.position)), cy=y(late), r=2.2, fill=colour, fill_opacity=0.7)
    return document(svg)


def _scale(low: float, high: float, start: float, end: float) -> Scale:
    return lambda value: start + (value - low) / (high - low) * (end - start)


def _axis(svg: Element, label: str, low: float, high: float, top: int) -> Scale:
    y = _scale(low, high, top + PLOT - 6, top + 6)
    step = next((step for step in (1, 2, 5, 10, 20, 50, 100) if (high - low) / step <= 6), 500)
    add(svg, "text", label, x=LEFT, y=top - 8, font_weight="bold", fill=INK)
    for value in range(math.ceil(low / step) * step, math.floor(high) + 1, step):
        add(svg, "line", x1=LEFT, x2=RIGHT, y1=y(value), y2=y(value), stroke=RULE if value else MUTED)
        add(svg, "text", value, x=LEFT - 8, y=y(value) + 4, text_anchor="end", fill=MUTED)
    return y


def _bars(svg: Element, review: Review, x: Scale) -> None:
    bars = review.sheet.bars
    beats = review.sheet.meter.beats
    chorus = review.drift.chorus_bars
    every = 1 if len(bars) <= 24 else 4 if len(bars) <= 72 else chorus * math.ceil(len(bars) / chorus / 20)
    for bar in bars:
        left = x(bar.start)
        width = x(beats) - x(0)
        for top in (TEMPO_TOP, TIMING_TOP):
            if bar.doubtful:
                add(svg, "rect", x=left, y=top, width=width, height=PLOT, fill=DOUBT)
            if (bar.number - 1) % every == 0:
                add(svg, "line", x1=left, x2=left, y1=top, y2=top + PLOT, stroke=RULE)
                add(svg, "text", bar.number, x=left, y=top + PLOT + 18, text_anchor="middle", fill=MUTED)
        if bar.lost or bar.adrift:
            add(svg, "rect", x=left, y=TEMPO_TOP + PLOT, width=width, height=4, fill=RED)
    key = "By bar. Shaded: the reading is in doubt. Underlined in red: the band was not with you."
    add(svg, "text", key, x=RIGHT, y=TEMPO_TOP - 8, text_anchor="end", fill=MUTED)

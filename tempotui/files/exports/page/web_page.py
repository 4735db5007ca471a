"""The page itself: the take's sound, its bars, its charts, and what the coach said."""

import base64
import contextlib
from collections.abc import Iterable
from datetime import datetime
from importlib.resources import files
from typing import NamedTuple
from xml.etree.ElementTree import Element, tostring

from tempotui.errors import UserError, Warn
from tempotui.files.exports.page.engraving import command_for_engraver, engraved, has_engraver
from tempotui.files.exports.page.plain_bars import plain_bars
from tempotui.files.exports.page.score_lines import DrawnScore, ScoreLine
from tempotui.files.exports.svg_chart import LEGEND, plots
from tempotui.files.exports.xml_builder import add
from tempotui.music.written.tempo_map import TempoMap
from tempotui.review.report import (
    coaching_by_heading,
    drill_offered,
    headline,
    other_findings,
    uncoached_sentences,
)
from tempotui.review.take_review import Review

CHART_WIDTH = 440  # pixels, which a phone shows at nearly their own size
SPEEDS = (0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1.0)
# The browser itself then sees to it that the page fetches nothing.
SECURITY_POLICY = (
    "default-src 'none'; media-src data:; img-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'"
)


class PageSound(NamedTuple):
    mp3: Iterable[bytes]
    start: float  # the time in the take at which it begins
    speed: float  # at which the page first plays it


def web_page(review: Review, title: str, sound: PageSound, warn: Warn) -> Iterable[bytes]:
    """The page is made only when its bytes are asked for. Its text can only ever be text."""
    html = Element("html", lang="en")
    _add_head(html, title)
    body = add(html, "body")
    main = add(body, "main")
    add(main, "button", "Print", id="print", hidden="")
    add(main, "h1", title)
    add(main, "p", " · ".join(_facts(review)), id="facts")
    _add_coaching(main, review)
    _add_score(main, _drawn_score(review, warn), review.sheet.pulse, sound.start)
    add(main, "h2", "Tempo and timing", id="charts")
    figure = add(main, "figure")
    figure.append(plots(review, CHART_WIDTH))
    add(figure, "figcaption", LEGEND)
    _add_player(body, sound)
    add(body, "script", _own_file("page.js"))
    yield f"<!doctype html>\n{tostring(html, 'unicode', method='html')}\n".encode()


def _own_file(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _add_head(html: Element, title: str) -> None:
    head = add(html, "head")
    add(head, "meta", charset="utf-8")
    add(head, "meta", http_equiv="Content-Security-Policy", content=SECURITY_POLICY)
    add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    add(head, "title", title)
    add(head, "link", rel="icon", href="data:,")
    add(head, "style", _own_file("page.css"))


def _facts(review: Review) -> list[str]:
    facts = []
    with contextlib.suppress(ValueError):  # Only a take has a date.
        recorded = datetime.fromisoformat(review.take.recorded)
        facts.append(f"{recorded.day} {recorded:%B %Y}")
    facts += [f"{review.bpm:.0f} BPM", str(review.sheet.meter)]
    if review.instrument.has_strings:
        facts.append(str(review.instrument.fretboard))
    if summary := headline(review):
        facts.append(summary)
    return facts


def _add_coaching(main: Element, review: Review) -> None:
    notes = add(main, "ul", id="coach")
    headed = list(coaching_by_heading(review).items())
    if drill := drill_offered(review):
        headed.append(("Practise", f"{drill}."))
    headed += [("Also", finding) for finding in other_findings(review)]
    for heading, text in headed:
        add(add(notes, "li"), "b", f"{heading}:").tail = f" {text}"
    for sentence in uncoached_sentences(review):
        add(notes, "li", sentence)


def _drawn_score(review: Review, warn: Warn) -> DrawnScore:
    if not has_engraver():
        warn(f"The page has plain bars. For engraved notation and tablature, run:\n{command_for_engraver()}")
        return plain_bars(review)
    try:
        return engraved(review)
    except UserError as error:
        warn(f"{error} The page has plain bars.")
        return plain_bars(review)


def _add_score(main: Element, score: DrawnScore, pulse: TempoMap, sound_start: float) -> None:
    add(main, "h2", "What was played")
    hint = add(main, "p", "Tap a bar to play from there. ", id="hint")
    add(hint, "a", "The charts are below.", href="#charts")
    add(add(main, "svg", id="glyphs"), "defs").extend(score.glyphs)
    lines = add(main, "div", id="score")
    for line in score.lines:
        _add_click_targets(line, pulse, sound_start)
        lines.append(line.drawing)


def _add_click_targets(line: ScoreLine, pulse: TempoMap, sound_start: float) -> None:
    """Lay a rectangle over each bar, with the times in the sound at which the cursor passes each x."""
    for bar in line.bars:
        marks = " ".join(f"{pulse.time_of(position) - sound_start:.2f},{x:.0f}" for position, x in bar.marks)
        width = bar.marks[-1].x - bar.left
        target = add(line.drawing, "rect", x=bar.left, width=width, height="100%", data_marks=marks)
        target.attrib |= {
            "class": "bar",
            "role": "button",
            "tabindex": "0",
            "aria-label": f"Bar {bar.number}",
        }


def _add_player(body: Element, sound: PageSound) -> None:
    """The browser's own controls work even in a preview that runs no script."""
    player = add(body, "footer")
    encoded = base64.b64encode(b"".join(sound.mp3)).decode()
    add(player, "audio", controls="", preload="auto", src=f"data:audio/mpeg;base64,{encoded}")
    speeds = add(player, "select", id="speed", aria_label="Speed", hidden="")
    for speed in sorted({*SPEEDS, sound.speed}, reverse=True):
        option = add(speeds, "option", f"{100 * speed:g} %", value=str(speed))
        if speed == sound.speed:
            option.set("selected", "")

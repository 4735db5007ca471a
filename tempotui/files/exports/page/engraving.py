"""The notation, engraved by Verovio, which is in the `engraving` extra."""

import importlib.util
import math
import re
import shlex
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from tempotui.errors import UserError
from tempotui.files.exports.musicxml import WrittenScore, score_of
from tempotui.files.exports.page.compact_svg import SVG, Compactor, has_class
from tempotui.files.exports.page.score_lines import DrawnBar, DrawnScore, Mark, ScoreLine
from tempotui.files.exports.xml_builder import document
from tempotui.review.take_review import Review

SWUNG_EIGHTH = 2 / 3  # of a beat, where the cursor meets one that is written straight
HALF_NOTEHEAD = 110  # in the drawing's units
# Lengths are in tenths of a millimetre. A line is narrow, so that it can be read on a phone.
OPTIONS = {
    "pageWidth": 1120,
    "pageMarginLeft": 40,
    "pageMarginRight": 10,
    "pageMarginTop": 10,
    "pageMarginBottom": 10,
    "adjustPageHeight": True,
    "systemMaxPerPage": 1,
    "header": "none",
    "footer": "none",
    "smuflTextFont": "none",
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
}
_NUMBER = re.compile(r"-?[0-9.]+")


def has_engraver() -> bool:
    return importlib.util.find_spec("verovio") is not None


def command_for_engraver() -> str:
    """The one that adds it to this very installation."""
    if Path(sys.prefix, "pipx_metadata.json").exists():
        return "pipx inject tempotui verovio"
    python = sys.executable if sys.platform == "win32" else shlex.quote(sys.executable)
    if importlib.util.find_spec("pip"):
        return f"{python} -m pip install verovio"
    return f"uv pip install --python {python} verovio"


def engraved(review: Review) -> DrawnScore:
    """The take in lines of notation, over tablature if it was played on a guitar or a bass."""
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # It knows where its fonts are only on the thread that first imported it.
    toolkit.setResourcePath(str(files("verovio") / "data"))
    toolkit.setOptions(OPTIONS)
    score = _score(review)
    if not toolkit.loadData(document(score.element).decode()):
        raise UserError("This take could not be engraved.")
    quarters = _quarters_by_id(toolkit.renderToTimemap({"includeMeasures": True, "includeRests": True}))
    compactor = Compactor()
    bars = iter(score.bars)
    lines = []
    for number in range(1, toolkit.getPageCount() + 1):
        page = fromstring(toolkit.renderToSVG(number))
        drawing, left_margin = compactor.compact(page)
        measures = [group for group in page.iter(f"{SVG}g") if has_class(group, "measure")]
        drawn = [_drawn_bar(measure, next(bars), quarters, left_margin, review) for measure in measures]
        lines.append(ScoreLine(drawing, drawn))
    return DrawnScore(lines, compactor.glyphs)


def _score(review: Review) -> WrittenScore:
    """The score without its tempo and its tuning, which the page's heading gives."""
    try:
        score = score_of(review, "", with_tab=review.instrument.has_strings)
    except UserError:  # None of its notes can be played in that tuning.
        score = score_of(review, "", with_tab=False)
    for measure in score.element.iter("measure"):
        for direction in measure.findall("direction"):
            if direction.find(".//rehearsal") is None and direction.find(".//swing") is None:
                measure.remove(direction)
    return score


def _quarters_by_id(timemap: list[dict[str, Any]]) -> dict[str, float]:
    """The quarter notes from the start of the score to each measure, note and rest."""
    return {
        name: moment["qstamp"]
        for moment in timemap
        for name in (*moment.get("on", ()), *moment.get("restsOn", ()), moment.get("measureOn", ""))
    }


def _drawn_bar(
    measure: Element, beats: range, quarters: Mapping[str, float], left_margin: float, review: Review
) -> DrawnBar:
    meter = review.sheet.meter
    staff_ends = [left_margin + x for x in _staff_line_ends(measure)]
    left = min(staff_ends)
    began = quarters.get(measure.attrib["id"], -math.inf)
    columns: dict[float, list[float]] = defaultdict(list)
    for group in _notes_and_rests(measure):
        beats_in = (quarters.get(group.attrib["id"], math.inf) - began) / meter.quarters_per_beat
        position = beats.start + round(beats_in, 3)
        if review.sheet.swung and position % 1 == 0.5:
            position += SWUNG_EIGHTH - 0.5
        if beats.start <= position < beats.stop:
            columns[position] += (left_margin + x for x in _middle_of(group))

    marks = [Mark(position, max(xs)) for position, xs in sorted(columns.items()) if xs]
    if not marks or marks[0].position > beats.start:
        marks.insert(0, Mark(beats.start, left))
    return DrawnBar(beats.start // meter.beats + 1, left, [*marks, Mark(beats.stop, max(staff_ends))])


def _notes_and_rests(measure: Element) -> Iterator[Element]:
    """Those of the notation. In tablature, the engraver takes every rest for a quarter when it times them."""
    for staff in measure:
        groups = list(staff.iter(f"{SVG}g"))
        if not any(has_class(group, "tabGrp") for group in groups):
            yield from (group for group in groups if has_class(group, "note") or has_class(group, "rest"))


def _staff_line_ends(measure: Element) -> Iterator[float]:
    for staff in measure:
        for line in staff.findall(f"{SVG}path") if has_class(staff, "staff") else ():
            yield from map(float, _NUMBER.findall(line.attrib["d"])[::2])


def _middle_of(note: Element) -> list[float]:
    """The x of a note's head or of a rest. A rest that is not printed has none."""
    glyph = note.find(f".//{SVG}use")
    return [] if glyph is None else [float(_NUMBER.findall(glyph.attrib["transform"])[0]) + HALF_NOTEHEAD]

"""The review in plain text, for the screen and the command line alike."""

import itertools
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tempotui.music import words
from tempotui.music.harmony.form import CHORUS_BARS
from tempotui.music.written.sheet import Bar
from tempotui.review.figures.remarks import is_readable
from tempotui.review.figures.soloing import Soloing
from tempotui.review.take_review import Review
from tempotui.stats import FEWEST, Stats

HEARD_BARS = 32  # whose chords are listed
_HEADINGS = {"late_ms": "late, ms", "spread_ms": "spread", "bpm": "BPM", "off_percent": "off, %"}


class TextTable(NamedTuple):
    heading: tuple[str, ...]
    rows: list[tuple[str, ...]]

    def lines(self) -> list[str]:
        """The first column to the left, and the figures to the right."""
        cells = [self.heading, *self.rows]
        first, *others = (max(map(len, column)) for column in zip(*cells, strict=True))
        return ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]).rstrip() for row in cells]


def coached(review: Review) -> list[str]:
    """What went well, and what to work on."""
    if not review.coaching:
        return []
    advice = review.coaching.advice
    where = f" It shows most in {words.bars_named(bar.number for bar in advice.bars)}." * bool(advice.bars)
    heading = "Next" if advice.topic == "none" else "Work on"
    return [
        f"Well done: {review.coaching.praise}",
        f"{heading}: {advice.text}{where * ('bar' not in advice.text)}",
    ]


def drill_offered(review: Review) -> str:
    """The coach's drill, such as "the gap drill at 96 BPM, on bars 9–12 of the chart"."""
    if not (review.coaching and (practice := review.practice)):
        return ""
    bars = f", on bars {practice.bars.replace('-', '–')} of the chart" if practice.bars else ""
    return f"the {review.coaching.advice.drill.name} drill at {practice.tempo:g} BPM{bars}"


def sentences(review: Review) -> list[str]:
    """The drill's verdict, the remarks, and how far the reading can be trusted."""
    bars = review.sheet.bars
    own = review.timing.own
    found = [*([review.drill.verdict] if review.drill else []), *review.remarks]
    if not is_readable(review.sheet) and len(review.sheet.attacks) >= 2 * FEWEST:
        found.append("Most of this reading is in doubt, so it is not judged. Another genre or meter may fit.")
    elif own is None or own.count < 2 * FEWEST:
        found.append("There are too few notes to judge your timing.")
    elif not review.remarks:
        found.append("No habit of rushing or dragging stands out.")
    if adrift := [bar.number for bar in bars if bar.adrift]:
        found.append(f"You and the band were apart in {words.bars_named(adrift)}.")
    if doubtful := [bar.number for bar in bars if bar.doubtful]:
        found.append(f"In doubt, and left out of the figures: {words.bars_named(doubtful)}.")
    if lost := [bar.number for bar in bars if bar.lost]:
        found.append(f"The band lost its lock in {words.bars_named(lost)}.")
    return found


def headline(review: Review) -> str:
    own = review.timing.own
    band = review.timing.band
    swing = review.timing.swing
    parts = [
        f"spread {words.ms(own.spread)} ms" if own else "",
        f"{words.ahead_or_behind(band.mean)} the band" if band else "",
        f"swing {swing:.1f}:1" if swing else "",
    ]
    return " · ".join(filter(None, parts))


def tables(review: Review) -> Iterator[TextTable]:
    if review.drill and (rows := review.drill.rows):
        heading = tuple(_HEADINGS.get(key, key) for key in rows[0])
        yield TextTable(("Drill, bar", *heading[1:]), [tuple(map(_cell, row.values())) for row in rows])
    if review.timing.own:
        yield _lateness(review, review.timing.own)
    if review.soloing and len(review.soloing.phrases) > 1:
        yield _phrasing(review.soloing)
    if review.soloing and review.soloing.landings:
        yield _landings(review.soloing)
    if review.sheet.is_chordal and not any(bar.chords for bar in review.sheet.bars):
        yield from _heard(review.sheet.bars)
    drift = review.drift
    if len(drift.choruses) > 1:
        blues = drift.chorus_bars == CHORUS_BARS
        yield TextTable(
            ("Chorus" if blues else "Phrase", "bars", "BPM", "drift"),
            [
                (
                    str((part.first - 1) // drift.chorus_bars + 1),
                    words.span(part.first, part.last),
                    f"{part.bpm:.1f}",
                    words.signed_percent(part.change),
                )
                for part in drift.choruses
            ],
        )


def _lateness(review: Review, own: Stats) -> TextTable:
    timing = review.timing
    sheet = review.sheet
    rows: list[Sequence[str]] = [
        ("all notes", str(own.count), f"±{words.ms(own.spread):<2}", _figure(timing.band))
    ]
    names = [f"beat {place.at + 1}" for place in timing.beats]
    names += [words.subdivision(place.at, sheet.meter.compound, sheet.swung) for place in timing.subdivisions]
    for name, place in zip(names, (*timing.beats, *timing.subdivisions), strict=True):
        rows.append((name, str(place.own.count), _figure(place.own), _figure(place.band)))
    rows += [(part.part, str(part.own.count), _figure(part.own), _figure(part.band)) for part in review.kit]
    columns = 4 if timing.band else 3
    return TextTable(
        ("Late, ms", "notes", "own pulse", "band as heard")[:columns], [tuple(r[:columns]) for r in rows]
    )


def _heard(bars: Sequence[Bar]) -> Iterator[TextTable]:
    names = [" ".join(name for name, _ in itertools.groupby(bar.heard) if name) for bar in bars[:HEARD_BARS]]
    if any(names):
        rows = [
            (str(bars[at].number), *[*names[at : at + 4], "", "", ""][:4]) for at in range(0, len(names), 4)
        ]
        yield TextTable(("Chords heard", "", "", "", ""), rows)


def _phrasing(soloing: Soloing) -> TextTable:
    lengths = [float(phrase.end - phrase.start) for phrase in soloing.phrases]
    rows = [
        ("phrases", str(len(lengths))),
        ("usual length, beats", f"{statistics.median(lengths):.0f}"),
        ("space between them", words.percent(soloing.space)),
        *((f"start on {words.place_in_bar(place)}", str(count)) for place, count in soloing.starts[:3]),
    ]
    return TextTable(("Phrasing", ""), list(rows))


def _landings(soloing: Soloing) -> TextTable:
    rows: list[tuple[str, ...]] = []
    for chord in dict.fromkeys(landing.chord for landing in soloing.landings):
        its = [landing for landing in soloing.landings if landing.chord == chord]
        names = (words.pitch_name(landing.attack.tones[-1].note) for landing in its if landing.met)
        rows.append(
            (chord, f"{sum(landing.met for landing in its)} of {len(its)}", " ".join(dict.fromkeys(names)))
        )
    return TextTable(("Change to", "met", "with"), rows)


def _figure(late: Stats | None) -> str:
    return f"{words.signed_ms(late.mean)} ±{words.ms(late.spread):<2}" if late else ""


def _cell(value: float | bool) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else f"{value:g}"

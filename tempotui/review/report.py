"""The review in plain text, for the screen and the command line alike."""

import itertools
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tempotui.music import words
from tempotui.music.choices.drill import DrillRow
from tempotui.music.choices.song import Song
from tempotui.music.harmony.form import CHORUS_BARS, LINE_BARS
from tempotui.music.written.note_fits import Fit
from tempotui.music.written.sheet import Attack, Bar
from tempotui.review.coaching.advice import Advice, Topic
from tempotui.review.figures.kit import PartTiming
from tempotui.review.figures.pitches.note_choice import FittedPart
from tempotui.review.figures.remarks import FEWEST_JUDGED_ATTACKS, apart_remark, is_readable
from tempotui.review.figures.soloing import Soloing
from tempotui.review.figures.tempo_drift import Drift
from tempotui.review.figures.timing import Placing
from tempotui.review.figures.waiting import AwaitedChord, awaited_chords
from tempotui.review.take_review import Review
from tempotui.stats import Stats

MOST_SUGGESTED_BARS = 32  # whose suggested chords are listed
MOST_AWAITED_CHORDS = 3  # that a sentence names
MOST_PHRASE_STARTS = 3  # that are listed
_TOPICS_OF_TIME = (Topic.TEMPO, Topic.HESITATION, Topic.BAND, Topic.HABIT, Topic.KIT)
_HEADINGS = {
    "late_ms": "after the band, ms",
    "spread_ms": "spread",
    "bpm": "BPM",
    "off_percent": "off, %",
    "notes_percent": "notes, %",
    "rhythm_percent": "rhythm, %",
}


class TextTable(NamedTuple):
    heading: tuple[str, ...]
    rows: list[tuple[str, ...]]

    def lines(self) -> list[str]:
        """Lay the table out, with the first column aligned to the left and the figures to the right."""
        rows = [self.heading, *self.rows]
        name_width, *figure_widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = []
        for name, *figures in rows:
            cells = [name.ljust(name_width), *map(str.rjust, figures, figure_widths)]
            lines.append("  ".join(cells).rstrip())
        return lines


def coached(review: Review) -> list[str]:
    """The coach's lines, each with its heading."""
    return [f"{heading}: {text}" for heading, text in coaching_by_heading(review).items()]


def coaching_by_heading(review: Review) -> dict[str, str]:
    """Say what went well, and then what to work on. A take that was not coached has neither."""
    if not review.coaching:
        return {}
    advice = review.coaching.advice
    heading = "Next" if advice.topic is Topic.NONE else "Work on"
    return {"Well done": review.coaching.praise, heading: _with_its_bars(advice)}


def other_findings(review: Review) -> list[str]:
    """What else the coach found in the playing, with the weightiest first."""
    return [_with_its_bars(advice) for advice in review.coaching.others] if review.coaching else []


def _with_its_bars(advice: Advice) -> str:
    if not advice.bars or advice.names_bars:
        return advice.text
    return f"{advice.text} It shows most in {words.bars_named(bar.number for bar in advice.bars)}."


def drill_offered(review: Review) -> str:
    """The coach's drill, such as "the gap drill at 96 BPM, on bars 9–12 of the chart"."""
    practice = review.practice
    if not (review.coaching and practice):
        return ""
    bars = f", on bars {practice.bars.replace('-', '–')} of the chart" if practice.bars else ""
    return f"the {review.coaching.advice.drill.name} drill at {practice.tempo:g} BPM{bars}"


def sentences(review: Review) -> list[str]:
    """The drill's verdict, the remarks, and how far the reading can be trusted."""
    bars = review.sheet.bars
    own = review.timing.own
    found = [review.drill.verdict] if review.drill else []
    found += turns_named(review)
    found += _waits_in_words(review)
    found += review.remarks
    if not is_readable(review.sheet) and len(review.sheet.attacks) >= FEWEST_JUDGED_ATTACKS:
        found.append("Most of this reading is in doubt, so it is not judged. Another genre or meter may fit.")
    elif own is None or own.count < FEWEST_JUDGED_ATTACKS:
        found.append("There are too few notes to judge your timing.")
    elif not (review.remarks or review.drill or _is_coached_on_time(review)):
        found.append("No habit of rushing or dragging stands out.")
    if hesitant := [bar.number for bar in bars if bar.hesitant]:
        found.append(f"You hesitated in {words.bars_named(hesitant)}.")
    if apart := apart_remark(review.sheet):
        found.append(apart)
    if doubtful := [bar.number for bar in bars if bar.doubtful]:
        found.append(f"In doubt, and left out of the figures: {words.bars_named(doubtful)}.")
    if lost := [bar.number for bar in bars if bar.lost]:
        found.append(f"The band lost its lock in {words.bars_named(lost)}.")
    return found


def uncoached_sentences(review: Review) -> list[str]:
    """The same, without the one that the coach's own lines have."""
    said_by_coach = review.coaching.advice.remark if review.coaching else ""
    return [sentence for sentence in sentences(review) if sentence != said_by_coach]


def _is_coached_on_time(review: Review) -> bool:
    return review.coaching is not None and review.coaching.advice.topic in _TOPICS_OF_TIME


def turns_named(review: Review) -> list[str]:
    """Name each place at which the player left the order of the chart."""
    bars = review.sheet.bars
    turns = [index for index, bar in enumerate(bars) if bar.turned_from]
    named = []
    for index, next_turn in itertools.pairwise([*turns, len(bars)]):
        sentence = _turn_in_words(bars[index], review.setup.song, is_first=index == 0)
        joined = next((bar for bar in bars[index:next_turn] if bar.band_bar == bar.chart_bar), None)
        if joined and joined.band_leapt:
            sentence += f" The band joined you in bar {joined.number}."
        named.append(sentence)
    return named


def _turn_in_words(bar: Bar, song: Song, is_first: bool) -> str:
    assert bar.chart_bar
    section = song.chart.bar(bar.chart_bar - 1).section if song.chart and not song.bars else None
    place = f"bar {bar.chart_bar} of the chart" + (f" ({section})" if section else "")
    if is_first:
        return f"You began at {place}."
    if bar.band_bar == bar.chart_bar and not bar.band_leapt:
        return f"In bar {bar.number} you came back to the band, at {place}."
    return f"In bar {bar.number} you went to {place}, when bar {bar.turned_from} was due."


def _waits_in_words(review: Review) -> list[str]:
    chords = awaited_chords(review.sheet)
    if not chords:
        return []
    named = ", ".join(
        f"{chord.name} ({words.bars_named(chord.bars)})" for chord in chords[:MOST_AWAITED_CHORDS]
    )
    others = " and others" if len(chords) > MOST_AWAITED_CHORDS else ""
    seconds = sum(chord.seconds for chord in chords)
    return [f"The band waited {seconds:.1f} s in all, for {named}{others}."]


def headline(review: Review) -> str:
    """The main figures on one line, such as "spread 18 ms · 5 ms behind the band · swing 1.8:1"."""
    timing = review.timing
    parts = []
    is_scored_in_ms = _is_scored_in_ms(review)
    if timing.own and not is_scored_in_ms:
        parts.append(f"spread {words.ms(timing.own.spread)} ms")
    if timing.band and not is_scored_in_ms:
        parts.append(f"{words.ahead_or_behind(timing.band.mean)} the band")
    if timing.swing:
        parts.append(f"swing {timing.swing:.1f}:1")
    return " · ".join(parts)


def _is_scored_in_ms(review: Review) -> bool:
    """Whether a drill gives its own figures against the band, which no others should seem to contradict."""
    return review.drill is not None and any("late_ms" in row for row in review.drill.rows)


def tables(review: Review) -> Iterator[TextTable]:
    """Each table that has something to show for this take."""
    if review.drill and review.drill.rows:
        yield _drill_table(review.drill.rows)
    if awaited := awaited_chords(review.sheet):
        yield _waits_table(awaited)
    if review.timing.own:
        yield _lateness_table(review, review.timing.own)
    if review.soloing and len(review.soloing.phrases) > 1:
        yield _phrasing_table(review.soloing)
    if review.soloing and review.soloing.landings:
        yield _landings_table(review, review.soloing)
    for part in review.note_choice.parts:
        if part.judged:
            yield _fits_table(part)
    if review.sheet.is_chordal and not any(bar.chords for bar in review.sheet.bars):
        opening = review.sheet.bars[:MOST_SUGGESTED_BARS]
        if any(any(bar.suggested) for bar in opening):
            yield _suggested_chords_table(opening)
    if len(review.drift.choruses) > 1:
        yield _drift_table(review.drift)


def _drill_table(rows: Sequence[DrillRow]) -> TextTable:
    _, *keys = rows[0]  # The first is the bar.
    heading = ("Drill, bar", *(_HEADINGS.get(key, key) for key in keys))
    return TextTable(heading, [tuple(map(_cell, row.values())) for row in rows])


def _waits_table(chords: Sequence[AwaitedChord]) -> TextTable:
    rows: list[tuple[str, ...]] = [
        (chord.name, str(len(chord.bars)), f"{chord.seconds:.1f}") for chord in chords
    ]
    return TextTable(("Waited for", "times", "seconds"), rows)


def _lateness_table(review: Review, own: Stats) -> TextTable:
    def row(name: str, notes: Placing | PartTiming) -> tuple[str, ...]:
        return name, str(notes.own.count), _figure(notes.own), _figure(notes.band)

    timing = review.timing
    rows: list[tuple[str, ...]] = [("all notes", str(own.count), _spread(own), _figure(timing.band))]
    for placing in timing.beats:
        rows.append(row(f"beat {placing.at + 1}", placing))
    for placing in timing.subdivisions:
        rows.append(
            row(words.subdivision(placing.at, review.sheet.meter.compound, review.sheet.swung), placing)
        )
    for part in review.kit:
        rows.append(row(part.part, part))
    heading = ("Late, ms", "notes", "own pulse", "band as heard")
    if timing.band and not _is_scored_in_ms(review):
        return TextTable(heading, rows)
    return TextTable(heading[:-1], [cells[:-1] for cells in rows])


def _suggested_chords_table(bars: Sequence[Bar]) -> TextTable:
    """A chart of the chords that the playing suggests, with each line after the number of its first bar."""
    rows: list[tuple[str, ...]] = []
    for first in range(0, len(bars), LINE_BARS):
        line = bars[first : first + LINE_BARS]
        cells = [" ".join(name for name, _ in itertools.groupby(bar.suggested) if name) for bar in line]
        padding = [""] * (LINE_BARS - len(line))
        rows.append((str(line[0].number), *cells, *padding))
    return TextTable(("Chords heard", *[""] * LINE_BARS), rows)


def _drift_table(drift: Drift) -> TextTable:
    rows: list[tuple[str, ...]] = []
    for number, chorus in drift.choruses.items():
        bars = words.span(chorus.first, chorus.last)
        rows.append((str(number), bars, f"{chorus.bpm:.1f}", words.signed_percent(chorus.change)))
    unit = "Chorus" if drift.chorus_bars == CHORUS_BARS else "Phrase"
    return TextTable((unit, "bars", "BPM", "drift"), rows)


def _phrasing_table(soloing: Soloing) -> TextTable:
    lengths = [float(phrase.end - phrase.start) for phrase in soloing.phrases]
    rows: list[tuple[str, ...]] = [
        ("phrases", str(len(lengths))),
        ("usual length, beats", f"{statistics.median(lengths):.0f}"),
        ("space between them", words.percent(soloing.space)),
    ]
    for place, count in soloing.starts[:MOST_PHRASE_STARTS]:
        rows.append((f"start on {words.place_in_bar(place)}", str(count)))
    return TextTable(("Phrasing", ""), rows)


def _landings_table(review: Review, soloing: Soloing) -> TextTable:
    rows: list[tuple[str, ...]] = []
    for chord in dict.fromkeys(landing.chord for landing in soloing.landings):
        landings = [landing for landing in soloing.landings if landing.chord == chord]
        met = [landing for landing in landings if landing.met]
        names = dict.fromkeys(_top_note_name(review, landing.attack) for landing in met)
        rows.append((chord, f"{len(met)} of {len(landings)}", " ".join(names)))
    return TextTable(("Change to", "met", "with"), rows)


def _top_note_name(review: Review, attack: Attack) -> str:
    pitched = (tone.note for tone in attack.tones if tone.note in review.spelling)
    return review.spelling[max(pitched, key=lambda note: note.pitch or 0)].name


def _fits_table(part: FittedPart) -> TextTable:
    """How many of a part's notes had each fit, chord by chord."""
    counts = Counter((each.chord.name, each.fit) for each in part.judged)
    chords = dict.fromkeys(name for name, _ in counts)
    rows = [(chord, *(str(counts[chord, fit]) for fit in Fit)) for chord in chords]
    return TextTable((f"{part.name.capitalize()} over", *Fit), rows)


def _figure(lateness: Stats | None) -> str:
    return f"{words.signed_ms(lateness.mean)} {_spread(lateness)}" if lateness else ""


def _spread(lateness: Stats) -> str:
    return f"±{words.ms(lateness.spread):<2}"


def _cell(value: float | bool | str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}"

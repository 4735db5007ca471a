"""A review as JSON. docs/reference/json.md lists the keys."""

from collections.abc import Iterator
from typing import Any

from tempotui.files.exports.note_table import in_ms, note_rows
from tempotui.music.band_events import Wait
from tempotui.music.choices.drill import DrillScore
from tempotui.music.harmony.chords import Key
from tempotui.music.instruments.instrument import Instrument
from tempotui.music.meter import Meter
from tempotui.music.written.hesitations import Hesitation
from tempotui.music.written.sheet import BEAT_ONE, Bar, Sheet
from tempotui.review.coaching.advice import Advice
from tempotui.review.figures.soloing import Soloing
from tempotui.review.figures.timing import Placing
from tempotui.review.sheet_writer import SURE_CONFIDENCE
from tempotui.review.take_review import Review
from tempotui.stats import Stats


def review_json(review: Review, name: str) -> dict[str, Any]:
    return {
        "name": name or None,
        "genre": review.hindsight.genre,
        "meter": str(review.sheet.meter),
        "bpm": round(review.bpm, 2),
        "instrument": _instrument(review.instrument),
        "remarks": list(review.remarks),
        "coach": _coach(review),
        "solo": _solo(review.soloing, review.sheet) if review.soloing else None,
        "timing": _timing(review),
        "drill": _drill(review.drill) if review.drill else None,
        "lost_lock": [bar.number for bar in review.sheet.bars if bar.lost],
        "apart": [bar.number for bar in review.sheet.bars if bar.adrift],
        "turns": [_turn(bar) for bar in review.sheet.bars if bar.turned_from],
        "hesitations": [_hesitation(each, review.sheet.meter) for each in review.sheet.hesitations],
        "waits": [_wait(bar, wait) for bar in review.sheet.bars for wait in bar.waits],
        "beats": list(_beats(review)),
        "notes": list(note_rows(review)),
    }


def _instrument(instrument: Instrument) -> dict[str, Any]:
    fretboard = instrument.fretboard if instrument.has_strings else None
    return {
        "family": instrument.family,
        "tuning": fretboard and fretboard.tuning.name,
        "capo": fretboard and fretboard.capo,
    }


def _timing(review: Review) -> dict[str, Any]:
    timing = review.timing
    by_drum = [
        {"drum": part.part, "own": _lateness(part.own), "band": _lateness(part.band)} for part in review.kit
    ]
    choruses = [
        {
            "bars": [chorus.first, chorus.last],
            "bpm": round(chorus.bpm, 2),
            "drift_percent": round(100 * chorus.change, 1),
        }
        for chorus in review.drift.choruses.values()
    ]
    return {
        "own": _lateness(timing.own),
        "band": _lateness(timing.band),
        "by_beat": [{"beat": int(place.at) + 1, **_place(place)} for place in timing.beats],
        "by_subdivision": [{"at": str(place.at), **_place(place)} for place in timing.subdivisions],
        "by_drum": by_drum,
        "lag_ms": in_ms(review.hindsight.lag or 0.0),
        "swing": timing.swing and round(timing.swing, 2),
        "choruses": choruses,
    }


def _coach(review: Review) -> dict[str, Any] | None:
    if not review.coaching:
        return None
    practice = review.practice
    if not practice:
        return None
    return {
        "went_well": review.coaching.praise,
        **_advice(review.coaching.advice),
        "options": practice.given,
        "also": [_advice(advice) for advice in review.coaching.others],
    }


def _advice(advice: Advice) -> dict[str, Any]:
    return {"topic": advice.topic.value, "work_on": advice.text, "bars": [bar.number for bar in advice.bars]}


def _solo(soloing: Soloing, sheet: Sheet) -> dict[str, Any]:
    return {
        "phrases": [
            [sheet.beats_between(BEAT_ONE, at) for at in (phrase.start, phrase.end)]
            for phrase in soloing.phrases
        ],
        "starts": [{"beat": float(place + 1), "count": count} for place, count in soloing.starts],
        "space_percent": round(100 * soloing.space, 1),
        "changes": [
            {"bar": each.bar, "chord": each.chord, "time": round(each.attack.time, 6), "met": each.met}
            for each in soloing.landings
        ],
    }


def _turn(bar: Bar) -> dict[str, Any]:
    return {"bar": bar.number, "due": bar.turned_from, "played": bar.chart_bar}


def _hesitation(hesitation: Hesitation, meter: Meter) -> dict[str, Any]:
    bar, beat = meter.bar_and_beat(hesitation.position)
    return {"bar": bar, "beat": beat, "seconds": round(hesitation.seconds, 3)}


def _wait(bar: Bar, wait: Wait) -> dict[str, Any]:
    return {
        "bar": bar.number,
        "chord": wait.chord,
        "time": round(wait.time, 6),
        "seconds": round(wait.seconds, 3),
    }


def _drill(score: DrillScore) -> dict[str, Any]:
    missed = [round(float(position), 6) for position in score.missed]
    return {"verdict": score.verdict, "rows": score.rows, "missed": missed, "score": score.score}


def _lateness(late: Stats | None) -> dict[str, Any] | None:
    if not late:
        return None
    return {"count": late.count, "late_ms": in_ms(late.mean), "spread_ms": in_ms(late.spread)}


def _place(place: Placing) -> dict[str, Any]:
    return {"own": _lateness(place.own), "band": _lateness(place.band)}


def _beats(review: Review) -> Iterator[dict[str, Any]]:
    sheet = review.sheet
    bars = {bar.number: bar for bar in sheet.bars}
    lag = review.hindsight.lag or 0
    for beat in review.hindsight.beats:
        if beat.position < 0:
            continue
        number, count = sheet.meter.bar_and_beat(beat.position)
        bar = bars.get(number)
        yield {
            "time": round(sheet.pulse.time_of(beat.position) - lag - beat.wander, 6),
            "bar": number,
            "beat": count,
            "bpm": round(sheet.pulse.bpm(beat.position, beat.position + 1), 2),
            "locked": beat.confidence >= SURE_CONFIDENCE,
            "heard": bar.suggested[count - 1] if bar else None,
            **_place_in_chart(review, bar, number, count),
        }


def _place_in_chart(review: Review, bar: Bar | None, number: int, count: int) -> dict[str, Any]:
    """The place and the chord at beat `count` of bar `number`, which is `bar` if the sheet has it."""
    if bar and bar.chorus:
        return _place_entry(bar.chorus, bar.chords[count - 1], bar.chart_bar, bar.key)
    chart = review.setup.song_as_played.chart
    if not chart or (bar and chart.later_keys):  # The sheet has found no key for this bar.
        return {}
    bars_gone = number - 1
    last = review.sheet.bars[-1]
    if number > last.number and last.chorus and last.chart_bar:
        before_last = len(chart.intro) + (last.chorus - 1) * len(chart.bars) + last.chart_bar - 1
        bars_gone = before_last + number - last.number
    place = chart.place_after(bars_gone)
    chord = chart.chords(place.bar, review.sheet.meter.beats)[count - 1]
    key = last.key if last.key and last.chorus == place.chorus else place.chart.key
    return _place_entry(place.chorus, chord.name(key), place.chorus_bar, key if chart.later_keys else None)


def _place_entry(chorus: int, chord: str | None, chart_bar: int | None, key: Key | None) -> dict[str, Any]:
    """The key is given only if the song goes round the keys."""
    entry = {"chorus": chorus, "chord": chord, "chart_bar": chart_bar}
    return {**entry, "key": str(key)} if key else entry

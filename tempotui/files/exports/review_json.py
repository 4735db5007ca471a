"""A review as JSON. docs/reference/json.md lists the keys."""

from collections.abc import Iterator
from typing import Any

from tempotui.files.exports.note_table import in_ms, note_rows
from tempotui.review.figures.drill_scores import DrillScore
from tempotui.review.figures.stats import Stats
from tempotui.review.figures.timing import Placing
from tempotui.review.sheet import SURE
from tempotui.review.take_review import Review


def review_json(review: Review, name: str) -> dict[str, Any]:
    timing = review.timing
    return {
        "name": name or None,
        "genre": review.hindsight.genre,
        "meter": str(review.sheet.meter),
        "bpm": round(review.bpm, 2),
        "remarks": list(review.remarks),
        "timing": {
            "own": _lateness(timing.own),
            "band": _lateness(timing.band),
            "by_beat": [{"beat": int(place.at) + 1, **_place(place)} for place in timing.beats],
            "by_subdivision": [{"at": str(place.at), **_place(place)} for place in timing.subdivisions],
            "swing": timing.swing and round(timing.swing, 2),
            "choruses": [
                {"bars": [c.first, c.last], "bpm": round(c.bpm, 2), "drift_percent": round(100 * c.change, 1)}
                for c in review.drift.choruses
            ],
        },
        "drill": _drill(review.drill) if review.drill else None,
        "lost_lock": [bar.number for bar in review.sheet.bars if bar.lost],
        "beats": list(_beats(review)),
        "notes": list(note_rows(review)),
    }


def _drill(score: DrillScore) -> dict[str, Any]:
    missed = [round(float(position), 6) for position in score.missed]
    return {"verdict": score.verdict, "rows": score.rows, "missed": missed}


def _lateness(late: Stats | None) -> dict[str, Any] | None:
    if not late:
        return None
    return {"count": late.count, "late_ms": in_ms(late.mean), "spread_ms": in_ms(late.spread)}


def _place(place: Placing) -> dict[str, Any]:
    return {"own": _lateness(place.own), "band": _lateness(place.band)}


def _beats(review: Review) -> Iterator[dict[str, Any]]:
    sheet = review.sheet
    for beat in review.hindsight.beats:
        if beat.position >= 0:
            bar, count = sheet.meter.bar_and_beat(beat.position)
            bpm = round(sheet.pulse.bpm(beat.position, beat.position + 1), 2)
            entry = {
                "time": round(sheet.pulse.time_of(beat.position), 6),
                "bar": bar,
                "beat": count,
                "bpm": bpm,
                "locked": beat.confidence >= SURE,
            }
            if review.setup.key:
                entry["chorus"] = (bar - 1) // review.drift.chorus_bars + 1
            yield entry

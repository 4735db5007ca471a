"""A review as JSON. docs/reviewing.md lists the keys."""

from collections.abc import Iterator
from typing import Any

from tempotui.files.exports.table import in_ms, note_rows
from tempotui.music.form import chorus_and_bar
from tempotui.review.review import Review
from tempotui.review.sample import Sample
from tempotui.review.sheet import SURE
from tempotui.review.timing import Placing


def record(review: Review, name: str) -> dict[str, Any]:
    timing, drill = review.timing, review.drill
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
        "drill": drill
        and {
            "verdict": drill.verdict,
            "rows": drill.rows,
            "missed": [round(float(p), 6) for p in drill.missed],
        },
        "lost_lock": [bar.number for bar in review.sheet.bars if bar.lost],
        "beats": list(_beats(review)),
        "notes": list(note_rows(review)),
    }


def _lateness(late: Sample | None) -> dict[str, Any] | None:
    return (
        {"count": late.count, "late_ms": in_ms(late.mean), "spread_ms": in_ms(late.spread)} if late else None
    )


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
            yield entry | (
                {"chorus": chorus_and_bar(bar, review.drift.chorus_bars)[0]} if review.setup.key else {}
            )

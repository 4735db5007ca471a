"""Every note of a review, as a row of figures."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from tempotui.review.take_review import Review


def note_rows(review: Review) -> Iterator[dict[str, Any]]:
    """The notes of the JSON and of the CSV. A chord's notes each have their own lateness."""
    sheet = review.sheet
    last = sheet.bars[0].attacks[0].position
    for bar in sheet.bars:
        for attack in bar.attacks:
            for tone in attack.tones:
                note = tone.note
                yield {
                    "time": note.time,
                    "pitch": note.pitch,
                    "position": round(float(attack.position), 6),
                    "interval": round(float(attack.position - last), 6),
                    "length": round(float(tone.end - attack.position), 6),
                    "end": tone.stopped,
                    "velocity": note.velocity,
                    "bar": bar.number,
                    "late_ms": in_ms(attack.lateness, note.time - attack.time),
                    "band_late_ms": in_ms(attack.band_lateness, note.time - attack.time),
                    "stray": attack.stray,
                    "doubtful": bar.doubtful,
                    "bend": sheet.bends.get(note, 0),
                }
                last = attack.position


def in_ms(seconds: float | None, more: float = 0.0) -> float | None:
    return None if seconds is None else round(1000 * (seconds + more), 1) + 0  # adding 0 turns -0.0 into 0.0


def note_table(review: Review) -> bytes:
    """The notes as CSV. It holds only numbers, so nothing in it can be taken for a formula."""
    rows = list(note_rows(review))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0])
    writer.writerows(
        [int(value) if isinstance(value, bool) else value for value in row.values()] for row in rows
    )
    return text.getvalue().encode()

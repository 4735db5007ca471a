"""The lick drill: the band plays a lick, and the player answers it over the same chords."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from tempotui.drills.course import replay
from tempotui.drills.scales import PERCENT_RIGHT
from tempotui.music.band_events import RoundOutcome
from tempotui.music.choices.drill import (
    Attempt,
    Drill,
    DrillRow,
    DrillScore,
    DrillStatus,
    Opening,
    Preset,
    Round,
    RoundResult,
    Sequel,
    Span,
)
from tempotui.music.choices.parts import Part, PartStroke
from tempotui.music.choices.style import Feel, Style
from tempotui.music.drum_loop import Stroke
from tempotui.music.harmony.chords import NO_CHORD
from tempotui.music.harmony.form import ChartBar, Form, plain_bars
from tempotui.music.licks.answers import EARLIEST_BEATS, PASS_MARK, PlayedNote, score_answer
from tempotui.music.licks.lick import Lick, LickNote
from tempotui.music.meter import Meter
from tempotui.music.timeline import SLOWEST_BPM

SPEEDS = (1.0, 0.85, 0.7)  # as shares of the drill's tempo
MOST_TRIES = 5  # at one lick
USUAL_TRIES = 3
MOST_NAMED_LICKS = 3  # in the verdict
OPTIONS_THAT_LICKS_REPLACE = ("form", "song", "bars", "keys", "choruses")  # They have their own chords.

CALL_VELOCITY = 122
CALL_PITCHES = range(52, 89)  # A laptop's speakers would lose a lick that lay as low as a bass plays it.
GAP_BEATS = 0.05  # between the end of a note and the next
GRACE_BEATS = 0.1  # The band cannot bend, so it touches the note that a bend starts from.
GRACE_VELOCITY = 90


@dataclass(frozen=True)
class CallAndResponse(Drill):
    """Its text only names its licks, so `files/drill_files.py` makes one, and a take holds them."""

    name = "lick"
    task = "The band plays a lick: listen, and play it back"
    scale = PERCENT_RIGHT
    changes_tempo = True

    given: tuple[Lick, ...]

    @property
    def licks(self) -> tuple[Lick, ...]:
        return self.given

    @classmethod
    def presets(cls) -> list[Preset]:
        return []

    @classmethod
    def usage(cls) -> str:
        return "lick:NAME, lick:NAME,NAME for several in turn, or a genre and a grade such as lick:blues-1"

    @classmethod
    def from_details(cls, details: Sequence[str]) -> Self:
        raise ValueError

    def __str__(self) -> str:
        return f"{self.name}:{','.join(lick.name for lick in self.licks)}"

    @property
    def own_bpm(self) -> float:
        return min(lick.tempo for lick in self.licks)

    @property
    def likely_bars(self) -> int:
        return USUAL_TRIES * sum(_bars_of_try(lick) for lick in self.licks)

    def longest_rest_bars(self, meter: Meter) -> float:
        """Someone who learns by ear may let one whole try go by, and then needs to hear the next call."""
        return max(_bars_of_try(lick) + len(lick.bars) for lick in self.licks)

    def objection_to(self, meter: Meter) -> str:
        for lick in self.licks:
            if lick.meter.beats != meter.beats:
                return f"has '{lick.name}' in {lick.meter}, which cannot be played in {meter}"
        return ""

    def first_round(self, opening: Opening) -> "LickTry":
        in_key = (lick.in_key(opening.key or lick.key) for lick in self.licks)
        licks = tuple(lick.for_instrument(opening.instrument) for lick in in_key)
        return LickTry(start=0, bpm=opening.bpm, meter=opening.meter, licks=licks, full_bpm=opening.bpm)

    def score(self, attempt: Attempt) -> DrillScore:
        rows = replay(self.first_round(attempt.opening), attempt).rows("passed")
        if not rows:
            return DrillScore("No lick was answered.")
        at_full_tempo = [row for row in rows if row["bpm"] == round(attempt.bpm, 1)]
        passed = [lick for lick in self.licks if any(row["passed"] for row in _tries_at(lick, at_full_tempo))]
        missed = [lick for lick in self.licks if _tries_at(lick, rows) and lick not in passed]
        best_marks = (max(map(_mark, _tries_at(lick, at_full_tempo)), default=0) for lick in self.licks)
        return DrillScore(
            self._verdict(passed, missed, attempt.bpm),
            tuple(rows),
            score=round(statistics.fmean(best_marks)),
            licks_passed=tuple(lick.name for lick in passed),
            licks_missed=tuple(lick.name for lick in missed),
        )

    def _verdict(self, passed: Sequence[Lick], missed: Sequence[Lick], bpm: float) -> str:
        if len(self.licks) == 1:
            (lick,) = self.licks
            if passed:
                return f"You played “{lick.title}” back at {bpm:g} BPM."
            return f"You have yet to get “{lick.title}” at {bpm:g} BPM."
        verdict = f"You played {len(passed)} of {len(self.licks)} licks back at {bpm:g} BPM."
        if not missed:
            return verdict
        titles = ", ".join(f"“{lick.title}”" for lick in missed[:MOST_NAMED_LICKS])
        others = missed[MOST_NAMED_LICKS:]
        more = f" and {len(others)} more" if others else ""
        return f"{verdict} Come back to {titles}{more}."


@dataclass(frozen=True)
class LickTry(Round):
    """A call, its answer, and a bar of drums.

    It is judged a beat into that bar, when every note is known, and the drums then give the next tempo.
    """

    licks: tuple[Lick, ...]  # all of the drill's, in the key and the octave that they are to be played in
    full_bpm: float
    index: int = 0  # of the lick
    tries_before: int = 0  # at this lick
    slowings: int = 0  # an index of SPEEDS

    @property
    def lick(self) -> Lick:
        return self.licks[self.index]

    @property
    def listens(self) -> Span:
        return Span(self._answer_start - EARLIEST_BEATS, self._answer_end)

    @property
    def judged_at(self) -> int:
        return self._answer_end + 1

    @cached_property
    def form(self) -> Form:
        first, *others = plain_bars(self.lick.bars)
        style = _style_for(self.lick)
        call = (replace(first, section="Listen", style=style), *others)
        answer = (replace(first, section="Play", style=style), *others)
        return replace(self.lick.form, bars=(*call, *answer, ChartBar((NO_CHORD,))))

    def band_plays(self, strokes: list[PartStroke], position: int) -> list[PartStroke]:
        if not self.start <= position < self._answer_start:
            return strokes
        beat = position - self.start
        backing = [played for played in strokes if played.part is not Part.KEYS]
        call = [stroke.at(stroke.position - beat) for stroke in self._call if stroke.position // 1 == beat]
        return [*backing, *(PartStroke(Part.MELODY, stroke) for stroke in call)]

    def judge(self, notes: Sequence[PlayedNote], by_microphone: bool) -> RoundResult:
        played = [note._replace(position=note.position - self._answer_start) for note in notes]
        answer = score_answer(self.lick, played, self.bpm, by_microphone)
        figures: DrillRow = {
            "bar": self.bar + len(self.lick.bars),
            "lick": self.lick.name,
            "bpm": round(self.bpm, 1),
            "notes_percent": round(100 * answer.notes),
            "rhythm_percent": round(100 * answer.rhythm),
        }
        if answer.is_silent:
            return RoundResult(RoundOutcome.SILENT, figures)
        return RoundResult(RoundOutcome.PASSED if answer.passed else RoundOutcome.MISSED, figures)

    def after(self, result: RoundResult) -> Sequel:
        again = replace(self, start=self._answer_end + self.meter.beats)
        if result.outcome is RoundOutcome.SILENT:
            return Sequel("no answer: once more", again)
        is_right = result.outcome is RoundOutcome.PASSED
        if is_right and not self.slowings:
            return again._moved_on("right")
        fault = "right" if is_right else _fault(result.figures)
        again = replace(again, tries_before=self.tries_before + 1)
        if again.tries_before == MOST_TRIES:
            return again._moved_on(fault)
        if is_right:
            return Sequel("right: now up to tempo", again._slowed(0))
        if self.slowings + 1 == len(SPEEDS):
            return Sequel(f"{fault}: once more", again)
        return Sequel(f"{fault}: again, slower", again._slowed(self.slowings + 1))

    def status_at(self, position: float, news: str) -> DrillStatus:
        progress = f"lick {self.index + 1} of {len(self.licks)}, try {self.tries_before + 1}"
        status = DrillStatus(news, news, progress, self.lick, self.start, self._answer_start)
        if position < self.start:
            return status
        if position < self._answer_start:
            return status._replace(cue="LISTEN")
        cue = "YOUR TURN" if position < self._answer_end else "…"
        return status._replace(cue=cue, lick_start=self._answer_start)

    @property
    def _answer_start(self) -> int:
        return self.start + self.lick.beats

    @property
    def _answer_end(self) -> int:
        return self._answer_start + self.lick.beats

    @cached_property
    def _call(self) -> list[Stroke]:
        lick = self.lick.within(CALL_PITCHES)
        return [stroke for note in lick.notes for stroke in _strokes_of(note, lick)]

    def _slowed(self, slowings: int) -> Self:
        slower_bpm = max(SLOWEST_BPM, round(SPEEDS[slowings] * self.full_bpm))
        return replace(self, slowings=slowings, bpm=slower_bpm if slowings else self.full_bpm)

    def _moved_on(self, news: str) -> Sequel:
        if self.index + 1 == len(self.licks):
            return Sequel(f"{news}: that's all", None)
        return Sequel(f"{news}: next lick", replace(self._slowed(0), index=self.index + 1, tries_before=0))


def styles_beside(style: Style, licks: Sequence[Lick]) -> list[str]:
    """The styles that a band needs for those licks that have another feel than its own `style`."""
    is_swung = style.feel in (Feel.SWUNG, Feel.TRIPLETS)
    return [_style_for(lick) for lick in licks if lick.swung != is_swung]


def _bars_of_try(lick: Lick) -> int:
    return 2 * len(lick.bars) + 1


def _style_for(lick: Lick) -> str:
    """The name of a style that has the lick's feel."""
    if lick.genre == "jazz":
        return "swing" if lick.swung else "bossa-nova"
    return "shuffle" if lick.swung else "rock-blues"


def _strokes_of(note: LickNote, lick: Lick) -> list[Stroke]:
    start = lick.played_at(note.position)
    beats = lick.played_at(note.position + note.beats) - start
    beats = max(beats - GAP_BEATS, beats / 2)
    if not note.bend:
        return [Stroke(start, note.pitch, CALL_VELOCITY, beats)]
    grace_beats = min(GRACE_BEATS, beats / 2)
    return [
        Stroke(start, note.pitch, GRACE_VELOCITY, grace_beats),
        Stroke(start + grace_beats, note.target, CALL_VELOCITY, beats - grace_beats),
    ]


def _fault(figures: DrillRow) -> str:
    """Say which of the two was missed."""
    if float(figures["notes_percent"]) >= 100 * PASS_MARK:
        return "right notes, rhythm off"
    if float(figures["rhythm_percent"]) >= 100 * PASS_MARK:
        return "in time, notes off"
    return "missed"


def _tries_at(lick: Lick, rows: Sequence[DrillRow]) -> list[DrillRow]:
    return [row for row in rows if row["lick"] == lick.name]


def _mark(row: DrillRow) -> float:
    """A try is as good as the worse of its notes and its rhythm."""
    return min(float(row["notes_percent"]), float(row["rhythm_percent"]))

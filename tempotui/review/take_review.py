"""Everything that is known about a take once it is over."""

from collections.abc import Callable
from dataclasses import dataclass

from tempotui.music.choices.drills import Drill, Ladder, Rhythm
from tempotui.music.choices.setup import Setup
from tempotui.music.form import CHORUS_BARS
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.review.corrections import Corrections, corrected, pulse_of, scale_for, usual_bpm
from tempotui.review.figures.drill_scores import DrillScore, score_drill
from tempotui.review.figures.remarks import is_readable, tempo_remarks, timing_remarks
from tempotui.review.figures.tempo_drift import Drift, measure_drift
from tempotui.review.figures.timing import Timing, measure_timing
from tempotui.review.heard_band import bar_one_of_band
from tempotui.review.sheet import Sheet, write_sheet

PHRASE_BARS = 8  # stand in for the chorus of music that is not a blues

# Finds the positions and beats of a take, dividing a beat into at most so many parts. The one that does
# so is handed in, because it needs numpy and the screen must open without that.
ReadBack = Callable[[Take, Setup, int | None], Hindsight]


@dataclass(frozen=True)
class Review:
    take: Take
    setup: Setup
    hindsight: Hindsight  # as corrected
    scale: float  # how many beats the corrections made of each beat that was read
    sheet: Sheet
    timing: Timing
    drift: Drift
    drill: DrillScore | None
    remarks: tuple[str, ...]

    @property
    def bpm(self) -> float:
        return usual_bpm(self.sheet.pulse)


def review_take(take: Take, setup: Setup, corrections: Corrections, read_back: ReadBack) -> Review:
    """The `setup` already has the corrections' genre and meter."""
    finest, drill = corrections.finest, setup.drill
    read = read_back(take, setup, finest)
    scale = scale_for(usual_bpm(pulse_of(read)), corrections.tempo)
    if finest and scale != 1:
        read = read_back(take, setup, max(1, int(finest * scale)))
    start = corrections.start
    if start is None and setup.start is None:
        start = bar_one_of_band(take, pulse_of(read), setup.meter)
    hindsight = corrected(read, scale, start)
    sheet = write_sheet(take, hindsight, setup.meter)
    timing = measure_timing(sheet)
    usual = CHORUS_BARS if read.genre == "blues" else PHRASE_BARS
    drift = measure_drift(sheet.bars, len(setup.chart.bars) if setup.chart else usual)
    remarks: list[str] = []
    if is_readable(sheet):
        remarks += () if isinstance(drill, Ladder) else tempo_remarks(drift)
        remarks += timing_remarks(sheet, timing)
    # A drill is scored in the beats that it was played to, however the musician now counts them.
    as_set = sheet if hindsight is read else write_sheet(take, read, setup.meter)
    score = _score(drill, as_set, take, setup) if drill else None
    return Review(take, setup, hindsight, scale, sheet, timing, drift, score, tuple(remarks))


def _score(drill: Drill, sheet: Sheet, take: Take, setup: Setup) -> DrillScore:
    if setup.tempo is None and not isinstance(drill, Rhythm):
        return DrillScore("The drill cannot be scored without its tempo.")
    start = sheet.pulse.time_of(0) if setup.start is None else setup.start
    return score_drill(drill, sheet, take, setup.tempo or usual_bpm(sheet.pulse), start)

"""Everything that is known about a take once it is over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tempotui.music.choices.drill import Attempt, Drill, DrillScore
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.harmony.form import CHORUS_BARS
from tempotui.music.heard_notes import as_heard
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take, end_of
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.music.written.sheet import Bar, Sheet
from tempotui.review.coach import Coaching, Figures, coach
from tempotui.review.corrections import Corrections, corrected, pulse_of, scale_for, usual_bpm
from tempotui.review.figures.kit import PartTiming, measure_kit
from tempotui.review.figures.remarks import is_readable, tempo_remarks, timing_remarks
from tempotui.review.figures.soloing import Soloing, measure_soloing
from tempotui.review.figures.tempo_drift import Drift, measure_drift
from tempotui.review.figures.timing import Timing, measure_timing
from tempotui.review.heard_band import bar_one_of_band
from tempotui.review.own_pulse import on_own_pulse
from tempotui.review.sheet_writer import write_sheet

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
    soloing: Soloing | None
    kit: tuple[PartTiming, ...]
    coaching: Coaching | None

    @property
    def bpm(self) -> float:
        return usual_bpm(self.sheet.pulse)

    @property
    def practice(self) -> Choices | None:
        """The options that set up the coach's drill, on the bars of the chart where the fault showed."""
        if not self.coaching:
            return None
        advice = self.coaching.advice
        chosen = self.setup.choices
        tempo = float(max(SLOWEST_BPM, min(FASTEST_BPM, round(advice.bpm))))
        bars = _in_chart(advice.bars, self.sheet, self.setup) if advice.bars else None
        music = {name: getattr(chosen, name) for name in ("genre", "meter", "key", "form", "song")}
        music |= {"form": None, "key": None} if self.setup.song.is_learnt_by_ear else {}
        return Choices(**music, tempo=tempo, drill=str(advice.drill), bars=bars)


def review_take(take: Take, setup: Setup, corrections: Corrections, read_back: ReadBack) -> Review:
    """The `setup` already has the corrections' genre and meter."""
    finest = corrections.finest
    drill = setup.band.drill
    recording = take
    take = as_heard(take)
    read = read_back(recording, setup, finest)
    scale = scale_for(usual_bpm(pulse_of(read)), corrections.tempo)
    if finest and scale != 1:
        read = read_back(recording, setup, max(1, int(finest * scale)))
    start = corrections.start
    if start is None and setup.song.start is None:
        start = bar_one_of_band(take, pulse_of(read), setup.song.meter)
    hindsight = on_own_pulse(recounted := corrected(read, scale, start), setup)
    sheet = write_sheet(take, hindsight, setup)
    timing = measure_timing(sheet)
    usual = CHORUS_BARS if read.genre == "blues" else PHRASE_BARS
    drift = measure_drift(sheet.bars, len(setup.song.chart.bars) if setup.song.chart else usual)
    remarks: list[str] = []
    if is_readable(sheet):
        if not (drill and drill.changes_tempo):
            remarks += tempo_remarks(drift)
        remarks += timing_remarks(sheet, timing)
    # A drill is scored in the beats that it was played to, however the musician now counts them.
    as_set = sheet if recounted is read else write_sheet(take, on_own_pulse(read, setup), setup)
    score = _score(drill, as_set, take, setup) if drill else None
    soloing = measure_soloing(sheet)
    kit = measure_kit(sheet)
    # A drill has its own verdict, and is not played freely enough to be coached.
    coaching = None if drill else coach(Figures(sheet, timing, drift, soloing, kit, usual_bpm(sheet.pulse)))
    return Review(
        take, setup, hindsight, scale, sheet, timing, drift, score, tuple(remarks), soloing, kit, coaching
    )


def _in_chart(bars: Sequence[Bar], sheet: Sheet, setup: Setup) -> str | None:
    """Where these bars of the take are in the chart, as `--bars` has it."""
    if not (setup.song.chart and bars[0].chorus):
        return None
    numbers = [bar.number for bar in sheet.bars if bar.chorus == bars[0].chorus]
    length = len(setup.song.chart.bars)
    offset = setup.song.bars[0] - 1 if setup.song.bars else 0
    # The take may begin or end in mid-chorus, so it counts from whichever end of the chorus is in view.
    counts_from_end = numbers[-1] < sheet.bars[-1].number and numbers[0] == sheet.bars[0].number
    top = numbers[-1] - length + 1 if counts_from_end else numbers[0]
    first = min(max(1, bars[0].number - top + 1), length)
    return f"{offset + first}-{offset + min(length, first + max(len(bars), 2) - 1)}"


def _score(drill: Drill, sheet: Sheet, take: Take, setup: Setup) -> DrillScore:
    if setup.song.tempo is None and not drill.rhythm:
        return DrillScore("The drill cannot be scored without its tempo.")
    start = sheet.pulse.time_of(0) if setup.song.start is None else setup.song.start
    bpm = setup.song.tempo or usual_bpm(sheet.pulse)
    score = drill.score(Attempt(sheet, bpm, start, end_of(take), take.beats))
    return score or DrillScore("The take is too short to score the drill.")

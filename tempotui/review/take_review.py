"""Everything that is known about a take once it is over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from tempotui.music.choices.drill import Attempt, Drill, DrillScore, Opening
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.choices.song import Song
from tempotui.music.heard_notes import as_heard
from tempotui.music.instruments.instrument import Instrument
from tempotui.music.instruments.stray_kit import with_kit_as_drums
from tempotui.music.notes import Heard, Note
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take, end_of
from tempotui.music.timeline import whole_bpm
from tempotui.music.written.sheet import Bar, Sheet
from tempotui.music.written.tempo_map import pulse_of
from tempotui.review.coaching.advice import Coaching, Figures
from tempotui.review.coaching.coach import coach
from tempotui.review.corrections import (
    Corrections,
    bar_one_of_band,
    corrected,
    scale_for,
    usual_bpm,
)
from tempotui.review.figures.drumming.fill_timing import find_fills
from tempotui.review.figures.drumming.snare import measure_snare
from tempotui.review.figures.hard_changes import hard_changes
from tempotui.review.figures.kit import PartTiming, measure_kit
from tempotui.review.figures.pitches.note_choice import NoteChoice, measure_note_choice
from tempotui.review.figures.remarks import band_leaning, habits, is_readable, leaning_remark, tempo_remarks
from tempotui.review.figures.soloing import Soloing, measure_soloing
from tempotui.review.figures.tempo_drift import Drift, measure_drift
from tempotui.review.figures.timing import Timing, measure_timing
from tempotui.review.notation.instrument_finder import find_instrument
from tempotui.review.notation.spelling import Signature, Spelt, signature_for, spell_by_chords
from tempotui.review.own_pulse import on_own_pulse
from tempotui.review.sheet_writer import write_sheet

FEWEST_PRACTICE_BARS = 2

# It finds the positions and beats of a take, dividing a beat into at most so many parts. The function is
# handed in, because it needs numpy and the screen must open without that.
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
    note_choice: NoteChoice
    coaching: Coaching | None

    @property
    def bpm(self) -> float:
        return usual_bpm(self.sheet.pulse)

    @cached_property
    def instrument(self) -> Instrument:
        """What was played on, as the musician said, or else as the notes show."""
        return find_instrument(self.take, self.sheet, self.setup.rig.instrument, self.setup.song)

    @cached_property
    def signature(self) -> Signature:
        """That of the take's first key."""
        pitches = (note.pitch for note in self.take.notes if note.pitch is not None and not note.is_drum)
        return signature_for(self.setup.song.key, pitches)

    @cached_property
    def spelling(self) -> dict[Note, Spelt]:
        """The name of each pitched note."""
        return spell_by_chords(self.sheet, self.signature)

    @property
    def practice(self) -> Choices | None:
        """The options that set up the coach's drill, on the bars of the chart where the fault showed."""
        if not self.coaching:
            return None
        advice = self.coaching.advice
        bars = advice.bars if advice.drill_bars is None else advice.drill_bars
        song = self.setup.song
        chosen = self.setup.choices
        key_of_fault = bars[0].key if bars else None
        key = str(key_of_fault) if key_of_fault else chosen.key
        return Choices(
            genre=chosen.genre,
            meter=chosen.meter,
            key=None if song.is_learnt_by_ear else key,
            keys=None if key_of_fault else chosen.keys,
            form=None if song.is_learnt_by_ear else chosen.form,
            song=chosen.song,
            tempo=whole_bpm(advice.bpm),
            drill=str(advice.drill),
            bars=_in_chart(bars, song) if bars else None,
        )


def review_take(take: Take, setup: Setup, corrections: Corrections, read_back: ReadBack) -> Review:
    """Read a take back, correct the reading, and measure it.

    The `setup` must already have the corrections' genre and meter.
    """
    song = setup.song_as_played
    follow = setup.following.way
    drill = setup.band.drill
    take = with_kit_as_drums(take, setup.rig.instrument.family)
    reading, scale = _read(take, setup, corrections, read_back)
    played: list[Note | Heard] = [*take.notes, *take.heard]
    take = as_heard(take)

    start = corrections.start
    if start is None and song.start is None:
        start = bar_one_of_band(take, pulse_of(reading), song.meter)
    recounted = corrected(reading, scale, start)
    hindsight = on_own_pulse(recounted, song)

    sheet = write_sheet(take, hindsight, song, follow)
    timing = measure_timing(sheet)
    drift = measure_drift(sheet.bars, song.chorus_bars(reading.genre), has_band=timing.band is not None)
    remarks = _remarks(sheet, timing, drift, drill)
    note_choice = measure_note_choice(sheet, take)
    own_line = None if drill and drill.licks else note_choice.line  # A lick's phrasing is not the player's.
    soloing = measure_soloing(own_line.sheet) if own_line else None
    kit = measure_kit(sheet)
    if drill:
        # A drill is scored in the beats that it was played to, however the musician now counts them.
        as_set = (
            sheet if recounted is reading else write_sheet(take, on_own_pulse(reading, song), song, follow)
        )
        score = _score(drill, as_set, take, played, setup)
        coaching = None  # A drill has its own verdict, and is not played freely enough to be coached.
    else:
        score = None
        fills = find_fills(sheet) if kit else []
        snare = measure_snare(sheet) if kit else None
        bpm = usual_bpm(sheet.pulse)
        coaching = coach(Figures(sheet, timing, drift, soloing, kit, bpm, note_choice, fills, snare))
    return Review(
        take,
        setup,
        hindsight,
        scale,
        sheet,
        timing,
        drift,
        score,
        remarks,
        soloing,
        kit,
        note_choice,
        coaching,
    )


def _read(take: Take, setup: Setup, corrections: Corrections, read_back: ReadBack) -> tuple[Hindsight, float]:
    """Read a take back. Return the reading, and how many beats the corrections make of each of its own."""
    reading = read_back(take, setup, corrections.finest)
    scale = scale_for(usual_bpm(pulse_of(reading)), corrections.tempo)
    if corrections.finest and scale != 1:
        # The musician gave the finest division in their own beats, which are not the reading's.
        reading = read_back(take, setup, max(1, int(corrections.finest * scale)))
    return reading, scale


def _remarks(sheet: Sheet, timing: Timing, drift: Drift, drill: Drill | None) -> tuple[str, ...]:
    if not is_readable(sheet):
        return ()
    remarks = [change.remark for change in hard_changes(sheet)]
    if not (drill and drill.changes_tempo):
        remarks += (remark.text for remark in tempo_remarks(drift))
    # A drill has its own verdict on how the player stood to the band.
    if not drill and (lean := band_leaning(sheet, timing)):
        remarks.append(leaning_remark(lean))
    remarks += (habit.remark for habit in habits(sheet, timing))
    return tuple(remarks)


def _in_chart(bars: Sequence[Bar], song: Song) -> str | None:
    """Where these bars of the take are in the chart, as `--bars` has it."""
    chart = song.chart
    if not (chart and bars[0].chart_bar):
        return None
    length = len(chart.bars)
    first = min(bars[0].chart_bar, length)
    last = min(length, first + max(len(bars), FEWEST_PRACTICE_BARS) - 1)
    bars_before_loop = song.bars[0] - 1 if song.bars else 0
    return f"{bars_before_loop + first}-{bars_before_loop + last}"


def _score(
    drill: Drill, sheet: Sheet, take: Take, played: Sequence[Note | Heard], setup: Setup
) -> DrillScore:
    song = setup.song
    if song.tempo is None and not drill.rhythm:
        return DrillScore("The drill cannot be scored without its tempo.")
    start = sheet.pulse.time_of(0) if song.start is None else song.start
    bpm = song.tempo or usual_bpm(sheet.pulse)
    opening = Opening(bpm, song.meter, song.key, setup.rig.instrument)
    score = drill.score(Attempt(sheet, opening, start, end_of(take), take.beats, played))
    return score or DrillScore("The take is too short to score the drill.")

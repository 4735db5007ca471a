"""Putting one labelled performance through the product, and scoring what comes out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from tempotui.errors import UserError, Warn
from tempotui.files.corpus.corpus_index import Performance
from tempotui.files.corpus.labels import Labels, read_labels
from tempotui.files.recordings import read_recording
from tempotui.files.resolve_setup import resolve
from tempotui.jam.core import run_through
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import Beat
from tempotui.music.choices.methods import DEFAULT_INFERENCE
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.readings import PlacedOnset
from tempotui.music.take import Take
from tempotui.review.own_pulse import on_own_pulse
from tempotui.review.sheet_writer import SURE
from tempotui.study.modes import Mode
from tempotui.study.scoring import measures

WARM_UP = 5.0  # seconds after the start that are not scored

Figures = dict[str, float]  # in percent, by measure; NaN where one does not apply


@dataclass(frozen=True)
class Trial:
    """All that is needed to score a performance. Replace its setup to try another genre or tuning."""

    take: Take
    setup: Setup
    labels: Labels
    scored_from: float  # seconds
    hindsight: bool = False


def setup_for(performance: Performance, mode: Mode, asked: Choices) -> Setup:
    """What a musician would tell the product about this performance, unless `asked` says otherwise."""
    told = replace(asked, genre=asked.genre or performance.genre, meter=str(performance.meter))
    if mode is not Mode.COLD:
        if mode is not Mode.REVIEW and None in (performance.bpm, performance.start):
            raise UserError(
                f"The index gives no count-in for {performance.path.name}.\n"
                "Fill in its count_in_bpm and start, or use --mode cold."
            )
        start = performance.start if performance.bpm else None
        told = replace(told, tempo=performance.bpm, start=start, key=performance.key)
    return resolve(told, Choices(), warn=lambda _: None)  # a missing loop changes no figure's meaning


def flaws(performances: Iterable[Performance]) -> list[str]:
    """The warnings about their recordings. A fit reads each many times, and so does it in silence."""
    said: list[str] = []
    for performance in performances:
        read_recording(performance.path, warn=said.append)
    return said


def prepare(
    performance: Performance,
    mode: Mode,
    asked: Choices,
    inference: str = DEFAULT_INFERENCE,
    warn: Warn = lambda _: None,
) -> Trial:
    take = read_recording(performance.path, warn=warn)
    labels = read_labels(performance.path)
    scored_from = (labels.time[0] if performance.start is None else performance.start) + WARM_UP
    if labels.time[-2] < scored_from:
        raise UserError(f"{performance.path} is too short: the first {WARM_UP:g} seconds are not scored.")
    setup = setup_for(performance, mode, asked).with_tracking(inference=inference)
    return Trial(take, setup, labels, scored_from, mode is Mode.REVIEW)


def play(trial: Trial) -> tuple[list[Beat], list[PlacedOnset]]:
    """The beats and readings of `track`, or with hindsight those of `review`."""
    if not trial.hindsight:
        events = list(run_through(trial.take, trial.setup))
        return [e for e in events if isinstance(e, Beat)], [e for e in events if isinstance(e, PlacedOnset)]
    reading = on_own_pulse(read_take_back(trial.take, trial.setup, None), trial.setup.song)
    meter = trial.setup.song.meter
    tempi = (60 / np.gradient([beat.time for beat in reading.beats])).tolist()
    beats = [
        Beat(beat.time - (reading.lag or 0), *meter.bar_and_beat(beat.position), bpm, beat.confidence >= SURE)
        for beat, bpm in zip(reading.beats, tempi, strict=True)
    ]
    return beats, list(reading.placed)


def score(trial: Trial) -> Figures:
    beats, placed = play(trial)
    labels = trial.labels
    scored = trial.labels.time >= trial.scored_from
    true = labels.time[scored]
    true_ones = labels.time[scored & (labels.beat == 1)]
    beats = [beat for beat in beats if true[0] - measures.WINDOW <= beat.time <= true[-1] + measures.WINDOW]
    times = np.array([b.time for b in beats])
    ones = np.array([b.time for b in beats if b.beat == 1])
    # With three beats or fewer there is no steadiness or lock to speak of.
    steady = times if len(times) > 3 else times[:0]
    locked = np.array([beat.locked for beat in beats[: len(steady)]], bool)
    intervals = np.array(
        [0.0 if n else h.reading.interval for h in placed for n in range(len(h.onset.notes))]
    )
    shares = {
        "beat_f": measures.f_measure(true, times),
        "downbeat_f": measures.f_measure(true_ones, ones),
        "cmlt": measures.cmlt(true, times),
        "amlt": measures.amlt(true, times),
        "cemgil": measures.cemgil(true, times),
        "lurch": measures.lurch(steady),
        "lock_right": measures.mean(measures.distance(steady[locked], true) <= measures.WINDOW),
        "lock_share": measures.mean(locked),
        "rhythm_error": math.nan if labels.notes is None else measures.rhythm_error(labels.notes, intervals),
        "phase_error": measures.phase_error(true, times),
        "period_error": measures.period_error(true, times),
    }
    return {name: 100 * share for name, share in shares.items()}

"""The two readers that begin with a particle filter: our own, and the papers' searches."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.methods import Search
from tempotui.music.choices.setup import Following
from tempotui.music.choices.song import Song
from tempotui.music.notes import Onset, Played
from tempotui.music.readings import Hindsight
from tempotui.music.timeline import FASTEST_BPM, Timeline
from tempotui.tracking.arrays import Floats, Ints, chance_of
from tempotui.tracking.grid import PER_BEAT, position_of
from tempotui.tracking.hindsight.allowed_slots import restricted_to
from tempotui.tracking.hindsight.bar_lines import BarLineMove, lasting_moves, with_short_bars
from tempotui.tracking.hindsight.beats.stresses import reanchored, stresses_of
from tempotui.tracking.hindsight.improvement import improve
from tempotui.tracking.hindsight.lattice import Lattice, Links
from tempotui.tracking.hindsight.path_reading import reading_of
from tempotui.tracking.hindsight.score_path import ScorePath
from tempotui.tracking.lead_in import lead_in
from tempotui.tracking.live.onset_network import odds_of_being_right
from tempotui.tracking.live.particle_filter import ParticleFilter
from tempotui.tracking.live.particle_tracker import tracked_from
from tempotui.tracking.live.prior import Prior, tempo_prior
from tempotui.tracking.onsets import gather
from tempotui.tracking.tempo_model import PERIOD

PARTICLES_OVER_LIVE = 1.5  # There can be more, since no band is waiting.
SURENESS_ONSETS = 8  # from each onset on, over which the tracker's sureness speaks for it
# A path is chosen to agree with itself, which the network takes for more evidence than it is.
OVERCONFIDENCE_LOG_ODDS = 2.0
# A path has made a false start if its first onsets are so far from the tempo of those that it settles over.
FIRST_ONSETS = 6
SETTLING_ONSETS = 60
FALSE_START_LOG_TEMPO = 0.35
# A band whose beat changes its length by so much at once is rejoining a player, after so many beats at most.
REJOINING_LOG_STEP = 0.2
BEATS_APART_BEFORE_REJOINING = 12


class _PathWithBars(NamedTuple):
    """A path that counts every beat played, and the places where its bar line moves."""

    path: ScorePath
    moves: Sequence[BarLineMove]


def read_by_particles(
    played: Sequence[Played],
    song: Song,
    particles: int,
    allowed: Ints,
    advice: Sequence[Timeline],
    *,
    band_is_audible: bool,
    bar_lines_are_fixed: bool,
) -> Hindsight:
    """Read one or more notes by the best path through the particles, improved and smoothed.

    Only the `allowed` slots are used. The `advice` is a band's beats, in order.
    """
    onsets = gather(played)
    given = song.counted_in
    tracked = _tracked(onsets, given)

    def run_filter(bpm: float | None) -> tuple[ParticleFilter, Links | None]:
        particle_filter = ParticleFilter(
            replace(song, genre=restricted_to(allowed, song.genre), tempo=bpm),
            round(PARTICLES_OVER_LIVE * particles),
            Following(is_audible=band_is_audible),
            given,
        )
        return particle_filter, _best_links(particle_filter, tracked, advice, song.meter.beats * PER_BEAT)

    particle_filter, links = run_filter(song.tempo)
    if links and not song.tempo and (settled_bpm := _tempo_after_false_start(links)):
        particle_filter, links = run_filter(settled_bpm)
    genre = particle_filter.genre or song.genre.name
    if links is None:
        return reading_of(_lone_path(onsets, song), onsets, given, allowed, genre)

    path, moves = _joined(links, tracked, song, bar_lines_are_fixed)
    path = improve(path, _latest_prior(particle_filter), allowed)
    if len(allowed) == PER_BEAT and _stresses_show_beat(tracked, song, genre):
        path, moves = _reanchored(path, moves, tracked, played, counted_in=given is not None)
    return with_short_bars(reading_of(path, onsets, given, allowed, genre), moves)


def read_by_search(
    played: Sequence[Played], song: Song, particles: int, allowed: Ints, search: Search
) -> Hindsight:
    """Read one or more notes by a published search, using only the `allowed` slots."""
    from tempotui.tracking.papers.transcription import transcribe  # An ordinary review never loads this.

    onsets = gather(played)
    given = song.counted_in
    path = transcribe(_tracked(onsets, given), song, particles, allowed, search)
    if path is None:
        path = _lone_path(onsets, song)
    return reading_of(path, onsets, given, allowed, song.genre.name)


def _tracked(onsets: Sequence[Onset], given: Timeline | None) -> Sequence[Onset]:
    """The onsets of the music itself: those after the count-in, or else after any lead-in."""
    if given:
        return [onset for onset in onsets if onset.time >= tracked_from(given)]
    return onsets[lead_in(onsets) :]


def _lone_path(onsets: Sequence[Onset], song: Song) -> ScorePath:
    """The path of a take with no interval to read. It has only the last click, or else the first onset."""
    if given := song.counted_in:
        return ScorePath.lone(given.time - given.period, -PER_BEAT, given.period)
    log_period, _ = tempo_prior(song.genre, song.tempo)
    return ScorePath.lone(onsets[0].time, 0, math.exp(log_period))


def _best_links(
    particle_filter: ParticleFilter, onsets: Sequence[Onset], advice: Sequence[Timeline], bar_steps: int
) -> Links | None:
    """Run the filter, and return the links of its best path. None if there is no interval to read."""
    lattice = Lattice(bar_steps)
    advice = _without_rejoinings(advice)
    advice_times = [beat.time for beat in advice]
    beats_passed = 0
    for onset in onsets:
        beats_before = bisect_left(advice_times, onset.time)
        if beats_before > beats_passed:
            particle_filter.advise(advice[beats_before - 1])
            beats_passed = beats_before
        particle_filter.update(onset)
        if particle_filter.generation:
            lattice.add(particle_filter.generation, _latest_prior(particle_filter).noise)
    return lattice.path() if particle_filter.generation else None


def _tempo_after_false_start(links: Links) -> float | None:
    """The tempo that a path soon settles on, if it begins at quite another, such as half of it."""
    settled = float(np.median(links.period[:SETTLING_ONSETS]))
    first = float(np.median(links.period[:FIRST_ONSETS]))
    return 60 / settled if abs(math.log(first / settled)) > FALSE_START_LOG_TEMPO else None


def _without_rejoinings(advice: Sequence[Timeline]) -> list[Timeline]:
    """Leave out the beats before a band waited or leapt for the player, as it was then not with them."""
    lengths = np.diff([beat.time for beat in advice])
    is_sudden = abs(np.diff(np.log(lengths.clip(min=1e-3)))) > REJOINING_LOG_STEP
    rejoinings = np.flatnonzero(is_sudden) + 1
    apart = (rejoinings[:, None] - np.arange(BEATS_APART_BEFORE_REJOINING)).ravel().tolist()
    left_out = set(apart)
    return [beat for index, beat in enumerate(advice) if index not in left_out]


def _latest_prior(particle_filter: ParticleFilter) -> Prior:
    prior, _ = particle_filter.genre_selector.prior(particle_filter.texture)
    return prior


def _joined(links: Links, onsets: Sequence[Onset], song: Song, bar_lines_are_fixed: bool) -> _PathWithBars:
    """Make one unbroken score of links that may have jumped to proposals, and find its short bars."""
    given = song.counted_in
    bar_beats = song.meter.beats
    bar_steps = bar_beats * PER_BEAT
    step = np.append(links.before[0], links.step)
    jump = links.before - step[:-1]
    correction = np.append(0, _undoing(jump, bar_steps).cumsum())
    step = np.maximum.accumulate(step + correction)
    confidence = _confidence(links)
    moves, ahead = lasting_moves(position_of(step), -correction // PER_BEAT, confidence, bar_beats)
    if not given:
        # The first bar line that lasts is taken to have held from the start.
        # A first note in the second half of its bar is a pickup into bar one.
        whole_bars = (step[0] + ahead * PER_BEAT + bar_steps // 2) // bar_steps
        ahead -= whole_bars * bar_beats
        step = step + ahead * PER_BEAT
        moves = [move._replace(position=move.position + ahead) for move in moves]
    elif ahead or bar_lines_are_fixed:
        # The count-in's bar line stands: either it must, or the tracker never held it and is not believed.
        moves = []

    first_time = given.time - given.period if given else onsets[0].time
    linked = onsets[-len(links.step) :]
    path = ScorePath(
        time=np.append(first_time, [onset.time for onset in linked]),
        step=step,
        offset=np.append(0.0, links.offset),
        timing=np.append(links.timing[0], links.timing),
        drifts=np.vstack([links.drifts[:1], links.drifts]),
        confidence=confidence,
        period=float(links.period[0]),
        swing=song.genre.swing,
    )
    return _PathWithBars(path, moves)


def _undoing(jump: Ints, bar_steps: int) -> Ints:
    """The steps to add for each jump of the count.

    A jump by whole beats only renumbers them, and is undone. Any other found the beat elsewhere, so only its
    whole bars are undone. What is left goes back by at most a quarter of a bar.
    """
    whole_bars = (jump + bar_steps // 4) // bar_steps
    return np.where(jump % PER_BEAT == 0, -jump, -whole_bars * bar_steps)


def _confidence(links: Links) -> Floats:
    """The chance that each place on the path is right, by how sure the tracker became just after it."""
    padded = np.pad(links.sureness, (1, SURENESS_ONSETS - 1), "edge")
    sureness = np.convolve(padded, np.ones(SURENESS_ONSETS) / SURENESS_ONSETS, "valid")
    share = np.append(links.share[0], links.share).clip(1e-9, 1)
    return chance_of(odds_of_being_right(share, sureness) - OVERCONFIDENCE_LOG_ODDS)


def _stresses_show_beat(onsets: Sequence[Onset], song: Song, genre: str) -> bool:
    """Whether it is the kind of playing that `stresses` knows: pitched, in free time and a simple meter."""
    pitched = all(note.pitch is not None and not note.is_drum for onset in onsets for note in onset.notes)
    return pitched and song.genre.named(genre).is_free and not song.meter.compound


def _reanchored(
    path: ScorePath,
    moves: Sequence[BarLineMove],
    onsets: Sequence[Onset],
    played: Sequence[Played],
    counted_in: bool,
) -> _PathWithBars:
    """Put the count right wherever the notes' stresses show that it slipped."""
    first = 1 if counted_in else 0  # The last click of a count-in is on the path, but is no onset.
    period = path.smoothed().mean[first:, PERIOD].clip(60 / FASTEST_BPM)
    onset_steps = reanchored(path.step[first:], stresses_of(onsets, played, period), counted_in)
    step = np.maximum.accumulate(np.append(path.step[:first], onset_steps))

    old_position = position_of(path.step)
    beats_added = (step - path.step) / PER_BEAT
    shifts = np.rint(np.interp([move.position for move in moves], old_position, beats_added))
    moves = [
        move._replace(position=move.position + int(shift)) for move, shift in zip(moves, shifts, strict=True)
    ]
    return _PathWithBars(path._replace(step=step), moves)

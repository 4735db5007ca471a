"""The first reading of a whole performance: the best path through the particles, improved and smoothed."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import SLOTS, Genre
from tempotui.music.choices.methods import SEARCHES
from tempotui.music.choices.options import Follow
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Onset, Played
from tempotui.music.readings import Hindsight, PlacedOnset, Reading, SmoothBeat
from tempotui.music.timeline import FASTEST_BPM, Timeline
from tempotui.tracking.arrays import Floats, Ints, chance_of
from tempotui.tracking.grid import PER_BEAT, position_of
from tempotui.tracking.hindsight.bar_lines import BarLineMove, lasting_moves, with_short_bars
from tempotui.tracking.hindsight.beats.accents import accents_of, reanchored
from tempotui.tracking.hindsight.improvement import improve
from tempotui.tracking.hindsight.lattice import Lattice, Links
from tempotui.tracking.hindsight.score_path import ScorePath, curve_of
from tempotui.tracking.hindsight.smoother import LEFT_OUT
from tempotui.tracking.lead_in import lead_in
from tempotui.tracking.live.onset_network import odds_of_being_right
from tempotui.tracking.live.particle_filter import ParticleFilter
from tempotui.tracking.live.particle_tracker import tracked_from
from tempotui.tracking.live.prior import BARRED, tempo_prior
from tempotui.tracking.onsets import gather
from tempotui.tracking.tempo_model import PERIOD

MORE_PARTICLES = 1.5  # times as many as live, since no band is waiting
LATER = 8  # the onsets after one whose sureness speaks for it
DOUBT = 2.0  # log odds: the path is known to agree with itself, which the network takes for more than it is
LEAP, BREAK = 0.1, 0.3  # shares of a beat by which a proposal may have moved the period, and the time


class _Found(NamedTuple):
    path: ScorePath | None  # None if there is no interval to read
    genre: str = ""  # that won, if several competed
    moves: Sequence[BarLineMove] = ()


def read_by_particles(
    played: Sequence[Played], setup: Setup, allowed: Ints, advice: Sequence[Timeline] = ()
) -> Hindsight:
    """Read one or more notes, using only the `allowed` slots. The `advice` is a band's beats, in order."""
    onsets = gather(played)
    given = setup.song.counted_in
    tracked = (
        [onset for onset in onsets if onset.time >= tracked_from(given)]
        if given
        else onsets[lead_in(onsets) :]
    )
    if search := SEARCHES.get(setup.tracking.inference):
        from tempotui.tracking.papers.transcription import transcribe  # an ordinary review does without it

        found = _Found(transcribe(tracked, setup.song, setup.tracking.particles, given, allowed, search))
    else:
        found = _best_path(tracked, setup, given, allowed, advice)
        if len(allowed) == PER_BEAT and _has_free_accents(tracked, setup, found.genre):
            found = _reanchored(found, tracked, played, given is not None)
    if (path := found.path) is None:
        period = given.period if given else math.exp(tempo_prior(setup.song.genre, setup.song.tempo)[0])
        time, step = (given.time - period, -PER_BEAT) if given else (onsets[0].time, 0)
        path = ScorePath.lone(time, step, period)
    return with_short_bars(
        _hindsight_of(onsets, path, given, allowed, found.genre or setup.song.genre.name), found.moves
    )


def _best_path(
    onsets: Sequence[Onset], setup: Setup, given: Timeline | None, allowed: Ints, advice: Sequence[Timeline]
) -> _Found:
    genre = coarser(setup.song.genre, allowed)
    particles = round(MORE_PARTICLES * setup.tracking.particles)
    setup = setup.with_song(genre=genre).with_band(follow=Follow.SUPPORTIVE)
    particle_filter = ParticleFilter(setup.song, particles, setup.following, given)
    lattice = Lattice(setup.song.meter.beats * PER_BEAT)
    heard = 0
    times = [beat.time for beat in advice]
    passed = 0
    for onset in onsets:
        if (latest := bisect_left(times, onset.time)) > passed:
            particle_filter.advise(advice[(passed := latest) - 1])
        particle_filter.update(onset)
        if particle_filter.generation:
            lattice.add(
                particle_filter.generation,
                particle_filter.genre_selector.prior(particle_filter.texture)[0].noise,
            )
            heard += 1
    if not heard:
        return _Found(None, particle_filter.genre)
    links = lattice.path()
    time = np.array([onset.time for onset in onsets])
    path, moves = _joined(links, time[-heard:], time[0], given, setup)
    return _Found(
        improve(path, particle_filter.genre_selector.prior(particle_filter.texture)[0], allowed),
        particle_filter.genre,
        moves,
    )


def _has_free_accents(onsets: Sequence[Onset], setup: Setup, winner: str) -> bool:
    """Whether it is the kind of playing that `accents` knows: pitched, in free time and a simple meter."""
    pitched = all(note.pitch is not None and not note.is_drum for onset in onsets for note in onset.notes)
    return pitched and setup.song.genre.named(winner).is_free and not setup.song.meter.compound


def _reanchored(found: _Found, onsets: Sequence[Onset], played: Sequence[Played], counted: bool) -> _Found:
    if (path := found.path) is None:
        return found
    rows = slice(int(counted), None)  # a count-in's last click is no onset
    period = path.smoothed().mean[rows, PERIOD].clip(60 / FASTEST_BPM)
    step = np.append(
        path.step[: rows.start], reanchored(path.step[rows], accents_of(onsets, played, period), counted)
    )
    step = np.maximum.accumulate(step)
    shift = np.rint(
        np.interp(
            [move.position for move in found.moves], position_of(path.step), (step - path.step) / PER_BEAT
        )
    )
    moves = [
        move._replace(position=move.position + int(by)) for move, by in zip(found.moves, shift, strict=True)
    ]
    # Where the count had slipped, the pulse had hung back or hurried.
    slipped = abs(np.diff(position_of(step) - position_of(path.step), prepend=0)) > 0.1
    drifts = path.drifts + np.outer(slipped * path.period**2, [BREAK**2, 0, 0, 0])
    return found._replace(path=path._replace(step=step, drifts=drifts), moves=moves)


def coarser(genre: Genre, allowed: Ints) -> Genre:
    weight = np.where(np.isin(np.arange(PER_BEAT), allowed), 1.0, BARRED)
    textures = {
        t: replace(s, position=tuple(map(tuple, weight * s.position))) for t, s in genre.textures.items()
    }
    return replace(
        genre, textures=textures, candidates=tuple(coarser(other, allowed) for other in genre.candidates)
    )


def _joined(
    links: Links, time: Floats, first: float, given: Timeline | None, setup: Setup
) -> tuple[ScorePath, list[BarLineMove]]:
    """Make one unbroken score of a path that may have jumped to proposals, and find its short bars."""
    bar = setup.song.meter.beats * PER_BEAT
    step = np.append(links.before[0], links.step)
    jump = links.before - step[:-1]
    shift = np.where(jump % PER_BEAT == 0, -jump, 0)
    for at in np.flatnonzero(jump % PER_BEAT):
        shift[at] = -((jump[at] + bar // 4) // bar) * bar
    step[1:] += shift.cumsum()
    step = np.maximum.accumulate(step)
    confidence = _confidence(links)
    beats = setup.song.meter.beats
    moves, ahead = lasting_moves(
        position_of(step), -np.append(0, shift.cumsum()) // PER_BEAT, confidence, beats
    )
    if not given:  # so the first bar line that lasts is taken to have held from the start
        # Late in the bar, a first note is a pickup.
        ahead -= (step[0] + ahead * PER_BEAT + bar // 2) // bar * beats
        step = step + ahead * PER_BEAT
        moves = [move._replace(position=move.position + ahead) for move in moves]
    elif ahead or setup.band.drill:  # the count-in's bar line never held, or a drill is scored against it
        moves = []
    broke = (links.proposed > 0) | (jump != 0)
    drifts = links.drifts + np.outer(broke * links.period**2, [BREAK**2, LEAP**2, 0, 0])
    path = ScorePath(
        time=np.append(given.time - given.period if given else first, time),
        step=step,
        offset=np.append(0.0, links.offset),
        timing=np.append(links.timing[0], links.timing),
        drifts=np.vstack([drifts[:1], drifts]),
        confidence=confidence,
        period=float(links.period[0]),
        swing=setup.song.genre.swing,
    )
    return path, moves


def _confidence(links: Links) -> Floats:
    """An onset is as sure as the tracker became over the next few."""
    sureness = np.convolve(np.pad(links.sureness, (1, LATER - 1), "edge"), np.ones(LATER) / LATER, "valid")
    odds = odds_of_being_right(np.append(links.share[0], links.share).clip(1e-9, 1), sureness)
    return chance_of(odds - DOUBT)


def _hindsight_of(
    onsets: Sequence[Onset], path: ScorePath, given: Timeline | None, allowed: Ints, genre: str
) -> Hindsight:
    # The network expects some notes early or late. That helps to read them, but the pulse is where they fell.
    path = path._replace(offset=0 * path.offset)
    if len(path.step) > LATER:  # and it is the notes that set the opening tempo, rather than any count-in
        period = float(path.smoothed().mean[LATER, PERIOD])
        began = path.time[1] - period * (path.played[1] - path.played[0]) if given else path.time[0]
        timing = np.append(LEFT_OUT if given else path.timing[0], path.timing[1:])
        path = path._replace(time=np.append(began, path.time[1:]), timing=timing, period=period)
    path = path.with_played_swing()
    pulse = curve_of(path)
    time = np.array([onset.time for onset in onsets])
    tracked = len(path.step) - (given is not None)
    loose = pulse.position_at(time[: len(time) - tracked])  # during the count-in
    parts = 4 if SLOTS.index(1 / 4) in allowed else 1
    written = position_of(path.step[len(path.step) - tracked :])
    early = np.minimum(np.rint(loose * parts) / parts, written[0] if tracked else np.inf)
    position = np.append(early, written)
    lateness = time - pulse.time_of(np.append(early, path.played[len(path.step) - tracked :]))
    interval = np.diff(position, prepend=position[0])
    stray = np.append(False, interval[1:] == 0)
    readings = map(Reading, position.tolist(), interval.tolist(), lateness.tolist(), stray.tolist())

    whole = np.arange(
        math.floor(min(position[0], 0) if given else position[0]), math.floor(max(position[-1], 0)) + 2
    )
    confidence = np.interp(whole, path.played, path.confidence).clip(0, 1)
    beats = map(SmoothBeat, pulse.time_of(whole * 1.0).tolist(), whole.tolist(), confidence.tolist())
    return Hindsight(tuple(map(PlacedOnset, onsets, readings)), tuple(beats), genre)

"""Simulated players who hear the band. Their notes are real, and only the beat under them is simulated.

That beat follows the linear model of sensorimotor synchronisation: a share of each error against the band is
made up in the next beat, and another share goes into the player's own tempo.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempotui.jam.core import JamCore
from tempotui.music.band_events import Beat
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Note, Release
from tempotui.tracking.arrays import Floats

SMOOTHING = 4  # beats on each side
UNREST = 0.005  # seconds: the standard deviation that each beat adds
LATE_PICKUP = 0.2  # beats: a note this near the end of a loop belongs to the bar after it

PlacedNotes = Sequence[Note | Release]  # with places in beats for times


class Listener(NamedTuple):
    """How a simulated player reacts to the band. Each trait is a share, for each beat."""

    phase: float  # of an error, that the next beat makes up
    period: float  # of it, that goes into their own tempo
    leading: float  # `phase` while they lead, when `period` is 0
    memory: float  # of the way back to the tempo that they mean


class Lead(NamedTuple):
    """A change of tempo that the player means. Lengths are in beats."""

    first: int
    ramp: int
    insisting: int  # after the ramp
    factor: float


def smoothed(beats: Floats) -> Floats:
    """Labelled beats without the labeller's jitter: each on the parabola that best fits its neighbours."""
    index = np.arange(len(beats))[:, None] + np.arange(-SMOOTHING, SMOOTHING + 1)
    known = (index >= 0) & (index < len(beats))
    powers = known[..., None] * np.vander(np.arange(-SMOOTHING, SMOOTHING + 1.0), 3, increasing=True)
    near = (beats.take(index, mode="clip") - beats[:, None])[..., None]
    fitted: Floats = beats + (np.linalg.pinv(powers) @ near)[:, 0, 0]
    return fitted


def looped_part(played: PlacedNotes, beats: Floats, length: int, total: int) -> PlacedNotes:
    """The first `length` of these beats, again and again for `total`, with each note at its place in them."""
    edge = 8 * np.array([beats[1] - beats[0], beats[-1] - beats[-2]])
    times = [beats[0] - edge[0], *beats, beats[-1] + edge[1]]
    counts = [-8, *range(len(beats)), len(beats) + 7]
    places = np.interp([event.time for event in played], times, counts).tolist()
    once = [(at, event) for at, event in zip(places, played, strict=True) if -1 < at < length - LATE_PICKUP]
    rounds = (replace(event, time=at + start) for start in range(0, total, length) for at, event in once)
    return sorted(rounds, key=lambda event: event.time)


def play_along(
    setup: Setup, part: PlacedNotes, beats: int, listener: Listener, lead: Lead | None = None, seed: int = 0
) -> tuple[Floats, list[Beat]]:
    """The times of the player's own beats, and the band's beats, after the setup's count-in."""
    assert setup.song.tempo
    assert setup.song.start is not None
    jam = JamCore(setup)
    waiting = deque(part)
    band: list[Beat] = []
    own = [setup.song.start]
    now = -math.inf
    error = 0.0
    period = meant = before = 60 / setup.song.tempo

    def play(first: float, began: float, seconds: float) -> None:
        """Play the notes of half a beat."""
        nonlocal now
        events = []
        while waiting and waiting[0].time < first + 0.5:
            now = max(now, began + 2 * (waiting[0].time - first) * seconds)
            events += jam.handle(replace(waiting.popleft(), time=now))
        events += jam.advance(now := max(now, began + seconds))
        band.extend(event for event in events if isinstance(event, Beat))

    for beat, unrest in enumerate(np.random.default_rng(seed).normal(0, UNREST, beats).tolist()):
        if lead and 0 <= (led := beat - lead.first) < lead.ramp + lead.insisting:
            before = before if led else float(np.diff(own[-17:]).mean())
            gain = listener.leading
            period = before / lead.factor ** min(1, (led + 1) / lead.ramp)
            meant = period
        else:
            period += listener.memory * (meant - period) - listener.period * error
            gain = listener.phase
            period = min(max(period, 0.15), 2.5)
        # The band's beat is heard in the first half of the player's, so the second makes up the error.
        play(beat, own[-1], period / 2)
        error = next((late for heard in band[-3:] if abs(late := own[-1] - heard.time) < period / 2), 0.0)
        rest = period / 2 - gain * error + unrest
        play(beat + 0.5, own[-1] + period / 2, rest)
        own.append(own[-1] + period / 2 + rest)
    return np.array(own[:-1]), band

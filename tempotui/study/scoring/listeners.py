"""Simulated players who hear the band. Their notes are real, and only the beat under them is simulated.

That beat follows the linear model of sensorimotor synchronisation: a share of each error against the band is
made up in the next beat, and another share goes into the player's own tempo.
"""

import bisect
import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempotui.jam.core import JamCore
from tempotui.music.band_events import Beat, Hit
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Note, Release
from tempotui.music.take import Take
from tempotui.tracking.arrays import Floats

SMOOTHING_BEATS = 4  # on each side
UNREST_SECONDS = 0.005  # the standard deviation that each beat adds
PLAIN_ERROR_BEATS = 0.03  # the standard deviation of a note that spells out the beat
LATE_PICKUP_BEATS = 0.2  # A note this near the end of a loop belongs to the bar after it.
MARGIN_BEATS = 8  # before and after the labelled ones, in which notes are still placed
REMEMBERED_BEATS = 16  # whose tempo a lead starts from
SHORTEST_PERIOD_SECONDS = 0.15
LONGEST_PERIOD_SECONDS = 2.5

PlacedNotes = Sequence[Note | Release]  # with places in beats for times


class Listener(NamedTuple):
    """How a simulated player reacts to the band. Each trait is a share, for each beat."""

    phase: float  # of an error, that the next beat makes up
    period: float  # of it, that goes into their own tempo
    leading: float  # `phase` while they lead, when `period` is 0
    memory: float  # of the way back to the tempo that they mean


class MeantChange(NamedTuple):
    """A change of tempo that the player means. Lengths are in beats."""

    first: int
    ramp: int
    insisting: int  # after the ramp
    factor: float  # the new tempo, over the old

    @property
    def end(self) -> int:
        """The first beat on which the player no longer leads."""
        return self.first + self.ramp + self.insisting


def smoothed(beats: Floats) -> Floats:
    """Labelled beats without the labeller's jitter: each on the parabola that best fits its neighbours."""
    offsets = np.arange(-SMOOTHING_BEATS, SMOOTHING_BEATS + 1)
    neighbour = np.arange(len(beats))[:, None] + offsets  # (beat, offset)
    exists = (neighbour >= 0) & (neighbour < len(beats))
    powers = np.vander(offsets.astype(float), 3, increasing=True)
    weight = np.where(exists, 1.0, 0.0)
    design = weight[..., None] * powers  # (beat, offset, power)
    seconds_away = beats.take(neighbour, mode="clip") - beats[:, None]
    coefficients = np.linalg.pinv(design) @ seconds_away[..., None]
    fitted: Floats = beats + coefficients[:, 0, 0]
    return fitted


def looped_part(played: PlacedNotes, beats: Floats, length: int, total: int) -> PlacedNotes:
    """Place each note among these `beats`, and repeat the first `length` of them until there are `total`."""
    earliest = beats[0] - MARGIN_BEATS * (beats[1] - beats[0])
    latest = beats[-1] + MARGIN_BEATS * (beats[-1] - beats[-2])
    positions = [-MARGIN_BEATS, *range(len(beats)), len(beats) - 1 + MARGIN_BEATS]
    places = np.interp([event.time for event in played], [earliest, *beats, latest], positions).tolist()
    once = [
        (at, event) for at, event in zip(places, played, strict=True) if -1 < at < length - LATE_PICKUP_BEATS
    ]
    rounds = (replace(event, time=at + start) for start in range(0, total, length) for at, event in once)
    return sorted(rounds, key=lambda event: event.time)


def spelt_out(part: PlacedNotes, beats: range, seed: int) -> PlacedNotes:
    """The part with one note on each of these beats, in place of all that it had there."""
    notes = [event for event in part if isinstance(event, Note)]
    start = beats.start - LATE_PICKUP_BEATS
    stop = beats.stop - LATE_PICKUP_BEATS
    events = [event for event in part if not start < event.time < stop]
    errors = np.random.default_rng(seed).normal(0, PLAIN_ERROR_BEATS, len(beats)).tolist()
    for beat, error in zip(beats, errors, strict=True):
        latest = max(0, bisect.bisect(notes, float(beat), key=lambda note: note.time) - 1)
        events.append(replace(notes[latest], time=beat + error))
    return sorted(events, key=lambda event: event.time)


class _PartPlayer:
    """Plays a part to a jam, half a beat at a time, and keeps the band's beats."""

    def __init__(self, setup: Setup, part: PlacedNotes) -> None:
        self.band: list[Beat] = []
        self.hits: list[Hit] = []
        self.played: list[Note | Release] = []
        self._jam = JamCore(setup)
        self._waiting = deque(part)
        self._now = -math.inf

    def play_half_beat(self, position: float, began: float, seconds: float) -> None:
        """Play the half beat at this `position`, which `began` at that time and lasts so many `seconds`."""
        events = []
        while self._waiting and self._waiting[0].time < position + 0.5:
            note = self._waiting.popleft()
            self._now = max(self._now, began + 2 * (note.time - position) * seconds)
            self.played.append(replace(note, time=self._now))
            events += self._jam.handle(self.played[-1])
        self._now = max(self._now, began + seconds)
        events += self._jam.advance(self._now)
        self.band += (event for event in events if isinstance(event, Beat))
        self.hits += (event for event in events if isinstance(event, Hit))

    def lateness(self, time: float, period: float) -> float:
        """The seconds by which a beat at this time is behind the band's, or 0 if none is near."""
        for beat in self.band[-3:]:
            if abs(time - beat.time) < period / 2:
                return time - beat.time
        return 0.0


def record_along(
    setup: Setup,
    part: PlacedNotes,
    beats: int,
    listener: Listener,
    lead: MeantChange | None = None,
    seed: int = 0,
) -> tuple[Floats, Take]:
    """Play a part with the band, after the count-in. Return the player's beat times, and the take."""
    assert setup.song.tempo
    assert setup.song.start is not None
    player = _PartPlayer(setup, part)
    own = [setup.song.start]
    period = 60 / setup.song.tempo
    meant_period = period
    period_before_lead = period
    error = 0.0
    unrests = np.random.default_rng(seed).normal(0, UNREST_SECONDS, beats).tolist()
    for beat, unrest in enumerate(unrests):
        if lead and lead.first <= beat < lead.end:
            if beat == lead.first:
                period_before_lead = float(np.diff(own[-REMEMBERED_BEATS - 1 :]).mean())
            progress = min(1, (beat - lead.first + 1) / lead.ramp)
            period = period_before_lead / lead.factor**progress
            meant_period = period
            gain = listener.leading
        else:
            period += listener.memory * (meant_period - period) - listener.period * error
            period = min(max(period, SHORTEST_PERIOD_SECONDS), LONGEST_PERIOD_SECONDS)
            gain = listener.phase
        # The band's beat sounds in the first half of the player's, so the second half makes up the error.
        began = own[-1]
        player.play_half_beat(beat, began, period / 2)
        error = player.lateness(began, period)
        middle = began + period / 2
        second_half = period / 2 - gain * error + unrest
        player.play_half_beat(beat + 0.5, middle, second_half)
        own.append(middle + second_half)
    take = Take(tuple(player.played), band=(*player.band, *player.hits), choices=setup.choices)
    return np.array(own[:-1]), take

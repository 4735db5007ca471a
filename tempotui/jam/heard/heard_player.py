"""What the jam makes of a player who is heard as sound: whether that is music, and where its pitches lie."""

import cmath
import math
from collections import deque
from collections.abc import Sequence

from tempotui.maths import clamp_size
from tempotui.music.notes import CHORD_WINDOW_SECONDS, KNOWN_WITHIN, Note, Release
from tempotui.music.readings import PlacedOnset, PlacedPitch, Reading

# These are log odds of an instrument with notes against noise.
ODDS_WITH_PITCH = 1.2  # that an attack adds if it has a held pitch
ODDS_WITHOUT_PITCH = -0.7
PITCHED_FROM_ODDS = 4.5
SUREST_ODDS = 8.0
HELD_SECONDS = 0.12  # Few syllables keep a pitch for so long, and any longer would shut out fast solos.

# Attacks with no pitch are music if a run of them keeps the beat.
FEWEST_IN_RUN = 5
MOST_IN_RUN = 24
WIDEST_GAP_BEATS = 1.6
SHORTEST_RUN_BEATS = 3.0
STEADY_FROM_ODDS = 7.0  # log odds against chance
DIVISIONS = (1, 2, 3, 4)  # of a beat


class HeardPlayer:
    """Keeps the latest attacks, with the pitches that followed them."""

    def __init__(self) -> None:
        self.last_note = -math.inf  # when an instrument with notes last played one
        self._attacks: deque[PlacedOnset] = deque(maxlen=MOST_IN_RUN)
        self._attacks_ever = 0
        self._pitched_odds = 0.0
        self._held_pitches: dict[float, set[int | None]] = {}  # by the time of each attack yet to be judged

    @property
    def is_pitched(self) -> bool:
        """Whether the attacks are those of an instrument with notes."""
        return self._pitched_odds > PITCHED_FROM_ODDS

    def add_attack(self, placed: PlacedOnset) -> None:
        self._judge_attacks_before(placed.onset.time - HELD_SECONDS - KNOWN_WITHIN)
        self._attacks.append(placed)
        self._held_pitches[_time_struck(placed)] = set()
        self._attacks_ever += 1

    def add_end(self, end: Release) -> None:
        for time, pitches in self._held_pitches.items():
            if 0 < end.time - time < HELD_SECONDS:
                pitches.discard(end.pitch)

    def add_pitch(self, note: Note, period: float) -> PlacedPitch | None:
        """Place a note. One with no attack is measured from the last that had one, at this period."""
        if self.is_pitched:
            self.last_note = note.time
        earlier = (placed for placed in reversed(self._attacks) if _time_struck(placed) <= note.time)
        attack = next(earlier, None)
        if not attack:
            return None
        struck = _time_struck(attack)
        if note.time >= struck + CHORD_WINDOW_SECONDS:
            return PlacedPitch(note, _reading_of_slur(note, attack, period), note.time)
        if struck in self._held_pitches:
            self._held_pitches[struck].add(note.pitch)
        return PlacedPitch(note, attack.reading, struck)

    def is_playing(self, period: float) -> bool:
        """Whether the attacks are notes, or else keep this beat as knocks, key presses and talk do not."""
        if self.is_pitched:
            return True
        run = self._latest_run(period)
        for first in range(len(run) - FEWEST_IN_RUN + 1):
            times = run[first:]
            if times[-1] - times[0] <= SHORTEST_RUN_BEATS * period:
                break
            # The longer that they have gone on, the more chances they have had to seem steady.
            enough = STEADY_FROM_ODDS + math.log(self._attacks_ever)
            if any(_odds_against_chance(times, period / parts) > enough for parts in DIVISIONS):
                return True
        return False

    def _judge_attacks_before(self, time: float) -> None:
        for struck in [struck for struck in self._held_pitches if struck < time]:
            pitches = self._held_pitches.pop(struck)
            evidence = ODDS_WITH_PITCH if pitches else ODDS_WITHOUT_PITCH
            self._pitched_odds = clamp_size(self._pitched_odds + evidence, SUREST_ODDS)

    def _latest_run(self, period: float) -> list[float]:
        """The times of the attacks since the last wide gap."""
        run: list[float] = []
        for placed in self._attacks:
            if run and placed.onset.time - run[-1] > WIDEST_GAP_BEATS * period:
                run = []
            run.append(placed.onset.time)
        return run


def _time_struck(placed: PlacedOnset) -> float:
    return placed.onset.notes[0].time


def _reading_of_slur(note: Note, attack: PlacedOnset, period: float) -> Reading:
    """Put a note on the nearest sixteenth or triplet, counting from the attack before it."""
    before = attack.reading
    exact = before.position + (note.time - attack.onset.time + before.lateness) / period
    places = (round(exact * parts) / parts for parts in (4, 3))
    nearest = min(places, key=lambda place: abs(place - exact))
    position = max(nearest, before.position)
    return Reading(position, position - before.position, (exact - position) * period)


def _odds_against_chance(times: Sequence[float], step: float) -> float:
    """About the log odds against random times falling so near a grid, two of which may have placed it."""
    resultant = abs(sum(cmath.exp(2j * math.pi * time / step) for time in times)) / len(times)
    fit = min(0.999, resultant) ** 2
    return (len(times) - 2) * (fit - math.log(1 - fit)) / 2

"""Measuring a take against a band that keeps the tempo of its count-in."""

import math
from collections import defaultdict

from tempotui.music import words
from tempotui.music.choices.drill import Attempt, DrillRow
from tempotui.music.written.sheet import Attack
from tempotui.music.written.tempo_map import TempoMap
from tempotui.stats import stats_of

PUSH_BEATS = 0.1  # by which a note may come early, and still belong to the bar that it leads into
FEWEST_NOTES = 4  # in a stretch of bars that is measured


class StrictTime:
    """The band's beat in an attempt at a drill, whether it was sounded or not."""

    def __init__(self, attempt: Attempt) -> None:
        self._sheet = attempt.sheet
        beats = attempt.sheet.meter.beats
        last_note = attempt.sheet.attacks[-1].time
        bar_lines = [attempt.start]
        while len(bar_lines) < 2 or bar_lines[-1] < last_note:
            bar_lines.append(bar_lines[-1] + 60 * beats / attempt.bpm)
        self.pulse = TempoMap(tuple(range(0, beats * len(bar_lines), beats)), tuple(bar_lines))

    def slip_at(self, position: float) -> int:
        """The whole beats by which the band's count is ahead of the player's, at a position of theirs."""
        return round(self.pulse.position_at(self._sheet.pulse.time_of(position)) - position)

    def lateness(self, attack: Attack, slip: int | None = None) -> float:
        """The seconds by which an attack fell after the band. By default, the `slip` is the nearest."""
        position = float(attack.position)
        if slip is None:
            slip = self.slip_at(position)
        return attack.lateness + self._sheet.pulse.time_of(position) - self.pulse.time_of(position + slip)

    def rows_of(self, bars: int) -> list[DrillRow]:
        """How late and how uneven the notes were, so many bars at a time."""
        stretches: dict[int, list[float]] = defaultdict(list)
        for attack in self._sheet.attacks:
            position = self.pulse.position_at(attack.time) + PUSH_BEATS
            stretch = math.floor(position / self._sheet.meter.beats / bars)
            if stretch >= 0 and not attack.stray:
                stretches[stretch].append(self.lateness(attack))
        rows: list[DrillRow] = []
        for stretch, latenesses in stretches.items():
            stats = stats_of(latenesses)
            if stats and stats.count >= FEWEST_NOTES:
                bar = stretch * bars + 1
                rows.append(
                    {"bar": bar, "late_ms": words.ms(stats.mean), "spread_ms": words.ms(stats.spread)}
                )
        return rows

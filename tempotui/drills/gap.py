"""The gap drill: the band drops out, and the player keeps the time until it returns."""

import statistics
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from tempotui.drills.measuring.strict_time import StrictTime
from tempotui.drills.scales import MILLISECONDS_OFF
from tempotui.music import words
from tempotui.music.choices.drill import Attempt, Drill, DrillRow, DrillScore, Preset
from tempotui.music.choices.parts import PartStroke
from tempotui.music.meter import Meter


@dataclass(frozen=True)
class Gap(Drill):
    name = "gap"
    task = "The band drops out: be with it when it returns"
    scale = MILLISECONDS_OFF
    band_shows_beat = False

    silent_bars: int = 2
    played_bars: int = 4  # before each gap

    @classmethod
    def presets(cls) -> list[Preset]:
        long_gap = Preset(
            str(cls(silent_bars=4)), "Long gap", "The same, with four silent bars instead of two"
        )
        return [*super().presets(), long_gap]

    def band_plays(self, strokes: list[PartStroke], bar: int, beat: int, meter: Meter) -> list[PartStroke]:
        if self._is_silent(bar):
            return []
        if self._is_silent(bar + 1):
            beats_left = meter.beats - beat + 1
            return [_cut_short(played, beats_left) for played in strokes]
        return strokes

    def hides_beat(self, bar: int) -> bool:
        return self._is_silent(bar)

    def longest_rest_bars(self, meter: Meter) -> float:
        return self.silent_bars

    def score(self, attempt: Attempt) -> DrillScore | None:
        latenesses = self._latenesses(attempt)
        if not latenesses:
            return None
        rows: list[DrillRow] = [{"bar": bar, "late_ms": words.ms(late)} for bar, late in latenesses.items()]
        usual_ms = words.ms(statistics.fmean(abs(late) for late in latenesses.values()))
        return DrillScore(_verdict(list(latenesses.values()), usual_ms), tuple(rows), score=usual_ms)

    def _is_silent(self, bar: int) -> bool:
        return bar >= 1 and (bar - 1) % (self.played_bars + self.silent_bars) >= self.played_bars

    def _latenesses(self, attempt: Attempt) -> dict[int, float]:
        """The seconds by which the player was late after each gap, by the bar in which the band came back.

        The note that counts is the last before the band could be heard: at best, the one on its return.
        """
        sheet = attempt.sheet
        beats = sheet.meter.beats
        band = StrictTime(attempt)
        attacks = [attack for attack in sheet.attacks if not attack.stray]
        positions = [attack.position for attack in attacks]
        cycle_beats = (self.played_bars + self.silent_bars) * beats
        latenesses = {}
        for back in range(cycle_beats, int(band.pulse.positions[-1]) + 1, cycle_beats):
            gone = band.pulse.time_of(back - self.silent_bars * beats)
            # The counts are compared before the gap, so that a drift of most of a beat is seen whole.
            slip = band.slip_at(round(sheet.pulse.position_at(gone)))
            played = bisect_right(positions, back - slip)
            if played and positions[played - 1] + slip > back - beats:
                latenesses[back // beats + 1] = band.lateness(attacks[played - 1], slip)
        return latenesses


def _cut_short(played: PartStroke, beats_left: int) -> PartStroke:
    """Keep a note from ringing on into the gap."""
    stroke = played.stroke
    return played._replace(stroke=stroke.no_longer_than(beats_left - stroke.position))


def _verdict(latenesses: Sequence[float], usual_ms: int) -> str:
    if len(latenesses) == 1:
        return f"When the band came back you were {words.early_or_late(latenesses[0])}."
    if min(latenesses) > 0:
        way = "late"
    elif max(latenesses) < 0:
        way = "early"
    else:
        way = "off"
    return (
        f"Over {len(latenesses)} gaps you were {usual_ms} ms {way} on average "
        f"when the band came back, and at worst {words.early_or_late(max(latenesses, key=abs))}."
    )

"""Where the controls of tempo and time send the band's pulse."""

import math
from dataclasses import replace

from tempotui.band.timing.pulse import Pulse, Target
from tempotui.music.meter import Meter
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline

ON_THE_BEAT = 0.2  # beats: "one" pressed this near to a beat of the band's means that beat
COUNT_EVENNESS = 0.3  # the most by which a gap in a count-off may differ from the one before


def nudged(pulse: Pulse, settled: float, speed: float, shift: float = 0.0, unit: int = 1) -> Target | None:
    """The next beat that is a multiple of `unit`, at `speed` times the tempo and `shift` beats later.

    None if that would bunch the notes or leave the range of tempi. Nothing before `settled` can change.
    """
    beat = math.ceil(pulse.position_at(settled) + 0.25)  # far enough off to be bent towards
    beat += -beat % unit
    target = pulse.target or Target(beat, pulse.ahead(beat))
    period = target.given.period / speed
    time = target.given.time + shift * period
    bunches = shift and time - settled < (target.beat - pulse.position_at(settled)) * pulse.period / 2
    if bunches or not SLOWEST_BPM <= 60 / period <= FASTEST_BPM:
        return None
    return target._replace(given=replace(target.given, time=time, period=period))


def beat_one(pressed: float, pulse: Pulse, meter: Meter) -> Target:
    """The first beat that can still be changed, in a bar that began when the control was `pressed`."""
    exact = pulse.position_at(pressed)
    meant = round(exact)
    time = pulse.time_of(meant) if abs(exact - meant) < ON_THE_BEAT else pressed
    gone = max(pulse.beat + 1 - meant, int(time <= pressed))  # beats of the new bar that are past saving
    position = meant + -meant % meter.beats + gone
    return Target(meant + gone, Timeline.certain(time + gone * pulse.period, position, pulse.period))


def moved_to(beat: Timeline, pulse: Pulse, settled: float, meter: Meter) -> Target:
    """The first of these beats that the band can reach without bunching its notes. Its count only goes on."""
    position = math.ceil(beat.position_at(settled + pulse.period))
    time = beat.time_of(position)
    own = round(pulse.position_at(time))
    return Target(own, replace(beat, time=time, position=own + (position - own) % meter.beats))


class CountOff:
    """The player counts the band in."""

    def __init__(self, meter: Meter) -> None:
        self._needed = meter.count_off_beats
        self._taps: list[float] = []

    def taps_so_far(self, now: float) -> int:
        """How many taps there have been of a count that may still go on."""
        return len(self._taps) if self._taps and now - self._taps[-1] < 60 / SLOWEST_BPM else 0

    def tap(self, time: float) -> Timeline | None:
        """Count a tap, and with the last one return the beat one that follows. An uneven tap starts again."""
        taps = self._taps
        if taps and time - taps[-1] < 60 / FASTEST_BPM:
            return None
        if not self.taps_so_far(time):
            taps.clear()
        elif len(taps) > 1 and abs(math.log((time - taps[-1]) / (taps[-1] - taps[-2]))) > COUNT_EVENNESS:
            del taps[:-1]
        taps.append(time)
        if len(taps) < self._needed:
            return None
        self._taps = []
        period = (taps[-1] - taps[0]) / (len(taps) - 1)
        return Timeline.certain(sum(taps) / len(taps) + (len(taps) + 1) / 2 * period, 0, period)

"""Where the controls of tempo and time send the band's pulse."""

import math
from dataclasses import replace

from tempotui.band.timing.pulse import Course, Pulse
from tempotui.music.choices.controls import Action
from tempotui.music.meter import Meter
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline

TEMPO_NUDGE = 1.02
TIME_NUDGE = 0.04  # beats
ON_THE_BEAT = 0.2  # beats: "one" pressed this near to a beat of the band's means that beat
COUNT_EVENNESS = 0.3  # the most by which a gap in a count-off may differ from the one before

OCTAVES = (Action.HALF, Action.DOUBLE)
_SPEEDS = {Action.HALF: 0.5, Action.DOUBLE: 2.0, Action.FASTER: TEMPO_NUDGE, Action.SLOWER: 1 / TEMPO_NUDGE}
_SHIFTS = {Action.EARLIER: -TIME_NUDGE, Action.LATER: TIME_NUDGE}


def course_for(action: Action, pressed: float, settled: float, pulse: Pulse, meter: Meter) -> Course | None:
    """None if the control does not steer, or would leave the range of tempi. The past ends at `settled`."""
    if action is Action.ONE:
        return _beat_one(pressed, pulse, meter)
    if action not in _SPEEDS and action not in _SHIFTS:
        return None
    beat = math.ceil(pulse.position_at(settled) + 0.25)  # far enough off to be bent towards
    if action in OCTAVES:
        beat += -beat % meter.beats
    course = pulse.course or Course(beat, pulse.ahead(beat))
    period = course.given.period / _SPEEDS.get(action, 1)
    time = course.given.time + _SHIFTS.get(action, 0) * period
    if action in _SHIFTS and time - settled < (course.beat - pulse.position_at(settled)) * pulse.period / 2:
        return None  # it would bunch the notes
    in_range = SLOWEST_BPM <= 60 / period <= FASTEST_BPM
    return course._replace(given=replace(course.given, time=time, period=period)) if in_range else None


def _beat_one(pressed: float, pulse: Pulse, meter: Meter) -> Course:
    exact = pulse.position_at(pressed)
    meant = round(exact)
    time = pulse.time_of(meant) if abs(exact - meant) < ON_THE_BEAT else pressed
    gone = max(pulse.beat + 1 - meant, int(time <= pressed))  # beats of the new bar that are past saving
    position = meant + -meant % meter.beats + gone
    return Course(meant + gone, Timeline.certain(time + gone * pulse.period, position, pulse.period))


class CountOff:
    """The player counts the band in."""

    def __init__(self, meter: Meter) -> None:
        self._needed = meter.count_off_beats
        self._taps: list[float] = []

    def heard(self, now: float) -> int:
        """How many taps there have been of a count that may still go on."""
        return len(self._taps) if self._taps and now - self._taps[-1] < 60 / SLOWEST_BPM else 0

    def tap(self, time: float) -> Timeline | None:
        """With the last tap, the beat one that follows. An uneven tap begins the count again."""
        taps = self._taps
        if taps and time - taps[-1] < 60 / FASTEST_BPM:
            return None
        if not self.heard(time):
            taps.clear()
        elif len(taps) > 1 and abs(math.log((time - taps[-1]) / (taps[-1] - taps[-2]))) > COUNT_EVENNESS:
            del taps[:-1]
        taps.append(time)
        if len(taps) < self._needed:
            return None
        self._taps, period = [], (taps[-1] - taps[0]) / (len(taps) - 1)
        return Timeline.certain(sum(taps) / len(taps) + (len(taps) + 1) / 2 * period, 0, period)

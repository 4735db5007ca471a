"""Where the controls of tempo and time send the band's pulse. Nothing before a `settled` time can change."""

import math
from dataclasses import replace

from tempotui.band.timing.pulse import Pulse, Target
from tempotui.music.meter import Meter
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline

MEANS_THAT_BEAT_WITHIN = 0.2  # beats from one of the band's, for a press of "this is beat one"
ROOM_TO_BEND_BEATS = 0.25  # A nudge is for the first beat that is this far off.
# To rejoin a player, it cuts a beat to this share of the period at most, and needs some time to bend it.
SHORTEST_REJOINING_SHARE = 0.8
LEAST_NOTICE_SECONDS = 0.02


def nudged(pulse: Pulse, settled: float, speed: float, shift: float = 0.0, unit: int = 1) -> Target | None:
    """The next beat that is a multiple of `unit`, at `speed` times the tempo and `shift` beats later.

    There is none if that would bunch the notes or leave the range of tempi.
    """
    position = pulse.position_at(settled)
    beat = math.ceil(position + ROOM_TO_BEND_BEATS)
    beat += -beat % unit
    target = pulse.target or Target(beat, pulse.ahead(beat))
    period = target.given.period / speed
    time = target.given.time + shift * period
    usual_wait = (target.beat - position) * pulse.period
    bunches = shift != 0 and time - settled < usual_wait / 2
    if bunches or not SLOWEST_BPM <= 60 / period <= FASTEST_BPM:
        return None
    return target._replace(given=replace(target.given, time=time, period=period))


def beat_one(pressed: float, pulse: Pulse, meter: Meter) -> Target:
    """The first beat that can still be changed, in a bar that began when the control was `pressed`."""
    exact = pulse.position_at(pressed)
    meant = round(exact)
    bar_line_time = pulse.time_of(meant) if abs(exact - meant) < MEANS_THAT_BEAT_WITHIN else pressed
    beats_gone = max(pulse.beat + 1 - meant, 0)
    if bar_line_time <= pressed:
        beats_gone = max(beats_gone, 1)
    bar_line = meant + -meant % meter.beats
    given = Timeline.certain(bar_line_time + beats_gone * pulse.period, bar_line + beats_gone, pulse.period)
    return Target(meant + beats_gone, given)


def moved_to(beat: Timeline, pulse: Pulse, settled: float, meter: Meter) -> Target:
    """The first of these beats that the band can reach without bunching its notes. Its count only goes on."""
    position = math.ceil(beat.position_at(settled + pulse.period))
    time = beat.time_of(position)
    own = round(pulse.position_at(time))
    return Target(own, replace(beat, time=time, position=own + (position - own) % meter.beats))


def rejoining(player: Timeline, pulse: Pulse, settled: float) -> Target:
    """The player's first beat that the band has yet to play, and that it can reach without bunching."""
    earliest = max(pulse.began + SHORTEST_REJOINING_SHARE * player.period, settled + LEAST_NOTICE_SECONDS)
    position = max(pulse.beat + 1, math.ceil(player.position_at(earliest)))
    return Target(pulse.beat + 1, Timeline.certain(player.time_of(position), position, player.period))

"""How a rhythm section keeps time with a player: it gives a little to anyone, and goes only with a leader.

A player who hears the band copies its moves, so a move made in error looks just like a lead that was rightly
followed. The band therefore stays near its home tempo until the player has kept on pushing or pulling against
it. One who was only laid back falls in again; one who means it does not, and home moves with them.

With a player who does not listen, small errors would add up to a lost beat. So when it is in doubt, the
band makes for where a metronome would be.

Tempi are logs of the period. It is all plain arithmetic, so that training can run it on arrays. The constants
were chosen by trial with the simulated listeners, to follow as often as can be without losing a steady tempo.
"""

import math
from typing import NamedTuple, Self

from tempotui.music.timeline import Sync

DECIDES_AT = 0.75  # the place in each beat at which the next is settled: late, but with room left to bend
MOST_STRETCH = 0.0625  # by which a beat is lengthened or shortened, as a share of it
MOST_TEMPO_STEP = 0.06  # by which the tempo changes in a beat
METRONOME_RESET_RATE = 0.02  # the share of the way to a band that is sure, that its metronome goes in a beat
PLAINLY_OFF_HOME = 0.06  # A player who is this far from the home tempo is at another.
LEAST_RANGE_USED = 0.5  # the share of its two ranges that the band uses with no evidence of a lead
MORE_RANGE_WHEN_LED = 0.05
# Chords and drums are seldom misread, so the band follows them harder once their lead is certain.
CERTAIN_EVIDENCE = 0.82
CERTAIN_LEAD_GAIN = 1.0  # the share by which `lead_gain` has then grown
CERTAIN_TEMPO_GAIN = 0.6  # the share of the way to that of `CLOSE` that `tempo_gain` has then gone


class Gains(NamedTuple):
    """How readily the band moves. Each gain or rate is the share of a gap that is closed in one beat."""

    phase_gain: float  # for the offset from any player
    lead_gain: float  # added to that for a player who leads
    tempo_gain: float  # for the difference in tempo from a player who leads
    home_gain: float  # for the way back to the home tempo, until it is led
    metronome_gain: float  # for the way back to where a metronome would be, while it is also unsure
    tempo_range: float  # how far from home the tempo goes until it is led
    beat_range: float  # how much further a single beat may go
    evidence_rate: float  # for the running mean of the evidence of a lead, in a beat that has notes
    led_from: float  # the evidence at which it begins to be led
    led_fully: float  # the evidence at which it is wholly led
    home_rate: float  # for the way that home then goes to the present tempo


SUPPORTIVE = Gains(
    phase_gain=0.1,
    lead_gain=0.32,
    tempo_gain=0.27,
    home_gain=0.05,
    metronome_gain=0.4,
    tempo_range=0.022,
    beat_range=0.022,
    evidence_rate=0.06,
    led_from=0.61,
    led_fully=0.67,
    home_rate=0.45,
)
# These are led from the start: for a player who asks for that, and for one who cannot hear the band.
CLOSE = SUPPORTIVE._replace(
    phase_gain=1.0, lead_gain=0.0, tempo_gain=0.9, tempo_range=0.19, led_from=-2.0, led_fully=-1.0
)
INAUDIBLE = CLOSE._replace(phase_gain=0.8)
# This is for as long as a lead is plain. It is gentler than `CLOSE`, since the player is listening.
PLAINLY_LED = CLOSE._replace(phase_gain=0.5, tempo_gain=0.4, home_rate=0.3)


class Timekeeper(NamedTuple):
    """The state that `keep_time` carries from beat to beat."""

    tempo: float
    home: float  # the tempo that it returns to
    lead_evidence: float  # from 0 to about 1: how steadily the player has been leading
    behind: float = 0.0  # beats after a metronome at the home tempo, which is set afresh as the band is sure

    @classmethod
    def at_home(cls, period: float, is_led: bool) -> Self:
        """Start with this period for home. A band that `is_led` leaves it easily."""
        tempo = math.log(period)
        return cls(tempo, tempo, 1.0 if is_led else 0.0)


def keep_time(keeper: Timekeeper, sync: Sync, gains: Gains) -> tuple[Timekeeper, float]:
    """Return the state after this beat, and the share of a period by which the beat is stretched."""
    away = keeper.tempo - keeper.home
    surprise = _evidence_of_lead(sync, away) - keeper.lead_evidence
    evidence = keeper.lead_evidence + gains.evidence_rate * sync.played * surprise

    # As the evidence grows, the band first gives way more readily, and then lets go of its home tempo.
    readiness = _clip(1 + (evidence - gains.led_from) / SUPPORTIVE.led_from, 0.0, 1.0)
    led = _progress(evidence, gains.led_from, gains.led_fully)
    range_used = LEAST_RANGE_USED + (1 - LEAST_RANGE_USED) * readiness
    tempo_range = gains.tempo_range * range_used + MORE_RANGE_WHEN_LED * led
    beat_range = tempo_range + gains.beat_range * range_used

    certainty = sync.chords_or_drums * _progress(evidence, SUPPORTIVE.led_fully, CERTAIN_EVIDENCE)
    lead_gain = gains.lead_gain * (1 + CERTAIN_LEAD_GAIN * certainty)
    tempo_gain = gains.tempo_gain + CERTAIN_TEMPO_GAIN * certainty * (CLOSE.tempo_gain - gains.tempo_gain)

    # The tempo goes towards a leader's, and otherwise towards home.
    towards_player = -tempo_gain * sync.leading * sync.faster
    towards_home = -(1 - led) * gains.home_gain * away
    wanted_away = _clip(away + (towards_player + towards_home), -tempo_range, tempo_range)
    slowing = _clip(wanted_away - away, -MOST_TEMPO_STEP, MOST_TEMPO_STEP)

    # This one beat also closes some of the gap to the player, and in doubt some of that to the metronome.
    catching_up = -(gains.phase_gain + lead_gain * sync.leading) * sync.ahead
    doubt = (1 - readiness) * (1 - sync.confidence) * (1 - (sync.leading - sync.ignoring) ** 2)
    going_back = -doubt * gains.metronome_gain * keeper.behind
    stretch = _clip(away + slowing + catching_up + going_back, -beat_range, beat_range) - away

    behind = (1 - led) * (1 - METRONOME_RESET_RATE * sync.confidence) * (keeper.behind + away + stretch)
    tempo = keeper.tempo + slowing
    home = keeper.home + gains.home_rate * led * (tempo - keeper.home)
    return Timekeeper(tempo, home, evidence, behind), _clip(stretch, -MOST_STRETCH, MOST_STRETCH)


def _evidence_of_lead(sync: Sync, away: float) -> float:
    """About 1 if the player is leading in this beat. The band's tempo is this far `away` from home."""
    # A soloist who ignores the band leads it only as far as they have left that tempo. This costs a little
    # following, but without it a loose soloist can run away with the band.
    stays = (1 - sync.chords_or_drums) * _clip(1 - abs(away - sync.faster) / PLAINLY_OFF_HOME, 0.0, 1.0)
    return sync.leading - stays * sync.ignoring


def _progress(value: float, start: float, end: float) -> float:
    """How far a value has gone from `start` to `end`, from 0 to 1."""
    return _clip((value - start) / (end - start), 0.0, 1.0)


def _clip(value: float, low: float, high: float) -> float:
    """The nearest value from `low` to `high`, found without comparisons so that it works on JAX's arrays."""
    return (low + high + abs(value - low) - abs(value - high)) / 2

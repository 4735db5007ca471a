"""How a rhythm section keeps time with a player: it gives a little to anyone, and goes only with a leader.

A player who hears the band copies its moves, so a move made in error looks just like a lead that was rightly
followed. The band therefore stays near its home tempo until the player has kept on pushing or pulling against
it. One who was only laid back falls in again; one who means it does not, and home moves with them.

With a player who does not listen, small errors would add up to a lost beat. So when it is in doubt, the
band makes for where a metronome would be.

Tempi are logs of the period. It is all plain arithmetic, so that training can run it on arrays. The constants
were chosen by trial with the simulated listeners, to follow as often as can be without losing a steady tempo.
"""

from typing import NamedTuple

from tempotui.music.timeline import Sync

DECIDES_AT = 0.75  # the place in each beat at which the next is settled: late, but with room left to bend
MOST_STRETCH = 0.0625  # the most by which a beat is lengthened or shortened, as a share of it
MOST_TEMPO_STEP = 0.06  # the most by which the tempo changes in a beat
METRONOME_RESET = 0.02  # the share of the way to the band that its metronome goes in a beat, if it is sure
OTHER_TEMPO = 0.06  # a player this far from the home tempo is plainly at another
LEAST_RANGE = 0.5  # the share of its two ranges that the band uses with no evidence of a lead
RANGE_WHEN_LED = 0.05  # by how much its tempo range grows once it is led
# Chords and drums are seldom misread, so the band follows them harder once their lead is certain.
CERTAIN = 0.82  # the evidence of a lead at which that is complete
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
    phase_gain=0.1, lead_gain=0.32, tempo_gain=0.27, home_gain=0.05, metronome_gain=0.4, tempo_range=0.022,
    beat_range=0.022, evidence_rate=0.06, led_from=0.61, led_fully=0.67, home_rate=0.45,
)  # fmt: skip
# These are led from the start: for a player who asks for that, and for one who cannot hear the band.
CLOSE = SUPPORTIVE._replace(
    phase_gain=1.0, lead_gain=0.0, tempo_gain=0.9, tempo_range=0.19, led_from=-2.0, led_fully=-1.0
)
UNHEARD = CLOSE._replace(phase_gain=0.8)


class Timekeeper(NamedTuple):
    """The state that `keep_time` carries from beat to beat."""

    tempo: float
    home: float  # the tempo that it returns to
    lead_evidence: float  # from 0 to about 1: how steadily the player has been leading
    behind: float = 0.0  # beats after a metronome at the home tempo, which is set afresh as the band is sure


def keep_time(keeper: Timekeeper, sync: Sync, gains: Gains) -> tuple[Timekeeper, float]:
    """The state after this beat, and the share of a period by which the beat is stretched."""
    away = keeper.tempo - keeper.home
    surprise = _evidence_of_lead(sync, away) - keeper.lead_evidence
    evidence = keeper.lead_evidence + gains.evidence_rate * sync.played * surprise

    # As the evidence grows, the band first gives way more readily, and then lets go of its home tempo.
    readiness = _clip(1 + (evidence - gains.led_from) / SUPPORTIVE.led_from, 0.0, 1.0)
    led = _clip((evidence - gains.led_from) / (gains.led_fully - gains.led_from), 0.0, 1.0)
    range_used = LEAST_RANGE + (1 - LEAST_RANGE) * readiness
    tempo_range = gains.tempo_range * range_used + RANGE_WHEN_LED * led

    sureness = _clip((evidence - SUPPORTIVE.led_fully) / (CERTAIN - SUPPORTIVE.led_fully), 0.0, 1.0)
    certain = sync.chords_or_drums * sureness
    lead_gain = gains.lead_gain * (1 + CERTAIN_LEAD_GAIN * certain)
    tempo_gain = gains.tempo_gain + CERTAIN_TEMPO_GAIN * certain * (CLOSE.tempo_gain - gains.tempo_gain)

    wanted = -tempo_gain * sync.leading * sync.faster - (1 - led) * gains.home_gain * away
    slowing = _clip(_clip(away + wanted, -tempo_range, tempo_range) - away, -MOST_TEMPO_STEP, MOST_TEMPO_STEP)
    catching_up = -(gains.phase_gain + lead_gain * sync.leading) * sync.ahead
    reach = tempo_range + gains.beat_range * range_used
    in_doubt = (1 - readiness) * (1 - sync.confidence) * (1 - (sync.leading - sync.ignoring) ** 2)
    going_back = -in_doubt * gains.metronome_gain * keeper.behind
    stretch = _clip(away + slowing + catching_up + going_back, -reach, reach) - away

    behind = (1 - led) * (1 - METRONOME_RESET * sync.confidence) * (keeper.behind + away + stretch)
    tempo = keeper.tempo + slowing
    home = keeper.home + gains.home_rate * led * (tempo - keeper.home)
    return Timekeeper(tempo, home, evidence, behind), _clip(stretch, -MOST_STRETCH, MOST_STRETCH)


def _evidence_of_lead(sync: Sync, away: float) -> float:
    """About 1 if the player is leading in this beat. The band's tempo is this far `away` from home."""
    # A soloist who ignores the band leads it only as far as they have left that tempo.
    stays = (1 - sync.chords_or_drums) * _clip(1 - abs(away - sync.faster) / OTHER_TEMPO, 0.0, 1.0)
    return sync.leading - stays * sync.ignoring


def _clip(value: float, low: float, high: float) -> float:
    """The nearest value from `low` to `high`, found without comparisons so that it works on JAX's arrays."""
    return (low + high + abs(value - low) - abs(value - high)) / 2

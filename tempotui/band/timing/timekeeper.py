"""How a rhythm section keeps time with a player: it gives a little to anyone, and goes only with a leader.

A player who hears the band copies its moves, so a move made in error looks just like a lead that was rightly
followed. The band therefore stays near its home tempo until the player has kept on pushing or pulling against
it. One who was only laid back falls in again; one who means it does not, and home moves with them.

With a player who does not listen, small errors would add up to a lost beat. So when it is in doubt, the
band makes for where a metronome would be.

Tempi are logs of the period. It is all plain arithmetic, so that training can run it on arrays.
"""

from typing import NamedTuple

from tempotui.music.timeline import Sync

DECIDES_AT = 0.75  # the place in each beat at which the next is settled: late, but with room left to bend
MOST_STRETCH = 0.0625  # of a beat
RESET = 0.02  # the share of the way to the band that its metronome goes in a beat, if it is sure
CERTAIN = 0.82  # the conviction at which it goes all the way with chords or drums, which are seldom misread
PLAIN_PULL = 1.0  # the share by which its pull has then grown
PLAIN_HASTE = 0.6  # the share of the way to that of `CLOSE` that its haste has gone
ELSEWHERE = 0.06  # from home: a tempo that is plainly another
LEAST_WILLING = 0.5  # the share of its leash and its slack that the band uses with no conviction
FREEDOM = 0.05  # by how much its leash grows once it is persuaded


class Manner(NamedTuple):
    """Shares are of what is left, in each beat."""

    pull: float  # the share of an offset that the band makes up with a leader
    give: float  # the same with a player who goes with it
    haste: float  # the share of a difference in tempo that it makes up with a leader
    spring: float  # the share of the way home that it goes, until it is persuaded
    anchor: float  # the share of the way back to where a metronome would be, while it is also unsure
    leash: float  # how far from home it goes until then
    slack: float  # how much further a single beat may go
    patience: float  # the share by which its `conviction` moves, in a beat that has notes
    doubtful: float  # the conviction at which it begins to be persuaded
    sure: float  # and that at which it is
    settling: float  # the share of the way to the present tempo that home then goes


SUPPORTIVE = Manner(
    pull=0.32, give=0.1, haste=0.27, spring=0.05, anchor=0.4, leash=0.022, slack=0.022,
    patience=0.06, doubtful=0.61, sure=0.67, settling=0.45,
)  # fmt: skip
# These are persuaded from the start: for a player who asks for that, and one who cannot hear the band.
CLOSE = SUPPORTIVE._replace(pull=0.0, give=1.0, haste=0.9, leash=0.19, doubtful=-2.0, sure=-1.0)
UNHEARD = CLOSE._replace(give=0.8)


class Timekeeper(NamedTuple):
    tempo: float
    home: float
    conviction: float  # from 0 to about 1: how steadily the player has been leading
    behind: float = 0.0  # beats after a metronome at the home tempo, which is set afresh as the band is sure


def keep_time(keeper: Timekeeper, sync: Sync, manner: Manner) -> tuple[Timekeeper, float]:
    """The band after this beat, and the share of a period by which the beat is stretched."""
    away = keeper.tempo - keeper.home
    news = _evidence(sync, away) - keeper.conviction
    conviction = keeper.conviction + manner.patience * sync.played * news
    # As conviction grows, the band first gives way more readily, and then lets go of its home tempo.
    readiness = _between(1 + (conviction - manner.doubtful) / SUPPORTIVE.doubtful, 0.0, 1.0)
    persuaded = _between((conviction - manner.doubtful) / (manner.sure - manner.doubtful), 0.0, 1.0)
    willing = LEAST_WILLING + (1 - LEAST_WILLING) * readiness
    leash = manner.leash * willing + FREEDOM * persuaded
    certain = sync.plain * _between((conviction - SUPPORTIVE.sure) / (CERTAIN - SUPPORTIVE.sure), 0.0, 1.0)
    pull = manner.pull * (1 + PLAIN_PULL * certain)
    haste = manner.haste + PLAIN_HASTE * certain * (CLOSE.haste - manner.haste)

    wanted = -haste * sync.leading * sync.faster - (1 - persuaded) * manner.spring * away
    slowing = _between(_between(away + wanted, -leash, leash) - away, -0.06, 0.06)
    catching_up = -(manner.give + pull * sync.leading) * sync.ahead
    reach = leash + manner.slack * willing
    in_doubt = (1 - readiness) * (1 - sync.confidence) * (1 - (sync.leading - sync.ignoring) ** 2)
    going_back = -in_doubt * manner.anchor * keeper.behind
    stretch = _between(away + slowing + catching_up + going_back, -reach, reach) - away
    behind = (1 - persuaded) * (1 - RESET * sync.confidence) * (keeper.behind + away + stretch)
    tempo = keeper.tempo + slowing
    home = keeper.home + manner.settling * persuaded * (tempo - keeper.home)
    return Timekeeper(tempo, home, conviction, behind), _between(stretch, -MOST_STRETCH, MOST_STRETCH)


def _evidence(sync: Sync, away: float) -> float:
    """That the player is leading: about 1 if so. The band's tempo is this far `away` from home."""
    # A soloist who ignores the band leads it only as far as they have left that tempo.
    stays = (1 - sync.plain) * _between(1 - abs(away - sync.faster) / ELSEWHERE, 0.0, 1.0)
    return sync.leading - stays * sync.ignoring


def _between(value: float, low: float, high: float) -> float:
    return (low + high + abs(value - low) - abs(value - high)) / 2

"""What each control does. `music/choices/controls.py` has their names and keys.

A control either changes the setup, or acts on the jam. Two more need no entry here, because the engine's
dispatcher does all their work: one starts and stops jams, and a tap is just a note.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from tempotui.band.band import Band
from tempotui.band.timing.steering import beat_one, nudged
from tempotui.music.choices.controls import Action
from tempotui.music.choices.options import COUNT_INS, Follow
from tempotui.music.choices.parts import Part
from tempotui.music.choices.setup import Setup

if TYPE_CHECKING:
    from tempotui.jam.core import JamCore

TEMPO_NUDGE = 1.02
TIME_NUDGE = 0.04  # beats

SetupBehaviour = Callable[[Setup], Setup]
JamBehaviour = Callable[["JamCore", float], None]  # it is given the time of the press
Item = TypeVar("Item")


def _after(item: Item, cycle: Sequence[Item]) -> Item:
    return cycle[(cycle.index(item) + 1) % len(cycle)]


def _mute(part: Part) -> SetupBehaviour:
    return lambda setup: setup.with_band(mix=setup.band.mix.toggled(part))


def _tell_band(act: Callable[[Band], None]) -> JamBehaviour:
    return lambda jam, _: act(jam.band) if jam.band else None


def _nudge(speed: float = 1.0, shift: float = 0.0) -> JamBehaviour:
    """The behaviour that changes the tempo by a factor, or moves the beat by a share of itself.

    After a nudge the player is the same player, so the tracker keeps what it knows of them.
    """

    def behaviour(jam: "JamCore", _: float) -> None:
        if (band := _playing(jam)) and (target := nudged(band.pulse, jam.settled, speed, shift)):
            band.pulse.steer(target, jam.settled)

    return behaviour


def _half_or_double(speed: float) -> JamBehaviour:
    def behaviour(jam: "JamCore", _: float) -> None:
        if (band := _playing(jam)) and band.change_octave(speed, jam.settled):
            jam.octave_chosen = True
            jam.track_from_band(band)

    return behaviour


def _set_beat_one(jam: "JamCore", time: float) -> None:
    if band := _playing(jam):
        band.pulse.steer(beat_one(time, band.pulse, jam.setup.song.meter), jam.settled)
        jam.track_from_band(band)


def _playing(jam: "JamCore") -> Band | None:
    """The band, if it is past its count-in."""
    return jam.band if jam.band and jam.band.leader.has_begun else None


ON_SETUP: dict[Action, SetupBehaviour] = {
    Action.COUNT_IN: lambda setup: setup.with_band(count_in=_after(setup.band.count_in, COUNT_INS)),
    Action.FOLLOW: lambda setup: setup.with_band(follow=_after(setup.band.follow, list(Follow))),
    Action.MUTE_DRUMS: _mute(Part.DRUMS),
    Action.MUTE_BASS: _mute(Part.BASS),
    Action.MUTE_KEYS: _mute(Part.KEYS),
}
ON_JAM: dict[Action, JamBehaviour] = {
    Action.COUNT_OFF: lambda jam, time: jam.tap_count_off(time),
    Action.HOLD: _tell_band(Band.toggle_hold),
    Action.HALF: _half_or_double(0.5),
    Action.DOUBLE: _half_or_double(2.0),
    Action.FASTER: _nudge(speed=TEMPO_NUDGE),
    Action.SLOWER: _nudge(speed=1 / TEMPO_NUDGE),
    Action.EARLIER: _nudge(shift=-TIME_NUDGE),
    Action.LATER: _nudge(shift=TIME_NUDGE),
    Action.ONE: _set_beat_one,
    Action.TOP: lambda jam, time: jam.go_to_top(time),
    Action.LEARN: lambda jam, time: jam.learn(time),
    Action.FILL: _tell_band(lambda band: band.arranger.fill()),
    Action.ENDING: _tell_band(lambda band: band.leader.end()),
    Action.INTRO: lambda jam, time: jam.play_intro(time),
    Action.STOP_TIME: _tell_band(lambda band: band.leader.toggle_stop_time()),
    Action.FOURS: _tell_band(lambda band: band.leader.toggle_trading()),
}

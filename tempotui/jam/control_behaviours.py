"""What each control does. `music/choices/controls.py` has their names and keys.

A control changes the setup, acts on the jam, or is a request to the band, which `Band.request` carries out.
Two more are the engine's alone: one starts and stops jams, and a tap is just a note.
"""

from collections.abc import Callable
from functools import partial

from tempotui.jam.ensemble import Ensemble, Phase
from tempotui.jam.player_input import PlayerInput
from tempotui.maths import next_in_cycle
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import COUNT_INS, Follow
from tempotui.music.choices.parts import Part
from tempotui.music.choices.setup import Setup
from tempotui.music.timeline import Timeline


def _next_count_in(setup: Setup) -> Setup:
    return setup.with_band(count_in=next_in_cycle(setup.band.count_in, COUNT_INS))


def _next_way_to_follow(setup: Setup) -> Setup:
    return setup.with_band(follow=next_in_cycle(setup.band.follow, list(Follow)))


def _toggle_mute(part: Part, setup: Setup) -> Setup:
    return setup.with_band(mix=setup.band.mix.toggled(part))


ON_SETUP: dict[Action, Callable[[Setup], Setup]] = {
    Action.COUNT_IN: _next_count_in,
    Action.FOLLOW: _next_way_to_follow,
    Action.MUTE_DRUMS: partial(_toggle_mute, Part.DRUMS),
    Action.MUTE_BASS: partial(_toggle_mute, Part.BASS),
    Action.MUTE_KEYS: partial(_toggle_mute, Part.KEYS),
    Action.MUTE_MELODY: partial(_toggle_mute, Part.MELODY),
    Action.MUTE_LOOP: partial(_toggle_mute, Part.LOOPER),
}


# A band that is waiting has no beat for these to move.
MOVE_COMING_BEAT = (Action.HALF, Action.DOUBLE, Action.EARLIER, Action.LATER, Action.ONE)


def apply_control(press: ControlEvent, ensemble: Ensemble, player_input: PlayerInput) -> None:
    """Carry out a control that acts on the jam, or pass it on to the band."""
    action = press.action
    if action.moves_beat and ensemble.setup.band.is_bound_to_count_in:
        return
    if action in MOVE_COMING_BEAT and ensemble.is_waiting:
        return
    if action.moves_beat:  # The player knows best.
        player_input.drop_second_opinion()
    band = ensemble.band
    is_playing = ensemble.phase is Phase.PLAYING
    match action:
        case Action.COUNT_OFF:
            player_input.tap_count_off(press.time)
        case Action.INTRO:
            _play_intro(press.time, ensemble)
        case Action.LEARN | Action.TOP if ensemble.is_learning:
            if band and ensemble.learner:
                ensemble.learner.tell_top(band.position_at(press.time))
        case Action.LEARN:
            ensemble.learn_changes()
        case Action.RECORD_LOOP if ensemble.setup.band.drill:
            ensemble.looper.warnings.append("A drill scores your playing alone, so it has no looper.")
        case Action.RECORD_LOOP:
            ensemble.looper.press()
        case Action.UNDO_LOOP:
            ensemble.looper.undo()
        case Action.CLEAR_LOOP:
            ensemble.looper.clear()
        case Action.HALF | Action.DOUBLE if band and is_playing:
            if band.change_octave(0.5 if action is Action.HALF else 2.0, ensemble.settled):
                ensemble.follow_from_band(band)
        case Action.ONE if band and is_playing:
            band.begin_bar_at(press.time, ensemble.settled)
            ensemble.follow_from_band(band)
        case _ if band:
            # After a nudge the player is the same player, so the follower keeps what it knows of them.
            band.request(action, ensemble.settled)


def _play_intro(time: float, ensemble: Ensemble) -> None:
    """Play the intro from the next bar. A band that is out counts itself in for it."""
    band = ensemble.band
    if not band:
        song = ensemble.setup.song
        period = 60 / song.likely_tempo
        clicks = ensemble.setup.band.count_in_bars * song.meter.beats
        counted = Timeline.certain(ensemble.settled + (1 + clicks) * period, 0.0, period)
        band = ensemble.start_chorus(counted)
        band.count_in(counted)
    ensemble.silence.begin_no_sooner_than(time)
    band.request(Action.INTRO, ensemble.settled)

"""Play, and a band follows you."""

import argparse
from dataclasses import replace

from tempotui.cli.gear_options import add_gear
from tempotui.cli.live_run import FIRST_GENRE, add_running, run_live
from tempotui.cli.shared_options import (
    add_band,
    add_instrument,
    add_methods,
    add_music,
    add_speed,
    asked_choices,
    asked_speed,
    check_count_in,
    warn_of_chart_doubts,
)
from tempotui.engine.messages import Player, Start
from tempotui.errors import UserError, Warn
from tempotui.files.charts.song_library import load_form
from tempotui.files.recordings import read_recording
from tempotui.files.resolve_setup import resolve, resolve_changes, resolve_take
from tempotui.files.settings import Settings
from tempotui.files.takes.take_reader import sounds_to_replay
from tempotui.jam.changes.slowed_takes import slowed, slowed_setup, slowed_take
from tempotui.jam.demo_player import DEMO_GENRE, DEMO_KEY
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.take import Take


def configure(parser: argparse.ArgumentParser) -> None:
    add_running(parser, "a line for each bar")
    add_speed(parser, "a --replay")
    add_music(parser)
    add_instrument(parser)
    add_band(parser)
    add_gear(parser)
    add_methods(parser)


def run(options: argparse.Namespace) -> None:
    run_live(options, lambda settings, warn: (_start(options, settings, warn), None))


def _start(options: argparse.Namespace, settings: Settings, warn_user: Warn) -> Start:
    """Make the command that begins the jam: from the flags, and else the demo, recording or last time."""
    if options.start is not None and not options.replay:
        raise UserError("--start is a time in a file, so it needs --replay.")
    if options.speed is not None and not options.replay:
        raise UserError(
            "--speed slows a recording, so it needs --replay. For your own playing, give --tempo."
        )
    speed = asked_speed(options)
    asked = asked_choices(options)
    player = Player.LIVE
    recording = None
    earlier = _remembered(settings, asked)
    if options.demo:
        player = Player.DEMO
        earlier = Choices(DEMO_GENRE, key=None if _brings_key(asked) else str(DEMO_KEY))
    elif options.replay:
        player = Player.REPLAY
        recording = read_recording(options.replay, options.detector, warn_user)
    if recording and recording.choices.genre:  # A take is replayed with the choices that it was played with.
        setup = resolve_take(asked, recording, warn_user, FIRST_GENRE)
    else:
        setup = resolve(asked, earlier, warn_user, FIRST_GENRE)
    if (asked.form or asked.song) and not (recording or setup.song.tempo):
        setup = setup.with_song(tempo=setup.song.form.tempo)
    if recording and setup.band.drill and not setup.song.tempo:
        raise UserError("A drill begins with a count-in, so a replay of one needs --tempo too.")
    setup = setup.with_drill_tempo()
    check_count_in(asked, setup)
    warn_of_chart_doubts(asked, setup.song.form, warn_user)
    if not recording:
        return Start(setup, player, seconds=options.seconds)
    changes = resolve_changes(asked, recording, setup, warn_user)
    sounds = sounds_to_replay(options.replay, recording, asked)
    if speed != 1:
        if not _has_looper(setup, recording):  # Slowing the sound for it would take another process.
            sounds = sounds._replace(loop=None)
        setup = slowed_setup(setup, speed)
        recording = slowed_take(recording, speed)
        changes = tuple(slowed(change, speed) for change in changes)
    return Start(setup, player, recording, options.seconds, changes, sounds.recording, sounds.loop, speed)


def _has_looper(setup: Setup, recording: Take) -> bool:
    pressed = (event.action for event in recording.controls if isinstance(event, ControlEvent))
    return setup.band.looper is not None or Action.RECORD_LOOP in pressed


def _remembered(settings: Settings, asked: Choices) -> Choices:
    """The choices of last time, but for those that an option brings with it."""
    choices = settings.choices
    if _brings_key(asked):
        choices = replace(choices, key=None)
    if asked.genre or asked.loop:
        choices = replace(choices, style=None)
    return choices


def _brings_key(asked: Choices) -> bool:
    """Whether a song was asked for that has a key, or whose key is to be learnt."""
    if not (asked.form or asked.song):
        return False
    form = load_form(asked.form, asked.song)
    is_learnt_by_ear = not form.bars
    return bool(form.key) or is_learnt_by_ear

"""One jam in real time: it sends the band's events when they are due, and records the take."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tempotui.audio import Samples
from tempotui.devices.output import Output
from tempotui.engine.messages import Notice, Player, Report, Start
from tempotui.engine.playing.audio_player import AudioPlayer, SoundExcerpt
from tempotui.engine.playing.loop_audio import LoopAudio
from tempotui.engine.playing.scripted_input import scripted_input_for
from tempotui.engine.playing.send_queue import OVERDUE_SECONDS, SendQueue
from tempotui.engine.playing.snapshots import SnapshotMaker
from tempotui.engine.playing.take_recorder import TakeRecorder
from tempotui.engine.restarts import ChangeOutcome, outcome_of_change
from tempotui.jam.core import JamCore, JamEvent
from tempotui.jam.ensemble import Phase
from tempotui.music.band_events import LOOKAHEAD, Wait
from tempotui.music.choices.controls import ControlEvent
from tempotui.music.choices.setup import Setup, SetupChange
from tempotui.music.drums import DRUM_CHANNEL, TAP
from tempotui.music.looper.loop_events import LooperWarning
from tempotui.music.notes import ControlChange, Note, Played, Release, Sensed
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.take import JamInput, shifted


class LiveJam:
    """Runs a JamCore in real time. Times are on the shared clock; the jam and the take count from `began`."""

    def __init__(
        self, start: Start, began: float, report: Callable[[Report], None], clock: bool = False
    ) -> None:
        scripted = scripted_input_for(start)
        self._script = scripted.played
        self._voices = scripted.voiced
        self._end = scripted.end
        self._began = began
        self._report = report
        self._is_live = start.player is Player.LIVE
        self._asked = start.setup.choices
        self._form = start.setup.song.form
        self._jam = JamCore(scripted.setup, clock)
        self._snapshots = SnapshotMaker(self._jam)
        sound_from = -scripted.shift * start.speed
        looped = SoundExcerpt(start.loop_sound, sound_from, speed=start.speed) if start.loop_sound else None
        self._loop_audio = LoopAudio(looped, report)
        self._send_queue = SendQueue(self._loop_audio.sound)
        self._recorder = TakeRecorder(scripted.setup, start.player, report)
        self._audio_player: AudioPlayer | None = None
        if start.sound:
            excerpt = SoundExcerpt(start.sound, sound_from, speed=start.speed)
            self._audio_player = AudioPlayer(excerpt, goes_round=False, report=report)
        self._next_scripted = next(self._script, None)
        self._next_voiced = next(self._voices, None)
        self._time = 0.0  # the latest that the jam has been told

    def is_over(self, now: float) -> bool:
        """A drill is over once the band has stopped, since it could not come back at its tempo."""
        has_stopped = self._jam.phase in (Phase.ENDED, Phase.ABANDONED)
        has_ended_for_good = has_stopped and self._jam.setup.band.is_bound_to_count_in
        return has_ended_for_good or now - self._began >= self._end

    def next_send(self, output: Output) -> float:
        """When `send` is next needed."""
        return self._send_queue.next_send(self._send_time(0), output)

    def next_advance(self) -> float:
        """When `advance` is next needed, unless a note comes first."""
        voiced = self._send_time(self._next_voiced.time) - LOOKAHEAD if self._next_voiced else math.inf
        return min(self._began + min(self._jam.next_time, self._end) + 1e-6, voiced)

    def add_input(self, event: Played | Sensed | ControlEvent) -> None:
        """Take in something that the musician did."""
        event = shifted(event, -self._began)
        if isinstance(event, ControlEvent):
            # It cannot act on what is past, and the take must say when it did act.
            self._feed_jam(replace(event, time=max(event.time, self._time)))
        elif self._is_live and event.time >= -OVERDUE_SECONDS:  # The tap that starts a jam is part of it.
            self._feed_jam(replace(event, time=max(0.0, event.time)))

    def add_sound(self, time: float, block: Samples, is_kept: bool) -> None:
        """Take in the microphone's next block, for the looper. If it `is_kept`, the take has it too."""
        if not self._is_live:
            return
        self._loop_audio.sound.add(time - self._began, block)
        if is_kept:
            self._recorder.add_sound(time - self._began, block)

    def outcome_of(self, setup: Setup) -> ChangeOutcome:
        """What must become of this jam, for it to have these choices."""
        has_notes = self._recorder.first_note is not None
        return outcome_of_change(
            self._jam.setup, setup, phase=self._jam.phase, is_live=self._is_live, has_notes=has_notes
        )

    def change(self, setup: Setup, clock: bool, now: float) -> None:
        """Go on with other choices."""
        self._jam.keep_clock(clock)
        if self._is_live and self._recorder.first_note is None:
            # With nobody to keep time with yet, a latency that is found in the count-in must not jolt it.
            self._began += setup.rig.latency - self._jam.setup.rig.latency
        choices = setup.choices
        # A chart that is edited keeps its name, so the choices alone would not show it.
        if choices != self._asked or setup.song.form != self._form:
            self._asked = choices
            self._form = setup.song.form
            self._feed_jam(SetupChange(max(now - self._began, self._time), setup))

    def send(self, now: float, output: Output) -> None:
        """Play what is due. This is the one urgent job, so it does nothing else."""
        self._recorder.sent += self._send_queue.send(self._send_time(0), now, output)

    def advance(self, now: float, output: Output) -> None:
        time = self._jam_time(now)
        self._voice_due_notes(time, output)
        if self._audio_player:
            self._audio_player.advance(self._send_time(0), now, output)
        self._loop_audio.advance(time, self._jam.looped_spans)
        self._jam.loop_sound(output.takes_samples and self._loop_audio.has_sound)
        if block := self._loop_audio.unsaved():
            self._recorder.add_loop_sound(*block)
        while self._next_scripted and self._next_scripted.time <= time:
            self._feed_jam(self._next_scripted)
            self._next_scripted = next(self._script, None)
        self._route(self._jam.advance(time))
        self._time = max(self._time, time)
        self._recorder.save(time)
        if self._snapshots.is_due(time):
            self._report(self._snapshots.snapshot(time, self._recorded_seconds(time)))

    def close(self, now: float) -> Path | None:
        """End the take, and say where it is. Tuning up, talk and typing alone leave none."""
        if not self._jam.may_have_heard_playing:
            self._recorder.discard()
            return None
        while block := self._loop_audio.unsaved():
            self._recorder.add_loop_sound(*block)
        return self._recorder.close(self._jam_time(now))

    def _jam_time(self, now: float) -> float:
        """The seconds since the jam began, to the microsecond, as a take keeps them."""
        return round(min(now - self._began, self._end), 6)

    def _voice_due_notes(self, time: float, output: Output) -> None:
        """Sound the notes of a demo or a replay."""
        while self._next_voiced and self._send_time(self._next_voiced.time) <= self._began + time + LOOKAHEAD:
            event = self._next_voiced
            self._next_voiced = next(self._voices, None)
            if isinstance(event, Note | Release | ControlChange) and event.time > time - OVERDUE_SECONDS:
                self._voice(event, output)

    def _recorded_seconds(self, time: float) -> float | None:
        return self._recorder.seconds(time) if self._jam.may_have_heard_playing else None

    def _send_time(self, time: float) -> float:
        """When something must go out, to be heard at this time in the jam."""
        return self._began + time - self._jam.setup.rig.latency

    def _voice(self, event: Played, output: Output) -> None:
        """A note with no pitch is a click, unless the recording's own sound is heard."""
        if isinstance(event, Note) and event.pitch is None and not self._audio_player:
            event = replace(event, pitch=TAP, channel=DRUM_CHANNEL)
        output.voice(self._send_time(event.time), event)

    def _feed_jam(self, event: JamInput) -> None:
        event = replace(event, time=round(event.time, 6))  # The jam hears just what the take keeps.
        if isinstance(event, SetupChange):
            latency = self._asked.latency or 0.0  # A replay's own was that of another output.
            event = SetupChange(event.time, event.setup.with_rig(latency=latency))
        self._recorder.add(event)
        self._route(self._jam.handle(event))
        self._time = max(self._time, event.time)
        if isinstance(event, ControlEvent | SetupChange):
            self._snapshots.force_next()

    def _route(self, events: list[JamEvent]) -> None:
        for event in events:
            if isinstance(event, PlacedOnset | PlacedPitch):
                self._report(event)
            elif isinstance(event, LooperWarning):
                self._report(Notice(event.text))
            elif isinstance(event, Wait):
                self._recorder.add(event)
            elif event.time <= self._end:
                self._send_queue.waiting.append(event)

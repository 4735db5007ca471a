"""The engine's loop. It has a process to itself, so that timing never waits for drawing."""

import math
from collections import deque
from collections.abc import Callable

from tempotui.devices import clock
from tempotui.devices.rig import Rig
from tempotui.devices.wiring import Connections, Wiring
from tempotui.engine.dispatcher import Dispatcher
from tempotui.engine.messages import Command, ListDevices, Refused, Report
from tempotui.errors import UserError
from tempotui.music.choices.methods import DEFAULT_DETECTOR

POLL_SECONDS = 0.004  # Notes carry the driver's times, so this need not be fine.
POLL_WITHOUT_MIDI_SECONDS = 0.01  # Sound is heard in longer steps than this, and no key is voiced.
QUIET_SECONDS = 0.002  # before a hit, in which no other work is begun
SPIN_SECONDS = 0.0005  # before a hit, in which it does not sleep, since sleep overshoots
WATCH_EVERY_SECONDS = 0.4  # between checks of what is plugged in


class Engine:
    """Polls the devices and sends the band's notes on time.

    `post` and `quit` may be called from any thread, or a signal handler.
    """

    def __init__(self, report: Callable[[Report], None]) -> None:
        self._report = report
        self._inbox: deque[Command] = deque()
        self._rig = Rig()
        self._dispatcher = Dispatcher(report)
        self._connections: Connections | None = None  # as last reported
        self._detector = DEFAULT_DETECTOR
        self._next_watch = 0.0
        self._running = True

    def post(self, command: Command) -> None:
        self._inbox.append(command)

    def quit(self) -> None:
        self._running = False

    def run(self, heartbeat: Callable[[], None]) -> None:
        """Loop until `quit`. However it ends, the take is closed and no note is left sounding."""
        try:
            while self._running:
                self._send()
                self._work()
                heartbeat()
                self._sleep()
            self._execute_all()
        finally:
            # If it was not told to quit, it has failed, and the report of why is still to follow.
            self._dispatcher.stop(clock.now(), followed=self._running)
            self._rig.close()

    @property
    def _next_send(self) -> float:
        playing = self._dispatcher.playing
        return playing.next_send(self._dispatcher.output) if playing else math.inf

    def _send(self) -> None:
        """Wait for a hit that is nearly due, and send it."""
        playing = self._dispatcher.playing
        due = self._next_send
        if not playing or due - clock.now() >= QUIET_SECONDS:
            return
        wait = due - SPIN_SECONDS - clock.now()
        if wait > 0:
            clock.sleep(wait)
        now = clock.now()
        while now < due:
            now = clock.now()
        playing.send(now, self._dispatcher.output)

    def _work(self) -> None:
        dispatcher = self._dispatcher
        now = clock.now()  # It is read first, so that no note from before it is still unread.
        for event in self._rig.read():
            dispatcher.handle_input(event, now)
        if blocks := self._rig.captured():
            dispatcher.capture(blocks, now)
        self._execute_all()
        dispatcher.advance(now)
        if dispatcher.playing:
            dispatcher.playing.send(clock.now(), dispatcher.output)
        if (
            self._connections
            and now >= self._next_watch
            and self._next_send - clock.now() > 2 * QUIET_SECONDS
        ):
            self._next_watch = now + WATCH_EVERY_SECONDS
            self._report_connections(self._rig.watch(), always=False)

    def _sleep(self) -> None:
        now = clock.now()
        poll = POLL_SECONDS if self._rig.midi_inputs else POLL_WITHOUT_MIDI_SECONDS
        wake = min(now + poll, self._next_send - QUIET_SECONDS)
        if self._dispatcher.playing:
            wake = min(wake, self._dispatcher.playing.next_advance())
        if wake > now:
            clock.sleep(wake - now)

    def _execute_all(self) -> None:
        while self._inbox:
            match command := self._inbox.popleft():
                case Wiring():
                    self._detector = command.detector
                    try:
                        self._rig.connect(command)
                    except UserError as error:
                        self._report(Refused(str(error)))
                    self._report_connections(self._rig.connections())
                case ListDevices():
                    self._rig.find_sound_devices()
                    self._report_connections(self._rig.connections())
                case _:
                    self._dispatcher.execute(command, clock.now())

    def _report_connections(self, connections: Connections, always: bool = True) -> None:
        before = self._connections or Connections()
        same_delay = (connections.route, connections.buffering) == (before.route, before.buffering)
        if self._dispatcher.output is not self._rig.output or not same_delay:
            self._dispatcher.set_output(self._rig.output, connections, clock.now(), self._detector)
        if always or connections != self._connections:
            self._connections = connections
            self._report(connections)

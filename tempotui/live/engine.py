"""The engine's loop. It has a process to itself, so that timing never waits for drawing."""

from collections import deque
from collections.abc import Callable

from tempotui.devices import clock
from tempotui.devices.rig import Rig
from tempotui.devices.wiring import Wiring
from tempotui.errors import UserError
from tempotui.live.messages import Command, Ended, Refused, Report, Start, Stop, Survey
from tempotui.live.performance import Performance

POLL = 0.004  # seconds; notes carry the driver's times, so this need not be fine
QUIET = 0.002  # seconds before a hit in which no other work is begun
SPIN = 0.0005  # seconds before a hit in which it does not sleep, since sleep overshoots


class Engine:
    """`post` and `quit` may be called from any thread, or a signal handler."""

    def __init__(self, report: Callable[[Report], None]) -> None:
        self._report = report
        self._inbox: deque[Command] = deque()
        self._rig = Rig()
        self._performance: Performance | None = None
        self._running = True

    def post(self, command: Command) -> None:
        self._inbox.append(command)

    def quit(self) -> None:
        self._running = False

    def run(self, heartbeat: Callable[[], None]) -> None:
        """Until `quit`. However it ends, the take is closed and no note is left sounding."""
        try:
            while self._running:
                self._send()
                self._work()
                heartbeat()
                self._rest()
            self._obey_all()
        finally:
            self._stop()
            self._rig.close()

    def _send(self) -> None:
        performance, output = self._performance, self._rig.output
        if performance and (due := performance.next_send(output)) - clock.now() < QUIET:
            if (wait := due - SPIN - clock.now()) > 0:
                clock.sleep(wait)
            while (now := clock.now()) < due:
                pass
            performance.send(now, output)

    def _work(self) -> None:
        self._inbox.extend(self._rig.read())
        self._obey_all()
        now, performance, output = clock.now(), self._performance, self._rig.output
        output.tend(now)
        if performance:
            performance.advance(now, output)
            performance.send(clock.now(), output)
            if performance.is_over(now):
                self._stop()

    def _rest(self) -> None:
        now = clock.now()
        wake = now + POLL
        if performance := self._performance:
            wake = min(wake, performance.next_advance(), performance.next_send(self._rig.output) - QUIET)
        if wake > now:
            clock.sleep(wake - now)

    def _obey_all(self) -> None:
        while self._inbox:
            match command := self._inbox.popleft():
                case Start():
                    self._stop(followed=True)
                    self._performance = Performance(command, clock.now(), self._report)
                case Stop():
                    self._stop()
                case Wiring():
                    try:
                        self._rig.connect(command)
                    except UserError as error:
                        self._report(Refused(str(error)))
                    self._report(self._rig.survey())
                case Survey():
                    self._report(self._rig.survey())
                case _ if self._performance:
                    self._performance.hear(command)

    def _stop(self, followed: bool = False) -> None:
        if self._performance:
            performance, self._performance = self._performance, None
            self._report(Ended(performance.close(clock.now()), followed))

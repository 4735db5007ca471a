"""The band's events, from when they are settled until they are due."""

import math
from collections import deque

from tempotui.audio.synth.loop_sound import LoopSound
from tempotui.devices.output import Output
from tempotui.music.band_events import BandEvent, BandSound, Beat, ClockEvent, Hit, Locate

OVERDUE_SECONDS = 0.1  # After a stall, hits this late are let go rather than played in a burst.
CLOCK_OVERDUE_SECONDS = 1.0  # A clock this late is stopped and placed anew, rather than made up in a burst.


def sound_out(time: float, sound: BandSound, loop_sound: LoopSound, output: Output) -> None:
    if isinstance(sound, Hit):
        output.play(time, sound)
    else:
        output.play_slice(time, sound, loop_sound.sound_of(sound))


class SendQueue:
    """Holds the band's events until they are due.

    `zero` is when, on the shared clock, an event of time 0 must go out.
    """

    def __init__(self, loop_sound: LoopSound) -> None:
        self._loop_sound = loop_sound
        self.waiting: deque[BandEvent | ClockEvent] = deque()
        self._clock_resumes = -math.inf

    def next_send(self, zero: float, output: Output) -> float:
        return zero + self.waiting[0].time - output.lead if self.waiting else math.inf

    def send(self, zero: float, now: float, output: Output) -> list[tuple[BandEvent, float]]:
        """Play what is due, and return what the take should keep, each with the seconds that it was late."""
        sent: list[tuple[BandEvent, float]] = []
        while self.next_send(zero, output) <= now:
            event = self.waiting.popleft()
            due = zero + event.time
            if isinstance(event, Beat):
                sent.append((event, 0.0))
            elif isinstance(event, ClockEvent):  # After a short stall no tick is lost, or the count would be.
                if now - due > CLOCK_OVERDUE_SECONDS:
                    self._clock_resumes = now
                output.keep_time(event if due >= self._clock_resumes else Locate(event.time, None))
            elif now - due <= OVERDUE_SECONDS:
                sound_out(due, event, self._loop_sound, output)
                sent.append((event, now - due))
        return sent

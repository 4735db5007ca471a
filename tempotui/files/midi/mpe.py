"""Instruments that give each note or string a channel of its own: MPE controllers and MIDI guitars."""

import math
from collections import deque
from dataclasses import replace

from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.notes import (
    DATA_ENTRY,
    RPN_HIGH,
    RPN_LOW,
    SUSTAIN,
    Bend,
    ControlChange,
    Note,
    Played,
    Release,
)

LOWER_MANAGER, UPPER_MANAGER = 0, 15  # the channels whose messages are for all of a zone
TIMBRE = 74  # the controller that MPE sets, with the bend, just before each note
PARAMETER, CONFIGURE = (RPN_HIGH, RPN_LOW), (0, 6)  # the controllers, and the parameter, that declare a zone
TOGETHER = 0.05  # seconds within which messages belong to one moment
EVIDENCE = 3  # notes at different moments, each on another channel, that show such an instrument


class ChannelMerger:
    """Makes one stream of such an instrument read like any other.

    It is causal, and leaves others as they are. Notes that fall on channel 10 move to the manager's channel,
    so that they are not taken for drums. A sustain
    pedal on the manager's channel is repeated on the channels that have notes.
    """

    def __init__(self) -> None:
        self._manager = LOWER_MANAGER
        self._zones: dict[int, range] = {}  # the channels that each manager has declared
        self._parameters: dict[tuple[int, int], int] = {}  # by channel and controller
        self._prepared_at: dict[int, float] = {}  # when each channel was last given a bend or a timbre
        self._prepared: deque[Note] = deque(
            maxlen=EVIDENCE
        )  # the latest notes that were, on different channels
        self._latest: deque[Note] = deque(maxlen=EVIDENCE)
        self._seems_per_note = False
        self._held: dict[int, int] = {}  # where each pitch that is sounding on channel 10 was sent
        self._played: set[int] = set()  # the channels that have had notes
        self._pedal: ControlChange | None = None  # the manager's last

    def merge(self, event: Played) -> list[Played]:
        """The events to hear in the place of this one."""
        self._observe(event)
        match event:
            case Note(channel=channel):
                is_new = channel not in self._played
                note = self._move(event)
                self._played.add(channel)
                if is_new and self._pedal and self._pedal.value and self._is_member(note.channel):
                    return [replace(self._pedal, time=note.time, channel=note.channel), note]
                return [note]
            case ControlChange(number=number, channel=channel) if number == SUSTAIN and self._manages(
                channel
            ):
                self._manager = channel
                self._pedal = event
                members = filter(self._is_member, sorted(self._played))
                return [event, *(replace(event, channel=member) for member in members)]
        return [self._move(event)]

    @property
    def _has_drums(self) -> bool:
        if self._zones:
            return not any(DRUM_CHANNEL in zone for zone in self._zones.values())
        return not self._seems_per_note

    def _manages(self, channel: int) -> bool:
        """A pedal on the first or last channel is a manager's, unless another instrument plays there."""
        alone = channel not in self._played or len(self._prepared) == EVIDENCE
        return channel in self._zones if self._zones else channel in (LOWER_MANAGER, UPPER_MANAGER) and alone

    def _is_member(self, channel: int) -> bool:
        if channel in (DRUM_CHANNEL, self._manager) or not self._manages(self._manager):
            return False
        return not self._zones or channel in self._zones[self._manager]

    def _move(self, event: Played) -> Played:
        if event.channel != DRUM_CHANNEL:
            return event
        channel = DRUM_CHANNEL if self._has_drums else self._manager
        match event:
            case Note(pitch=int(pitch)):
                self._held[pitch] = channel
            case Release(pitch=pitch):
                channel = self._held.pop(pitch, channel)
        return replace(event, channel=channel)

    def _observe(self, event: Played) -> None:
        match event:
            case Bend():
                self._prepared_at[event.channel] = event.time
            case ControlChange(number=number) if number == TIMBRE:
                self._prepared_at[event.channel] = event.time
            case ControlChange(number=number) if number in PARAMETER:
                self._parameters[event.channel, number] = event.value
            case ControlChange(number=number) if number == DATA_ENTRY:
                self._configure(event)
            case Note():
                self._observe_note(event)

    def _configure(self, data: ControlChange) -> None:
        manager = data.channel
        count = min(data.value, 15)
        parameter = tuple(self._parameters.get((manager, number)) for number in PARAMETER)
        if parameter != CONFIGURE or manager not in (LOWER_MANAGER, UPPER_MANAGER):
            return
        self._zones.pop(manager, None)
        if count:
            self._manager = manager
            self._zones[manager] = range(1, count + 1) if manager == LOWER_MANAGER else range(15 - count, 15)

    def _observe_note(self, note: Note) -> None:
        """Most such instruments declare no zone. They prepare each note's channel, or take them in turn."""
        prepared = note.time - self._prepared_at.get(note.channel, -math.inf) < TOGETHER
        if note.is_drum:
            steps = [note.channel - other.channel for other in self._latest]
            in_turn = steps in ([3, 2, 1], [-3, -2, -1]) and note.time - self._latest[0].time > TOGETHER
            shown = (in_turn and DRUM_CHANNEL not in self._played) or (
                prepared and len(self._prepared) == EVIDENCE
            )
            # One channel of theirs never has two notes at once, as a drummer's does.
            self._seems_per_note = (self._seems_per_note or shown) and self._held.keys() <= {note.pitch}
        elif prepared and all(
            other.channel != note.channel and note.time - other.time > TOGETHER for other in self._prepared
        ):
            self._prepared.append(note)
        self._latest.append(note)

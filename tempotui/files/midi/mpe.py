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

# A manager is the channel whose messages are for all of a zone.
LOWER_MANAGER = 0
UPPER_MANAGER = 15
MANAGERS = (LOWER_MANAGER, UPPER_MANAGER)
MOST_MEMBERS = 15  # channels in a zone, besides its manager
TIMBRE = 74  # the controller that MPE sets, with the bend, just before each note
PARAMETER_CONTROLLERS = (RPN_HIGH, RPN_LOW)  # which together select a registered parameter
ZONE_PARAMETER = (0, 6)  # their values for the parameter that declares a zone
ONE_MOMENT_SECONDS = 0.05  # within which messages belong together
TELLING_NOTES = 3  # at different moments, each on another channel, that show such an instrument


class ChannelMerger:
    """Makes the stream of such an instrument read like any other, and leaves other streams as they are.

    Notes that fall on channel 10 move to the manager's channel, so that they are not taken for drums. A
    sustain pedal on the manager's channel is repeated on the channels that have notes. It never looks ahead.
    """

    def __init__(self) -> None:
        self._manager = LOWER_MANAGER
        self._zones: dict[int, range] = {}  # the channels that each manager has declared
        self._parameters: dict[tuple[int, int], int] = {}  # by channel and controller
        self._prepared_at: dict[int, float] = {}  # when each channel was last given a bend or a timbre
        # The latest notes that came just after such a message, each on another channel.
        self._prepared_notes: deque[Note] = deque(maxlen=TELLING_NOTES)
        self._latest_notes: deque[Note] = deque(maxlen=TELLING_NOTES)
        self._seems_per_note = False
        self._held: dict[int, int] = {}  # where each pitch that is sounding on channel 10 was sent
        self._played_channels: set[int] = set()  # the channels that have had notes
        self._pedal: ControlChange | None = None  # the manager's last

    def merge(self, event: Played) -> list[Played]:
        """Take the next event, and return the events to use in its place."""
        self._observe(event)
        if isinstance(event, Note):
            return self._merge_note(event)
        if isinstance(event, ControlChange) and event.number == SUSTAIN and self._manages(event.channel):
            return self._merge_pedal(event)
        return [self._moved_off_drums(event)]

    def _merge_note(self, note: Note) -> list[Played]:
        """A channel's first note is preceded by the manager's pedal, if that is down."""
        is_first = note.channel not in self._played_channels
        moved = self._moved_off_drums(note)
        self._played_channels.add(note.channel)
        if is_first and self._pedal and self._pedal.value and self._is_member(moved.channel):
            return [replace(self._pedal, time=moved.time, channel=moved.channel), moved]
        return [moved]

    def _merge_pedal(self, pedal: ControlChange) -> list[Played]:
        self._manager = pedal.channel
        self._pedal = pedal
        members = [channel for channel in sorted(self._played_channels) if self._is_member(channel)]
        return [pedal, *(replace(pedal, channel=member) for member in members)]

    @property
    def _prepares_notes(self) -> bool:
        return len(self._prepared_notes) == TELLING_NOTES

    @property
    def _has_drums(self) -> bool:
        if self._zones:
            return not any(DRUM_CHANNEL in zone for zone in self._zones.values())
        return not self._seems_per_note

    def _manages(self, channel: int) -> bool:
        """Whether this channel is a manager.

        With no zone declared, the first and last channels are, unless another instrument plays there.
        """
        if self._zones:
            return channel in self._zones
        return channel in MANAGERS and (channel not in self._played_channels or self._prepares_notes)

    def _is_member(self, channel: int) -> bool:
        if channel in (DRUM_CHANNEL, self._manager) or not self._manages(self._manager):
            return False
        return not self._zones or channel in self._zones[self._manager]

    def _moved_off_drums(self, event: Played) -> Played:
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
            case ControlChange(number=number) if number in PARAMETER_CONTROLLERS:
                self._parameters[event.channel, number] = event.value
            case ControlChange(number=number) if number == DATA_ENTRY:
                self._configure(event)
            case Note():
                self._observe_note(event)

    def _configure(self, data: ControlChange) -> None:
        """Declare a zone, or with no members remove it, if that is what this data entry is for."""
        manager = data.channel
        parameter = tuple(self._parameters.get((manager, number)) for number in PARAMETER_CONTROLLERS)
        if parameter != ZONE_PARAMETER or manager not in MANAGERS:
            return
        self._zones.pop(manager, None)
        members = min(data.value, MOST_MEMBERS)
        if not members:
            return
        self._manager = manager
        first_member = manager + 1 if manager == LOWER_MANAGER else manager - members
        self._zones[manager] = range(first_member, first_member + members)

    def _observe_note(self, note: Note) -> None:
        """Look for the signs of such an instrument, since most declare no zone.

        They prepare each note's channel with a bend or a timbre, or they take the channels in turn.
        """
        is_prepared = note.time - self._prepared_at.get(note.channel, -math.inf) < ONE_MOMENT_SECONDS
        if note.is_drum:
            if self._comes_in_turn(note) or (is_prepared and self._prepares_notes):
                self._seems_per_note = True
            # One channel of theirs never has two notes at once, as a drummer's does.
            if any(pitch != note.pitch for pitch in self._held):
                self._seems_per_note = False
        elif is_prepared and all(_are_apart(other, note) for other in self._prepared_notes):
            self._prepared_notes.append(note)
        self._latest_notes.append(note)

    def _comes_in_turn(self, note: Note) -> bool:
        """Whether this is the first note on the drum channel, and those before it led there step by step."""
        steps = [note.channel - other.channel for other in self._latest_notes]
        if steps not in ([3, 2, 1], [-3, -2, -1]) or DRUM_CHANNEL in self._played_channels:
            return False
        return note.time - self._latest_notes[0].time > ONE_MOMENT_SECONDS


def _are_apart(earlier: Note, later: Note) -> bool:
    return earlier.channel != later.channel and later.time - earlier.time > ONE_MOMENT_SECONDS

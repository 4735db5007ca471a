"""Sorts what comes from the instrument into playing, controls and noise."""

import math

from tempotui.files.settings import Settings
from tempotui.music.choices.controls import Action, ControlEvent, ProgramChange, Trigger, parse_trigger
from tempotui.music.notes import PEDAL_DOWN, ControlChange, Note, Played, Release

BOUNCE_SECONDS = 0.12  # within which a bound pad or pedal cannot be pressed again


class InputFilter:
    def __init__(self, settings: Settings) -> None:
        self._values: dict[Trigger, int] = {}  # of the controllers
        self._struck: dict[Trigger, float] = {}  # when each last counted
        self._ends_due: dict[Trigger, int] = {}  # how many of its notes got through, and have yet to end
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self._settings = settings
        self._bound = {parse_trigger(trigger): Action(action) for action, trigger in settings.pedals.items()}

    def capture(self, event: Played | ProgramChange) -> Trigger | None:
        """The pad or pedal that this presses, if any. It will not act until it is pressed afresh."""
        trigger = _trigger(event)
        if not (trigger and self._presses(trigger, event)):
            return None
        self._struck[trigger] = event.time
        return trigger

    def classify(self, event: Played | ProgramChange) -> Played | ControlEvent | None:
        """The event if it is playing, a ControlEvent if it is a bound pad or pedal, or None to ignore it."""
        settings = self._settings
        trigger = _trigger(event)
        pressed = trigger is not None and self._presses(trigger, event)
        if trigger and isinstance(event, Release):
            due = self._ends_due.get(trigger, 0)
            self._ends_due[trigger] = max(0, due - 1)
            return event if due else None
        if trigger and trigger in self._bound:
            fresh = pressed and self._is_fresh(trigger, event.time, BOUNCE_SECONDS)
            return ControlEvent(event.time, self._bound[trigger]) if fresh else None
        if isinstance(event, Note) and trigger is None:  # a tap
            return event
        if isinstance(event, ProgramChange) or settings.channel not in (0, event.channel + 1):
            return None
        if trigger and isinstance(event, Note):
            is_in_range = settings.lowest_note <= trigger.number <= settings.highest_note
            is_wanted = is_in_range and event.velocity >= settings.min_velocity
            if not (is_wanted and self._is_fresh(trigger, event.time, settings.double_trigger_ms / 1000)):
                return None
            self._ends_due[trigger] = self._ends_due.get(trigger, 0) + 1
        return event

    def _presses(self, trigger: Trigger, event: Played | ProgramChange) -> bool:
        if not isinstance(event, ControlChange):
            return isinstance(event, Note | ProgramChange)
        before = self._values.get(trigger, 0)
        self._values[trigger] = event.value
        # Some pedals send no release, but only the same value again.
        return event.value >= PEDAL_DOWN and (before < PEDAL_DOWN or before == event.value)

    def _is_fresh(self, trigger: Trigger, time: float, gap: float) -> bool:
        """Count a stroke, unless it comes within `gap` seconds of the last, and return whether it counted."""
        if gap and time - self._struck.get(trigger, -math.inf) < gap:
            return False
        self._struck[trigger] = time
        return True


def _trigger(event: Played | ProgramChange) -> Trigger | None:
    match event:
        case Note(pitch=int(pitch)) | Release(pitch=pitch):
            return Trigger("note", pitch, event.channel)
        case ControlChange():
            return Trigger("controller", event.number, event.channel)
        case ProgramChange():
            return Trigger("program", event.number, event.channel)
    return None

"""The tracker as the band uses it: in the band's count of bars, and ready to go on from any given beat."""

import math
from dataclasses import replace

from tempotui.music.drill import Rhythm
from tempotui.music.notes import Onset
from tempotui.music.setup import Setup
from tempotui.music.timeline import Reading, Rival, Timeline
from tempotui.tracking.known_rhythm import RhythmFollower
from tempotui.tracking.trackers import Tracker, start_tracker

OTHER_OCTAVE = 0.5  # in log period


class Bearings:
    def __init__(self, setup: Setup, given: Timeline | None, top: int) -> None:
        """The tracker counts from the bar `top`, so that its bars are those of the form."""
        self._tracker: Tracker
        if isinstance(setup.drill, Rhythm) and given:  # a rhythm goes round whatever the form does
            self._origin, self._tracker = 0, RhythmFollower(setup.drill, given.bpm, given)
        else:
            self._origin = origin = top * setup.meter.beats
            self._tracker = start_tracker(setup, given and replace(given, position=given.position - origin))
        self.belief = self._believed()

    @property
    def rival(self) -> Rival | None:
        return self._tracker.rival

    def hear(self, onset: Onset) -> Reading:
        reading = self._tracker.hear(onset)
        self.belief = self._believed()
        return replace(reading, position=reading.position + self._origin) if self._origin else reading

    def is_an_octave_from(self, period: float) -> bool:
        """Whether it hears about half or double this tempo."""
        timeline = self._tracker.timeline
        return timeline is not None and abs(math.log(timeline.period / period)) > OTHER_OCTAVE

    def _believed(self) -> Timeline | None:
        timeline = self._tracker.timeline
        if timeline and self._origin:
            return replace(timeline, position=timeline.position + self._origin)
        return timeline

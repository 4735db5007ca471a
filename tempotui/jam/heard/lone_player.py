"""A second opinion on the beat of one player who is heard as sound, and who gave no count-in."""

import math

from tempotui.jam.heard.whole_band import SAME_BEAT, SAME_TEMPO, likely_tempi
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import OPENING_SECONDS, LoneAccents
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.accents.opening_beat import OpeningBeat

LISTENS_FOR = 4.0  # seconds, before it has an opinion
SURE = 0.75  # the confidence from which it has one
INSISTS_FOR = 0.5  # seconds for which it must disagree with the tracker, to overrule it
CONFIDENCE = 0.7  # that it claims for a beat that overrules


class LonePlayer:
    def __init__(self, setup: Setup, first_note: float, top: int) -> None:
        """The first note is taken to be at the position `top`."""
        self._top = top
        self._opening_beat = OpeningBeat(likely_tempi(setup), setup.song.meter, first_note)
        self._first_note = first_note
        self._disagrees_since = math.inf

    def add(self, accents: LoneAccents, tracked: Timeline, band_is_in: bool) -> Timeline | None:
        """The next beat, counted from the first note, if it should overrule the `tracked` one."""
        age = accents.time - self._first_note
        if not 0 < age < OPENING_SECONDS:
            return None
        beat = self._opening_beat.add(accents)
        exact = tracked.position_at(beat.time)
        agrees = (
            abs(math.log(beat.period / tracked.period)) < SAME_TEMPO and abs(exact - round(exact)) < SAME_BEAT
        )
        if beat.confidence < SURE or (agrees and band_is_in):
            self._disagrees_since = math.inf
            return None
        self._disagrees_since = min(self._disagrees_since, accents.time)
        if age < LISTENS_FOR or accents.time < self._disagrees_since + INSISTS_FOR:
            return None
        self._disagrees_since = math.inf
        time = beat.time_of(math.ceil(beat.position_at(accents.time)))
        counted = self._top + (time - self._first_note) / beat.period
        position = round(tracked.position_at(time) if agrees else counted)
        return Timeline(time, position, beat.period, Lock.UNSURE, CONFIDENCE)

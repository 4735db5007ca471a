"""A second opinion on the beat of one player who is heard as sound, and who gave no count-in.

It only advises, and only at first: it gains nothing later, and in the tracker's place it does worse on most
real players.
"""

import math

from tempotui.jam.following.whole_band import is_on_tracked_beat, likely_tempi
from tempotui.music.choices.song import Song
from tempotui.music.notes import OPENING_SECONDS, LoneAccents
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.accents.opening_beat import OpeningBeat

LISTENING_SECONDS = 4.0  # before it has an opinion
LEAST_CONFIDENCE = 0.75  # from which it has one
INSISTING_SECONDS = 0.5  # for which it must hold that, to overrule the tracker
CLAIMED_CONFIDENCE = 0.7  # for a beat that overrules


class LonePlayer:
    """Looks for the beat in the accents of a player's opening, and speaks up when the band is not on it."""

    def __init__(self, song: Song, first_note: float, first_position: int) -> None:
        """The note at the time `first_note` is taken to be at `first_position`."""
        self._opening_beat = OpeningBeat(likely_tempi(song), song.meter, first_note)
        self._first_note = first_note
        self._first_position = first_position
        self._insists_since = math.inf

    def add(self, accents: LoneAccents, tracked: Timeline, is_band_in: bool) -> Timeline | None:
        """Take in some accents, and return the next beat if it should overrule the `tracked` one."""
        seconds_played = accents.time - self._first_note
        if not 0 < seconds_played < OPENING_SECONDS:
            return None
        beat = self._opening_beat.add(accents)
        agrees = is_on_tracked_beat(beat, tracked)
        if beat.confidence < LEAST_CONFIDENCE or (agrees and is_band_in):
            self._insists_since = math.inf
            return None
        self._insists_since = min(self._insists_since, accents.time)
        if seconds_played < LISTENING_SECONDS or accents.time < self._insists_since + INSISTING_SECONDS:
            return None
        self._insists_since = math.inf
        time = beat.time_of(math.ceil(beat.position_at(accents.time)))
        counted_from_first_note = self._first_position + (time - self._first_note) / beat.period
        position = round(tracked.position_at(time) if agrees else counted_from_first_note)
        return Timeline(time, position, beat.period, Lock.UNSURE, CLAIMED_CONFIDENCE)

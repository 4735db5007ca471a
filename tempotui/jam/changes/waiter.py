"""Holds the band at each change of chord until the player has it."""

import math
from collections import deque
from dataclasses import dataclass

from tempotui.band.band import Band
from tempotui.music.band_events import Locate, Wait
from tempotui.music.harmony.attempts import (
    ChordToPlay,
    latest_strum,
    usual_voices,
    voices_heard_right,
    voices_right,
)
from tempotui.music.harmony.recent_notes import RecentNotes
from tempotui.music.heard_notes import LEAST_PITCHED_SHARE, RECENT_ATTACKS
from tempotui.music.notes import CHORD_NOTES, Note
from tempotui.music.timeline import Timeline

EARLIEST_BEATS = 0.55  # before a change, from which a chord is pushed
LATEST_BEATS = 0.2  # after it, up to which a chord is in time
MOST_BEATS_CAUGHT_UP = 0.75  # by a band that learns late of a chord
# A strum is over when no note has been added for so long.
STRUM_GAP_SECONDS = 0.03
HEARD_STRUM_GAP_SECONDS = 0.05
MOST_HEARD_VOICES = 2  # that are asked of sound, in which some of a chord's notes go unheard
MOST_PROMPT_LATENCY_SECONDS = 0.04
FEWEST_ATTACKS_JUDGED = 3  # to tell drums or claps in sound
CHANGES_JUDGED = 3  # for how fully the player begins a chord
GIVES_UP_AFTER_SECONDS = 30.0  # without a note


@dataclass
class _Change:
    """A change of chord that the player has yet to make."""

    chord: ChordToPlay
    due: Timeline  # its beat, as the band would have played it
    beats_before_holding: int  # that the band plays of the new chord in any case
    voices: int | None  # that the player has been sounding at once, if they have played
    last_played: float
    is_held: bool = False  # The band has come as far as it may.
    is_shown: bool = False  # The screen says that it waits.
    was_tried: bool = False  # The player struck something as it was due.

    @property
    def position(self) -> int:
        return round(self.due.position)

    @property
    def earliest(self) -> float:
        return self.due.time_of(self.position - EARLIEST_BEATS)

    @property
    def latest(self) -> float:
        """When the band has been held for long enough to say so."""
        return self.due.time_of(self.position + self.beats_before_holding + LATEST_BEATS)

    def is_in_time(self, time: float) -> bool:
        return time <= self.due.time_of(self.position + LATEST_BEATS)

    def is_on_beat(self, time: float) -> bool:
        return abs(self.due.position_at(time) - self.position) <= LATEST_BEATS

    def has_played_on(self, time: float) -> bool:
        """Whether a strum at this time is from a player who has kept going as far as the band has."""
        return self.was_tried and time <= self.latest


class Waiter:
    """Judges the player's notes at each change.

    The band answers a MIDI chord at once, so it waits before the change. It would answer a microphone, or
    through a slow output, audibly late. There it plays the first beat of the chord, and waits after that.
    """

    def __init__(self, notes: RecentNotes) -> None:
        self._notes = notes
        self._change: _Change | None = None
        self._chord: ChordToPlay | None = None  # that of the latest beat to be looked at
        self._judged_position: int | None = None  # the latest at which a change was looked for
        self._judges_at = math.inf
        self._strum_ends = -math.inf
        self._let_strum_pass = False  # whether the last change was had only at a later strum
        # These are the notes of the chord with which the player made the latest changes that were in time.
        self._opening_voices: deque[int] = deque(maxlen=CHANGES_JUDGED)
        self._is_percussion = False  # whether the latest note was a drum or a tap
        self._attacks: deque[bool] = deque(maxlen=RECENT_ATTACKS)  # in sound: whether a pitch followed each

    @property
    def has_change(self) -> bool:
        """Whether there is a change of chord that the player has yet to make."""
        return self._change is not None

    @property
    def is_holding(self) -> bool:
        """Whether the band must not go on."""
        return self._change is not None and self._change.is_held

    @property
    def is_waiting(self) -> bool:
        """Whether it has been held for so long that the player's notes are off the beat."""
        return self._change is not None and self._change.is_shown

    @property
    def next_time(self) -> float:
        """When `attend` is next needed."""
        change = self._change
        if not change:
            return math.inf
        if not change.is_held:
            return self._judges_at
        if change.is_shown:
            return min(self._judges_at, change.last_played + GIVES_UP_AFTER_SECONDS)
        return min(self._judges_at, change.latest)

    def has_given_up(self, now: float) -> bool:
        """Whether the player seems to have gone."""
        change = self._change
        return change is not None and now >= change.last_played + GIVES_UP_AFTER_SECONDS

    def forget(self) -> None:
        """Begin again, with another band."""
        self._change = None
        self._chord = None
        self._judged_position = None

    def add(self, note: Note, now: float, is_heard: bool) -> None:
        """Take in a note that has just become known."""
        if note.is_attack and not is_heard:
            self._attacks.append(False)
        else:
            self._is_percussion = note.pitch is None or note.is_drum
            self._strum_ends = now + (HEARD_STRUM_GAP_SECONDS if is_heard else STRUM_GAP_SECONDS)
            if not is_heard:
                self._attacks.clear()
            elif self._attacks:
                self._attacks[-1] = True
            if self._change:
                self._change.last_played = now
        if self._change and self._change.is_on_beat(note.time):
            self._change.was_tried = True
        self.look_again(now)

    def look_again(self, now: float) -> None:
        """Judge afresh, since the notes or the chord to play may be others."""
        self._judges_at = now

    def before_beat(self, band: Band, now: float, latency: float) -> None:
        """Look for a change in the band's next beat, and hold the band if one is still to be made."""
        if self._change:
            self._change.is_held = True
            return
        beat = band.next_beat
        position = round(beat.position)
        if position == self._judged_position:
            return
        is_first_beat = self._judged_position is None
        self._judged_position = position
        chord = band.chord_to_await(position)
        before = self._chord
        self._chord = chord
        if chord and not (before and before.triad == chord.triad):
            voices = usual_voices(self._notes.until(beat.time_of(position - EARLIEST_BEATS)), beat.period)
            is_prompt = latency <= MOST_PROMPT_LATENCY_SECONDS and not self._notes.is_heard
            # The band's first notes are not yet cancelled, and would hide the player's from a microphone.
            holds = is_prompt or is_first_beat
            self._change = _Change(chord, beat, 0 if holds else 1, voices, last_played=now, is_held=holds)
            self.look_again(now)

    def attend(self, band: Band, now: float, settled: float) -> Wait | Locate | None:
        """Do what is due at `next_time`. Return a wait that has ended, or the stop of the MIDI clock."""
        change = self._change
        assert change
        if now < self._judges_at:
            change.is_shown = True
            return band.pause(change.position, settled)
        self._judges_at = self._strum_ends if now < self._strum_ends else math.inf
        self._chord = band.chord_to_await(change.position)
        change.chord = self._chord or change.chord
        made = self._time_made(change, now) if self._chord and not self._is_unpitched else now
        return None if made is None else self._let_go(band, change, made, settled)

    def _let_go(self, band: Band, change: _Change, made: float, settled: float) -> Wait | None:
        """Take the change to have been `made` at this time. Return the wait, if the band has lost time."""
        self._change = None
        let_last_pass = self._let_strum_pass
        self._let_strum_pass = False
        if not change.is_held:
            return None
        period = change.due.period
        # The first strum may have been misheard. If that seems so twice running, the band is ahead.
        self._let_strum_pass = (
            not change.is_in_time(made) and change.has_played_on(made) and not let_last_pass
        )
        made = max(made, settled - (change.beats_before_holding + MOST_BEATS_CAUGHT_UP) * period)
        if change.is_in_time(made) or self._let_strum_pass:
            band.resume(settled)
            return None
        band.resume(settled, next_beat=made + change.beats_before_holding * period)
        return Wait(change.due.time, made - change.due.time, change.chord.name)

    @property
    def _is_unpitched(self) -> bool:
        """Whether the player is on drums, or taps or claps, and so has no chord to give."""
        judged = list(self._attacks)[:-1]  # The pitch of the latest may be on its way.
        has_few_pitches = judged.count(True) < LEAST_PITCHED_SHARE * len(judged)
        return self._is_percussion or (len(judged) >= FEWEST_ATTACKS_JUDGED and has_few_pitches)

    def _time_made(self, change: _Change, now: float) -> float | None:
        """When the player struck the chord, if they have it.

        A line needs any of its notes. A chord needs its root, and if it is late as full a start as usual.
        """
        strum = latest_strum(self._notes.until(now), change.earliest, now)
        voices = change.voices or 1
        is_over = now >= self._strum_ends
        if self._notes.is_heard and change.voices != 1:
            right = voices_heard_right(strum, change.chord) if is_over else 0
            voices = min(voices, MOST_HEARD_VOICES)
        else:
            right = voices_right(strum, change.chord, needs_root=voices > 1)
        is_whole = is_over or right >= CHORD_NOTES or change.voices == 1
        is_in_time = change.is_in_time(strum.time)
        needed = 1 if is_in_time else min([voices, *self._opening_voices])
        if not is_whole or right < needed:
            return None
        if is_in_time and strum.struck:
            self._opening_voices.append(right)
        return strum.time

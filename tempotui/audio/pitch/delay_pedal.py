"""Knows the repeats of a delay pedal: nearly every note comes again, softer, after exactly the same time."""

import statistics
from collections import deque
from typing import NamedTuple

from tempotui.music.notes import Note

SHORTEST_DELAY_SECONDS = 0.06
LONGEST_DELAY_SECONDS = 1.0
SLAPBACK_SECONDS = 0.15  # within which no player repeats every note
EXACT_SECONDS = 0.005  # by which the delay may seem to vary
CLOSE_SECONDS = 0.045  # by which it may vary if a repeat is faint, or takes the time of another note's attack
MOST_REPEATS = 3  # of one note, that are loud enough to be heard

SOFTER_SHARE = 0.7  # the most of a note's amplitude that its repeat has
NO_LOUDER_SHARE = 0.95  # the most once the pedal is known, since a repeat adds to the note that still rings

NOTES_JUDGED = 8
FEWEST_REPEATED_PITCHES = 3
# These shares of the notes must be heard to repeat. It is not all, since other notes cover some repeats.
REPEATED_SHARE_TO_FIND = 0.6
REPEATED_SHARE_TO_KEEP = 0.3
RECENT_NOTES = 48  # that are remembered, and as many attacks
RECENT_REPEATS = 4 * RECENT_NOTES


class _Sound(NamedTuple):
    """A note, with the amplitude of its partials."""

    note: Note
    amplitude: float

    def is_softer_than(self, other: "_Sound", share: float) -> bool:
        """Whether its attack or its partials have less than this share of the other's amplitude.

        One is enough, since either may be too high: a note can share its partials or its attack with another.
        """
        has_softer_attack = bool(self.note.bands) and _is_softer(self.note, other.note, share)
        return has_softer_attack or self.amplitude < share * other.amplitude


class _Repeat(NamedTuple):
    """Two sounds of one pitch, of which the later is softer, and so may be the pedal's."""

    first: _Sound
    again: _Sound

    @property
    def delay(self) -> float:
        return self.again.note.time - self.first.note.time


class DelayPedal:
    """Learns the pedal's delay from the notes, and then says which notes and attacks are its repeats."""

    def __init__(self) -> None:
        self.delay: float | None = None  # seconds, while there is a pedal
        self._attacks: deque[Note] = deque(maxlen=RECENT_NOTES)
        self._sounds: deque[_Sound] = deque(maxlen=RECENT_NOTES)
        self._repeats: deque[_Repeat] = deque(maxlen=RECENT_REPEATS)

    def explain_attack(self, attack: Note) -> bool:
        """Add an attack, and say whether it is a repeat."""
        delays = [attack.time - each.time for each in self._attacks if _is_softer(attack, each, SOFTER_SHARE)]
        self._attacks.append(attack)
        return self.delay is not None and any(abs(delay - self.delay) < 2 * EXACT_SECONDS for delay in delays)

    def explain_note(self, note: Note, amplitude: float) -> bool:
        """Learn from a note with a pitch, and say whether it is a repeat."""
        sound = _Sound(note, amplitude)
        repeats = [
            _Repeat(earlier, sound)
            for earlier in self._sounds
            if earlier.note.pitch == note.pitch and sound.is_softer_than(earlier, NO_LOUDER_SHARE)
        ]
        self._sounds.append(sound)
        self._update_delay([repeat for repeat in repeats if _may_show_pedal(repeat)])
        if not self.delay:
            return False
        pedal_delays = [count * self.delay for count in range(1, MOST_REPEATS + 1)]
        return any(abs(repeat.delay - delay) < CLOSE_SECONDS for repeat in repeats for delay in pedal_delays)

    def _update_delay(self, new_repeats: list[_Repeat]) -> None:
        """Forget a delay that too few notes now have, and take up one that the new repeats show."""
        self._repeats.extend(new_repeats)
        if self.delay and self._share_repeated(self.delay, CLOSE_SECONDS) < REPEATED_SHARE_TO_KEEP:
            self.delay = None
        for repeat in new_repeats:
            if not self.delay and self._is_pedal(repeat.delay):
                alike = self._repeats_near(repeat.delay, EXACT_SECONDS)
                self.delay = statistics.median(each.delay for each in alike)

    def _repeats_near(self, delay: float, reach: float) -> list[_Repeat]:
        return [repeat for repeat in self._repeats if abs(repeat.delay - delay) < reach]

    def _is_pedal(self, delay: float) -> bool:
        """Whether enough notes repeat after this delay, in a way that no player would.

        Only single notes show it, since a chord that is strummed down and up comes again softer too.
        """
        repeats = [
            repeat for repeat in self._repeats_near(delay, EXACT_SECONDS) if self._is_alone(repeat.first)
        ]
        pitches = {repeat.first.note.pitch for repeat in repeats}
        if len(pitches) < FEWEST_REPEATED_PITCHES:
            return False
        if self._share_repeated(delay, EXACT_SECONDS) < REPEATED_SHARE_TO_FIND:
            return False
        return delay < SLAPBACK_SECONDS or any(self._is_unplayable(repeat) for repeat in repeats)

    def _is_alone(self, sound: _Sound) -> bool:
        """Whether it is surely a single note, and no part of a chord."""
        if len(self._sounds) == RECENT_NOTES and sound.note.time <= self._sounds[0].note.time + CLOSE_SECONDS:
            return False  # The rest of its chord may have been forgotten.
        others = (each for each in self._sounds if each != sound)
        return all(abs(each.note.time - sound.note.time) > CLOSE_SECONDS for each in others)

    def _share_repeated(self, delay: float, reach: float) -> float:
        """Return the share of the latest notes that came again, within `reach` seconds of this delay.

        Only notes that were struck, are no repeats themselves, and have had time to come again are judged.
        """
        latest_judged_time = self._sounds[-1].note.time - delay + EXACT_SECONDS
        repeats = {repeat.again for repeat in self._repeats_near(delay, CLOSE_SECONDS)}
        struck = [each for each in self._sounds if each.note.bands and each not in repeats]
        old_enough = [each for each in struck if each.note.time < latest_judged_time]
        judged = old_enough[-NOTES_JUDGED:]
        repeated = {repeat.first for repeat in self._repeats_near(delay, reach)}
        return len(repeated.intersection(judged)) / max(1, len(judged))

    def _is_unplayable(self, repeat: _Repeat) -> bool:
        """Whether it comes yet again, or under a newer note. In a shuffle a note is only played twice."""
        if any(later.first == repeat.again for later in self._repeats_near(repeat.delay, CLOSE_SECONDS)):
            return True
        start = repeat.first.note.time + CLOSE_SECONDS
        newer = (each for each in self._sounds if start < each.note.time < start + repeat.delay)
        return any(repeat.again.amplitude < SOFTER_SHARE * each.amplitude for each in newer)


def _may_show_pedal(repeat: _Repeat) -> bool:
    is_softer = repeat.again.is_softer_than(repeat.first, SOFTER_SHARE)
    return is_softer and SHORTEST_DELAY_SECONDS < repeat.delay < LONGEST_DELAY_SECONDS


def _is_softer(attack: Note, other: Note, share: float) -> bool:
    """Whether it has less than this share of the other's amplitude, which goes by the velocity squared."""
    return attack.velocity**2 < share * other.velocity**2

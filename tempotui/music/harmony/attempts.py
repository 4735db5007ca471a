"""Whether what a player has just struck is the chord that they were to play."""

import statistics
from collections.abc import Collection, Sequence
from typing import NamedTuple

from tempotui.music.harmony.beat_evidence import STRUM_SECONDS, HeldNote, evidence_of_strum
from tempotui.music.harmony.chords import NO_CHORD, Chord, Key
from tempotui.music.harmony.recent_notes import sound_together
from tempotui.music.harmony.recognition import FIRST_BEAT, chord_number, kinds_of, scores_of
from tempotui.music.notes import CHORD_NOTES

MELODY_ABOVE_SEMITONES = 12  # from the lowest note, beyond which the top one may be a melody's
THIRDS = (3, 4)  # semitones
SOUNDS_LIKE_WITHIN = 1.0  # of the score of the best chord
COLOURS = (2, 9, 10, 11)  # semitones above the root: the ninth, the sixth and the sevenths
NOTES_JUDGED = 24  # for how the player usually plays

_TRIADS = [{root, (root + third) % 12, (root + 7) % 12} for root in range(12) for third in THIRDS]


class ChordToPlay(NamedTuple):
    name: str
    tones: tuple[int, ...]  # pitch classes: the root, the third, the fifth, and any others that belong
    numbers: tuple[int, ...]  # of the chords that `recognition` may take it for

    @property
    def triad(self) -> tuple[int, ...]:
        return self.tones[:CHORD_NOTES]


class Strum(NamedTuple):
    """The player's latest strum or note, and the earlier notes that they still hold."""

    time: float
    struck: frozenset[int]  # pitches
    held: frozenset[int]


def chord_to_play(chord: Chord, key: Key) -> ChordToPlay | None:
    """Either third will do for a chord that has none."""
    if chord == NO_CHORD:
        return None
    thirds = () if chord.tones[0] in THIRDS else THIRDS
    root = key.pitch_of(chord.root)
    tones = tuple((root + tone) % 12 for tone in (0, *chord.tones, *thirds))
    return ChordToPlay(chord.name(key), tones, tuple(chord_number(root, kind) for kind in kinds_of(chord)))


def latest_strum(notes: Sequence[HeldNote], since: float, now: float) -> Strum:
    """Notes that began before `since` count only if they sound `now`."""
    strum: list[HeldNote] = []
    for note in sorted(notes, key=lambda note: note.began):
        if strum and note.began - strum[-1].began > STRUM_SECONDS:
            strum = []
        if note.began >= since:
            strum.append(note)
    return Strum(
        strum[0].began if strum else since,
        struck=frozenset(note.pitch for note in strum),
        held=frozenset(note.pitch for note in notes if note.ended >= now),
    )


def usual_voices(notes: Sequence[HeldNote], period: float) -> int | None:
    """How many pitch classes the player has been sounding at once, up to a triad's. A single line has one."""
    latest = sorted(notes, key=lambda note: note.began)[-NOTES_JUDGED:]
    counts = []
    for note in latest:
        others = {other.pitch % 12 for other in latest if sound_together(note, other, period)}
        counts.append(1 + len(others))
    return min(CHORD_NOTES, statistics.median_low(counts)) if counts else None


def voices_right(strum: Strum, chord: ChordToPlay, needs_root: bool) -> int:
    """How many of a chord's pitch classes a strum has.

    There are none if it is more like another chord. Only the whole triad excuses a note that clashes.
    """
    sounding = _classes(strum.struck | strum.held)
    right = sounding.intersection(chord.tones)
    # With nothing newly struck, the notes that are held must be the chord by themselves.
    judged = strum.struck or strum.held
    played = right | _classes(judged)
    if any(len(played & triad) > len(right) for triad in _TRIADS):
        return 0
    if needs_root and chord.tones[0] not in right:
        return 0
    colours = {(chord.tones[0] + colour) % 12 for colour in COLOURS} if needs_root else set()
    has_wrong_note = not _classes(_without_melody(judged)) <= right | colours
    return 0 if has_wrong_note and not right.issuperset(chord.triad) else len(right)


def voices_heard_right(strum: Strum, chord: ChordToPlay) -> int:
    """The same for sound, in which notes are missed and added. It is enough to sound like the chord."""
    struck = _classes(strum.struck)
    right = len(_classes(strum.struck | strum.held).intersection(chord.tones))
    if struck.issuperset(chord.triad):
        return right
    if not struck or (right < CHORD_NOTES and any(triad <= struck for triad in _TRIADS)):
        return 0
    evidence = evidence_of_strum(strum.struck, strum.held - strum.struck)
    scores = scores_of([evidence, evidence], 0, FIRST_BEAT)
    sounds_like_it = max(scores[number] for number in chord.numbers) >= max(scores) - SOUNDS_LIKE_WITHIN
    return right if sounds_like_it else 0


def _without_melody(pitches: frozenset[int]) -> frozenset[int]:
    if pitches and max(pitches) - min(pitches) > MELODY_ABOVE_SEMITONES:
        return pitches - {max(pitches)}
    return pitches


def _classes(pitches: Collection[int]) -> set[int]:
    return {pitch % 12 for pitch in pitches}

"""Some bars of a take, to be heard round and round."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tempotui.music.band_events import Hit
from tempotui.music.drums import TAP
from tempotui.music.notes import Note, Release
from tempotui.music.written.sheet import Bar
from tempotui.review.heard_band import HeardBand
from tempotui.review.take_review import Review

NOTE_GAP = 0.01  # seconds by which a note ends before the next can begin
RUN_UP = 0.03  # seconds of a recording before its first note, so that the attack is whole
LOOSE = 0.1  # beats: a hit this far before a bar line belongs to the next bar

Sound = Note | Release | Hit


@dataclass(frozen=True)
class Passage:
    sounds: tuple[Sound, ...]  # in order, timed from the start of the loop
    seconds: float
    began: float  # when the loop starts, in the take


def passage(
    review: Review, bars: Sequence[Bar], quantised: bool, with_band: bool, recorded: bool = False
) -> Passage:
    """Make some bars of a review into a loop.

    Quantised notes keep the player's tempo curve and swing, so that only their placing differs.

    If the playing is `recorded` as sound, which is to be heard in their place, the notes are left out.
    """
    pulse = review.sheet.pulse
    start = bars[0].start
    end = bars[-1].start + review.sheet.meter.beats
    band = [*band_of(review, start, end, quantised)] if with_band else []
    played = [*_played(review, bars, quantised)]
    began = min([pulse.time_of(start), *(sound.time for sound in band), *(note.time for note, _ in played)])
    if recorded:
        began = began - RUN_UP
        played = []
    seconds = pulse.time_of(end) - pulse.time_of(start)

    sounds: list[Sound] = [replace(hit, time=(hit.time - began) % seconds) for hit in band]
    for note, stopped in played:
        time = (note.time - began) % seconds
        if note.pitch is None or note.is_drum:
            sounds.append(Hit(time, TAP if note.pitch is None else note.pitch, note.velocity))
        else:
            ends = max(time, min(time + stopped - note.time, seconds) - NOTE_GAP)
            sounds += Note(time, note.pitch, note.velocity), Release(ends, note.pitch)
    return Passage(tuple(sorted(sounds, key=lambda sound: sound.time)), seconds, began)


def _played(review: Review, bars: Sequence[Bar], quantised: bool) -> Iterator[tuple[Note, float]]:
    """Each note, and when it stops."""
    for attack in (attack for bar in bars for attack in bar.attacks):
        for tone in attack.tones:
            written_end = review.sheet.pulse.time_of(float(tone.end))
            if not quantised:
                yield tone.note, tone.stopped or written_end
            else:
                time = attack.time if attack.stray else attack.time - attack.lateness
                yield replace(tone.note, time=time), written_end


def band_of(review: Review, start: int, end: int, quantised: bool) -> Iterator[Hit]:
    """The band of the take. A recording that had none gets its genre's drummer."""
    own = review.sheet.pulse
    loop = review.setup.band.loop
    hits = [event for event in review.take.band if isinstance(event, Hit)]
    theirs = HeardBand(review.take, own).pulse or own
    for hit in hits:
        if start <= (position := theirs.position_at(hit.time)) + LOOSE < end:
            yield replace(hit, time=own.time_of(position)) if quantised else hit
    if not hits:
        length = loop.bars * review.sheet.meter.beats
        for repeat in range(start // length * length, end, length):
            for stroke in loop.strokes:
                if start <= (position := repeat + stroke.position) < end and int(position) not in own.skipped:
                    yield Hit(own.time_of(position), stroke.pitch, stroke.velocity)

"""Some bars of a take, to be heard round and round."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tempotui.music.band_events import Hit
from tempotui.music.drum_loop import Loop
from tempotui.music.drums import TAP
from tempotui.music.notes import Note, Release
from tempotui.music.take import Take
from tempotui.music.written.sheet import Bar, Sheet
from tempotui.music.written.tempo_map import TempoMap
from tempotui.review.audible_band import AudibleBand
from tempotui.review.take_review import Review

NOTE_GAP_SECONDS = 0.01  # by which a note ends before the next can begin
RUN_UP_SECONDS = 0.03  # of a recording before its first note, so that the attack is whole
EARLY_HIT_BEATS = 0.1  # A hit this far before a bar line belongs to the next bar.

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
    band = list(band_of(review, start, end, quantised)) if with_band else []
    played = list(_played(bars, pulse, quantised))
    began = min([pulse.time_of(start), *(hit.time for hit in band), *(note.time for note, _ in played)])
    if recorded:
        began -= RUN_UP_SECONDS
        played = []
    seconds = pulse.time_of(end) - pulse.time_of(start)

    sounds: list[Sound] = [replace(hit, time=(hit.time - began) % seconds) for hit in band]
    for note, stopped in played:
        time = (note.time - began) % seconds
        if note.pitch is None:
            sounds.append(Hit(time, TAP, note.velocity))
        elif note.is_drum:
            sounds.append(Hit(time, note.pitch, note.velocity))
        else:
            released = min(time + stopped - note.time, seconds) - NOTE_GAP_SECONDS
            sounds.append(Note(time, note.pitch, note.velocity))
            sounds.append(Release(max(time, released), note.pitch))
    return Passage(tuple(sorted(sounds, key=lambda sound: sound.time)), seconds, began)


def _played(bars: Sequence[Bar], pulse: TempoMap, quantised: bool) -> Iterator[tuple[Note, float]]:
    """Each note of these bars, with the time at which it stops."""
    for attack in (attack for bar in bars for attack in bar.attacks):
        for tone in attack.tones:
            written_end = pulse.time_of(float(tone.end))
            if quantised:
                time = attack.time if attack.stray else attack.time - attack.lateness
                yield replace(tone.note, time=time), written_end
            else:
                yield tone.note, tone.stopped or written_end


def band_of(review: Review, start: int, end: int, quantised: bool) -> Iterator[Hit]:
    """The band's hits between two positions. A recording that had no band gets its genre's drummer."""
    if any(isinstance(event, Hit) for event in review.take.band):
        return _recorded_hits(review.take, review.sheet.pulse, start, end, quantised)
    return _looped_hits(review.setup.band.loop, review.sheet, start, end)


def _recorded_hits(take: Take, own: TempoMap, start: int, end: int, quantised: bool) -> Iterator[Hit]:
    band_pulse = AudibleBand(take, own).pulse or own
    for hit in (event for event in take.band if isinstance(event, Hit)):
        position = band_pulse.position_at(hit.time)
        if start <= position + EARLY_HIT_BEATS < end:
            yield replace(hit, time=own.time_of(position)) if quantised else hit


def _looped_hits(loop: Loop, sheet: Sheet, start: int, end: int) -> Iterator[Hit]:
    length = loop.bars * sheet.meter.beats
    for loop_start in range(start // length * length, end, length):
        for stroke in loop.strokes:
            position = loop_start + stroke.position
            if start <= position < end and int(position) not in sheet.pulse.skipped:
                yield Hit(sheet.pulse.time_of(position), stroke.pitch, stroke.velocity)

"""Some bars of a take, to be heard once, or round and round."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tempotui.music.band_events import BandSound, Hit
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

RING_SECONDS = 1.5  # after a take's last bar
SLOWEST_SPEED = 0.5
FASTEST_SPEED = 1.5

Sound = Note | Release | BandSound


@dataclass(frozen=True)
class Passage:
    """Its seconds are the take's, whatever its speed."""

    sounds: tuple[Sound, ...]  # in order, timed from its start
    seconds: float
    began: float  # when it starts, in the take
    goes_round: bool = True
    speed: float = 1.0

    def rung_out(self) -> "Passage":
        """The same, with time for its last notes to ring."""
        return replace(self, seconds=self.seconds + RING_SECONDS)


def passage(
    review: Review,
    bars: Sequence[Bar],
    quantised: bool,
    with_band: bool,
    with_notes: bool = True,
    goes_round: bool = True,
) -> Passage:
    """Make some bars of a review into a passage.

    Quantised notes keep the player's tempo curve and swing, so that only their placing differs.

    Without the player's notes, it begins a moment sooner, since their own sound may be heard in their place.
    """
    pulse = review.sheet.pulse
    start = bars[0].start
    end = bars[-1].start + review.sheet.meter.beats
    band = list(band_of(review, start, end, quantised)) if with_band else []
    played = list(_played(bars, pulse, quantised))
    began = min([pulse.time_of(start), *(sound.time for sound in band), *(note.time for note, _ in played)])
    if not with_notes:
        began -= RUN_UP_SECONDS
        played = []
    seconds = pulse.time_of(end) - (pulse.time_of(start) if goes_round else began)
    comes_round_after = seconds if goes_round else math.inf

    sounds: list[Sound] = [replace(sound, time=(sound.time - began) % comes_round_after) for sound in band]
    for note, stopped in played:
        time = (note.time - began) % comes_round_after
        if note.pitch is None:
            sounds.append(Hit(time, TAP, note.velocity))
        elif note.is_drum:
            sounds.append(Hit(time, note.pitch, note.velocity))
        else:
            released = min(time + stopped - note.time, comes_round_after) - NOTE_GAP_SECONDS
            sounds.append(Note(time, note.pitch, note.velocity))
            sounds.append(Release(max(time, released), note.pitch))
    return Passage(tuple(sorted(sounds, key=lambda sound: sound.time)), seconds, began, goes_round)


def same_bars(bars: Sequence[Bar], other: Sheet) -> Sequence[Bar]:
    """The bars of another take that are at the same place in the song, in the same chorus if it has that.

    With no chart, they are those with the same numbers. There may be fewer, or none.
    """
    first = bars[0]
    if first.chart_bar:
        alike = [bar for bar in other.bars if bar.chart_bar == first.chart_bar]
        alike.sort(key=lambda bar: abs((bar.chorus or 0) - (first.chorus or 0)))
    else:
        alike = [bar for bar in other.bars if bar.number in (first.number, max(1, first.number))]
    if not alike:
        return ()
    index = other.bars.index(alike[0])
    return other.bars[index : index + len(bars)]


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


def band_of(review: Review, start: int, end: int, quantised: bool) -> Iterator[BandSound]:
    """What the band and any loop played between two positions. With no band, it is the genre's drummer."""
    if any(isinstance(event, BandSound) for event in review.take.band):
        return _recorded_hits(review.take, review.sheet.pulse, start, end, quantised)
    return _looped_hits(review.setup.band.loop, review.sheet, start, end)


def _recorded_hits(take: Take, own: TempoMap, start: int, end: int, quantised: bool) -> Iterator[BandSound]:
    band_pulse = AudibleBand(take, own).pulse or own
    for hit in (event for event in take.band if isinstance(event, BandSound)):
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

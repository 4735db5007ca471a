"""The take as played, under a tempo map that puts the player's beats on a sequencer's grid."""

import math
from collections import Counter
from collections.abc import Iterator

import mido

from tempotui.files.midi.midi_writer import TICKS, midi_bytes
from tempotui.music.band_events import TICKS_PER_QUARTER
from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.music.meter import Meter
from tempotui.music.notes import Bend, ControlChange, Note, Played, Release
from tempotui.review.take_review import Review

SLOWEST = 0xFFFFFF  # microseconds to the quarter note: the most that MIDI can say


def midi_file(review: Review, title: str) -> bytes:
    """The take as a MIDI file. It begins at the bar line of bar one, unless a note comes before that."""
    pulse = review.sheet.pulse
    meter = review.sheet.meter
    ticks = round(TICKS * meter.quarters_per_beat)
    opening = pulse.position_at(review.take.notes[0].time) + 0.5 / ticks
    first = min(0, math.floor(opening / meter.beats) * meter.beats)

    conductor = [
        (0, mido.MetaMessage("track_name", name=title)),
        (0, _time_signature(meter, meter.beats)),
        (-first * ticks, mido.MetaMessage("marker", text="Bar 1")),
    ]

    def tick(position: float) -> int:
        return round((pulse.beats_to(position) - first) * ticks)

    for bar, lacking in Counter(beat // meter.beats for beat in pulse.skipped).items():
        conductor.append((tick(bar * meter.beats), _time_signature(meter, meter.beats - lacking)))
        conductor.append((tick((bar + 1) * meter.beats), _time_signature(meter, meter.beats)))
    for beat in sorted(set(range(first, max(int(pulse.positions[-1]), first + 1))) - set(pulse.skipped)):
        tempo = round(60e6 / pulse.bpm(beat, beat + 1) / meter.quarters_per_beat)
        conductor.append((tick(beat), mido.MetaMessage("set_tempo", tempo=min(tempo, SLOWEST))))
    played = (
        (max(0, tick(pulse.position_at(event.time))), _message(event))
        for event in (*review.take.played, *_missing_releases(review))
    )
    return midi_bytes([conductor, played])


def _time_signature(meter: Meter, beats: int) -> mido.MetaMessage:
    """The time signature of a bar with so many of the meter's beats."""
    return mido.MetaMessage(
        "time_signature",
        numerator=meter.numerator // meter.beats * beats,
        denominator=meter.denominator,
        clocks_per_click=round(TICKS_PER_QUARTER * meter.quarters_per_beat),
    )


def _missing_releases(review: Review) -> Iterator[Release]:
    """Ends for taps, and for pads that never let go. They get half their written length."""
    pulse = review.sheet.pulse
    released = {(event.channel, event.pitch) for event in review.take.played if isinstance(event, Release)}
    for attack in review.sheet.attacks:
        for tone in attack.tones:
            note = tone.note
            if (note.channel, note.pitch) not in released:
                seconds = pulse.time_of(float(tone.end)) - pulse.time_of(float(attack.position))
                pitch, channel = _sound(note)
                yield Release(note.time + seconds / 2, pitch, channel)


def _sound(note: Note) -> tuple[int, int]:
    return (Drum.HIGH_BLOCK.value, DRUM_CHANNEL) if note.pitch is None else (note.pitch, note.channel)


def _message(event: Played) -> mido.Message:
    match event:
        case Note():
            pitch, channel = _sound(event)
            return mido.Message("note_on", note=pitch, velocity=event.velocity, channel=channel)
        case Release():
            return mido.Message("note_off", note=event.pitch, channel=event.channel)
        case ControlChange():
            return mido.Message(
                "control_change", control=event.number, value=event.value, channel=event.channel
            )
        case Bend():
            return mido.Message("pitchwheel", pitch=event.amount, channel=event.channel)

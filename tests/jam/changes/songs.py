"""A player who goes through some chords at 120 BPM, so that bar b, from 0, begins at 2b seconds."""

from simulation.players import beats_of
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.notes import Note, Release

VERSE = ["C", "Am", "F", "G", "C", "Em", "Dm", "G"]
BRIDGE = ["F", "Fm", "Bb", "Eb", "Ab", "D7", "G7", "G7"]
SONG = VERSE + BRIDGE


def pitches_of(name):
    """A bass note, and the chord above it."""
    chord = parse_chord(name, Key("C"))
    root = 40 + (chord.root.semitones - 4) % 12
    return [root, *(root + 12 + up for up in (0, *chord.tones))]


def struck(pitches, time, seconds=0.45):
    return [*(Note(time, pitch) for pitch in pitches), *(Release(time + seconds, pitch) for pitch in pitches)]


def strummed(names, start=0.0):
    """A chord on every beat, with a name for each bar."""
    beats = range(4 * len(names))
    return [event for beat in beats for event in struck(pitches_of(names[beat // 4]), start + beat / 2)]


def hesitant(names, start, pauses):
    """The same, with a pause of so many seconds before some bars."""
    events = []
    for bar, name in enumerate(names):
        start += pauses.get(bar, 0)
        events += strummed([name], start + 2 * bar)
    return events


def in_order(events):
    return tuple(sorted(events, key=lambda event: event.time))


def chart_file(folder, names):
    path = folder / "song.txt"
    path.write_text("".join(f"| {name} |\n" for name in names), encoding="utf-8")
    return str(path)


def chords(events):
    """The band's chord at the start of each bar."""
    return [beat.chord for beat in beats_of(events) if beat.beat == 1]

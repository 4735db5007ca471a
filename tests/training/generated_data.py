"""A tiny corpus, a folder of sounds and a synthesiser, which stand in for those of a real training."""

import csv

import mido
import numpy as np

from simulation.players import EIGHTHS, beat_times, boogie, comping, drumming, melody, perform, repeat
from simulation.room import guitar, save_wav
from tempotui.audio import RATE, hertz_of
from tools.studio import Stem, write_parts
from tools.train_sound.playing import additive

BARS = 12
BPM = 110
NOTE_SECONDS = 0.22
# Each set, with its genre and what is played in it. No training may use the classical one.
MIDI_SETS = {
    "blues-solo": ("blues", melody),
    "classical": ("classical", comping),
    "drums": ("rock", drumming),
    "guitar-comp": ("funk", boogie),
    "guitar-solo": ("rock", melody),
    "jazz-solo": ("jazz", melody),
    "pop-piano": ("pop", comping),
    "trio-piano": ("jazz", melody),
}
WALTZES = "jazz-solo"  # A short bar is padded to share a batch with the others, which must be tested too.


def write_corpus(folder):
    """Write a MIDI file for each set, and the sound of a guitar whose notes are labelled."""
    beats = beat_times([BPM] * 4 * BARS)
    positions = repeat(EIGHTHS, BARS)
    rows = []

    def listed(collection, name, performer, genre):
        path = folder / collection / name
        path.parent.mkdir()
        beats_a_bar = 3 if collection == WALTZES else 4
        meter = f"{beats_a_bar}/4"
        numbers = np.arange(len(beats)) % beats_a_bar + 1
        np.savetxt(path.with_suffix(".beats"), np.column_stack((beats, numbers)))
        rows.append((collection, f"{collection}/{name}", performer, genre, meter, BPM, beats[0]))
        return path

    for seed, (collection, (genre, voice)) in enumerate(MIDI_SETS.items()):
        notes = perform(positions, beats, voice, seed=seed)
        stem = Stem(_as_rows(notes), program=0, channel=notes[0].channel)
        write_parts([stem], listed(collection, "take.mid", "ann", genre))

    notes = perform(positions, beats, melody)
    recording = listed("guitar-mic", "rock1-solo.wav", "bob", "rock")
    save_wav(recording, guitar(notes, beats[-1]))
    np.savetxt(recording.with_suffix(".notes"), _as_rows(notes))

    with (folder / "index.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [("set", "file", "performer", "genre", "meter", "count_in_bpm", "start"), *rows]
        )
    return folder


def write_sounds(folder):
    """Write a clap, some typing, and one voice's talk and numbers."""
    random = np.random.default_rng(0)
    talk = additive.talk(3, random)
    sounds = {
        "claps": additive.burst(random, 0.01, 2000, 1),
        "typing": additive.knocks(6, random),
        "talk/ann": talk,
    }
    syllables = talk[np.argmax(abs(talk) > 0.1) :][: additive.RATE // 3]
    for number in range(1, 6):
        sounds[f"numbers/ann/{number}"] = syllables
    for name, sound in sounds.items():
        (folder / name).mkdir(parents=True)
        at_file_rate = np.repeat(sound / abs(sound).max() / 2, RATE // additive.RATE)
        save_wav(folder / name / "0.wav", at_file_rate)
    return folder


def synthesise(midi, rate, sound_font):
    """Play each note of a MIDI file as a dying tone, in place of fluidsynth."""
    file = mido.MidiFile(midi)
    time = np.arange(round(NOTE_SECONDS * rate)) / rate
    sound = np.zeros(round(file.length * rate) + 2 * len(time))
    now = 0.0
    for message in file:
        now += message.time
        if message.type == "note_on" and message.velocity > 0:
            tone = np.sin(2 * np.pi * hertz_of(message.note) * time) * np.exp(-20 * time)
            start = round(now * rate)
            sound[start : start + len(time)] += tone * message.velocity / 1000
    return sound


def _as_rows(notes):
    return np.array([(note.time, note.time + NOTE_SECONDS, note.pitch, note.velocity) for note in notes])

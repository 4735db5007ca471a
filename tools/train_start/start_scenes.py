"""What the source network is trained on: playing, talk, typing and counts, one after another in a room."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from simulation.acoustics import convolve, room_response
from tempotui.audio.detection.accent_network import no_levels
from tempotui.audio.pitch.pitch_spectrum import PITCH_FRAME_SECONDS, PitchSpectrograph
from tempotui.audio.starts.source_network import COUNT_LAG, SourceOutput, features_of
from tempotui.tracking.arrays import Floats
from tools.train_sound.playing import additive, singing
from tools.train_sound.playing.additive import RATE, burst, mix_in, one_of, resonances, spread
from tools.train_sound.playing.recording import SECONDS, coloured, recorded
from tools.train_start import talkers
from tools.train_start.lone_players import amplified
from tools.train_start.sound_bank import SoundBank, resampled

SCENE_FRAMES = round(SECONDS / PITCH_FRAME_SECONDS)
HOP = round(PITCH_FRAME_SECONDS * RATE)  # samples
JUDGED_FROM_FRAMES = 5  # after a sound begins
JUDGED_FOR_FRAMES = 10  # after it has died away
OPENING_FRAMES = 50  # of a passage, which count for more because they are the hardest
NOISY_SHARE = 0.2  # of the scenes, which have a din
TELEPHONE_HERTZ = 4000


class SoundPassage(NamedTuple):
    source: SourceOutput
    sound: Floats
    counted: Sequence[float] = ()  # the times of the strokes or the vowels of a count


class StartScene(NamedTuple):
    """Each array has frames as its last axis."""

    features: NDArray[np.float16]
    sources: NDArray[np.float16]  # by source: the weight with which it is the right answer
    counted: NDArray[np.float16]  # as the network's last output


def scene(bank: SoundBank, random: Generator) -> StartScene:
    sound = np.zeros(SCENE_FRAMES * HOP)
    sources = np.zeros((SourceOutput.COUNT, SCENE_FRAMES))
    counted = [-1.0]
    makers, shares = zip(*PASSAGES.items(), strict=True)
    time = random.uniform(0, random.choice([0.1, 2.5]))
    sources[SourceOutput.NOISE, : int(time / PITCH_FRAME_SECONDS)] = 0.2
    while time < SECONDS - 1:
        passage = makers[random.choice(len(makers), p=shares)](bank, random)
        powers = _powers(passage.sound)
        mix_in(sound, time, passage.sound * random.lognormal(0, 0.6) / np.sqrt(np.percentile(powers, 97)))
        weights = sources[passage.source, round(time / PITCH_FRAME_SECONDS) :]
        weights[: len(powers)] = _weights(powers)[: len(weights)]
        counted += [time + stroke for stroke in passage.counted]
        time += len(passage.sound) / RATE + spread(random, 0.05, 3)
    if random.random() < NOISY_SHARE:
        sound += _din(random) * spread(random, 0.05, 0.6)
        sources[SourceOutput.NOISE, np.convolve(sources.sum(axis=0), np.ones(25), "same") == 0] = 0.3
    frames = PitchSpectrograph().feed(_in_a_room(sound, random).astype(np.float32))
    features = features_of(np.concatenate((no_levels(), frames.levels), axis=-1))
    middles = (np.arange(SCENE_FRAMES) + 0.5 - COUNT_LAG) * PITCH_FRAME_SECONDS
    marks = np.clip(2 - np.abs(middles - np.array(counted)[:, None]).min(axis=0) / PITCH_FRAME_SECONDS, 0, 1)
    return StartScene(features.astype(np.float16), sources.astype(np.float16), marks.astype(np.float16))


def _din(random: Generator) -> Floats:
    """Draw a fan, traffic or a crowd, which may swell, whine, or be switched on and off."""
    time = np.arange(SECONDS * RATE) / RATE
    spectrum = np.fft.rfft(random.normal(size=len(time)))
    hertz = np.arange(len(spectrum)) / SECONDS + 30
    for _ in range(random.choice([0, 0, 2, 6])):
        spectrum *= 1 + spread(random, 3, 40) / np.hypot(
            1, (hertz - spread(random, 60, 2500)) / spread(random, 1, 20)
        )
    noise = coloured(np.fft.irfft(spectrum / hertz ** random.uniform(0, 0.9)), 5, 40, random)
    turns = np.linspace(0, SECONDS, round(spread(random, 4, 150)))
    noise *= np.exp(np.interp(time, turns, random.normal(0, random.choice([0, 0.2, 0.6]), len(turns))))
    is_on = (time > random.uniform(-2, 4)) & (time < random.uniform(8, 2 * SECONDS))
    return np.where(is_on, noise / noise.std(), 0)


def _powers(sound: Floats) -> Floats:
    """Return the power in each frame, and in a few silent ones after the last."""
    padded = np.pad(sound, (0, -len(sound) % HOP + JUDGED_FOR_FRAMES * HOP))
    return np.asarray((padded.reshape(-1, HOP) ** 2).mean(axis=1) + 1e-20)


def _weights(powers: Floats) -> Floats:
    """Weigh each frame of a passage. It is judged only where something has lately sounded."""
    sounding = powers > 0.003 * np.percentile(powers, 97)
    lately = (
        np.convolve(sounding, np.r_[np.zeros(JUDGED_FROM_FRAMES), np.ones(JUDGED_FOR_FRAMES)])[: len(powers)]
        > 0
    )
    weights = np.where(lately.cumsum() < OPENING_FRAMES, 2.0, 1.0)
    return np.where(lately, weights, 0)


def _in_a_room(sound: Floats, random: Generator) -> Floats:
    if random.random() < 0.25:
        spectrum = np.fft.rfft(sound)
        spectrum[round(TELEPHONE_HERTZ * SECONDS) :] = 0
        sound = np.fft.irfft(spectrum)
    if random.random() < 0.2:  # A file may have no room, and next to no noise.
        sound = sound / np.abs(sound).max() + random.normal(0, spread(random, 1e-5, 5e-3), len(sound))
        return np.asarray(sound * spread(random, 0.03, 1))
    return recorded(sound, random)


def _seconds(random: Generator) -> float:
    return random.uniform(1.5, 7)


def _from_a_beat(sound: Floats, beats: Floats, random: Generator) -> Floats:
    start = round((random.choice(beats[(beats > 0.03) & (beats < 9)]) - 0.03) * RATE)
    excerpt = sound[start : start + round(_seconds(random) * RATE)]
    return _faded(excerpt if excerpt.std() > 0.05 * sound.std() else sound)


def _faded(sound: Floats) -> Floats:
    time = np.arange(len(sound)) / RATE
    return np.asarray(sound * np.minimum(1, np.minimum(time / 0.01, time[::-1] / 0.1)))


def _speech(bank: SoundBank, seconds: float, random: Generator) -> Floats:
    voice = one_of(bank.talk, random)
    speech = np.zeros(0)
    while len(speech) < 1.4 * seconds * RATE:
        pause = np.zeros(round(spread(random, 0.05, 0.8) * RATE))
        speech = np.concatenate((speech, one_of(voice, random), pause))
    at_another_speed = resampled(speech[: round(1.4 * seconds * RATE)], spread(random, 0.75, 1.3))
    return at_another_speed[: round(seconds * RATE)]


def _laid_out(sounds: Sequence[Floats], times: Floats, random: Generator) -> Floats:
    sound = np.zeros(round(times[-1] * RATE) + len(sounds[-1]))
    unevenness = random.uniform(0.05, 0.45)
    for time, each in zip(times, sounds, strict=True):
        mix_in(sound, time, each * random.lognormal(0, unevenness))
    return sound


def _even_times(count: int, random: Generator) -> Floats:
    gaps = spread(random, 0.3, 1.1) + random.normal(0, 0.02, count)
    return np.asarray(gaps.cumsum() - gaps[0])


def _lone_player(bank: SoundBank, random: Generator) -> SoundPassage:
    player = one_of(one_of(bank.songs, random), random)
    return SoundPassage(SourceOutput.PLAYING, _from_a_beat(amplified(player, random), player.beats, random))


def _whole_band(bank: SoundBank, random: Generator) -> SoundPassage:
    players = one_of(bank.songs, random)
    mix = np.sum([amplified(player, random) * random.lognormal(0, 0.5) for player in players], axis=0)
    mix = _from_a_beat(mix, players[0].beats, random)
    if random.random() < 0.5:  # A rapper is part of the band.
        words = _speech(bank, len(mix) / RATE, random)
        mix_in(mix, 0, words / words.std() * mix.std() * spread(random, 0.4, 1.5))
    return SoundPassage(SourceOutput.PLAYING, mix)


def _one_drum(bank: SoundBank, random: Generator) -> SoundPassage:
    times = _even_times(int(random.integers(4, 10)), random) * random.choice([0.5, 1])
    drum = resampled(one_of(bank.playing_drums, random), spread(random, 0.85, 1.2))
    return SoundPassage(SourceOutput.PLAYING, _laid_out([drum] * len(times), times, random))


def _one_string(_: SoundBank, random: Generator) -> SoundPassage:
    times = _even_times(int(random.integers(3, 6)), random) * random.uniform(1, 1.8)
    ends = np.append(times[1:], times[-1] + 1)
    pitches = np.full(len(times), random.integers(23, 70))
    notes = np.column_stack((times, ends, pitches, random.normal(90, 8, len(times))))
    voice = additive.plucked if random.random() < 0.7 else additive.pure
    return SoundPassage(SourceOutput.PLAYING, voice(notes, ends[-1], random.normal(0, 0.3), 0.15, random)[0])


def _singer(bank: SoundBank, random: Generator) -> SoundPassage:
    seconds = _seconds(random)
    if random.random() < 0.7:
        return SoundPassage(
            SourceOutput.PLAYING, _faded(talkers.sung(_speech(bank, 3, random), seconds, random))
        )
    notes = singing.tune(seconds + 1, spread(random, 0.4, 0.9), 0.06, random)
    return SoundPassage(SourceOutput.PLAYING, _faded(singing.sung(notes, seconds + 1, 0, 0.3, random)[0]))


def _talk(bank: SoundBank, random: Generator) -> SoundPassage:
    speech = _speech(bank, _seconds(random), random)
    speech = talkers.stretched(speech, spread(random, 0.7, 1.3)) if random.random() < 0.4 else speech
    if random.random() < 0.25:
        speech = talkers.respoken(speech, random)
    if random.random() < 0.2:  # The talker is across a hall.
        speech = convolve(
            speech, room_response(RATE, spread(random, 0.5, 1.5), spread(random, 0.5, 2), random)
        )
    if random.random() < 0.25:
        din = _din(random)[4 * RATE :]
        mix_in(speech, 0, din * speech.std() * spread(random, 0.2, 1.2))
    if random.random() < 0.25:  # Something else goes on in the background.
        other = _lone_player(bank, random).sound if random.random() < 0.5 else _speech(bank, 7, random)
        mix_in(speech, 0, other / other.std() * speech.std() * spread(random, 0.03, 0.25))
    return SoundPassage(SourceOutput.TALK, _faded(speech))


def _spoken_count(bank: SoundBank, random: Generator) -> SoundPassage:
    voice = one_of(bank.numbers, random)
    numbers = list(range(random.choice([3, 4, 4, 4, 5])))
    times = _even_times(len(numbers), random)
    speed = spread(random, 0.7, 1.3)
    # In a quick count each word is cut short by the next, or runs into it.
    longest = round(times[1] * random.uniform(0.85, 1.8) * RATE)
    words = [resampled(one_of(voice[number], random), speed) for number in numbers]
    pace = spread(random, 0.8, 1.7)
    words = [talkers.stretched(word, pace * random.lognormal(0, 0.1)) for word in words]
    if random.random() < 0.35:
        words = [talkers.respoken(word, random) for word in words]
    words = [_faded(word[:longest]) / word.std() for word in words]
    if random.random() < 0.4:  # A faint consonant is lost to a noise gate.
        words = [
            word[np.argmax(np.abs(word) > spread(random, 0.02, 0.15) * np.abs(word).max()) :]
            for word in words
        ]
    vowels = np.array([_vowel_of(word) for word in words])
    starts = np.maximum(0, times + random.uniform(0, 1) * (vowels[0] - vowels))
    return SoundPassage(SourceOutput.TALK, _laid_out(words, starts, random), (starts + vowels).tolist())


def _vowel_of(word: Floats) -> float:
    """Return the time at which its first vowel begins, which is where a word is felt to fall."""
    spectrum = np.fft.rfft(word, 2 * RATE)
    spectrum[: 2 * 200] = 0
    spectrum[2 * 2000 :] = 0
    power = np.convolve(np.fft.irfft(spectrum)[: len(word)] ** 2, np.hanning(RATE // 40), "same")
    return float(np.argmax(power > 0.03 * power.max()) / RATE)


def _clapped_count(bank: SoundBank, random: Generator) -> SoundPassage:
    times = _even_times(random.choice([4, 4, 4, 5, 8]), random)
    speed = spread(random, 0.75, 1.35)
    match random.integers(9):
        case 0 | 1:
            first = random.integers(len(bank.claps))
            strokes = [bank.claps[(first + random.integers(3)) % len(bank.claps)] for _ in times]
        case 2 | 3:
            strokes = [one_of(bank.claps, random) for _ in times]
        case 4:
            strokes = [one_of(bank.counting_drums, random)] * len(times)
        case 5:
            shape = spread(random, 0.002, 0.012), spread(random, 900, 4000), random.uniform(0.5, 2)
            strokes = [burst(random, *shape) for _ in times]
        case _:
            strokes = _muted_strums(len(times), random)
    sounds = [resampled(stroke, speed * random.lognormal(0, 0.02)) for stroke in strokes]
    return SoundPassage(SourceOutput.CLAP, _laid_out(sounds, times, random), times.tolist())


def _muted_strums(count: int, random: Generator) -> list[Floats]:
    """The pick crosses strings that the other hand damps, so that each gives a click and a dead tone."""
    body = spread(random, 0.3, 4) * resonances(random, 25, 90, 4000, 0.15)
    body[0] += 1
    string_to_string = spread(random, 0.002, 0.009)
    brightness = spread(random, 700, 4000)
    dying = spread(random, 0.004, 0.025)
    tone = spread(random, 0.1, 6)
    fret = random.uniform(0, 7)  # where the hand lies
    wander = random.choice([0.1, 2])  # semitones
    time = np.arange(RATE // 4) / RATE
    partials = np.arange(1, 9)[:, None]
    strums = []
    for _ in range(count):
        strum = np.zeros(len(time))
        for index, pitch in enumerate(additive.OPEN_STRINGS[random.integers(3) :]):
            hertz = 440 * 2 ** ((pitch + random.normal(fret, wander) - 69) / 12)
            string = tone * (np.sin(2 * np.pi * hertz * partials * time) / partials).sum(axis=0)
            string *= np.exp(-time / dying)
            mix_in(string, 0, burst(random, dying * random.uniform(0.3, 1), brightness, 1.5))
            mix_in(strum, index * string_to_string, string * random.lognormal(0, 0.4))
        strums.append(convolve(strum, body))
    return strums


def _typing(bank: SoundBank, random: Generator) -> SoundPassage:
    if random.random() < 0.5:
        times = _even_times(int(random.integers(4, 9)), random)
    else:
        times = (0.05 + random.gamma(1.5, spread(random, 0.05, 0.25), random.integers(8, 25))).cumsum()
    if random.random() < 0.65:
        speed = spread(random, 0.8, 1.6)
        presses = [resampled(one_of(bank.keys, random), speed) for _ in times]
    else:
        presses = _key_presses(len(times), random)
    sound = _laid_out(presses, times - times[0], random)
    # A microphone that is not in the laptop gets none of the thump through its case.
    cutoff = spread(random, 30, 600)
    return SoundPassage(
        SourceOutput.NOISE, coloured(np.pad(sound, (0, -len(sound) % 4096)), 3, cutoff, random)
    )


def _key_presses(count: int, random: Generator) -> list[Floats]:
    """A key clicks as it goes down, and again as it comes up."""
    lowest = spread(random, 90, 900)
    presses = []
    for _ in range(count):
        press = np.zeros(RATE // 3)
        for time, force in ((0, 1), (random.uniform(0.05, 0.12), spread(random, 0.25, 1))):
            mix_in(press, time, force * burst(random, spread(random, 0.001, 0.005), 2500, 2))
        presses.append(convolve(press, resonances(random, 25, lowest, 7000, 0.06)))
    return [press / np.abs(press).max() for press in presses]


def _knocks(_: SoundBank, random: Generator) -> SoundPassage:
    sound = additive.knocks(6, random)
    return SoundPassage(SourceOutput.NOISE, sound + random.normal(0, 1e-5, len(sound)))


# Each kind of passage, with its share.
PASSAGES: dict[Callable[[SoundBank, Generator], SoundPassage], float] = {
    _lone_player: 0.16,
    _whole_band: 0.05,
    _one_drum: 0.04,
    _one_string: 0.03,
    _singer: 0.08,
    _talk: 0.24,
    _spoken_count: 0.16,
    _clapped_count: 0.11,
    _typing: 0.11,
    _knocks: 0.02,
}

"""Says what made each attack in a sound, and hears a count."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from tempotui.audio import Samples, chance_of
from tempotui.audio.detection.accent_network import PAST_FRAMES, AccentNetwork, judge, no_levels, silence
from tempotui.audio.pitch.pitch_detector import exact_pitch
from tempotui.audio.pitch.pitch_spectrum import PITCH_FRAME_SECONDS, PitchFrames
from tempotui.audio.starts.count_detector import CountDetector
from tempotui.audio.starts.source_network import SourceOutput, features_of
from tempotui.audio.starts.tuning_up import Pluck, TuningUp, is_one_string
from tempotui.music.notes import Count, Heard, Identified, Note, Source

BATCH_FRAMES = 10  # that are judged together, since each run of the network costs more than its frames do
COUNTING_BATCH_FRAMES = 2  # for when the band may have to play on the very next beat
JUDGED_AFTER_SECONDS = 0.17  # from an attack, by which a key has come up again and a pitch is known
LEAST_SOURCE_CHANCE = 0.8  # of the likeliest source, below which none is named
SAME_PLUCK_SECONDS = 0.06  # between an attack and a note that belongs to it
RECENT_NOTES = 256  # more than any block can hold
SOURCES = (Source.PLAYING, Source.CLAP, Source.TALK, Source.NOISE)  # in the order of the network's outputs


class SourceDetector:
    """Runs the source network. It is causal, and gives the same events whatever the size of the blocks."""

    def __init__(self, network: AccentNetwork) -> None:
        self._network = network
        self._memory = silence()
        self._levels = [no_levels()]  # of the frames that wait to be judged, after the PAST_FRAMES
        self._spectra: list[Samples] = []  # of the frames that wait
        self._attack_times: deque[float] = deque()  # of the attacks that wait
        self._notes: deque[Heard] = deque(maxlen=RECENT_NOTES)
        self._count_detector = CountDetector()
        self._tuning_up = TuningUp()
        self._batch_frames = BATCH_FRAMES

    def feed(
        self, frames: PitchFrames, attacks: Iterable[Note], heard: Iterable[Heard]
    ) -> list[Identified | Count]:
        """Add these frames, with the attacks and the notes that are new, and return what is now known."""
        self._attack_times.extend(attack.time for attack in attacks)
        self._notes.extend(each for each in heard if isinstance(each.played, Note))
        self._levels.append(frames.levels)
        self._spectra.extend(frames.spectra)
        found: list[Identified | Count] = []
        while len(self._spectra) >= self._batch_frames:
            later_frames = len(self._spectra) - self._batch_frames
            now = round(frames.time - later_frames * PITCH_FRAME_SECONDS, 6)
            found.extend(self._judge_batch(now))
            self._batch_frames = (
                COUNTING_BATCH_FRAMES if self._count_detector.is_counting(now) else BATCH_FRAMES
            )
        return found

    def _judge_batch(self, now: float) -> Iterator[Identified | Count]:
        """Judge the oldest batch of the frames that wait, which ends at the time `now`."""
        levels = np.concatenate(self._levels, axis=-1)
        spectra = self._spectra[: self._batch_frames]
        self._levels = [levels[..., self._batch_frames :]]
        del self._spectra[: self._batch_frames]

        features = features_of(levels[..., : PAST_FRAMES + self._batch_frames])
        log_odds, self._memory = judge(self._network, features, self._memory)
        stroke_chances = chance_of(log_odds[SourceOutput.COUNT]).tolist()
        for index, spectrum in enumerate(spectra):
            time = round(now - (len(spectra) - 1 - index) * PITCH_FRAME_SECONDS, 6)
            while self._attack_times and self._attack_times[0] + JUDGED_AFTER_SECONDS <= time:
                attack_time = self._attack_times.popleft()
                source = _likeliest_source(log_odds[:, index])
                if source is Source.PLAYING:
                    source = self._playing_or_tuning(attack_time, spectrum, time)
                if source:
                    yield Identified(now, source)
            if count := self._count_detector.add(time, stroke_chances[index], now):
                yield count

    def _playing_or_tuning(self, attack_time: float, spectrum: Samples, time: float) -> Source | None:
        """Say what an instrument's attack is, as known at `time`. None means that it could be either."""
        pitches = self._pitches_at(attack_time, known_by=time)
        if not pitches:
            return self._tuning_up.add_unpitched()
        if not is_one_string(pitches):
            return self._tuning_up.add_chord()
        return self._tuning_up.add_pluck(Pluck(attack_time, exact_pitch(min(pitches), spectrum)))

    def _pitches_at(self, attack_time: float, known_by: float) -> list[int]:
        pitches = []
        for heard in self._notes:
            note = heard.played
            belongs = heard.time <= known_by and abs(note.time - attack_time) < SAME_PLUCK_SECONDS
            if belongs and isinstance(note, Note) and note.pitch:
                pitches.append(note.pitch)
        return pitches


def _likeliest_source(log_odds: Samples) -> Source | None:
    """Return the source that one frame's outputs point to, or None if they are unsure."""
    source_log_odds = log_odds[: SourceOutput.COUNT]
    odds = np.exp(source_log_odds - source_log_odds.max())
    if odds.max() < LEAST_SOURCE_CHANCE * odds.sum():
        return None
    return SOURCES[odds.argmax()]

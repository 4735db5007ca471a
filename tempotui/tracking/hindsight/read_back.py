"""Reading a whole take: runs the readers that `reading_judge` names, and gathers their evidence for it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tempotui.music.choices.genre import Texture
from tempotui.music.choices.methods import SEARCHES
from tempotui.music.choices.setup import TrackerOptions
from tempotui.music.choices.song import Song
from tempotui.music.notes import Onset, Played
from tempotui.music.readings import Hindsight, TakeReader
from tempotui.music.timeline import Timeline
from tempotui.music.written.hesitations import find_hesitations
from tempotui.music.written.rhythm import Rhythm
from tempotui.music.written.sheet import CHORDAL_NOTES_AN_ATTACK
from tempotui.music.written.tempo_map import pulse_of
from tempotui.tracking.arrays import Floats, wrapped
from tempotui.tracking.hindsight.allowed_slots import allowed_slots, restricted_to
from tempotui.tracking.hindsight.beats.beat_finder import find_beats
from tempotui.tracking.hindsight.beats.found_beats import beat_columns
from tempotui.tracking.hindsight.beats.placing import place_on
from tempotui.tracking.hindsight.beats.players_pulse import on_players_pulse
from tempotui.tracking.hindsight.particle_reading import read_by_particles, read_by_search
from tempotui.tracking.hindsight.reading_judge import (
    SURE_CONFIDENCE,
    BandFindings,
    NetworkFindings,
    ParticleFindings,
    ReadingEvidence,
    judge,
)
from tempotui.tracking.hindsight.with_band.along_band import find_beats_along
from tempotui.tracking.hindsight.with_band.band_beats import BandBeats
from tempotui.tracking.hindsight.with_band.band_or_alone import borne_out, doubted, was_lost
from tempotui.tracking.known_rhythm.alignment import align
from tempotui.tracking.onsets import gather

# The particles and the network agree if they have nearly as many beats, and most of those are together.
MOST_EXTRA_BEATS = 2
AGREEING_SECONDS = 0.04
LEAST_AGREEING_SHARE = 0.92


@dataclass(frozen=True)
class Circumstances:
    """What is known of how a take was played, beside its notes and its song."""

    rhythm: Rhythm | None = None  # that the player was given to play
    band: BandBeats | None = None  # that the player could go by
    # For a take with no such band, this gives the beats of one that follows the recording. It is slow.
    imagine_band: Callable[[], Sequence[Timeline]] = tuple
    band_is_audible: bool = False
    bar_lines_are_fixed: bool = False  # by the count-in, so that the particles may find no short bar


def read_back(
    played: Sequence[Played],
    song: Song,
    options: TrackerOptions,
    finest: int | None = None,
    circumstances: Circumstances = Circumstances(),
) -> Hindsight:
    """The best reading of one or more notes, dividing a beat into at most `finest` parts.

    A band's lag draws notes to the wrong places, and a band that is lost draws the beats after it. So the
    notes are first read alone. That stands if it is sure, and the band either agrees or had lost the player.
    A soloist plays around the beat of a band that is with them, so only its loss calls for such a reading.
    """
    band = circumstances.band
    onsets = gather(played)
    is_line = _is_single_line(onsets)
    if not band or circumstances.rhythm or (is_line and not band.lost_its_lock):
        return _judged(played, song, options, finest, circumstances)
    alone = _judged(played, song, options, finest, replace(circumstances, band=None, band_is_audible=False))
    if np.median(beat_columns(alone).confidence) >= SURE_CONFIDENCE:
        agrees = not is_line and band.agrees_with(alone, is_line=False)
        if agrees or was_lost(band, alone, onsets, song, allowed_slots(finest)):
            return borne_out(alone, band)
    return doubted(_judged(played, song, options, finest, circumstances), band, alone)


def _judged(
    played: Sequence[Played], song: Song, options: TrackerOptions, finest: int | None, known: Circumstances
) -> Hindsight:
    """Run each reader that the judge names, until it names one again."""
    readers = _Readers(played, song, options, finest, known)
    winner = judge(readers.evidence)
    while winner not in readers.readings:
        readers.run(winner)
        winner = judge(readers.evidence)
    return replace(readers.readings[winner], reader=winner)


def _is_single_line(onsets: Sequence[Onset]) -> bool:
    """Whether it is mostly one note at a time, and no drums."""
    return not (_is_chordal(onsets) or any(note.is_drum for onset in onsets for note in onset.notes))


def _is_chordal(onsets: Sequence[Onset]) -> bool:
    return sum(len(onset.notes) for onset in onsets) >= CHORDAL_NOTES_AN_ATTACK * len(onsets)


class _Readers:
    """The readers of one take. Each that runs adds to the `readings` and to the `evidence`."""

    def __init__(
        self,
        played: Sequence[Played],
        song: Song,
        options: TrackerOptions,
        finest: int | None,
        circumstances: Circumstances,
    ) -> None:
        self._played = played
        self._onsets = gather(played)
        self._song = song
        self._options = options
        self._allowed = allowed_slots(finest)
        self._circumstances = circumstances
        band = circumstances.band
        self.readings: dict[TakeReader, Hindsight] = {}
        self.evidence = ReadingEvidence(
            onsets=len(self._onsets),
            rhythm_is_known=circumstances.rhythm is not None,
            search_was_asked_for=options.inference in SEARCHES,
            has_band=band is not None,
            band_is_steady=band is not None and band.is_steady and not band.has_waited,
        )

    def run(self, reader: TakeReader) -> None:
        readers = {
            TakeReader.KNOWN_RHYTHM: self._read_known_rhythm,
            TakeReader.SEARCH: self._read_by_search,
            TakeReader.PARTICLES: self._read_by_particles,
            TakeReader.NETWORK: self._read_by_network,
            TakeReader.BAND: self._read_along_band,
            TakeReader.BAND_AND_NETWORK: self._read_along_band,
        }
        readers[reader]()

    def _read_known_rhythm(self) -> None:
        song = self._song
        rhythm = self._circumstances.rhythm
        assert rhythm
        reading = align(self._onsets, rhythm, song.likely_tempo, song.counted_in, song.genre.name)
        self.readings[TakeReader.KNOWN_RHYTHM] = reading

    def _read_by_search(self) -> None:
        search = SEARCHES[self._options.inference]
        reading = read_by_search(self._played, self._song, self._options.particles, self._allowed, search)
        self.readings[TakeReader.SEARCH] = reading

    def _read_by_particles(self) -> None:
        reading = read_by_particles(
            self._played,
            self._song,
            self._options.particles,
            self._allowed,
            self._advice(),
            band_is_audible=self._circumstances.band_is_audible,
            bar_lines_are_fixed=self._circumstances.bar_lines_are_fixed,
        )
        self.readings[TakeReader.PARTICLES] = reading
        findings = ParticleFindings(
            confidence=float(np.median([beat.confidence for beat in reading.beats])),
            is_free_time=self._song.genre.named(reading.genre).is_free,
            worst_lateness=max(abs(placed.reading.lateness) for placed in reading.placed),
            has_hesitant_chords=_is_chordal(self._onsets)
            and bool(find_hesitations(reading.placed, pulse_of(reading))),
        )
        self.evidence = replace(self.evidence, particles=findings)

    def _advice(self) -> Sequence[Timeline]:
        """A band's beats, for the particles.

        Even an imagined band keeps a steady beat better than they do, under off-beats above all. It is no
        help in free time.
        """
        if band := self._circumstances.band:
            return band.advice
        if self._song.genre.is_free:
            return ()
        return self._circumstances.imagine_band()

    def _read_by_network(self) -> None:
        particles = self.readings[TakeReader.PARTICLES]
        song = self._song_as_read(particles)
        found = find_beats(self._onsets, song, particles)
        reading = place_on(found, self._onsets, song, self._allowed).reading
        beats = beat_columns(reading)
        if found.texture is Texture.LINE:
            reading = on_players_pulse(reading, song.genre, found.texture)
        self.readings[TakeReader.NETWORK] = reading
        agrees = _has_beats(particles, beats.time)
        if agrees:
            self.readings[TakeReader.PARTICLES] = _at_least_as_sure(particles, beats.time, beats.confidence)
        findings = NetworkFindings(agrees, is_single_line=found.texture is Texture.LINE)
        self.evidence = replace(self.evidence, network=findings)

    def _read_along_band(self) -> None:
        """Read the take with the player on the band throughout, and also leaving it if they seem to."""
        band = self._circumstances.band
        assert band
        particles = self.readings[TakeReader.PARTICLES]
        song = self._song_as_read(particles)
        found = find_beats_along(band, self._onsets, song)
        staying = place_on(found.staying, self._onsets, song, self._allowed)
        texture = found.staying.texture
        self.readings[TakeReader.BAND] = on_players_pulse(staying.reading, song.genre, texture)
        log_odds_of_leaving = 0.0
        if found.leaving:
            leaving = place_on(found.leaving, self._onsets, song, self._allowed)
            self.readings[TakeReader.BAND_AND_NETWORK] = on_players_pulse(
                leaving.reading, song.genre, texture
            )
            log_odds_of_leaving = leaving.log_density - staying.log_density
        agrees = band.agrees_with(particles, is_line=texture is Texture.LINE)
        if agrees:
            self.readings[TakeReader.PARTICLES] = _at_least_as_sure(particles, band.time, band.confidence)
        self.evidence = replace(
            self.evidence, band=BandFindings(agrees, log_odds_of_leaving, texture is Texture.LINE)
        )

    def _song_as_read(self, particles: Hindsight) -> Song:
        """The song with the genre that won, if several competed, and with only the allowed slots in it."""
        genre = self._song.genre.named(particles.genre)
        return replace(self._song, genre=restricted_to(self._allowed, genre))


def _has_beats(reading: Hindsight, time: Floats) -> bool:
    """Whether the reading's beats fall at these times, however it counts them."""
    own_time = beat_columns(reading).time
    if abs(len(own_time) - len(time)) > MOST_EXTRA_BEATS:
        return False
    beats_off = wrapped(np.interp(time, own_time, np.arange(len(own_time))))
    seconds_off = abs(beats_off) * np.gradient(time)
    return bool(np.mean(seconds_off < AGREEING_SECONDS) >= LEAST_AGREEING_SHARE)


def _at_least_as_sure(reading: Hindsight, time: Floats, confidence: Floats) -> Hindsight:
    """The reading, with the confidence of another that agrees with it wherever that is greater."""
    others = np.interp([beat.time for beat in reading.beats], time, confidence).tolist()
    beats = (
        replace(beat, confidence=max(beat.confidence, other))
        for beat, other in zip(reading.beats, others, strict=True)
    )
    return replace(reading, beats=tuple(beats))

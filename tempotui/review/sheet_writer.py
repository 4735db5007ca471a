"""Writing the sheet of a take, from its reading."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from tempotui.music.choices.options import Follow
from tempotui.music.choices.setup import Setup
from tempotui.music.harmony.chords import parse_key
from tempotui.music.harmony.recognition import heard_chords
from tempotui.music.meter import Meter
from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.written.sheet import Attack, Bar, Sheet, Tone, exact
from tempotui.music.written.tempo_map import TempoMap
from tempotui.review.corrections import pulse_of
from tempotui.review.heard_band import HeardBand
from tempotui.review.notation.bends import bends_in
from tempotui.review.note_ends import EndGrid, sounding_ends

SURE = 0.5  # the confidence from which a beat is trusted
MOST_STRAYS = 0.4  # the share of a bar's attacks beyond which its reading is in doubt
HALF = Fraction(1, 2)
SWUNG = Fraction(2, 3)


def write_sheet(take: Take, hindsight: Hindsight, setup: Setup) -> Sheet:
    pulse = pulse_of(hindsight)
    meter = setup.song.meter
    starts = [exact(placed.reading.position) for placed in hindsight.placed]
    off_beats = [start % 1 for start in lone_off_beats(starts)]
    swung = not meter.compound and off_beats.count(SWUNG) > max(1, off_beats.count(HALF))
    grid = EndGrid(starts, (Fraction(1, 3), SWUNG) if meter.compound else (SWUNG if swung else HALF,))
    ends = iter(sounding_ends(take.played))
    band = HeardBand(take, pulse, hindsight.lag or 0.0)
    distinct = sorted(set(starts))
    following = dict(itertools.pairwise(distinct))

    def tones(onset: Onset, start: Fraction) -> Iterator[Tone]:
        for note, end in zip(onset.notes, ends, strict=False):
            if end:
                yield Tone(note, end.time, grid.written_end(start, pulse.position_at(end.time), end.pedalled))
            else:
                unit = 1 if note.is_drum else meter.beats
                yield Tone(note, None, _likely_end(start, following.get(start), unit))

    attacks = []
    for placed, start in zip(hindsight.placed, starts, strict=True):
        onset = placed.onset
        late = placed.reading.lateness
        lag = band.lag(placed.reading.position)
        to_band = None if lag is None else late + lag
        attacks.append(
            Attack(onset.time, start, tuple(tones(onset, start)), late, to_band, placed.reading.stray)
        )
    bars = _with_heard_chords(list(_bars(attacks, take, hindsight, setup, band)), take, pulse, meter.beats)
    return Sheet(meter, pulse, tuple(bars), swung, bends_in(take.played))


def _with_heard_chords(bars: Sequence[Bar], take: Take, pulse: TempoMap, beats: int) -> Iterator[Bar]:
    positions = [at for at in range(bars[0].start, bars[-1].start + beats + 1) if at not in pulse.skipped]
    # The whole sound names a chord better than the notes that were heard in it do.
    heard = {each.played.time for each in take.heard}
    played = (event for event in take.played if event.time not in heard)
    names = heard_chords([*played, *take.chroma], [*map(pulse.time_of, positions)], positions, beats)
    by_position = dict(zip(positions, names, strict=False))
    for bar in bars:
        yield replace(bar, heard=tuple(by_position.get(bar.start + beat) for beat in range(beats)))


def lone_off_beats(starts: Iterable[Fraction]) -> set[Fraction]:
    """The positions that divide their beat in two, evenly or swung, where nothing else divides it."""
    within: dict[int, set[Fraction]] = defaultdict(set)
    for start in starts:
        if start.denominator > 1:
            within[math.floor(start)].add(start % 1)
    return {beat + min(parts) for beat, parts in within.items() if parts in ({HALF}, {SWUNG})}


def _likely_end(start: Fraction, following: Fraction | None, unit: int) -> Fraction:
    """A note with no release lasts until the next, but not into a rest beyond its own `unit` of beats."""
    if following is None:
        return Fraction(math.floor(start) + 1)
    if unit > 1 and following - start <= 2:
        return following
    return min(following, Fraction((start // unit + 1) * unit))


def doubtful_bars(hindsight: Hindsight, meter: Meter) -> set[int]:
    """The bars, counting from 0, that have notes and either an unsure beat or too many strays."""
    unsure = {beat.position // meter.beats for beat in hindsight.beats if beat.confidence < SURE}
    strays: dict[int, list[bool]] = defaultdict(list)
    for placed in hindsight.placed:
        strays[exact(placed.reading.position) // meter.beats].append(placed.reading.stray)
    return {bar for bar, its in strays.items() if bar in unsure or sum(its) > MOST_STRAYS * len(its) + 0.5}


def _bars(
    attacks: Sequence[Attack], take: Take, hindsight: Hindsight, setup: Setup, band: HeardBand
) -> Iterator[Bar]:
    pulse = pulse_of(hindsight)
    beats = setup.song.meter.beats
    doubtful = doubtful_bars(hindsight, setup.song.meter)
    # Before its first lock the band is still listening, and in a rest it is only coasting. A steady one
    # follows nobody, and so has nobody to lose.
    played = {math.floor(attack.position) for attack in attacks}
    since_locked = itertools.dropwhile(lambda beat: not beat.locked, take.beats)
    unlocked = (round(pulse.position_at(beat.time)) for beat in since_locked if not beat.locked)
    lost = {
        beat // beats for beat in unlocked if beat - 1 in played and setup.following.way is not Follow.STEADY
    }
    within: dict[int, list[Attack]] = defaultdict(list)
    for attack in attacks:
        within[attack.position // beats].append(attack)
    recorded = setup.song.key == (take.choices.key and parse_key(take.choices.key)) or not setup.song.key
    for index in range(min(within), max(within) + 1):
        start = index * beats
        its = tuple(within[index])
        theirs = [band.beat_at(position) for position in range(start, start + beats)]
        adrift = bool(its) and band.is_apart(range(start, start + beats))
        bar = Bar(
            index + 1, start, pulse.bpm(start, start + beats), its, index in doubtful, index in lost, adrift
        )
        if recorded and (chorus := next((beat.chorus for beat in theirs if beat and beat.chorus), None)):
            yield replace(bar, chords=tuple(beat.chord if beat else None for beat in theirs), chorus=chorus)
        elif (chart := setup.song.chart) and index >= 0 and not (recorded and any(theirs)):
            chords = tuple(chord.name(chart.key) for chord in chart.chords(index, beats))
            yield replace(bar, chords=chords, chorus=index // len(chart.bars) + 1)
        else:
            yield bar

"""Writing the sheet of a take, from its reading."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from tempotui.music.band_events import Wait
from tempotui.music.choices.options import Follow
from tempotui.music.choices.song import Song
from tempotui.music.harmony.chords import parse_key
from tempotui.music.harmony.recognition import suggested_chords
from tempotui.music.meter import Meter
from tempotui.music.readings import Hindsight
from tempotui.music.take import Take
from tempotui.music.written.hesitations import Hesitation, find_hesitations, without_hesitations
from tempotui.music.written.running_clock import RunningClock
from tempotui.music.written.sheet import Attack, Bar, Sheet, Tone, exact
from tempotui.music.written.tempo_map import TempoMap, pulse_of
from tempotui.review.audible_band import AudibleBand
from tempotui.review.notation.bends import bends_in
from tempotui.review.note_ends import EndGrid, sounding_ends
from tempotui.review.turns import as_meant

SURE_CONFIDENCE = 0.5  # the confidence from which a beat is trusted
MOST_STRAY_SHARE = 0.4  # of a bar's attacks, beyond which its reading is in doubt
LONGEST_GUESSED_BEATS = 2  # for which a pitched note with no release may last across a bar line
HALF = Fraction(1, 2)  # the place of a straight off-beat
SWUNG = Fraction(2, 3)  # the place of a swung one
COMPOUND_OFF_BEATS = (Fraction(1, 3), Fraction(2, 3))


def write_sheet(take: Take, hindsight: Hindsight, song: Song, follow: Follow) -> Sheet:
    """Put the notes of a take in their bars. `follow` is how its band really followed the player."""
    pulse = pulse_of(hindsight)
    meter = song.meter
    band = AudibleBand(take, pulse, hindsight.lag or 0.0)
    starts = [exact(placed.reading.position) for placed in hindsight.placed]
    swung = not meter.compound and _is_swung(starts)
    tones = _tones(take, hindsight, starts, meter, swung)

    attacks = []
    for placed, start, its_tones in zip(hindsight.placed, starts, tones, strict=True):
        reading = placed.reading
        lag = band.lag(reading.position)
        band_lateness = None if lag is None else reading.lateness + lag
        attacks.append(
            Attack(placed.onset.time, start, its_tones, reading.lateness, band_lateness, reading.stray)
        )

    # A steady band follows nobody, and so has nobody to lose.
    lost = set() if follow is Follow.STEADY else _lost_bars(take, attacks, pulse, meter)
    # In free time a pause is the rubato.
    is_free = song.genre.named(hindsight.genre).is_free
    hesitations = () if is_free else find_hesitations(hindsight.placed, pulse)
    doubtful = doubtful_bars(hindsight, meter)
    hesitations = tuple(each for each in hesitations if each.position // meter.beats not in doubtful)
    bars = list(_bars(attacks, pulse, meter, band, doubtful, lost, hesitations))
    in_recorded_key = _is_in_recorded_key(song, take)
    bars = [_with_chart_chords(bar, song, band, in_recorded_key) for bar in bars]
    if song.chart and not any(beat.leapt is not None or beat.chart_bar for beat in take.beats):
        bars = _with_counted_places(bars, len(song.chart.bars))
    bars = _with_suggested_chords(bars, take, pulse, meter.beats)
    sheet = Sheet(meter, pulse, tuple(bars), swung, bends_in(take.played), hesitations)
    return as_meant(sheet, take, song.chart)


def lone_off_beats(starts: Iterable[Fraction]) -> set[Fraction]:
    """The positions that divide their beat in two, evenly or swung, where nothing else divides it."""
    within: dict[int, set[Fraction]] = defaultdict(set)
    for start in starts:
        if start.denominator > 1:
            within[math.floor(start)].add(start % 1)
    return {beat + min(parts) for beat, parts in within.items() if parts in ({HALF}, {SWUNG})}


def doubtful_bars(hindsight: Hindsight, meter: Meter) -> set[int]:
    """The bars, counting from 0, that have notes and either an unsure beat or too many strays."""
    unsure = {beat.position // meter.beats for beat in hindsight.beats if beat.confidence < SURE_CONFIDENCE}
    attacks: Counter[int] = Counter()
    strays: Counter[int] = Counter()
    clock = RunningClock(hindsight.waits)
    for placed in hindsight.placed:
        if clock.at(placed.onset.time):  # A try at a chord that the band waited for casts no doubt.
            continue
        bar = exact(placed.reading.position) // meter.beats
        attacks[bar] += 1
        if placed.reading.stray:
            strays[bar] += 1
    # The half allows a bar of two attacks to have an ornament.
    return {bar for bar in attacks if bar in unsure or strays[bar] > MOST_STRAY_SHARE * attacks[bar] + 0.5}


def _is_swung(starts: Sequence[Fraction]) -> bool:
    off_beats = [start % 1 for start in lone_off_beats(starts)]
    return off_beats.count(SWUNG) > max(1, off_beats.count(HALF))


def _tones(
    take: Take, hindsight: Hindsight, starts: Sequence[Fraction], meter: Meter, swung: bool
) -> Iterator[tuple[Tone, ...]]:
    """The notes of each onset, with their ends. `starts` has the position of each onset."""
    pulse = pulse_of(hindsight)
    off_beat = SWUNG if swung else HALF
    grid = EndGrid(starts, COMPOUND_OFF_BEATS if meter.compound else (off_beat,))
    next_start = dict(itertools.pairwise(sorted(set(starts))))
    ends = iter(sounding_ends(take.played))  # There is one for each note, in the order of the onsets' notes.
    for placed, start in zip(hindsight.placed, starts, strict=True):
        tones = []
        for note, end in zip(placed.onset.notes, ends, strict=False):
            if end:
                written_end = grid.written_end(start, pulse.position_at(end.time), end.pedalled)
                tones.append(Tone(note, end.time, written_end))
            else:
                unit = 1 if note.is_drum else meter.beats
                tones.append(Tone(note, None, _likely_end(start, next_start.get(start), unit)))
        yield tuple(tones)


def _likely_end(start: Fraction, next_start: Fraction | None, unit: int) -> Fraction:
    """Guess the end of a note that has no release.

    It lasts until the next note, but not into a rest beyond its own `unit` of beats: a bar, or a drum's beat.
    """
    if next_start is None:
        return Fraction(math.floor(start) + 1)
    if unit > 1 and next_start - start <= LONGEST_GUESSED_BEATS:
        return next_start
    end_of_unit = Fraction((start // unit + 1) * unit)
    return min(next_start, end_of_unit)


def _lost_bars(take: Take, attacks: Sequence[Attack], pulse: TempoMap, meter: Meter) -> set[int]:
    """The bars, counting from 0, in which the band lost its lock on someone who was playing."""
    # Before its first lock the band is still listening, and after a beat's rest it is only coasting.
    since_locked = itertools.dropwhile(lambda beat: not beat.locked, take.beats)
    unlocked = (round(pulse.position_at(beat.time)) for beat in since_locked if not beat.locked)
    played = {math.floor(attack.position) for attack in attacks}
    return {position // meter.beats for position in unlocked if position - 1 in played}


def _bars(
    attacks: Sequence[Attack],
    pulse: TempoMap,
    meter: Meter,
    band: AudibleBand,
    doubtful: set[int],
    lost: set[int],
    hesitations: Sequence[Hesitation],
) -> Iterator[Bar]:
    """Every bar from the first attack to the last, with no chords yet. The two sets count bars from 0."""
    within: dict[int, list[Attack]] = defaultdict(list)
    for attack in attacks:
        within[attack.position // meter.beats].append(attack)
    waits: dict[int, list[Wait]] = defaultdict(list)
    for wait in pulse.waits:
        waits[round(pulse.position_at(wait.time + wait.seconds)) // meter.beats].append(wait)
    hesitant = {hesitation.position // meter.beats for hesitation in hesitations}
    flowing = without_hesitations(pulse, hesitations)
    for index in range(min(within), max(within) + 1):
        start = index * meter.beats
        end = start + meter.beats
        yield Bar(
            number=index + 1,
            start=start,
            bpm=flowing.bpm(start, end),
            attacks=tuple(within[index]),
            doubtful=index in doubtful,
            lost=index in lost,
            adrift=bool(within[index]) and index not in doubtful and band.is_apart(range(start, end)),
            hesitant=index in hesitant,
            waits=tuple(waits[index]),
        )


def _is_in_recorded_key(song: Song, take: Take) -> bool:
    """Whether the review was given no key, or those in which the take's band played."""
    if not song.key:
        return True
    recorded_key = parse_key(take.choices.key) if take.choices.key else None
    return song.key == recorded_key and song.keys == take.choices.keys


def _with_chart_chords(bar: Bar, song: Song, band: AudibleBand, in_recorded_key: bool) -> Bar:
    """Give a bar the chords that the band played in it. With no band, or in another key, use the chart's."""
    beats = song.meter.beats
    band_beats = [band.beat_at(position) for position in range(bar.start, bar.start + beats)]
    if in_recorded_key and any(band_beats):
        choruses = [beat.chorus for beat in band_beats if beat and beat.chorus]
        if not choruses:
            return bar
        chords = tuple(beat.chord if beat else None for beat in band_beats)
        # Where the band's bar lines are not the player's, no one bar of the chart is this one.
        places = {beat.chart_bar for beat in band_beats if beat}
        place = places.pop() if len(places) == 1 else None
        leapt = any(beat and beat.leapt for beat in band_beats)
        key = next((parse_key(beat.key) for beat in band_beats if beat and beat.key), None)
        return replace(
            bar, chords=chords, chorus=choruses[0], chart_bar=place, band_bar=place, band_leapt=leapt, key=key
        )
    chart = song.chart
    index = bar.number - 1
    if not chart or index < 0:
        return bar
    # Once the band has stopped or ended, a count from bar one no longer tells the key.
    if chart.later_keys and in_recorded_key and any(map(band.beat_at, range(bar.start))):
        return bar
    counted = chart.place_after(index)
    chords = tuple(chord.name(counted.chart.key) for chord in chart.chords(counted.bar, beats))
    key = counted.chart.key if chart.later_keys else None
    return replace(bar, chords=chords, chorus=counted.chorus, chart_bar=counted.chorus_bar, key=key)


def _with_counted_places(bars: Sequence[Bar], length: int) -> list[Bar]:
    """An older take has only the band's choruses, so a chart of this length is counted off in each."""
    counted = []
    for chorus, group in itertools.groupby(bars, key=lambda bar: bar.chorus):
        its_bars = list(group)
        # The take may begin or end in mid-chorus, so it counts from whichever end of the chorus is in view.
        counts_from_end = its_bars[0] is bars[0] and its_bars[-1] is not bars[-1]
        top = its_bars[-1].number - length + 1 if counts_from_end else its_bars[0].number
        for bar in its_bars:
            place = min(max(1, bar.number - top + 1), length)
            is_known = bar.chart_bar or not chorus
            counted.append(bar if is_known else replace(bar, chart_bar=place, band_bar=place))
    return counted


def _with_suggested_chords(bars: Sequence[Bar], take: Take, pulse: TempoMap, beats: int) -> list[Bar]:
    positions = [at for at in range(bars[0].start, bars[-1].start + beats + 1) if at not in pulse.skipped]
    times = [pulse.time_of(position) for position in positions]
    # The whole sound names a chord better than the notes that were heard in it do.
    heard_times = {heard.played.time for heard in take.heard}
    played = (event for event in take.played if event.time not in heard_times)
    names = suggested_chords([*played, *take.chroma], times, positions, beats)
    by_position = dict(zip(positions, names, strict=False))
    return [
        replace(bar, suggested=tuple(by_position.get(bar.start + n) for n in range(beats))) for bar in bars
    ]

"""Where in the chart the player was in each bar, and the turns that they took out of its order."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from tempotui.music.harmony.chords import NO_CHORD, Chord, Key
from tempotui.music.harmony.form import Chart, plain_bars
from tempotui.music.harmony.place_belief import PlaceBelief, Whereabouts
from tempotui.music.harmony.recent_notes import RecentNotes
from tempotui.music.harmony.recognition import Scores
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.notes import Note, Release
from tempotui.music.take import Take
from tempotui.music.written.sheet import Bar, Sheet

_C = Key("C")  # The chords of a sheet are named by their letters, so any key reads them.

# These are chords by the bar of the chart and the beat, both from 0. If the song goes round the keys, they
# are named as in C.
_Names = dict[tuple[int, int], str]


def as_meant(sheet: Sheet, take: Take, chart: Chart | None) -> Sheet:
    """Give each bar the place and the chords that the player meant, where those were not the band's.

    With no band, the places of the `sheet` are only a count from bar one.
    """
    if not any(bar.chart_bar for bar in sheet.bars):
        return sheet
    beats = sheet.meter.beats
    scores = dict(_scores(sheet, take))
    has_band = any(bar.band_bar for bar in sheet.bars)
    meant: dict[int, Bar] = {}
    for bars, names in _by_chart(sheet.bars):
        chart_names = _names_in(chart, beats) if chart else {}
        if names.items() <= chart_names.items():
            names = chart_names
        its_chart = _chart_of(names, beats)
        path = _path(bars, PlaceBelief(its_chart, beats), scores, has_band)
        meant |= {bar.number: bar for bar in _along(path, bars, its_chart, names)}
    return replace(sheet, bars=tuple(meant.get(bar.number, bar) for bar in sheet.bars))


def _scores(sheet: Sheet, take: Take) -> Iterator[tuple[int, list[Scores] | None]]:
    """Hear each bar as a jam does, but on the player's own beats. A short bar says nothing."""
    events = [event for event in take.played if isinstance(event, Note | Release)]
    recent = RecentNotes()
    heard = 0
    for bar in sheet.bars:
        positions = range(bar.start, bar.start + sheet.meter.beats + 1)
        times = [sheet.pulse.time_of(position) for position in positions]
        end = bisect_left(events, times[-1], heard, key=lambda event: event.time)
        for event in events[heard:end]:
            recent.add(event, is_heard=bool(take.heard))
        heard = end
        is_short = any(position in sheet.pulse.skipped for position in positions[:-1])
        yield bar.number, None if is_short else recent.close_bar(times)


def _by_chart(bars: Sequence[Bar]) -> Iterator[tuple[list[Bar], _Names]]:
    """Cut the take where another key or song was chosen, and give all that each part shows of its chart.

    A take does not keep a chart that was learnt, so the band's chords are the only record of that.
    """
    part: list[Bar] = []
    names: _Names = {}
    for bar in bars:
        if not (bar.chart_bar and any(bar.chords)):
            continue
        in_c = (_transposed(name, bar.key or _C, _C) for name in bar.chords)
        its_names = {(bar.chart_bar - 1, beat): name for beat, name in enumerate(in_c) if name}
        if any(names.get(at, name) != name for at, name in its_names.items()):
            yield part, names
            part = []
            names = {}
        part.append(bar)
        names |= its_names
    if part:
        yield part, names


def _transposed(name: str | None, old: Key, new: Key) -> str | None:
    chord = parse_chord(name, old) if name and old != new else None
    return chord.name(new) if chord else name


def _names_in(chart: Chart, beats: int) -> _Names:
    key = _C if chart.later_keys else chart.key
    return {
        (bar, beat): chord.name(key)
        for bar in range(len(chart.bars))
        for beat, chord in enumerate(chart.chords(bar, beats))
    }


def _chart_of(names: _Names, beats: int) -> Chart:
    """A bar that the band never played has no chord."""

    def chord(bar: int, beat: int) -> Chord:
        return parse_chord(names.get((bar, beat), ""), _C) or NO_CHORD

    last_bar, _ = max(names)
    return Chart(_C, plain_bars([chord(bar, beat) for beat in range(beats)] for bar in range(last_bar + 1)))


def _path(
    bars: Sequence[Bar], belief: PlaceBelief, scores: Mapping[int, list[Scores] | None], has_band: bool
) -> list[Whereabouts]:
    """With no band to come back to, the player is expected to go on from wherever they are."""
    keys = _keys_by_chorus(bars)
    chorus = 1
    due = 0
    for bar in bars:
        assert bar.chart_bar
        is_led_by_band = has_band or bar is bars[0]
        if is_led_by_band:
            chorus = bar.chorus or 1
            due = bar.chart_bar - 1
        else:
            chorus += belief.chart.tops_crossed(due + 1, belief.next_bar)
            due = belief.next_bar
        if bar.key:
            belief.set_keys(due, *(keys.get(chorus + later, bar.key) for later in (-1, 0, 1)))
        belief.add_bar(due, bar.band_leapt or not is_led_by_band, scores[bar.number])
    return belief.path()


def _keys_by_chorus(bars: Sequence[Bar]) -> dict[int | None, Key]:
    """There are none unless the song goes round the keys."""
    return {bar.chorus: bar.key for bar in bars if bar.key}


def _along(path: Sequence[Whereabouts], bars: Sequence[Bar], chart: Chart, names: _Names) -> Iterator[Bar]:
    """Move the bars to their places on the path. The band counts the choruses of a player who is with it."""
    chorus = bars[0].chorus or 1
    keys = _keys_by_chorus(bars)
    before: Bar | None = None
    was_with_band = True
    for bar, (place, expected) in zip(bars, path, strict=True):
        is_with_band = place + 1 == bar.chart_bar
        if before and is_with_band and was_with_band:
            chorus += (bar.chorus or 1) - (before.chorus or 1)
        elif before:
            from_last_top = (expected or len(chart.bars)) + chart.leap(expected, place)
            chorus += from_last_top // len(chart.bars)
        key = bar.key if is_with_band else keys.get(chorus, bar.key)
        chords = tuple(
            _transposed(names.get((place, beat)), _C, key or _C) for beat in range(len(bar.chords))
        )
        yield replace(
            bar,
            chords=bar.chords if is_with_band else chords,
            key=key,
            chorus=chorus,
            chart_bar=place + 1,
            turned_from=None if place == expected else expected + 1,
        )
        before = bar
        was_with_band = is_with_band

"""The bar, the beat lights and the chord chart."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from tempotui.engine.messages import Snapshot
from tempotui.music.choices.controls import Action
from tempotui.music.choices.options import Follow
from tempotui.music.choices.parts import Part, parts_for
from tempotui.music.choices.setup import BandOptions
from tempotui.music.choices.song import Song
from tempotui.music.choices.style import Arrangement, Soloist, Variation
from tempotui.music.harmony.form import Chart, Place
from tempotui.music.meter import Meter
from tempotui.music.words import counted
from tempotui.ui.charts.chart_lines import ChartLayout
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import MUTED, Line, blank_lines, centred, dotted, shortened, title
from tempotui.ui.jam.panels.beat_lights import LEAST_LIGHT_ROWS, beat_lights
from tempotui.ui.jam.panels.big_text import big_chord, largest_scale
from tempotui.ui.jam.panels.panel import Panel

LEAST_ROWS_FOR_GAPS = 9  # from which there are blank lines between the parts
USUAL_CHART_ROWS = 3  # enough for a twelve-bar blues
ROWS_WITH_WORDS = 6
LONGEST_TITLE = 30  # characters
CALL_COLUMNS = 10
LEAP_NEWS_BARS = 4  # for which it says that the band has gone to join the player
BIG_CHORD_CHARACTERS = 3  # The big chords are scaled for a name of this length.
LEAST_BIG_CHORD_SCALE = 2
NEXT = " next "
CALLS_FOR_FOURS: dict[Soloist | None, str] = {
    Soloist.PLAYER: "your four",
    Soloist.DRUMS: "drums",
    Soloist.KEYS: "keys",
}


class ShownCount(NamedTuple):
    """The bar and the beat to show. Both are 0 while there is no count."""

    bar: int = 0
    beat: int = 0  # from 1

    @property
    def beat_index(self) -> int:
        """The beat counted from 0, or the first if there is no count."""
        return max(0, self.beat - 1)


class ChordChange(NamedTuple):
    now: str
    following: str  # the next chord that is another; empty if the chart has only one


class PositionPanel(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        """Stack the heading, the big chords, the lights and the chart.

        The chart has the first claim on the rows, then the big chords. The lights fill what is left.
        """
        snapshot = view.snapshot or Snapshot()
        meter = view.setup.song.meter
        chart = view.chart
        news = _subtitle(snapshot, view)
        self.label(_title(view), dotted(_news_of_place(view), news))
        count = _count(view)
        gap = blank_lines(1 if height >= LEAST_ROWS_FOR_GAPS else 0)
        place = _shown_place(view)
        heading = [_heading(view, place, count), *(_key_lines(view, place) or gap)]
        spare_rows = height - len(heading) - LEAST_LIGHT_ROWS

        bars: list[Line] = []
        chords: list[Line] = []
        if chart:
            wanted_rows = max(ROWS_WITH_WORDS if chart.has_words else USUAL_CHART_ROWS, height // 3)
            rows_from_lights = LEAST_LIGHT_ROWS - 1 if chart.has_words else 0
            chart_rows = max(1, min(wanted_rows, spare_rows + rows_from_lights - len(gap)))
            shown = None if view.hides_beat else place
            bars = gap + ChartLayout(chart, meter, width).lines(chart_rows, shown)
            chords = _big_chords(chart, place, count, meter, width, spare_rows - len(bars))
            if view.hides_beat:
                chords = blank_lines(len(chords))

        light_rows = height - len(heading) - len(bars) - len(chords)
        beats = place.chart.beats_in(place.bar, meter.beats) if place else meter.beats
        lights = beat_lights(max(beats, count.beat), snapshot.counted or count.beat, width, light_rows)
        return centred([*heading, *chords, *lights, *bars], width, height)


def _shown_place(view: JamState) -> Place | None:
    """The band's place, in the chart as it is transposed for the player."""
    place = view.snapshot.place if view.snapshot else None
    return replace(place, chart=view.chart) if place and view.chart else place


def _key_lines(view: JamState, place: Place | None) -> list[Line]:
    """A song that goes round the keys has a line for this one, which calls the next a line of bars ahead."""
    chart = view.chart
    if not (chart and chart.later_keys):
        return []
    if view.hides_beat:
        return blank_lines(1)
    line: Line = [("key of ", MUTED), (str(chart.key), "bold")]
    if place and place.coming_key:
        line += ["  ", (f" NEXT KEY {place.coming_key} ", "bold reverse $warning")]
    return [line]


def _count(view: JamState) -> ShownCount:
    """There is no count before the count-in has begun, nor while a drill hides the beat."""
    meter = view.setup.song.meter
    count_in_beats = view.setup.band.count_in_bars * meter.beats
    if view.position is None or view.position < -count_in_beats or view.hides_beat:
        return ShownCount()
    return ShownCount(*meter.bar_and_beat(view.position))


def _title(view: JamState) -> str:
    if not view.chart:
        return "Position"
    song = view.setup.song
    style = _style_name(view)
    if view.snapshot and view.snapshot.drill and (lick := view.snapshot.drill.lick):
        return dotted(shortened(lick.title, LONGEST_TITLE), style, view.shown_for)
    if view.snapshot and view.snapshot.learnt:
        return dotted(f"Learnt, in {view.snapshot.learnt.key}", style, view.shown_for)
    name = shortened(song.form.title or title(song.form.name), LONGEST_TITLE)
    return dotted(name, style, _looped_bars(song), view.shown_for)


def _style_name(view: JamState) -> str:
    """That of the section that the band is in, if it has its own."""
    band = view.setup.band
    place = view.snapshot.place if view.snapshot else None
    own = band.section_styles.get(place.chart.section_at(place.bar).style) if place else None
    return title((own or band).style.name)


def _looped_bars(song: Song) -> str:
    if not (song.bars and song.whole_chart):
        return ""
    first, last = song.bars
    section = song.whole_chart.section_at(first - 1)
    if section.name and section.bars == range(first - 1, last):
        return f"{section.name} only"
    return f"bars {first}–{last}"


def _news_of_place(view: JamState) -> str:
    """Say where the player is against a band that keeps the form, or that it has just gone to join them."""
    place = view.snapshot.place if view.snapshot else None
    if view.setup.following.way is Follow.WAIT and not (view.chart or view.setup.song.has_chords):
        return "no chords to wait for: b picks a song"
    if not place or view.hides_beat:
        return ""
    if place.players_bar is not None:
        ahead = place.chart.leap(place.bar, place.players_bar)
        return f"YOU ARE {counted(abs(ahead), 'bar').upper()} {'AHEAD' if ahead > 0 else 'BEHIND'}"
    if place.bars_since_leap is not None and place.bars_since_leap < LEAP_NEWS_BARS:
        joined_at = (place.bar - place.bars_since_leap) % len(place.chart.bars)
        return f"joined you at bar {joined_at + 1}"
    return ""


def _subtitle(snapshot: Snapshot, view: JamState) -> str:
    """Say what is coming, how hard the band plays, and which parts are muted or at another level."""
    arrangement = snapshot.arrangement
    mix = view.setup.band.mix
    news = []
    if snapshot.ending and snapshot.position is not None:
        is_last_chorus = not snapshot.place or snapshot.place.is_last_chorus
        news.append("ENDING" if is_last_chorus else "melody next chorus, then ENDING")
    elif arrangement.plays_melody:
        news.append(f"{Action.MUTE_MELODY.key} leaves the melody to you")
    if arrangement.stop_time_asked:
        news.append("stop-time next chorus")
    if arrangement.trading:
        news.append("trading fours")
    if snapshot.place and arrangement.level is not Variation.MEDIUM:
        news.append(f"playing {arrangement.level}")
    if snapshot.learnt is not None:
        news.append("E to correct and save")
    if snapshot.yielded_kit:
        news.append("the kit is yours")
    for part in parts_for(bool(view.chart), view.setup.song.has_melody):
        if part is Part.MELODY and part in mix.muted:
            news.append("the melody is yours")
        elif part in mix.muted:
            news.append(f"{part} muted")
        elif mix.gain(part) != 1:
            news.append(f"{part} {mix.level(part)} %")
    return dotted(*news)


def _heading(view: JamState, place: Place | None, count: ShownCount) -> Line:
    snapshot = view.snapshot
    band = view.setup.band
    if snapshot is None:
        return [("stopped", MUTED)]
    if snapshot.counted:
        return [("counting off", "bold")]
    if snapshot.position is None:
        return [(_why_band_is_out(snapshot, band), MUTED)]
    if view.hides_beat:
        return [("on your own", "bold")]
    if snapshot.drill and snapshot.drill.cue and count.bar >= 1:
        return [(snapshot.drill.cue, "bold $warning")]
    if band.drill and band.drill.cue(count.bar):
        return [(band.drill.cue(count.bar), "bold $warning")]
    if snapshot.learning and count.bar >= 1:
        return [
            ("PLAY THE CHANGES", "bold $warning"),
            (f"  {Action.TOP.key} ", "bold $primary"),
            ("at the top", MUTED),
        ]
    if snapshot.waiting and place:
        change = _chord_change(place, count.beat_index, view.setup.song.meter, True)
        return [
            (f" WAITING FOR {change.now} ", "bold reverse $warning"),
            (f"  {Action.TAP.key} ", "bold $primary"),
            ("goes on", MUTED),
        ]
    song = view.setup.song
    call = _call(snapshot.arrangement, place) or _chorus_of_so_many(snapshot.arrangement, song)
    if place:
        return _heading_in_form(place, count, song.meter, call)
    if count.bar >= 1:
        return [*call, *_counter("bar", count.bar), *_counter("beat", count.beat)]
    return [("count-in", "bold")]


def _why_band_is_out(snapshot: Snapshot, band: BandOptions) -> str:
    if snapshot.ending:
        return "the end"
    return "waiting for your count" if band.counts_off else "listening for the beat"


def _chorus_of_so_many(arrangement: Arrangement, song: Song) -> Line:
    if not song.choruses:
        return []
    # A number that was picked after so many had gone by makes this chorus the last.
    last = max(song.choruses, arrangement.chorus)
    return [("chorus ", MUTED), (f"{arrangement.chorus}/{last} ", "bold")]


def _heading_in_form(place: Place, count: ShownCount, meter: Meter, call: Line) -> Line:
    """The place in the chart, and its chords. A call stands in for the number of the chorus."""
    change = _chord_change(place, count.beat_index, meter, as_written=True)
    bar = place.chorus_bar or place.bar - place.chart.section_at(place.bar).bars.start + 1
    return [
        *(call or _counter("chorus", place.chorus)),
        *_counter("bar", bar),
        *_counter("beat", count.beat),
        (f" {change.now:<5}", "bold $primary"),
        (NEXT if change.following else "", MUTED),
        f"{change.following:<5}",
    ]


def _counter(name: str, number: int) -> Line:
    return [(f"{name} ", MUTED), (f"{number:<3}", "bold")]


def _call(arrangement: Arrangement, place: Place | None) -> Line:
    """What a bandleader would call out, if anything."""
    if place and place.has_leapt:
        call = "with you"
    elif arrangement.soloist in CALLS_FOR_FOURS:
        call = CALLS_FOR_FOURS[arrangement.soloist]
    elif arrangement.in_intro:
        call = "intro"
    elif place and not place.chorus_bar:
        call = "ending"
    elif arrangement.in_stop_time:
        call = "stop-time"
    else:
        return []
    return [(call.upper().ljust(CALL_COLUMNS), "bold $warning")]


def _big_chords(
    chart: Chart, place: Place | None, count: ShownCount, meter: Meter, width: int, height: int
) -> list[Line]:
    """Draw this chord and the next, if there is room. A band that is out shows the chart's first."""
    chord_columns = (width - len(NEXT)) // 2
    scale = largest_scale(BIG_CHORD_CHARACTERS, chord_columns, height - 1)
    if scale < LEAST_BIG_CHORD_SCALE:
        return []
    beat = count.beat_index if place else 0
    change = _chord_change(place or chart.place_after(0), beat, meter, as_written=False)
    now = big_chord(change.now, scale, chord_columns)
    following = big_chord(change.following or change.now, scale, chord_columns)
    lines: list[Line] = []
    for row, (left, right) in enumerate(zip(now, following, strict=True)):
        between = NEXT if row == len(now) // 2 else " " * len(NEXT)
        lines.append(
            [(left.center(chord_columns), "$primary"), (between, MUTED), (right.center(chord_columns), MUTED)]
        )
    return [*lines, []]


def _chord_change(place: Place, beat: int, meter: Meter, as_written: bool) -> ChordChange:
    """Name the chord on a beat, which counts from 0, and the next that is another."""
    places = islice(place.onwards(), len(place.chart.numbers) + 1)
    on_beats = (
        (chord, each.chart.key) for each in places for chord in each.chart.chords(each.bar, meter.beats)
    )
    chords = islice(on_beats, beat, None)
    now, key_now = next(chords)
    name = now.name(key_now, as_written)
    for chord, key in chords:
        if chord.name(key) != now.name(key_now):
            return ChordChange(name, chord.name(key, as_written))
    return ChordChange(name, "")

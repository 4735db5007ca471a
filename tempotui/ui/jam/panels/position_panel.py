"""The bar, the beat lights and the chord chart."""

from dataclasses import replace

from tempotui.engine.messages import Snapshot
from tempotui.music.choices.controls import Action
from tempotui.music.choices.parts import Part
from tempotui.music.choices.setup import Setup
from tempotui.music.choices.style import Arrangement, Soloist, Variation
from tempotui.music.harmony.form import Chart, Place
from tempotui.ui.charts.chart_lines import chart_lines
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import FAINT, MUTED, Line, centred, shortened, title
from tempotui.ui.jam.panels.big_text import big, big_chord, largest_scale
from tempotui.ui.jam.panels.panel import Panel

WIDEST_LIGHT = 20
LEAST_LIGHTS = 3  # rows
BETWEEN = " next "
FOURS: dict[Soloist | None, str] = {Soloist.PLAYER: "your four", Soloist.DRUMS: "drums", Soloist.KEYS: "keys"}


class PositionPanel(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        setup = view.setup
        position = view.position
        snapshot = view.snapshot
        self.label(_title(view), _mix(view))
        counting_in = position is not None and position >= -setup.band.count_in_bars * setup.song.meter.beats
        bar, beat = (
            setup.song.meter.bar_and_beat(position) if position is not None and counting_in else (0, 0)
        )
        place = snapshot.place if snapshot else None
        current, beat = (None, 0) if view.hides_beat else (place.bar if place else None, beat)
        gap: list[Line] = [[]] if height >= 9 else []
        chart: list[Line] = []
        if shown := view.chart:
            rows = max(1, min(max(3, height // 3), height - 1 - LEAST_LIGHTS - 2 * len(gap)))
            chart = gap + chart_lines(shown, view.sections, current, width, rows)
        chords = _big_chords(view, max(0, beat - 1), width, height - 1 - len(gap) - LEAST_LIGHTS - len(chart))
        lit = snapshot.counted if snapshot and snapshot.counted else beat
        lights = _lights(setup.song.meter.beats, lit, width, height - 1 - len(gap) - len(chart) - len(chords))
        return centred([_heading(view, bar, beat), *gap, *chords, *lights, *chart], width, height)


def _title(view: JamState) -> str:
    setup = view.setup
    learnt = view.snapshot.learnt if view.snapshot else None
    if not view.chart:
        return "Position"
    name = (
        f"Learnt, in {learnt.key}"
        if learnt
        else shortened(setup.song.form.title or title(setup.song.form.name), 30)
    )
    some = "bars {}–{}".format(*setup.song.bars) if setup.song.bars and not learnt else ""
    return " · ".join(filter(None, (name, title(setup.band.style.name), some, view.shown_for)))


def _heading(view: JamState, bar: int, beat: int) -> Line:
    if (snapshot := view.snapshot) is None:
        return [("stopped", MUTED)]
    if snapshot.counted:
        return [("counting off", "bold")]
    if view.position is None:
        waiting = "waiting for your count" if view.setup.band.counts_off else "listening for the beat"
        return [("the end" if snapshot.ending else waiting, MUTED)]
    if view.hides_beat:
        return [("on your own", "bold")]
    drill = view.setup.band.drill
    if drill and drill.cue(bar):
        return [(drill.cue(bar), "bold $warning")]
    if snapshot.learning and bar >= 1:
        return [
            ("PLAY THE CHANGES", "bold $warning"),
            (f"  {Action.TOP.key} ", "bold $primary"),
            ("at the top", MUTED),
        ]
    if snapshot.place:
        return _in_form(
            replace(snapshot.place, chart=view.chart or snapshot.place.chart),
            beat,
            view.setup,
            _cue(snapshot.arrangement),
        )
    return [*_cue(snapshot.arrangement), *_counts(bar=bar, beat=beat)] if bar >= 1 else [("count-in", "bold")]


def _in_form(place: Place, beat: int, setup: Setup, cue: Line) -> Line:
    chord, following = _chord_and_next(
        place.chart, place.bar, max(0, beat - 1), setup.song.meter.beats, as_written=True
    )
    return [
        *(cue or _counts(chorus=place.chorus)),
        *_counts(bar=place.bar + 1, beat=beat),
        (f" {chord:<5}", "bold $primary"),
        (" next " if following else "", MUTED),
        f"{following:<5}",
    ]


def _cue(arrangement: Arrangement) -> Line:
    """What a bandleader would call out, if anything."""
    calls = {"intro": arrangement.in_intro, "stop-time": arrangement.in_stop_time}
    call = FOURS.get(arrangement.soloist) or next((call for call, now in calls.items() if now), None)
    return [(call.upper().ljust(10), "bold $warning")] if call else []


def _big_chords(view: JamState, beat: int, width: int, height: int) -> list[Line]:
    """The chord on this beat, from 0, and the next, if there is room. A band that is out shows its first."""
    place = view.snapshot.place if view.snapshot else None
    half = (width - len(BETWEEN)) // 2
    chart = view.chart
    scale = largest_scale(3, half, height - 1)
    if not chart or scale < 2:
        return []
    names = _chord_and_next(
        chart, place.bar if place else 0, beat if place else 0, view.setup.song.meter.beats, as_written=False
    )
    now, following = (big_chord(name or names[0], scale, half) for name in names)
    if view.hides_beat:
        return [[] for _ in range(len(now) + 1)]
    between = [BETWEEN if row == len(now) // 2 else " " * len(BETWEEN) for row in range(len(now))]
    rows = zip(now, between, following, strict=True)
    lines: list[Line] = [
        [(a.center(half), "$primary"), (b, MUTED), (c.center(half), MUTED)] for a, b, c in rows
    ]
    return [*lines, []]


def _counts(**counts: int) -> Line:
    return [
        piece for name, count in counts.items() for piece in ((f"{name} ", MUTED), (f"{count:<3}", "bold"))
    ]


def _mix(view: JamState) -> str:
    """What is coming, the band's level, and the parts that are muted or at another level."""
    mix = view.setup.band.mix
    snapshot = view.snapshot or Snapshot()
    arrangement = snapshot.arrangement
    news = {
        "ENDING": snapshot.ending and view.position is not None,
        "stop-time next chorus": arrangement.stop_time_asked,
        "trading fours": arrangement.trading,
        f"playing {arrangement.level}": bool(snapshot.place) and arrangement.level is not Variation.MEDIUM,
        "E to correct and save": snapshot.learnt is not None,
        "the kit is yours": snapshot.yielded_kit,
    }
    parts = (
        f"{part} muted" if part in mix.muted else f"{part} {mix.level(part)} %"
        for part in (Part if view.chart else [Part.DRUMS])
        if mix.gain(part) != 1
    )
    return " · ".join([*(text for text, is_so in news.items() if is_so), *parts])


def _lights(beats: int, lit: int, width: int, height: int) -> list[Line]:
    """A box for each beat. The lit one is solid, so that it shows without colour too."""
    inner = max(1, min(WIDEST_LIGHT, (width + 1) // beats - 1) - 2)
    rows = next(odd for odd in (7, 5, 3, 1) if odd + 2 <= max(height, 3))  # so the numeral is centred
    lines: list[Line] = [[] for _ in range(rows + 2)]
    for beat in range(1, beats + 1):
        numeral = big(str(beat), 1 + (rows >= 5)) if rows >= 3 and inner >= 8 else [str(beat)]
        above = (rows - len(numeral)) // 2
        face = [row.center(inner) for row in [""] * above + numeral + [""] * (rows - above - len(numeral))]
        box: Line
        if beat == lit:
            colour = "$accent" if beat == 1 else "$primary"
            solid = [(f" {row} ", f"bold reverse {colour}") for row in face]
            box = [("▄" * (inner + 2), colour), *solid, ("▀" * (inner + 2), colour)]
        else:
            box = [
                (row, FAINT)
                for row in (f"╭{'─' * inner}╮", *(f"│{row}│" for row in face), f"╰{'─' * inner}╯")
            ]
        for line, piece in zip(lines, box, strict=True):
            line += [" ", piece] if line else [piece]
    return lines


def _chord_and_next(chart: Chart, bar: int, beat: int, beats: int, as_written: bool) -> tuple[str, str]:
    """The chord on a beat, counting from 0, and the next that is another. That is empty if none is."""
    now = chart.chords(bar, beats)[beat]
    ahead = (
        chord for n in range(len(chart.bars) + 1) for chord in chart.chords(bar + n, beats)[beat * (n == 0) :]
    )
    following = next((chord for chord in ahead if chord != now), None)
    return now.name(chart.key, as_written), following.name(chart.key, as_written) if following else ""

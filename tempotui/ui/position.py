"""The bar, the beat lights and the chord chart."""

from tempotui.music.form import CHORUS_BARS, chorus_and_bar
from tempotui.ui.digits import big
from tempotui.ui.view import FAINT, MUTED, Line, Panel, View, centred

WIDEST_LIGHT = 20


class PositionPanel(Panel):
    BORDER_TITLE = "Position"

    def draw(self, view: View, width: int, height: int) -> list[Line]:
        meter, position = view.setup.meter, view.position
        bar, beat = (0, 0) if position is None or position < -meter.beats else meter.bar_and_beat(position)
        chart = _chart(view, bar, width)
        gap: list[Line] = [[]] if height >= 9 else []
        lights = _lights(
            meter.beats, beat, width, height - 1 - len(gap) - (len(chart) + len(gap) if chart else 0)
        )
        return centred(
            [_heading(view, bar, beat), *gap, *lights, *(gap + chart if chart else [])], width, height
        )


def _heading(view: View, bar: int, beat: int) -> Line:
    if view.snapshot is None:
        return [("stopped", MUTED)]
    if view.position is None:
        return [("listening for the beat", MUTED)]
    if bar < 1:
        return [("count-in", "bold")]
    counts = [("bar", bar), ("beat", beat)]
    if view.setup.key:
        counts[:1] = zip(("chorus", "bar"), chorus_and_bar(bar), strict=True)
    line: Line = [
        piece for name, count in counts for piece in ((f"   {name} ", MUTED), (f"{count:<2}", "bold"))
    ]
    if view.setup.key:
        line.append((f"    {view.setup.key.chord(bar):<4}", "bold $primary"))
    return line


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


def _chart(view: View, bar: int, width: int) -> list[Line]:
    if not view.setup.key:
        return []
    chords, current = view.setup.key.chart, chorus_and_bar(bar)[1] if bar >= 1 else 0
    longest = max(*map(len, chords), min(width // CHORUS_BARS - 2, 4))
    cells: Line = [
        (f"[{chord}]".center(longest + 2), "bold $primary")
        if number == current
        else (chord.center(longest + 2), MUTED)
        for number, chord in enumerate(chords, 1)
    ]
    across = CHORUS_BARS if CHORUS_BARS * (longest + 2) <= width else CHORUS_BARS // 2
    return [cells[first : first + across] for first in range(0, CHORUS_BARS, across)]

"""The panel that shows what to play."""

from tempotui.music.instruments.instrument import Family
from tempotui.music.written.named_chords import named_chord
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import Line, centred
from tempotui.ui.jam.panels.panel import Panel


class WhatToPlayPanel(Panel):
    BORDER_TITLE = "What to play"
    DEFAULT_CSS = """
    WhatToPlayPanel {
        height: 12;
        padding: 0 1;
        border: round $foreground 25%;
        border-title-color: $foreground 65%;
        border-subtitle-color: $foreground 65%;
    }
    """

    @staticmethod
    def suits(view: JamState) -> bool:
        """Whether it has anything to show this player. A drummer has no use for it."""
        return view.setup.rig.instrument.family is not Family.DRUMS

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        chart = view.chart
        if not chart:
            return centred([["There are no chords yet: k picks a key, and b a song."]], width, height)
        place = view.snapshot.place if view.snapshot else None
        chord = named_chord(chart.bar(place.bar if place else 0).chords[0].name(chart.key))
        notes = " ".join(map(chord.spell, chord.roles)) if chord else ""
        return centred([[notes]], width, height)

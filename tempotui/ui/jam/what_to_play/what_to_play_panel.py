"""The panel that shows what to play, on the player's own instrument."""

from tempotui.music.harmony.chords import parse_key
from tempotui.music.instruments.harmonica import Harmonica
from tempotui.music.instruments.instrument import Family
from tempotui.music.what_to_play.aids import Aid
from tempotui.music.what_to_play.chord_advice import advice_at
from tempotui.music.what_to_play.hand_positions import home_position, nearest_position, position_after
from tempotui.music.what_to_play.harmonica_playing import harmonica_for
from tempotui.music.what_to_play.tonality import Tonality
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import MUTED, Line, blank_lines, centred, dotted, length
from tempotui.ui.jam.panels.panel import Panel
from tempotui.ui.jam.what_to_play.harmonica_picture import HarmonicaPicture
from tempotui.ui.jam.what_to_play.instrument_picture import InstrumentPicture, next_heading, now_heading
from tempotui.ui.jam.what_to_play.keyboard_picture import KeyboardPicture
from tempotui.ui.jam.what_to_play.names_picture import NamesPicture
from tempotui.ui.jam.what_to_play.neck_picture import NeckPicture
from tempotui.ui.jam.what_to_play.note_marks import TARGET, MarkedNotes, mark_in
from tempotui.ui.jam.what_to_play.players_part import PlayersPart

TITLE = "What to play"
KEY = "W"
WIDEST_COLUMNS = 124  # In a wider panel, all is in the middle.
_ROLE_WORDS = {"1": "root", "3": "third", "b3": "third", "5": "fifth", "7": "seventh", "b7": "seventh"}


class WhatToPlayPanel(Panel):
    SCOPED_CSS = False
    # In a short terminal it gives up rows to the microphone's line and the like, and the chart keeps its own.
    DEFAULT_CSS = """
    WhatToPlayPanel {
        height: 12fr;
        max-height: 12;
        padding: 0 1;
        border: round $foreground 25%;
        border-title-color: $foreground 65%;
        border-subtitle-color: $foreground 65%;
    }
    .-tall WhatToPlayPanel { height: 12; }
    """

    def __init__(self, view: JamState) -> None:
        super().__init__(view)
        self._position = 0  # of a hand that is followed along the neck
        self._home = 0  # the position from which it set out

    @staticmethod
    def suits(view: JamState) -> bool:
        """Whether it has anything to show this player. A drummer has no use for it."""
        return view.setup.rig.instrument.family is not Family.DRUMS

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        part = PlayersPart(view)
        advice = advice_at(part.place, part.beat, view.setup.song.meter.beats) if part.place else None
        if not advice or view.hides_beat:
            self.label(TITLE, _keys(view))
            return centred([[(_why_nothing(view), "bold")]], width, height)
        picture = self._picture(part, advice.tonality)
        shown = part.lick
        self.label(dotted(TITLE, picture.name), _keys(view, has_lick=shown is not None))
        columns = min(width, WIDEST_COLUMNS)
        if shown:
            return _stacked(shown.headings(columns), picture.lick(shown, columns), width, height)
        marked = MarkedNotes(advice, picture.target(advice), part.sounding)
        if view.aid is Aid.SHAPES:
            return _stacked([], picture.comping(marked, columns), width, height)
        return _stacked(_headings(marked, columns), picture.scale(marked, columns), width, height)

    def _picture(self, part: PlayersPart, tonality: Tonality) -> InstrumentPicture:
        view = part.view
        key = tonality.mode.root
        if part.family.is_fretted:
            fretboard = part.fretboard
            home = home_position(key.pitch_class, fretboard)
            chosen = None if view.hand_position is None else nearest_position(view.hand_position, fretboard)
            return NeckPicture(fretboard, part.capo, chosen or self._follow_hand(part, home), chosen, home)
        if part.family is Family.KEYBOARD:
            return KeyboardPicture()
        if part.family is Family.HARMONICA:
            own = Harmonica(parse_key(view.harmonica)) if view.harmonica else None
            return HarmonicaPicture(own or harmonica_for(tonality), key)
        return NamesPicture(part.written_for)

    def _follow_hand(self, part: PlayersPart, home: int) -> int:
        """Return its position. It begins each key at home."""
        if home != self._home:
            self._home = home
            self._position = home
        self._position = position_after(part.pitches, self._position, home, part.fretboard)
        return self._position


def _keys(view: JamState, has_lick: bool = False) -> str:
    is_guessed = not view.setup.rig.instrument.family
    following = "off"
    if view.aid is Aid.SCALE:
        following = "twice to answer by ear" if has_lick else "for comping"
    return dotted("u another instrument" if is_guessed else "", f"{KEY} {following}")


def _why_nothing(view: JamState) -> str:
    if view.hides_beat:
        return "Keep the beat until the band comes back."
    if view.chart:
        return "There is no chord to come."
    if view.setup.song.is_learnt_by_ear or (view.snapshot and view.snapshot.learning):
        return "Play the changes. They will be here once the band has learnt them."
    return "There are no chords yet. Press k for a blues in any key, or b for a song."


def _headings(marked: MarkedNotes, width: int) -> list[Line]:
    """Name the chord's notes, the scale and the target, each with its sign, so that no legend is needed."""
    advice = marked.advice
    chord = advice.chord
    now = [*now_heading(chord), " "]
    for pitch in chord.roles:
        now += [" ", mark_in(chord, pitch).on(chord.spell(pitch))]
    if advice.scale:
        now.append((f"    {advice.scale} scale  ", MUTED))
        notes = " ".join(map(advice.name_of, advice.scale.names))
        if length(now) + len(notes) <= width:
            now.append(notes)
    if not advice.following or marked.target is None:
        return [now, next_heading(advice)]
    role = advice.following.role_of(marked.target)
    aim = [(": aim for ", MUTED), TARGET.on(marked.name_of(marked.target))]
    return [now, [*next_heading(advice), *aim, (f", its {_ROLE_WORDS.get(role, role)}", MUTED)]]


def _stacked(headings: list[Line], picture: list[Line], width: int, height: int) -> list[Line]:
    """Put the headings over the picture, which has the first claim on the rows."""
    spare = max(0, height - len(picture))
    gap = blank_lines(1 if headings and spare > len(headings) else 0)
    lines = [*headings[:spare], *gap, *picture]
    indent = " " * max(0, (width - WIDEST_COLUMNS) // 2)
    return [*blank_lines((height - len(lines)) // 2), *([indent, *line] for line in lines)]

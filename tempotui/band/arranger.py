"""Who plays what on each beat: the parts, the fills and the answers. It knows positions, and no times."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from tempotui.band.attention import Attention
from tempotui.band.fills import Fill, fill_for
from tempotui.band.groove import STRAIGHT, Groove, OffBeat, off_beat_of_style
from tempotui.band.harmony import Harmony, final_chord
from tempotui.band.leader import Leader, chorus_bars
from tempotui.band.patterns import BarPlan
from tempotui.band.players.bassist import Bassist
from tempotui.band.players.drummer import Drummer
from tempotui.band.players.melodist import melody_in_beat
from tempotui.band.players.pianist import Pianist
from tempotui.music.choices.parts import Part, PartStroke, Program
from tempotui.music.choices.setup import BandOptions
from tempotui.music.choices.song import Song
from tempotui.music.choices.style import LEVELS, Arrangement, Feel, Soloist, Variation
from tempotui.music.drum_loop import Stroke, click
from tempotui.music.harmony.form import MelodyNote, Place

FIGURE_BARS = 2  # Many figures take so many, so the band changes its level only between them.
SHORTEST_ANSWER_BEATS = 2
_LIFTING_SECTION = re.compile(r"(?i)chorus|refrain|bridge|hook|middle|b\b")  # Jazz calls its bridge B.


class Arranger:
    """Decides the notes of each beat. New choices wait for the next bar."""

    def __init__(
        self,
        song: Song,
        options: BandOptions,
        leader: Leader,
        attention: Attention,
        groove: Groove,
        position: int,
    ) -> None:
        """Begin at `position`."""
        self.player_drums = False
        self.is_loop_heard = False  # the player's own
        self._leader = leader
        self._attention = attention
        self._groove = groove
        self._position = position - 1
        self._song = song
        self._options = options
        # These are the choices that this bar was begun with.
        self._bar_song = song
        self._bar_options = options
        self._genre_heard = song.genre.name
        self._drummer = Drummer(song, options)
        self._bassist = Bassist()
        self._pianist = Pianist()
        self._plan = self._plan_bar()
        # These are the notes of this bar, with positions from its bar line.
        self._drums: list[Stroke] = []
        self._bass: list[Stroke] = []
        self._chords: list[Stroke] = []
        self._lick: list[Stroke] = []
        self._melody: Sequence[MelodyNote] = ()
        self._melody_shift = song.chart.melody_shift if song.chart else 0  # semitones
        self._lick_harmony: Harmony | None = None  # if this bar may have a lick that is not yet written
        self._drums_off_beat = self._drummer.off_beat  # as those are written
        self._is_fill_asked = False
        self._fill_before: Fill | None = None  # if the last beat was part of one
        self._fills_played = 0
        self._answered_bar: int | None = None  # in the rest that the player is in

    @property
    def clicks(self) -> bool:
        """Whether the drums are only a click."""
        return self._drummer.clicks or self.has_yielded_kit

    @property
    def keys(self) -> Program:
        """The instrument that the chords are played on."""
        return self._bar_options.style.keys

    @property
    def has_yielded_kit(self) -> bool:
        """Whether the drummer has made way. A player who drums needs a bass or a click, and no second kit."""
        return self.player_drums and self._options.yields_kit and not self._drummer.clicks

    @property
    def chord_name(self) -> str | None:
        """The name of the chord on this beat, if there is a chart."""
        place = self._leader.place
        if not place:
            return None
        if self._leader.is_on_final_chord:
            return final_chord(place).name(place.chart.key)
        beats = self._song.meter.beats
        return place.chart.chords(place.bar, beats)[self._position % beats].name(place.chart.key)

    @property
    def bar_beats(self) -> int:
        """The beats of this bar, which the chart may cut short. The final chord has a whole one."""
        place = self._leader.place
        beats = self._bar_song.meter.beats
        return (
            place.chart.beats_in(place.bar, beats) if place and not self._leader.is_on_final_chord else beats
        )

    @property
    def has_melody(self) -> bool:
        """Whether the song has one, and it has not been left to the player."""
        return self._song.has_melody and self._options.mix.gain(Part.MELODY) > 0

    @property
    def arrangement(self) -> Arrangement:
        special = self._plan.special
        return Arrangement(
            level=self._plan.level,
            in_intro=self._leader.in_intro,
            in_stop_time=special is not None and special.variation is Variation.STOP_TIME,
            stop_time_asked=self._leader.is_stop_time_asked,
            trading=self._leader.is_trading,
            soloist=self._soloist,
            plays_melody=self.has_melody and self._leader.is_head,
            chorus=self._leader.chorus_of_song,
        )

    def change(self, song: Song, options: BandOptions) -> None:
        self._song = song
        self._options = options

    def hear_genre(self, name: str) -> None:
        """Be told what the playing is taken for, which gives a chorus its length if there is no chart."""
        self._genre_heard = self._song.genre.named(name).name

    def ask_for_fill(self) -> None:
        self._is_fill_asked = True

    def pass_over_to(self, position: int) -> None:
        """Expect this beat next. Those before it are left out, and their bar still counts in the form."""
        self._position = position - 1

    def beat(self, position: int) -> list[PartStroke]:
        """Go on to the beat at `position`, and return what is played in it."""
        beats = self._song.meter.beats
        beats_skipped = position - self._position - 1
        if beats_skipped >= beats / 2:
            self._leader.skip_bar()
        self._position = position
        bar, beat = divmod(position, beats)
        if bar != self._leader.bar or not self._leader.has_begun:
            self._begin_bar(bar)
        beat = min(beat, self.bar_beats - 1)
        swing = self._groove.swing(self._drummer.off_beat)
        written = off_beat_of_style(self._plan.style)
        # Triplets stay triplets, whatever the drums do.
        pitched_swing = written.place if self._plan.style.feel is Feel.TRIPLETS else swing
        keys = self._lick if self._plays_lick(beat) else self._chords
        parts = {
            Part.DRUMS: self._drum_beat(beat, swing),
            Part.BASS: _in_beat(self._bass, beat, written, pitched_swing),
            Part.KEYS: _in_beat(keys, beat, written, pitched_swing),
            Part.MELODY: self._melody_in(self._melody, beat),
        }
        return [PartStroke(part, stroke) for part, strokes in parts.items() for stroke in strokes]

    def pickup(self, position: int) -> list[PartStroke]:
        """The melody in a beat of the count-in, whose position is below 0."""
        chart = self._song.chart
        strokes = self._melody_in(chart.pickup, position) if chart and not chart.intro else []
        return [PartStroke(Part.MELODY, stroke) for stroke in strokes]

    def _melody_in(self, notes: Sequence[MelodyNote], beat: int) -> list[Stroke]:
        song = self._bar_song
        if not (notes and song.chart):
            return []
        swing = STRAIGHT if song.meter.compound else self._groove.swing(self._drummer.off_beat)
        return melody_in_beat(notes, beat, self._melody_shift, swing)

    @property
    def _soloist(self) -> Soloist | None:
        """Whose four it is. If one of the band cannot be heard, the other takes their turn."""
        four = self._leader.four
        if not four:
            return None
        if four.soloist is Soloist.PLAYER:
            return Soloist.PLAYER
        mix = self._bar_options.mix
        keys_can_solo = self._bar_song.key and mix.gain(Part.KEYS) and self._bar_options.style.answers
        if not keys_can_solo:
            return Soloist.DRUMS
        drums_can_solo = mix.gain(Part.DRUMS) and not self.clicks
        return four.soloist if drums_can_solo else Soloist.KEYS

    def _begin_bar(self, bar: int) -> None:
        leader = self._leader
        song = self._song
        # A band that is still learning the changes cannot tell where a chorus ends.
        choruses = None if song.is_learnt_by_ear else song.choruses
        leader.end_after(choruses, song.chorus_bars(self._genre_heard))
        leader.begin_bar(bar)
        options = self._options_in_section()
        if self._song is not self._bar_song or options != self._bar_options:
            self._bar_song = self._song
            self._bar_options = options
            self._drummer = Drummer(self._song, options)
        if leader.bar_of_chorus % FIGURE_BARS == 0:
            self._attention.reconsider()
        self._plan = self._plan_bar()
        self._drums, self._drums_off_beat = self._drummer.bar(self._plan, leader.bar_of_chorus)
        self._bass = []
        self._chords = []
        self._lick = []
        self._lick_harmony = None
        self._melody = ()
        if leader.place:
            self._melody, self._melody_shift = self._melody_of_bar(leader.place)
            self._write_bass_and_keys(leader.place)

    def _options_in_section(self) -> BandOptions:
        section = self._leader.section
        if section and (own := self._options.section_styles.get(section.style)):
            return replace(self._options, style=own.style, loop=own.loop)
        return self._options

    def _melody_of_bar(self, place: Place) -> tuple[Sequence[MelodyNote], int]:
        """The melody of the first chorus or the last, or the pickup into one, and its shift in semitones."""
        leader = self._leader
        is_written_bar = place.bar < 0 or not leader.in_intro
        if leader.is_on_final_chord:
            is_written_bar = leader.is_on_written_final_chord
        if leader.is_head and is_written_bar and (melody := place.chart.bar(place.bar).melody):
            return melody, place.chart.melody_shift
        if not (place.chart.pickup and leader.leads_into_head):
            return (), 0
        _, top = itertools.islice(place.onwards(), 2)
        pickup = [note._replace(position=note.position + self.bar_beats) for note in place.chart.pickup]
        return pickup, top.chart.melody_shift

    def _write_bass_and_keys(self, place: Place) -> None:
        leader = self._leader
        plan = self._plan
        harmony = Harmony(place, plan.beats, plan.style.chromatic, leader.is_ending)
        if leader.is_on_final_chord:
            self._bass = self._bassist.close(final_chord(place), harmony)
            self._chords = self._pianist.close(final_chord(place), harmony)
            return
        is_under_melody = self.has_melody and leader.is_head
        makes_room = is_under_melody or self.is_loop_heard
        is_thin = (self._attention.player_comps or makes_room) and not leader.in_intro
        keys_plan = replace(plan, level=Variation.SOFT) if is_thin else plan
        self._bass = harmony.sounding(self._bassist.bar(plan, harmony))
        self._chords = harmony.sounding(self._pianist.bar(keys_plan, harmony, is_thin))
        if self._soloist is Soloist.DRUMS and leader.four:
            self._bass = _under_drum_solo(self._bass, leader.four.bar)
            self._chords = _under_drum_solo(self._chords, leader.four.bar)
        elif self._soloist is Soloist.KEYS or not (plan.is_break(Part.KEYS) or leader.in_intro or makes_room):
            self._lick_harmony = harmony

    def _plan_bar(self) -> BarPlan:
        leader = self._leader
        bars_so_far = (leader.chorus - 1) * leader.chart_bars + leader.bar_of_chorus
        chorus, bar = divmod(bars_so_far, chorus_bars(leader.chart_bars))
        band_solos = self._soloist in (Soloist.DRUMS, Soloist.KEYS)
        special = None if band_solos and not leader.is_last_chorus else leader.special
        section = leader.section
        bar_of_section = bar
        level = self._attention.level
        if section and section.bars != range(leader.chart_bars):
            bar_of_section = leader.bar_of_chorus - section.bars.start
            if _LIFTING_SECTION.match(section.name):
                level = LEVELS[min(LEVELS.index(level) + 1, len(LEVELS) - 1)]
        return BarPlan(self._bar_options.style, self.bar_beats, chorus, bar, bar_of_section, level, special)

    def _plays_lick(self, beat: int) -> bool:
        """Whether the keys solo or answer now. Most bars have neither, so a lick is written only at need."""
        is_solo = self._soloist is Soloist.KEYS
        is_invited = self._attention.invites_answer(self._position)
        if not (is_solo or is_invited or self._answered_bar is not None):
            return False
        if harmony := self._lick_harmony:
            self._lick = harmony.sounding(self._pianist.lick(self._plan, harmony))
            self._lick_harmony = None
        return bool(self._lick) and (is_solo or self._answers(beat, is_invited))

    def _answers(self, beat: int, is_invited: bool) -> bool:
        """Whether the keys answer now: once in each rest, until the bar ends or the player is back."""
        if not is_invited:
            self._answered_bar = None
        elif self._answered_bar is None and self._plan.beats - beat >= SHORTEST_ANSWER_BEATS:
            self._answered_bar = self._leader.bar
        return self._answered_bar == self._leader.bar

    def _drum_beat(self, beat: int, swing: float) -> list[Stroke]:
        plan = self._plan
        drummer = self._drummer
        if self.has_yielded_kit:
            self._is_fill_asked = False
            has_bass = self._leader.place and self._options.mix.gain(Part.BASS)
            return [] if has_bass else [click(self._song.meter).strokes[beat].at(0)]
        if self._leader.is_on_final_chord:
            return drummer.close() if beat == 0 else []
        fill = fill_for(self._leader, plan, self._is_fill_asked, self._soloist is Soloist.DRUMS)
        fill_before = self._fill_before
        self._fill_before = None
        if fill_before and beat == 0:
            self._fills_played += 1
        is_in_fill = beat >= plan.beats - fill.beats
        if is_in_fill and beat == plan.beats - 1:
            self._is_fill_asked = False
        if is_in_fill and not drummer.clicks:
            self._fill_before = fill
            strokes = drummer.fill(plan, beat, self._fills_played)
            return _in_beat(strokes, 0, off_beat_of_style(plan.style), swing)
        strokes = _in_beat(self._drums, beat, self._drums_off_beat, swing)
        return drummer.with_crash(strokes, plan.level) if fill_before and fill_before.crash else strokes


def _under_drum_solo(strokes: Sequence[Stroke], bar_of_four: int) -> list[Stroke]:
    """The others mark the first beat of the drummer's four, and then lay out."""
    if bar_of_four > 0:
        return []
    return [stroke.no_longer_than(1.0) for stroke in strokes if stroke.position == 0]


def _in_beat(strokes: Sequence[Stroke], beat: int, written: OffBeat, swing: float) -> list[Stroke]:
    """The strokes of one beat, with positions from that beat, and with the off-beat at `swing`."""
    swung = []
    for stroke in strokes:
        if beat <= stroke.position < beat + 1:
            start = written.moved(stroke.position - beat, swing)
            end = written.moved(stroke.position + stroke.beats - beat, swing) if stroke.beats else start
            swung.append(Stroke(start, stroke.pitch, stroke.velocity, end - start))
    return swung

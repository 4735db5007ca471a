"""Who plays what on each beat: the parts, the fills and the answers. It knows positions, and no times."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tempotui.band.attention import Attention
from tempotui.band.bassist import Bassist
from tempotui.band.drummer import Drummer
from tempotui.band.fills import Fill, fill_for
from tempotui.band.groove import Groove, OffBeat, off_beat_of_style
from tempotui.band.harmony import Harmony, tonic_of
from tempotui.band.leader import SHORTEST_CHORUS, Leader
from tempotui.band.patterns import BarPlan
from tempotui.band.pianist import Pianist
from tempotui.music.choices.parts import Part, PartStroke, Program
from tempotui.music.choices.setup import Setup
from tempotui.music.choices.style import Arrangement, Feel, Soloist, Variation
from tempotui.music.drum_loop import Stroke, click
from tempotui.music.harmony.form import CHORUS_BARS


class Arranger:
    """Decides the notes of each beat. A new `setup` waits for the next bar."""

    def __init__(self, setup: Setup, groove: Groove, position: int, top: int, chorus: int) -> None:
        """Begin at `position`, in a `chorus` that has the bar `top` for its first."""
        self.setup = self._playing = setup
        self.leader = Leader(setup.song.chart, (position - 1) // setup.song.meter.beats, top, chorus)
        self.attention = Attention()
        self.player_drums = False
        self._groove = groove
        self._position = position - 1
        self._drummer = Drummer(setup)
        self._bassist = Bassist()
        self._pianist = Pianist()
        self._plan = self._plan_bar()
        # The notes of this bar, with positions from its bar line.
        self._drums: tuple[list[Stroke], OffBeat] = [], self._drummer.off_beat
        self._bass: list[Stroke] = []
        self._chords: list[Stroke] = []
        self._lick: list[Stroke] = []
        self._fill_asked = False
        self._filled: Fill | None = None  # if the last beat was a fill
        self._fills = 0
        self._answered_bar: int | None = None  # in the rest that the player is in

    @property
    def clicks(self) -> bool:
        return self._drummer.clicks or self.has_yielded_kit

    @property
    def keys(self) -> Program:
        """The instrument that the chords are played on."""
        return self._playing.band.style.keys

    @property
    def has_yielded_kit(self) -> bool:
        """A drummer needs a bass player or a click, and not a second drummer."""
        return self.player_drums and self.setup.band.yields_kit and not self._drummer.clicks

    @property
    def chord(self) -> str | None:
        """The name of the one on this beat."""
        if not (place := self.leader.place):
            return None
        beats = self.setup.song.meter.beats
        written = place.chart.chords(place.bar, beats)[self._position % beats]
        return (tonic_of(place.chart) if self.leader.last_bar else written).name(place.chart.key)

    @property
    def arrangement(self) -> Arrangement:
        leader = self.leader
        special = self._plan.special
        in_stop_time = special is not None and special.variation is Variation.STOP_TIME
        return Arrangement(
            self._plan.level,
            leader.in_intro,
            in_stop_time,
            leader.stop_time_asked,
            leader.trading,
            self._soloist,
        )

    @property
    def _soloist(self) -> Soloist | None:
        """Whose four it is. If one of the band cannot be heard, the other takes their turn."""
        if not (four := self.leader.four) or four[0] is Soloist.PLAYER:
            return four[0] if four else None
        gain = self._playing.band.mix.gain
        if not (self._playing.song.key and gain(Part.KEYS) and self._playing.band.style.answers):
            return Soloist.DRUMS
        return Soloist.KEYS if self.clicks or not gain(Part.DRUMS) else four[0]

    def change(self, setup: Setup) -> None:
        self.setup = setup
        self.leader.change(setup.song.chart)

    def fill(self) -> None:
        self._fill_asked = True

    def beat(self, position: int) -> list[PartStroke]:
        """What is played in the beat at `position`."""
        beats = self.setup.song.meter.beats
        if 2 * (position - self._position - 1) >= beats:  # the bar was cut to half or less
            self.leader.skip_bar()
        self._position = position
        bar, beat = divmod(position, beats)
        if bar != self.leader.bar or not self.leader.has_begun:
            self._begin_bar(bar)
        swing = self._groove.swing(self._drummer.off_beat)
        written = off_beat_of_style(self._plan.style)
        keys = (
            self._lick
            if self._lick and (self._soloist is Soloist.KEYS or self._answers(beat))
            else self._chords
        )
        # Triplets stay triplets, whatever the drums do.
        pitched_swing = written.place if self._plan.style.feel is Feel.TRIPLETS else swing
        return [
            *(PartStroke(Part.DRUMS, stroke) for stroke in self._drum_beat(beat, swing)),
            *(PartStroke(Part.BASS, stroke) for stroke in _in_beat(self._bass, beat, written, pitched_swing)),
            *(PartStroke(Part.KEYS, stroke) for stroke in _in_beat(keys, beat, written, pitched_swing)),
        ]

    def _begin_bar(self, bar: int) -> None:
        leader = self.leader
        setup = self.setup
        leader.begin_bar(bar)
        if setup is not self._playing:
            self._playing = setup
            self._drummer = Drummer(setup)
        if leader.within % 2 == 0:  # many figures take two bars
            self.attention.reconsider()
        self._plan = plan = self._plan_bar()
        self._drums = self._drummer.bar(plan, leader.within)
        self._bass = []
        self._chords = []
        self._lick = []
        if not (place := leader.place):
            return
        harmony = Harmony(place.chart, place.bar, plan.beats, plan.style.chromatic, leader.is_ending)
        if leader.last_bar:
            self._bass, self._chords = (
                p.close(tonic_of(place.chart), harmony) for p in (self._bassist, self._pianist)
            )
            return
        thin = self.attention.player_comps and not leader.in_intro
        self._bass = harmony.sounding(self._bassist.bar(plan, harmony))
        chords = self._pianist.bar(replace(plan, level=Variation.SOFT) if thin else plan, harmony, thin)
        self._chords = harmony.sounding(chords)
        if self._soloist is Soloist.DRUMS and leader.four:  # the others mark its first beat, and lay out
            self._bass, self._chords = (
                [replace(s, beats=min(s.beats, 1.0)) for s in part if s.position == leader.four[1] == 0]
                for part in (self._bass, self._chords)
            )
        elif self._soloist is Soloist.KEYS or not (plan.is_break(Part.KEYS) or leader.in_intro):
            self._lick = harmony.sounding(self._pianist.lick(plan, harmony))

    def _plan_bar(self) -> BarPlan:
        leader = self.leader
        setup = self._playing
        length = len(leader.place.chart.bars) if leader.place else CHORUS_BARS
        times_round = math.ceil(SHORTEST_CHORUS / length)
        bars = (leader.chorus - 1) * length + leader.within
        chorus, bar = divmod(bars, length * times_round)
        special = leader.special
        if self._soloist in (Soloist.DRUMS, Soloist.KEYS) and not leader.ending:
            special = None
        return BarPlan(setup.band.style, setup.song.meter.beats, chorus, bar, self.attention.level, special)

    def _answers(self, beat: int) -> bool:
        """Whether the keys answer now: once in each rest, until the bar ends or the player is back."""
        if not self.attention.invites_answer(self._position):
            self._answered_bar = None
        elif self._answered_bar is None and self._plan.beats - beat >= 2:
            self._answered_bar = self.leader.bar
        return self._answered_bar == self.leader.bar

    def _drum_beat(self, beat: int, swing: float) -> list[Stroke]:
        plan = self._plan
        drummer = self._drummer
        if self.has_yielded_kit:
            self._fill_asked, has_bass = False, self.leader.place and self.setup.band.mix.gain(Part.BASS)
            return [] if has_bass else [click(self.setup.song.meter).strokes[beat].at(0)]
        if self.leader.last_bar:
            return [] if beat else drummer.close()
        fill = fill_for(self.leader, plan, self._fill_asked, self._soloist is Soloist.DRUMS)
        filled = self._filled
        self._filled = None
        self._fills += bool(filled) and beat == 0
        if beat >= plan.beats - fill.beats:
            self._fill_asked = self._fill_asked and beat < plan.beats - 1
            if not drummer.clicks:
                self._filled = fill
                return [
                    *_in_beat(drummer.fill(plan, beat, self._fills), 0, off_beat_of_style(plan.style), swing)
                ]
        strokes = [*_in_beat(self._drums[0], beat, self._drums[1], swing)]
        return drummer.with_crash(strokes, plan.level) if filled and filled.crash else strokes


def _in_beat(strokes: Sequence[Stroke], beat: int, written: OffBeat, swing: float) -> Iterator[Stroke]:
    """The strokes of one beat, with positions from that beat, and with the off-beat at `swing`."""
    for stroke in strokes:
        if int(stroke.position) == beat:
            start, end = (
                written.moved(at - beat, swing) for at in (stroke.position, stroke.position + stroke.beats)
            )
            yield Stroke(start, stroke.pitch, stroke.velocity, end - start)

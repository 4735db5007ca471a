"""The band, as the rest of the program knows it. It hears events, takes requests, and gives out notes."""

import math
from bisect import insort
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from operator import attrgetter
from typing import NamedTuple

from tempotui.band.arranger import Arranger
from tempotui.band.attention import Attention
from tempotui.band.groove import Groove
from tempotui.band.leader import Leader
from tempotui.band.players.drummer import count_in
from tempotui.band.timing.pulse import Pulse, Target
from tempotui.band.timing.response import response_for
from tempotui.band.timing.steering import beat_one, moved_to, nudged, rejoining
from tempotui.band.timing.timekeeper import DECIDES_AT, PLAINLY_LED
from tempotui.maths import clamp
from tempotui.music.band_events import (
    STROKE_LENGTH,
    TICKS_PER_QUARTER,
    BandSound,
    Beat,
    Hit,
    Locate,
    Tick,
    Top,
    at_speed,
)
from tempotui.music.choices.controls import Action
from tempotui.music.choices.drill import Round
from tempotui.music.choices.genre import Texture
from tempotui.music.choices.options import Follow
from tempotui.music.choices.parts import CHANNELS, PROGRAMS, Part, PartStroke
from tempotui.music.choices.setup import BandOptions, Following
from tempotui.music.choices.song import Song
from tempotui.music.choices.style import Arrangement
from tempotui.music.harmony.attempts import ChordToPlay, chord_to_play
from tempotui.music.harmony.form import Place
from tempotui.music.looper.loop_events import FormBar, LoopStroke
from tempotui.music.notes import Chroma
from tempotui.music.readings import PlacedOnset
from tempotui.music.timeline import Lock, Sync, Timeline, playable_period

TEMPO_NUDGE = 1.02  # a factor
TIME_NUDGE_BEATS = 0.04
MOST_LATE_BEATS = 0.35  # by which it plays a beat that it has been held at
RECOUNT_BARS = 48  # After these, half or double time is a change of feel, and no longer puts a guess right.


class BandSetup(NamedTuple):
    """The parts of a Setup that the band reads."""

    song: Song
    options: BandOptions
    following: Following


class BandState(NamedTuple):
    """How the band stands at a moment."""

    bpm: float
    position: float  # It is below 0 during a count-in.
    place: Place | None  # There is none without a chart.
    is_held: bool  # to its tempo, by the player
    has_yielded_kit: bool
    is_ending: bool
    arrangement: Arrangement
    is_waiting: bool  # for the chord at that position and place


class _Duty(Enum):
    """What the band does in a beat besides playing notes."""

    TICK = auto()
    LOCATE = auto()
    SETTLE_NEXT_BEAT = auto()


class _Due(NamedTuple):
    place: float  # in the beat, from 0 to 1
    what: PartStroke | LoopStroke | _Duty


class _ShortBar(NamedTuple):
    bar: int  # from 0
    lacking: int  # beats


class Band:
    """Plays the arrangement along its pulse, one event at a time.

    A `settled` time is that up to which its events have been given out, so that nothing before it can change.

    Every bar takes up a whole bar of positions. So once a short bar's last beat has begun, the band and its
    follower count that as the last of a whole bar. `as_counted` gives such a position as a musician would.
    """

    def __init__(
        self, setup: BandSetup, belief: Timeline, position: int, top: Top, clock: bool = False
    ) -> None:
        """Come in on the believed beat at `position`. With `clock`, it gives MIDI clock too."""
        meter = setup.song.meter
        self.was_counted_in = belief.confidence >= 1  # If not, its tempo is a guess.
        self._setup = setup
        self._clock = clock
        self._is_held = False
        self._awaited: int | None = None  # the position of the chord that it is waiting for
        self._resumed = -math.inf  # Nothing sounds before the time at which it last went on.
        self.beats_skipped = 0  # by its positions so far, since short bars lack them
        self._short_bar: _ShortBar | None = None  # the latest
        self._round: Round | None = None  # of a drill
        self._groove = Groove()
        self._attention = Attention()
        self._leader = Leader(setup.song.chart, (position - 1) // meter.beats, top)
        self._arranger = Arranger(
            setup.song, setup.options, self._leader, self._attention, self._groove, position
        )
        self._pulse = Pulse(belief, position, meter)
        self._ticks_per_beat = round(TICKS_PER_QUARTER * meter.quarters_per_beat)
        self._clicks: deque[Hit] = deque()  # what is left of the count-in
        # This is what is left of the beat in progress. The clock's first tick needs a position before it.
        self._left: deque[_Due] = deque(self._clock_duties()[-1:])
        self.change(setup)

    # What it tells.

    @property
    def next_time(self) -> float:
        """The time of the event that `play` will give next."""
        if self._clicks:
            return self._clicks[0].time
        place = self._left[0].place if self._left else 1
        time = self._pulse.time_of(self._pulse.beat + place)
        return time if time > self._resumed else self._resumed

    @property
    def must_settle_next_beat(self) -> bool:
        """Whether this is the moment in each beat for `keep_time` or `go_by_belief`."""
        return not self._clicks and bool(self._left) and self._left[0].what is _Duty.SETTLE_NEXT_BEAT

    @property
    def is_beat_next(self) -> bool:
        """Whether the next event begins a beat."""
        return not (self._clicks or self._left)

    @property
    def is_at_bar_line(self) -> bool:
        """Whether the next event begins a bar."""
        return self.is_beat_next and (self._pulse.beat + 1) % self._setup.song.meter.beats == 0

    @property
    def current_beat(self) -> Timeline:
        """The beat in progress: when it began, its position, and the band's tempo."""
        return Timeline(self._pulse.began, self._pulse.beat, self._pulse.period)

    @property
    def coming_beat(self) -> Timeline:
        """The next beat that a tracker could go on from."""
        target = self._pulse.target
        return target.given if target else self._pulse.ahead(self._pulse.beat + 1)

    @property
    def next_beat(self) -> Timeline:
        """The very next beat, even if it is on its way to a later one that it has been given."""
        target = self._pulse.target
        position = self._pulse.beat + 1
        return target.given if target and target.beat <= position else self._pulse.ahead(position)

    @property
    def bar_seconds(self) -> float:
        return self._pulse.period * self._setup.song.meter.beats

    @property
    def is_steady(self) -> bool:
        """Whether it keeps its tempo whatever the player does."""
        return self._pulse.response is None

    @property
    def is_steered(self) -> bool:
        """Whether it is on its way to a beat that it has been given."""
        return self._pulse.target is not None

    @property
    def next_bar(self) -> int:
        """The bar after this one, counting from 0."""
        return self._leader.bar + 1

    @property
    def place(self) -> Place | None:
        """Where it is in the chart, if it has one."""
        return self._leader.place

    @property
    def form_bar(self) -> FormBar:
        return FormBar(self._leader.bars_since_top, self._leader.place, self._leader.is_ending)

    @property
    def next_top(self) -> Top:
        """Where it would come back in, if it stopped now."""
        return self._leader.next_top()

    @property
    def is_on_final_chord(self) -> bool:
        return self._leader.is_on_final_chord

    @property
    def excused_seconds(self) -> float:
        """How much longer than usual the player may rest, since the band has had some bars to itself."""
        return self._leader.excused_bars * self.bar_seconds

    def position_at(self, time: float) -> float:
        return self._pulse.position_at(time)

    def as_counted(self, position: float) -> float:
        """A position as a musician counts it, which differs at the end of a short bar."""
        if self._short_bar and position // self._setup.song.meter.beats == self._short_bar.bar:
            return position - self._short_bar.lacking
        return position

    def chord_to_await(self, position: int) -> ChordToPlay | None:
        """The player's chord at this beat, if they have one and it is a band that waits."""
        beats = self._setup.song.meter.beats
        bar, beat = divmod(position, beats)
        place = self._leader.place_at(bar) if self._setup.following.way is Follow.WAIT else None
        return chord_to_play(place.chart.chords(place.bar, beats)[beat], place.chart.key) if place else None

    def state_at(self, time: float) -> BandState:
        """Describe it for the screen."""
        end_of_beat = math.nextafter(self._pulse.beat + 1, -math.inf)  # It may be held there.
        position = self.as_counted(min(self._pulse.position_at(time), end_of_beat))
        place = self._leader.place
        if self._awaited is not None:
            position = float(self._awaited)
            place = self._leader.place_at(self._awaited // self._setup.song.meter.beats)
        return BandState(
            bpm=60 / self._pulse.period,
            position=position,
            place=place,
            is_held=self._is_held,
            has_yielded_kit=self._arranger.has_yielded_kit,
            is_ending=self._leader.is_asked_to_end,
            arrangement=self._arranger.arrangement,
            is_waiting=self._awaited is not None,
        )

    def play(self, lock: Lock) -> Beat | BandSound | Tick | Locate | None:
        """Give the event at `next_time`. A muted note and the settling of a beat give none."""
        return self._begin_beat(self.next_time, lock) if self.is_beat_next else self.play_within_beat()

    def play_within_beat(self) -> BandSound | Tick | Locate | None:
        """The same, for an event that is known to begin no beat, and so needs no lock."""
        time = self.next_time
        if self._clicks:
            return self._clicks.popleft()
        place, what = self._left.popleft()
        match what:
            case PartStroke() | LoopStroke() if time == self._resumed and self._is_overtaken(place):
                return None
            case PartStroke():
                return self._hit(time, what)
            case LoopStroke():
                return self._looped(time, what)
            case _Duty.TICK:
                return Tick(time)
            case _Duty.LOCATE:
                beats_played = self._pulse.beat + 1 - self.beats_skipped
                return Locate(time, beats_played * self._ticks_per_beat if self._clock else None)
            case _Duty.SETTLE_NEXT_BEAT:
                return None

    # What it hears.

    def hear_onset(self, placed: PlacedOnset, belief: Timeline) -> None:
        """Take its swing, its loudness and its energy from a note of the player's."""
        self._pulse.add_onset(placed.onset.time)
        self._groove.adapt(placed, belief)
        self._arranger.hear_genre(belief.genre)
        self._attention.add(placed.onset, self._pulse.position_at(placed.onset.time))

    def hear_chroma(self, chroma: Chroma) -> None:
        self._attention.add_chroma(chroma)

    def hear_drummer(self, is_drumming: bool) -> None:
        """Be told whether the player is on a kit."""
        self._arranger.player_drums = is_drumming

    def hear_loop(self, is_heard: bool) -> None:
        """Be told whether a loop of the player's is heard, for which the keys make room."""
        self._arranger.is_loop_heard = is_heard

    def hear_texture(self, texture: Texture | None) -> None:
        """Be told what kind of playing it is, if that is known."""
        self._pulse.bar_line_watch.texture = texture

    def hear_place(self, next_bar: int | None) -> None:
        """Go to the bar of the chart that the player will play next. A steady band or a drill stays."""
        _, options, following = self._setup
        keeps_form = following.way is Follow.STEADY or options.drill is not None
        if following.way is not Follow.WAIT:  # There the player is never elsewhere.
            self._leader.hear_place(next_bar, keeps_form)

    def hear_belief(self, belief: Timeline, other_bars: Sequence[float], settled: float) -> None:
        """Take in where a tracker has the beat and the bar line. See `Pulse.follow`."""
        self._pulse.follow(belief, other_bars, settled)

    # What it can be asked.

    def count_in(self, first_beat: Timeline) -> None:
        """Click the bars of the count-in, which lead to position 0 of `first_beat`, and play any pickup."""
        song, options, _ = self._setup
        hits = count_in(song.meter, first_beat, options.count_in_bars)
        for position in range(-options.count_in_bars * song.meter.beats, 0):
            for played in self._arranger.pickup(position):
                if hit := self._hit(first_beat.time_of(position + played.stroke.position), played):
                    hits.append(hit)
        self._clicks.extend(sorted(hits, key=attrgetter("time")))

    def play_loop(self, strokes: Sequence[LoopStroke]) -> None:
        """Play these too, in the beat that has just begun."""
        for stroke in strokes:
            insort(self._left, _Due(stroke.place, stroke), key=attrgetter("place"))

    def keep_own_time(self) -> None:
        """Hold the tempo that it came in at until `keep_time` moves it. A guess is easily moved."""
        self._pulse.hold_tempo(is_led=not self.was_counted_in)

    def keep_time(self, sync: Sync, settled: float) -> None:
        """Keep its own time, and settle the next beat by how the player stands to this one."""
        self._pulse.keep_time(sync, settled)

    def go_with_lead(self, sync: Sync, settled: float) -> None:
        """Go straight to the tempo and the beat of a player who plainly means them."""
        self._pulse.keep_time(sync, settled, PLAINLY_LED)

    def go_by_belief(self, settled: float) -> None:
        """Make for the beat of the belief that it last heard, and of each that follows."""
        self._pulse.go_by_belief(settled)

    def keep_clock(self, clock: bool) -> None:
        """Start or stop the MIDI clock, from the next beat."""
        self._clock = clock

    def change(self, setup: BandSetup) -> None:
        """Take up other choices. The mix and the following change at once, and the music at the next bar."""
        self._leader.change(setup.song.chart, is_another_song=setup.song.form != self._setup.song.form)
        self._setup = setup
        self._arranger.change(setup.song, setup.options)
        is_click = setup.options.loop.is_click
        self._pulse.response = None if self._is_held else response_for(setup.following, is_click)

    def take_up(self, drill_round: Round | None) -> None:
        """Play a drill's round, at its tempo from the next beat. Chords of its own begin at the next bar."""
        self._round = drill_round
        if drill_round:
            self._pulse.set_period(60 / drill_round.bpm)
            if drill_round.form:
                self._leader.from_the_top()

    def count_from(self, top_bar: int) -> None:
        """Be where the chart would be, had its first chorus begun at this bar."""
        self._leader.count_from(top_bar)

    def request(self, action: Action, settled: float) -> None:
        """Carry out a control that concerns nobody but the band."""
        match action:
            case Action.HOLD:
                self._toggle_hold()
            case Action.FASTER:
                self._nudge(settled, speed=TEMPO_NUDGE)
            case Action.SLOWER:
                self._nudge(settled, speed=1 / TEMPO_NUDGE)
            case Action.EARLIER:
                self._nudge(settled, shift=-TIME_NUDGE_BEATS)
            case Action.LATER:
                self._nudge(settled, shift=TIME_NUDGE_BEATS)
            case Action.TOP:
                self._leader.from_the_top()
            case Action.INTRO:
                self._leader.play_intro()
            case Action.FILL:
                self._arranger.ask_for_fill()
            case Action.ENDING:
                self._leader.ask_for_ending(with_head=self._arranger.has_melody)
            case Action.STOP_TIME:
                self._leader.toggle_stop_time()
            case Action.FOURS:
                self._leader.toggle_trading()

    def change_octave(self, speed: float, settled: float) -> bool:
        """Go to half or double time from the next bar, and return whether that could be done."""
        target = nudged(self._pulse, settled, speed, unit=self._setup.song.meter.beats)
        if not target:
            return False
        self._pulse.steer(self._recount(target), settled)
        return True

    def begin_bar_at(self, pressed: float, settled: float) -> None:
        """Take the time at which a control was `pressed` for beat one."""
        self._pulse.steer(beat_one(pressed, self._pulse, self._setup.song.meter), settled)

    def move_to(self, beat: Timeline, settled: float) -> None:
        """Go over to another beat and tempo, as soon as that bunches no notes."""
        self._pulse.steer(moved_to(beat, self._pulse, settled, self._setup.song.meter), settled)

    def rejoin(self, player: Timeline, settled: float) -> None:
        """Wait for a player who is behind, or leap to one who is ahead. The bar and the chart are kept."""
        target = rejoining(player, self._pulse, settled)
        self._pulse.steer(target, settled)
        self._arranger.pass_over_to(round(target.given.position))

    def pause(self, position: int, settled: float) -> Locate | None:
        """Show that it is waiting for the chord at this position, and return the stop of any MIDI clock."""
        self._awaited = position
        return Locate(settled, None) if self._clock else None

    def resume(self, settled: float, next_beat: float | None = None) -> None:
        """Go on after being held. It catches up with its old beat, unless given the time of the next."""
        self._resumed = settled
        if next_beat is not None:
            beat = replace(self.next_beat, time=next_beat, period=self._pulse.period)
            self._pulse = Pulse(beat, round(beat.position), self._setup.song.meter)
            self.change(self._setup)
        if self._awaited is not None:
            self._awaited = None
            self._left.extend(self._clock_duties()[-1:])

    def _is_overtaken(self, place: float) -> bool:
        """Whether a note was due before the band could go on. Only one on the beat may be a little late."""
        latest = place or MOST_LATE_BEATS
        return self._pulse.time_of(self._pulse.beat + latest) < self._resumed

    def _toggle_hold(self) -> None:
        self._is_held = not self._is_held
        self.change(self._setup)
        self._pulse.set_period(self._pulse.period)

    def _nudge(self, settled: float, speed: float = 1.0, shift: float = 0.0) -> None:
        """Change the tempo by a factor, or move the beat by a share of itself. A count-in is left alone."""
        if self._awaited is not None:
            self._pulse.set_period(playable_period(self._pulse.period / speed))
        elif self._leader.has_begun and (target := nudged(self._pulse, settled, speed, shift)):
            self._pulse.steer(target, settled)

    def _recount(self, target: Target) -> Target:
        """Put the chart right for a change to half or double time, and return the target that goes with that.

        A band that guessed the wrong one of two tempi has gone through the chart at that speed too.
        """
        beats = self._setup.song.meter.beats
        bars_gone = self._leader.bars_gone(target.beat // beats)
        if self.was_counted_in or not self._leader.place or bars_gone > RECOUNT_BARS:
            return target
        period = target.given.period
        speed = 2.0 ** round(math.log2(self._pulse.period / period))
        is_in_mid_bar = (bars_gone * speed) % 1 != 0  # of the player's
        if is_in_mid_bar:
            later_bar_line = target.beat + beats
            target = Target(later_bar_line, replace(self._pulse.ahead(later_bar_line), period=period))
        self._leader.recount(target.beat // beats, speed)
        return target

    def _begin_beat(self, time: float, lock: Lock) -> Beat:
        song, options, _ = self._setup
        pulse = self._pulse
        pulse.next_beat()
        bar, beat = song.meter.bar_and_beat(pulse.beat)
        if beat == 1:
            self._ticks_per_beat = round(TICKS_PER_QUARTER * song.meter.quarters_per_beat)
        strokes = self._arranger.beat(pulse.beat)
        bar_beats = self._arranger.bar_beats
        if bar_beats < song.meter.beats and beat >= bar_beats:
            beat = self._end_short_bar()
        if options.drill:
            strokes = options.drill.band_plays(strokes, bar, beat, song.meter)
        if self._round and not self._leader.is_on_final_chord:
            strokes = self._round.band_plays(strokes, pulse.beat)
        due = self._clock_duties()
        due += [_Due(played.stroke.position, played) for played in strokes]
        due.append(_Due(DECIDES_AT, _Duty.SETTLE_NEXT_BEAT))
        self._left.extend(sorted(due, key=attrgetter("place")))
        return self._beat_event(time, bar, beat, lock is Lock.LOCKED)

    def _end_short_bar(self) -> int:
        """Count this beat as the last of a whole bar, and return its own number."""
        beats = self._setup.song.meter.beats
        bar, beat = divmod(self._pulse.beat, beats)
        skipped = beats - 1 - beat
        self._pulse.skip(skipped)
        self._attention.skip(skipped)
        self._arranger.pass_over_to(self._pulse.beat + 1)
        self.beats_skipped += skipped
        self._short_bar = _ShortBar(bar, beats - self._arranger.bar_beats)
        return self._arranger.bar_beats

    def _beat_event(self, time: float, bar: int, beat: int, is_locked: bool) -> Beat:
        bpm = 60 / self._pulse.period
        place = self._leader.place
        if not place:
            return Beat(time, bar, beat, bpm, is_locked)
        chord = self._arranger.chord_name
        beats = self._arranger.bar_beats
        own_beats = beats if beats < self._setup.song.meter.beats else None
        return Beat(
            time,
            bar,
            beat,
            bpm,
            is_locked,
            chorus=place.chorus,
            chord=chord,
            chart_bar=place.chorus_bar,
            leapt=place.has_leapt,
            bar_beats=own_beats,
            key=str(place.chart.key) if place.chart.later_keys else None,
        )

    def _clock_duties(self) -> list[_Due]:
        """The ticks of a beat, and after them the position of the next."""
        if not self._clock:
            return []
        ticks = [_Due(tick / self._ticks_per_beat, _Duty.TICK) for tick in range(self._ticks_per_beat)]
        return [*ticks, _Due(1 - 0.5 / self._ticks_per_beat, _Duty.LOCATE)]

    def _looped(self, time: float, stroke: LoopStroke) -> BandSound | None:
        level = self._setup.options.mix.gain(Part.LOOPER)
        sound = at_speed(stroke.sound, time, stroke.period / self._pulse.period)
        return replace(sound, level=level) if level else None

    def _hit(self, time: float, played: PartStroke) -> Hit | None:
        part, stroke, is_click = played
        level = self._setup.options.mix.gain(part)
        if not level:
            return None
        keeps_its_touch = is_click or (part is Part.DRUMS and self._arranger.clicks)
        touch = 1.0 if keeps_its_touch else self._groove.gain
        velocity = clamp(round(stroke.velocity * touch), 1, 127)
        seconds = round(stroke.beats * self._pulse.period, 3) if stroke.beats else 0.0
        length = seconds or STROKE_LENGTH
        channel = CHANNELS[part]
        has_other_program = part is Part.KEYS and self._arranger.keys != PROGRAMS[channel]
        program = self._arranger.keys.value if has_other_program else None
        return Hit(time, stroke.pitch, velocity, channel=channel, length=length, program=program, level=level)

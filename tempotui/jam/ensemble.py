"""The band and the follower together: it starts and stops the one, and moves it by the other."""

import math
from collections import deque
from dataclasses import replace
from enum import Enum, auto

from tempotui.band.band import Band, BandSetup
from tempotui.drills.course import Course
from tempotui.jam.changes.chart_learner import ChartLearner
from tempotui.jam.changes.place_finder import PlaceFinder
from tempotui.jam.changes.waiter import Waiter
from tempotui.jam.drill_rounds import course_of, with_own_chords
from tempotui.jam.following.follower import Follower, FollowerSetup
from tempotui.jam.following.guide import Guide, choose_guide
from tempotui.jam.silence import Silence
from tempotui.music.band_events import LOOKAHEAD, BandEvent, Beat, ClockEvent, Locate, Top, Wait
from tempotui.music.choices.controls import Action
from tempotui.music.choices.genre import SLOTS, SWUNG_SLOT
from tempotui.music.choices.parts import Part
from tempotui.music.choices.setup import Following, Setup
from tempotui.music.harmony.form import LEARN
from tempotui.music.harmony.recent_notes import RecentNotes
from tempotui.music.looper.looper import Looper
from tempotui.music.meter import Meter
from tempotui.music.notes import Accents, Heard, Note, Onset, Release
from tempotui.music.readings import PlacedOnset, Reading
from tempotui.music.timeline import Lead, Lock, Timeline

ONSETS_JUDGED_FOR_DRUMS = 8  # The player is on a kit if most of these are.


class Phase(Enum):
    """How far a jam has got. There is a band only while it is coming in or playing."""

    LISTENING = auto()  # for a beat, or for a count
    COMING_IN = auto()  # The band is counting in, or waiting for its first beat.
    PLAYING = auto()
    ENDED = auto()  # The band has played its ending, and waits for the player to finish too.
    ABANDONED = auto()  # The player has gone in the middle of a drill.


def _lateness_to(band: Timeline, placed: PlacedOnset, belief: Timeline, meter: Meter) -> float:
    """The seconds by which an onset fell after the band. A swung note is wherever they swing it."""
    is_swung = not meter.compound and math.isclose(placed.reading.position % 1, SLOTS[SWUNG_SLOT])
    position = belief.position_at(placed.onset.time) if is_swung else placed.reading.position
    return math.remainder(band.position_at(placed.onset.time) - position, 1) * band.period


class Ensemble:
    """The state of a jam, which the player's notes and controls act on. Only its own methods change it."""

    def __init__(self, setup: Setup, clock: bool) -> None:
        self.setup = setup
        self.phase = Phase.LISTENING
        self.band: Band | None = None
        self.guide: Guide | None = None  # what the band last settled a beat by
        self.settled = -math.inf  # The band's events are decided up to this time.
        self.silence = Silence()
        self.learner = ChartLearner(setup.song.meter, 0) if setup.song.is_learnt_by_ear else None
        self.course: Course | None = course_of(setup)
        self.looper = Looper(setup.song.meter, None if setup.band.drill else setup.band.looper)
        self.follower = Follower(self._follower_setup, None, 0)
        self.has_waited = False  # for a chord
        self._recent_notes = RecentNotes()
        self._waiter = Waiter(self._recent_notes)
        self._place_finder = PlaceFinder(self._recent_notes, setup.song.meter.beats)
        self._top = Top()  # where the band comes in, or last did
        self._lookahead = LOOKAHEAD + setup.rig.latency
        self._clock = clock
        self._clock_stop: Locate | None = None  # until it has been given out
        self._were_drums: deque[bool] = deque(maxlen=ONSETS_JUDGED_FOR_DRUMS)

    @property
    def next_time(self) -> float:
        """When the next event must be settled, which is LOOKAHEAD and the latency before it sounds."""
        if self._clock_stop:
            return self._clock_stop.time - self._lookahead
        if self.band and not self._waiter.has_change:
            return self.band.next_time - self._lookahead
        if not self.band or self._waiter.is_holding:
            return self._waiter.next_time
        return min(self._waiter.next_time, self.band.next_time - self._lookahead)

    @property
    def is_waiting(self) -> bool:
        """Whether the band is held at a change of chord."""
        return self._waiter.is_holding

    @property
    def top_position(self) -> int:
        """The position at which the band comes in, or last did."""
        return self._top.bar * self.setup.song.meter.beats

    @property
    def is_learning(self) -> bool:
        """Whether the band is still listening for the changes."""
        return self.learner is not None and self.learner.form is None

    def lock_at(self, now: float) -> Lock:
        if not self.band:
            return Lock.LISTENING
        if self.silence.is_coasting(now, self.band.bar_seconds):
            return Lock.COASTING
        return self.follower.lock

    @property
    def lead(self) -> Lead | None:
        """The lead that the band has noticed, if it is free to go with one."""
        return self.follower.lead if self.guide in (Guide.PLAIN_LEAD, Guide.SYNC_FILTER) else None

    def settle_to(self, now: float) -> None:
        self.settled = max(self.settled, now + self._lookahead)

    def next_event(self, now: float, last_pitch: float) -> BandEvent | ClockEvent | Wait | None:
        """Do what is due at `next_time`. `last_pitch` is when a note with a pitch was last heard in sound."""
        if clock_stop := self._clock_stop:
            self._clock_stop = None
            return clock_stop
        band = self.band
        assert band
        if now >= self._waiter.next_time:
            return self._attend_to_change(band, now)
        if band.is_beat_next:
            return self._begin_beat(band, now, last_pitch)
        if band.must_settle_next_beat:
            band.hear_place(self._place_finder.listen(band.current_beat, band.place))
            self._learn_from_beat(band)
            self._settle_next_beat(band, now)
        return band.play_within_beat()

    def add_note(self, played: Note | Release, now: float, is_heard: bool) -> None:
        """Take in a note or its end as soon as it is known, for what it says of the chords."""
        self._recent_notes.add(played, is_heard)
        self.looper.add(played, is_heard)
        if isinstance(played, Note):
            self._waiter.add(played, now, is_heard)
        if self.course and is_heard:
            self.course.add(Heard(now, played))
        elif self.course and isinstance(played, Note):
            self.course.add(played)

    def reconsider_change(self, now: float) -> None:
        """Call this after a control or a new choice, which may have made another chord the next."""
        self._waiter.look_again(now)

    def add_onset(self, onset: Onset) -> PlacedOnset:
        """Follow the player through one more onset, and say where it lies."""
        self.silence.begin_no_sooner_than(onset.time)
        self._were_drums.append(onset.notes[0].is_drum)
        if self.band and self._waiter.is_waiting:  # A try at the chord says nothing of the beat.
            position = self.band.state_at(onset.time).position
            return PlacedOnset(onset, Reading(position, 0.0, 0.0, stray=True))
        placed = PlacedOnset(onset, self.follower.track(onset, is_band_in=self.band is not None))
        return self._tell_band(self.band, placed) if self.band else placed

    def add_accents(self, accents: Accents) -> Timeline | None:
        """Follow a whole band through some more of its sound, and return the new belief, if there is one."""
        band = self.band
        if not band:
            return self.follower.add_accents(accents, None)
        # A supporting band keeps to its count-in, since one overdriven guitar can pass for a whole band.
        if band.was_counted_in and self._following.supports_player:
            return None
        belief = self.follower.add_accents(accents, band.coming_beat)
        if belief:
            band.hear_belief(belief, self.follower.other_bars, self.settled)
        return belief

    def listen_afresh(self) -> None:
        """With the band out, forget the beat and any ending."""
        self.phase = Phase.LISTENING
        self.follow_from(None)

    def come_in(self, belief: Timeline) -> None:
        """Start the band, with no count, on the next beat of one that has been found."""
        next_beat = math.ceil(belief.position_at(self.settled))
        self._start_band(belief, max(next_beat, self.top_position))

    def start_chorus(self, counted: Timeline, beats_late: int = 0) -> Band:
        """Start a new chorus on a beat that has been counted in, or so many beats after it."""
        if self.band:
            self._stop_band(self.band, self.settled, Phase.LISTENING)
        self._waiter = Waiter(self._recent_notes)  # The claps or taps of a count do not make a drummer.
        counted = replace(counted, position=self.top_position)
        self.follow_from(counted)
        self.silence = Silence(counted.time)
        return self._start_band(counted, self.top_position + beats_late)

    def follow_from(self, given: Timeline | None) -> None:
        """Start to follow the player afresh: from a given beat, or else by listening for one."""
        self.follower = Follower(self._follower_setup, given, self._top.bar)

    def follow_from_band(self, band: Band) -> None:
        """Start to follow afresh from the band's next beat, no surer than before."""
        self.follow_from(
            replace(band.coming_beat, lock=self.follower.lock, confidence=self.follower.confidence)
        )

    def learn_changes(self) -> None:
        """Learn the changes from the next bar on."""
        self.learner = ChartLearner(self.setup.song.meter, self._next_bar)
        self.change(self.setup)

    def keep_clock(self, clock: bool) -> None:
        self._clock = clock
        if self.band:
            self.band.keep_clock(clock)

    def change(self, setup: Setup) -> None:
        """Go on with other choices."""
        song = setup.song
        if song.form != self.setup.song.form or song.key != self.setup.song.key:
            self.learner = ChartLearner(song.meter, self._next_bar) if song.is_learnt_by_ear else None
        self.setup = setup
        self._lookahead = LOOKAHEAD + setup.rig.latency
        if self.band:
            self.band.change(self._band_setup)
        if self.follower.try_change(self._follower_setup):
            return
        if self.band:
            self.follow_from_band(self.band)
        elif self.phase is Phase.LISTENING:  # After an ending, the old follower waits for the silence.
            self.follow_from(None)

    @property
    def _next_bar(self) -> int:
        return self.band.next_bar if self.band else self._top.bar

    @property
    def _is_loop_heard(self) -> bool:
        return self.looper.is_playing and self.setup.band.mix.gain(Part.LOOPER) > 0

    @property
    def _player_drums(self) -> bool:
        return self._were_drums.count(True) > len(self._were_drums) / 2

    @property
    def _follower_setup(self) -> FollowerSetup:
        setup = self.setup
        return FollowerSetup(setup.song_as_played, setup.tracking, self._following, setup.band.rhythm)

    @property
    def _band_setup(self) -> BandSetup:
        """The band plays the chart that is being learnt, or has been, in place of the song's."""
        song = self.setup.song_as_played
        if self.learner:
            form = self.learner.form or LEARN
            song = replace(song, form=form, key=form.key, bars=None, keys=None)
        setup = BandSetup(song, self.setup.band, self._following)
        return with_own_chords(setup, self.course.form) if self.course and self.course.form else setup

    @property
    def _following(self) -> Following:
        """Bass and keys are silent while the changes are being learnt, and play once they have been."""
        if self.learner:
            return self.setup.following_with(has_chords=not self.is_learning)
        return self.setup.following

    def _begin_beat(self, band: Band, now: float, last_pitch: float) -> BandEvent | ClockEvent | None:
        """Play the band's next beat, unless it is to stop or to wait there."""
        if band.is_at_bar_line and band.is_on_final_chord:
            self._stop_band(band, band.next_time, Phase.ENDED)
            return None
        if band.is_at_bar_line and self._has_player_stopped(band, now, last_pitch):
            could_come_back = not self.setup.band.is_bound_to_count_in
            self._stop_band(band, band.next_time, Phase.LISTENING if could_come_back else Phase.ABANDONED)
            self.follow_from(None)
            return None
        self._waiter.before_beat(band, now, self.setup.rig.latency)
        if self._waiter.is_holding:
            return None
        self.phase = Phase.PLAYING
        if self.course and self.course.is_due(round(band.next_beat.position)):
            return self._begin_beat_after_round(band, self.course, now)
        skipped_before = band.beats_skipped
        band.hear_loop(self._is_loop_heard)
        beat = band.play(self.lock_at(now))
        assert isinstance(beat, Beat)
        if band.beats_skipped > skipped_before:
            self.follower.skip(band.beats_skipped - skipped_before)
        learning_from = self.learner.top + 1 if self.learner and self.is_learning else None
        band.play_loop(self.looper.begin_beat(beat, band.form_bar._replace(learning_from=learning_from)))
        return beat

    def _begin_beat_after_round(self, band: Band, course: Course, now: float) -> Beat:
        """Judge a drill's round, and go on to the next or else to the ending."""
        period_before = course.beat.period
        result = course.judge()
        course.go_on(result)
        band.change(self._band_setup)
        band.take_up(course.round)
        if course.beat.period != period_before:
            self.follow_from(course.beat)
        beat = band.play(self.lock_at(now))
        assert isinstance(beat, Beat)
        if not course.round:
            band.request(Action.ENDING, self.settled)
        return replace(beat, outcome=result.outcome)

    def _settle_next_beat(self, band: Band, now: float) -> None:
        self.follower.measure(band.current_beat, band.is_steered, band.is_steady)
        opinions = self.follower.opinions
        band.hear_texture(opinions.texture)
        self.guide = choose_guide(
            opinions,
            is_steered=band.is_steered,
            is_steady=band.is_steady,
            is_player_resting=self.silence.is_coasting(now, band.bar_seconds),
        )
        match self.guide:
            case Guide.GIVEN_BEAT | Guide.OWN_TEMPO | Guide.COASTING:
                pass
            case Guide.SYNC_FILTER:
                assert self.follower.sync
                band.keep_time(self.follower.sync, self.settled)
            case Guide.PLAIN_LEAD:
                assert self.follower.sync
                band.go_with_lead(self.follower.sync, self.settled)
            case Guide.PLAYER_ELSEWHERE:
                assert self.follower.elsewhere
                band.rejoin(self.follower.elsewhere, self.settled)
            case _:
                band.go_by_belief(self.settled)

    def _attend_to_change(self, band: Band, now: float) -> Wait | Locate | None:
        if self._waiter.has_given_up(now):
            self._stop_band(band, self.settled, Phase.LISTENING)
            self.follow_from(None)
            return None
        event = self._waiter.attend(band, now, self.settled)
        if isinstance(event, Wait):
            self.has_waited = True
            self.silence.begin_no_sooner_than(now)
            self.follow_from(band.coming_beat)
            if self.follower.is_default_tracker:
                band.keep_own_time()
        return event

    def _tell_band(self, band: Band, placed: PlacedOnset) -> PlacedOnset:
        """Pass an onset on to the band, and return it in the band's count of the bars, which is on screen."""
        belief = self.follower.belief
        assert belief
        meter = self.setup.song.meter
        if bars_apart := meter.bars_between(belief.position, band.position_at(belief.time)):
            position = placed.reading.position + bars_apart * meter.beats
            placed = replace(placed, reading=replace(placed.reading, position=position))
        band.hear_drummer(self._player_drums)
        if self._place_finder.bar_line.rules_out(round(belief.position - band.position_at(belief.time))):
            band.hear_belief(replace(belief, bar_confidence=0.0), (), self.settled)
        else:
            band.hear_belief(belief, self.follower.other_bars, self.settled)
        band.hear_onset(placed, belief)
        reading = placed.reading
        counted = band.as_counted(reading.position)
        if counted != reading.position:
            placed = replace(placed, reading=replace(reading, position=counted))
        if self.setup.band.keeps_strict_time:  # The screen then shows what the drill is scored by.
            lateness = _lateness_to(band.current_beat, placed, belief, meter)
            placed = replace(placed, reading=replace(placed.reading, lateness=lateness))
        return placed

    def _learn_from_beat(self, band: Band) -> None:
        learner = self.learner
        if not learner:
            return
        if self.is_learning and (bars := self.looper.bars_learnt_with):
            learner.tell_length(bars)
        if learner.listen(band.current_beat):
            self.change(self.setup)
            band.count_from(learner.top)
            self.looper.learn(learner.top + 1, len(learner.form.bars) if learner.form else None)

    def _has_player_stopped(self, band: Band, now: float, last_pitch: float) -> bool:
        """Whether the rest is long enough to stop it. Outside a drill, a steady band or a loop plays on."""
        drill = self.setup.band.drill
        if (band.is_steady or self._is_loop_heard) and not drill:
            return False
        excused_seconds = band.excused_seconds
        if drill:
            excused_seconds += drill.longest_rest_bars(self.setup.song.meter) * band.bar_seconds
        return self.silence.is_final(now - excused_seconds, band.bar_seconds, last_pitch)

    def _start_band(self, belief: Timeline, position: int) -> Band:
        self.phase = Phase.COMING_IN
        self.band = Band(self._band_setup, belief, position, self._top, self._clock)
        self.band.hear_drummer(self._player_drums)
        if self.course:
            self.band.take_up(self.course.round)
        self._place_finder = PlaceFinder(self._recent_notes, self.setup.song.meter.beats)
        if self.follower.is_default_tracker:
            self.band.keep_own_time()
        return self.band

    def _stop_band(self, band: Band, time: float, phase: Phase) -> None:
        """Stop the band. When it comes back, it is at the top of a new chorus."""
        self.phase = phase
        self.guide = None
        self.band = None
        self._waiter.forget()
        self.looper.stop()
        self._top = band.next_top
        self._clock_stop = Locate(time, None) if self._clock else None
        if self.is_learning:
            self.learner = ChartLearner(self.setup.song.meter, self._top.bar)

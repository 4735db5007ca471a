"""The jam: notes in, band out. Live play, `track` and the tests all run this one object."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from tempotui.band.band import Band
from tempotui.band.drummer import count_in
from tempotui.band.timing.steering import CountOff, moved_to
from tempotui.jam.chart_learner import ChartLearner
from tempotui.jam.control_behaviours import ON_JAM
from tempotui.jam.heard.audition import Audition
from tempotui.jam.heard.heard_player import HeardPlayer
from tempotui.jam.heard.lone_player import LonePlayer
from tempotui.jam.offset_tracker import OffsetTracker
from tempotui.jam.silence import Silence
from tempotui.music.band_events import LOOKAHEAD, BandEvent, ClockEvent, Hit, Locate
from tempotui.music.choices.controls import ControlEvent
from tempotui.music.choices.setup import Setup, SetupChange
from tempotui.music.harmony.form import LEARN
from tempotui.music.notes import (
    Accents,
    Chroma,
    Count,
    Heard,
    Identified,
    LoneAccents,
    Note,
    Onset,
    Release,
    Source,
)
from tempotui.music.readings import PlacedOnset, PlacedPitch, Reading
from tempotui.music.take import JamInput, Take, end_of, inputs_of
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.onsets import CHORD_WINDOW, OnsetGatherer

JamEvent = BandEvent | ClockEvent | PlacedOnset | PlacedPitch


class JamCore:
    """Takes what the musician does, and gives what the band plays. The caller says what time it is.

    Everything happens at a time that follows from its input alone, so the events do not depend on how
    often `advance` is called. That is why a recording gives exactly what live play gave.
    """

    def __init__(self, setup: Setup, clock: bool = False) -> None:
        """With `clock`, the band gives MIDI clock too."""
        self.setup = setup
        self._clock = clock
        self.band: Band | None = None
        self.count_off = CountOff(setup.song.meter)
        self.ended = False  # the band has played its ending, and waits for the player to finish too
        self._gatherer = OnsetGatherer()
        self._silence = Silence()
        self._heard_player = HeardPlayer()
        self.audition = Audition()
        self._lone_player: LonePlayer | None = None
        self._waiting: deque[Hit | Locate] = deque()  # a count-in, or the end of the clock
        self._on_drums: deque[bool] = deque(maxlen=8)  # whether each of the latest onsets was
        self.settled = -math.inf  # the band's events are decided up to here
        self._top, self._chorus = 0, 1  # the bar, from 0, at which the band will come in, and its chorus
        self.octave_chosen = False  # by the player, with half or double time
        self.learner = ChartLearner(setup.song.meter, 0) if setup.song.is_learnt_by_ear else None
        self.offset_tracker = OffsetTracker(setup, counted := setup.song.counted_in, 0)
        if counted:
            self._start_band(counted, 0)
            self._waiting.extend(count_in(setup.song.meter, counted, setup.band.count_in_bars))
            self._silence.began = counted.time

    @property
    def next_time(self) -> float:
        """When `advance` will next have something to do, unless some input comes first."""
        due = self._waiting[0].time if self._waiting else self.band.next_time if self.band else math.inf
        return min(self._gatherer.closes, due - self._lookahead)

    def keep_clock(self, clock: bool) -> None:
        """Start or stop the MIDI clock, from the next beat."""
        self._clock = clock
        if self.band:
            self.band.clock = clock

    def handle(self, event: JamInput) -> list[JamEvent]:
        """Advance to something that the musician did, and take it in."""
        events = self.advance(event.time)
        if self.learner and isinstance(event, Note | Release | Chroma):
            self.learner.add(event)
        match event:
            case Note() | Release():
                self._gatherer.add(event)
            case Chroma() if self.band:
                self.band.arranger.attention.add_chroma(event)
            case Heard(played=Note() as note) if belief := self.offset_tracker.belief:
                events += filter(None, [self._track_pitch(note, belief)])
            case Heard(played=Release() as end):
                self._heard_player.add_end(end)
            case LoneAccents():
                self._reconsider_beat(event)
            case Accents():
                self._lone_player = None
                self._track_accents(event)
            case Identified() if not self.band:
                self._identify(event)
            case Count() if not self.band:
                self._hear_count(event)
            case ControlEvent():
                self._apply_control(event)
            case SetupChange():
                self._change_setup(event.setup)
        return events

    def advance(self, now: float) -> list[JamEvent]:
        """Return all that is settled by `now`.

        The band's events lie up to LOOKAHEAD and the latency after it.
        """
        events: list[JamEvent | None] = []
        while (time := self.next_time) <= now:
            self._settle_to(time)
            if time == self._gatherer.closes:
                events.append(self._track_onset(self._gatherer.close()))
            elif self._waiting:
                events.append(self._waiting.popleft())
            elif self.band:
                events.append(self._next_band_event(self.band, time))
        self._settle_to(now)
        return [event for event in events if event]

    def finish(self, end: float) -> list[JamEvent]:
        """Stop at `end`, and return what is left: the last onset is read, but nothing sounds later."""
        events = self.advance(end + CHORD_WINDOW)
        return [
            event for event in events if isinstance(event, PlacedOnset | PlacedPitch) or event.time <= end
        ]

    def lock_at(self, now: float) -> Lock:
        if not self.band:
            return Lock.LISTENING
        coasting = self._silence.is_coasting(now, self.band.bar_seconds)
        return Lock.COASTING if coasting else self.offset_tracker.lock

    def tap_count_off(self, time: float) -> None:
        """Count one tap. With the last, the band starts a chorus on the next beat."""
        if counted := self.count_off.tap(time):
            if self.band:
                self._stop_band(self.band, self.settled)
            self._start_chorus(counted)

    def play_intro(self, time: float) -> None:
        """Play the intro from the next bar. A band that is out counts itself in for it."""
        if not self.band:
            meter = self.setup.song.meter
            period = 60 / self.setup.song.likely_tempo
            bars = self.setup.band.count_in_bars
            counted = Timeline.certain(self.settled + (1 + bars * meter.beats) * period, 0.0, period)
            self._waiting.extend(count_in(meter, counted, bars))
            self._start_chorus(counted)
        assert self.band
        self._silence.began = max(self._silence.began, time)
        self.band.leader.intro()

    def learn(self, time: float) -> None:
        """Learn the changes from the next bar on. If that is under way, this is where they come round."""
        if self.learner and not self.learner.form:
            self.go_to_top(time)
            return
        self.learner = ChartLearner(
            self.setup.song.meter, self.band.leader.bar + 1 if self.band else self._top
        )
        self._change_setup(self.setup)

    def go_to_top(self, time: float) -> None:
        if self.band and self.learner and not self.learner.form:
            self.learner.tell_top(self.band.pulse.position_at(time))
        elif self.band:
            self.band.leader.from_the_top()

    def track_from_band(self, band: Band) -> None:
        """Start tracking afresh from the band's next beat, no surer than before."""
        given = replace(
            band.given(), lock=self.offset_tracker.lock, confidence=self.offset_tracker.confidence
        )
        self.offset_tracker = OffsetTracker(self.setup, given, self._top)

    @property
    def _lookahead(self) -> float:
        return LOOKAHEAD + self.setup.rig.latency

    @property
    def _band_setup(self) -> Setup:
        """The setup, with the chart that is being learnt, or has been."""
        if not self.learner:
            return self.setup
        form = self.learner.form or LEARN
        return self.setup.with_song(form=form, key=form.key, bars=None)

    def _learn_from_beat(self, band: Band, learner: ChartLearner) -> None:
        if learner.listen(band.pulse.beat, band.pulse.began, band.pulse.period):
            band.change(self._band_setup)
            band.leader.count_from(learner.top)

    def _settle_to(self, time: float) -> None:
        self.settled = max(self.settled, time + self._lookahead)

    def _track_onset(self, onset: Onset) -> PlacedOnset:
        waiting = self.offset_tracker.belief and not (self.band or self.setup.band.drill)
        if waiting and self._silence.is_a_break(onset.time):
            self.offset_tracker = OffsetTracker(self.setup, None, self._top)
            self.ended = False
            self._heard_player = HeardPlayer()
        if self.band or not onset.notes[0].is_attack:
            self.audition.add_sure_playing()
        elif self._silence.is_a_break(onset.time):
            self.audition.begin_again()
        if not self.offset_tracker.belief:
            self._lone_player = self._second_opinion(onset)
        self._silence.began = max(self._silence.began, onset.time)
        self._on_drums.append(onset.notes[0].is_drum)
        reading = self.offset_tracker.track(onset, self.band is not None)
        belief = self.offset_tracker.belief
        assert belief
        placed = (
            self._move_band(self.band, onset, reading, belief) if self.band else PlacedOnset(onset, reading)
        )
        if onset.notes[0].is_attack:
            self._heard_player.add_attack(placed)
        if self.band or self.ended:
            return placed
        if self.setup.band.counts_off:
            if self.audition.latest not in (Source.TALK, Source.NOISE, Source.TUNING):
                self.tap_count_off(onset.time)
        elif belief.lock is not Lock.LISTENING and self._is_music(onset, belief):
            self._join(belief)
        return placed

    def _track_pitch(self, note: Note, belief: Timeline) -> PlacedPitch | None:
        if self.band:  # Slurred or overdriven notes may go on for bars without an attack.
            self._silence.began = max(self._silence.began, note.time)
        self.offset_tracker.add_pitch(note)
        return self._heard_player.add_pitch(note, belief.period)

    def _identify(self, identified: Identified) -> None:
        """Talk and tuning say nothing of the beat, so the tracker forgets them. A rapper's band does."""
        self.audition.add(identified.source)
        is_beat_kept = self.ended or self.setup.band.drill or self.offset_tracker.hears_whole_band
        if self.audition.has_failed and not is_beat_kept:
            self.offset_tracker = OffsetTracker(self.setup, None, self._top)

    def _hear_count(self, count: Count) -> None:
        """With the last stroke of a count, the band starts a chorus on the next beat."""
        if count.strokes == self.setup.song.meter.count_off_beats and not self.setup.band.drill:
            late = max(0, math.ceil((self.settled - count.time - count.wait) / count.period))
            self._start_chorus(Timeline.certain(count.time + count.wait, 0, count.period), late)

    def _second_opinion(self, first: Onset) -> LonePlayer | None:
        """Music in free time does not repeat at any one tempo."""
        is_wanted = first.notes[0].is_attack and self.offset_tracker.has_sync
        if not is_wanted or self.setup.song.genre.is_free or self.setup.band.counts_off:
            return None
        return LonePlayer(self.setup, first.time, self._top * self.setup.song.meter.beats)

    def _reconsider_beat(self, accents: LoneAccents) -> None:
        """Go by the second opinion if it insists. A steady band is never moved."""
        tracked = self.offset_tracker.belief
        if not (self._lone_player and tracked) or self.ended:
            return
        if not (beat := self._lone_player.add(accents, tracked, self.band is not None)):
            return
        if self.band and self.band.pulse.response:
            target = moved_to(beat, self.band.pulse, self.settled, self.setup.song.meter)
            self.band.pulse.steer(target, self.settled)
            self.offset_tracker = OffsetTracker(self.setup, target.given, self._top)
        elif not self.band and self.audition.is_sure:
            self.offset_tracker = OffsetTracker(self.setup, beat, self._top)
            self._join(beat)

    def _is_music(self, onset: Onset, belief: Timeline) -> bool:
        """Sound may be talk or noise. The papers' trackers are left to come in as they were published."""
        is_judged = onset.notes[0].is_attack and self.offset_tracker.has_sync
        return not is_judged or self._heard_player.is_playing(belief.period)

    def _track_accents(self, accents: Accents) -> None:
        """A supporting band keeps to its count-in, since one overdriven guitar can pass for a whole band."""
        if self.band and not self.band.guessed and self.setup.following.supports_player:
            return
        if not (belief := self.offset_tracker.add_accents(accents, self.band.given() if self.band else None)):
            return
        if self.band:
            self.band.pulse.follow(belief, self.settled, self.offset_tracker.other_bars)
        elif self.ended or self.setup.band.counts_off or belief.lock is Lock.LISTENING:
            return
        elif belief.lock is Lock.LOCKED or self._heard_player.is_playing(belief.period):
            self._join(belief)

    def _join(self, belief: Timeline) -> None:
        if not self.audition.lets_band_in:
            return
        first = math.ceil(belief.position_at(self.settled))
        self._start_band(belief, max(first, self._top * self.setup.song.meter.beats))

    def _move_band(self, band: Band, onset: Onset, reading: Reading, belief: Timeline) -> PlacedOnset:
        pulse = band.pulse
        meter = self.setup.song.meter
        # The tracker may lose count of the bars, but the band's count is the one on screen.
        if bars := meter.bars_between(belief.position, pulse.position_at(belief.time)):
            reading = replace(reading, position=reading.position + bars * meter.beats)
        placed = PlacedOnset(onset, reading)
        if self.octave_chosen and not pulse.target and self.offset_tracker.is_an_octave_from(pulse.period):
            self.offset_tracker.restart_tracker(band.given())
            return placed
        pulse.guard.add_onset(onset.time)
        pulse.follow(belief, self.settled, self.offset_tracker.other_bars)
        band.groove.adapt(placed, belief)
        band.arranger.attention.add(onset, pulse.position_at(onset.time))
        return placed

    def _next_band_event(self, band: Band, now: float) -> JamEvent | None:
        band.arranger.player_drums = 2 * sum(self._on_drums) > len(self._on_drums)
        if band.is_deciding:
            if self.learner:
                self._learn_from_beat(band, self.learner)
            sync = self.offset_tracker.measure(band.pulse)
            if not self._silence.is_coasting(now, band.bar_seconds):
                band.pulse.keep_time(sync, self.settled)
        if not (band.at_bar_line and (band.leader.last_bar or self._player_has_stopped(band, now))):
            return band.play(self.lock_at(now))
        self.ended = band.leader.last_bar
        self._stop_band(band, band.next_time)
        # After an ending the tracker is kept, and with it the wait for a silence.
        if not self.ended:
            self.offset_tracker = OffsetTracker(self.setup, None, self._top)
        return None

    def _player_has_stopped(self, band: Band, now: float) -> bool:
        """Whether the rest is long enough to stop the band. A steady band plays on, and so does a drill."""
        if not band.pulse.response or self.setup.band.drill:
            return False
        excused = band.leader.excused_bars * band.bar_seconds
        return self._silence.is_final(now - excused, band.bar_seconds, self._heard_player.last_note)

    def _start_chorus(self, counted: Timeline, late: int = 0) -> None:
        """Start the band, from the top, on a beat that has been given, or so many beats `late`."""
        counted = replace(counted, position=self._top * self.setup.song.meter.beats)
        self.offset_tracker = OffsetTracker(self.setup, counted, self._top)
        self._silence.began = counted.time
        self._lone_player = None
        self._start_band(counted, round(counted.position) + late)

    def _start_band(self, belief: Timeline, position: int) -> None:
        self.band = Band(self._band_setup, belief, position, self._top, self._chorus, self._clock)
        self.ended = False
        self.octave_chosen = False
        if self.offset_tracker.has_sync:
            self.band.pulse.hold_tempo(led=self.band.guessed)

    def _stop_band(self, band: Band, time: float) -> None:
        """Stop the band. When it comes back, it is at the top of a new chorus."""
        self._top, self._chorus = band.leader.next_top()
        if self.learner and not self.learner.form:
            self.learner = ChartLearner(self.setup.song.meter, self._top)
        self.band, self._waiting = None, deque([Locate(time, None)] if self._clock else [])

    def _apply_control(self, press: ControlEvent) -> None:
        if press.action in ON_JAM and not (self.setup.band.drill and press.action.moves_beat):
            ON_JAM[press.action](self, press.time)
        if press.action.moves_beat:  # The player knows best.
            self._lone_player = None

    def _change_setup(self, setup: Setup) -> None:
        if (setup.song.form, setup.song.key) != (self.setup.song.form, self.setup.song.key):
            top = self.band.leader.bar + 1 if self.band else self._top
            self.learner = ChartLearner(setup.song.meter, top) if setup.song.is_learnt_by_ear else None
        self.setup = setup
        if self.band:
            self.band.change(self._band_setup)
        if self.offset_tracker.accepts(setup):
            return
        if self.band:
            self.track_from_band(self.band)
        elif not self.ended:
            self.offset_tracker = OffsetTracker(setup, None, self._top)


def run_through(take: Take, setup: Setup, changes: Iterable[SetupChange] = ()) -> Iterator[JamEvent]:
    """The jam that a recording gives, on a virtual clock."""
    jam = JamCore(setup)
    for event in inputs_of(take, changes):
        yield from jam.handle(event)
    yield from jam.finish(end_of(take))

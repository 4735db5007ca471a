"""The jam: notes in, band out. Live play, `track` and the tests all run this one object."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tempotui.band.band import BandState
from tempotui.jam.control_behaviours import apply_control
from tempotui.jam.ensemble import Ensemble, Phase
from tempotui.jam.following.guide import Guide
from tempotui.jam.player_input import PlayerInput
from tempotui.music.band_events import BandEvent, ClockEvent, Wait
from tempotui.music.choices.controls import ControlEvent
from tempotui.music.choices.drill import DrillStatus
from tempotui.music.choices.setup import Setup, SetupChange
from tempotui.music.harmony.form import Form
from tempotui.music.instruments.stray_kit import KitWatch
from tempotui.music.looper.loop_events import LooperStatus, LooperWarning, TimeSpan
from tempotui.music.notes import (
    CHORD_WINDOW_SECONDS,
    Accents,
    Chroma,
    ControlChange,
    Count,
    Heard,
    Identified,
    LoneAccents,
    Note,
    Release,
)
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.take import JamInput, Take, end_of, inputs_of
from tempotui.music.timeline import Lead, Lock, Rival, Timeline
from tempotui.tracking.onsets import OnsetGatherer

JamEvent = BandEvent | ClockEvent | Wait | PlacedOnset | PlacedPitch | LooperWarning


class JamStatus(NamedTuple):
    """How a jam stands at a moment."""

    lock: Lock
    confidence: float  # that the band is with the player
    belief: Timeline | None
    rival: Rival | None
    lead: Lead | None
    taps_counted: int
    is_learning: bool
    band: BandState | None
    drill: DrillStatus | None
    looper: LooperStatus


class JamCore:
    """Takes what the musician does, and gives what the band plays. The caller says what time it is.

    Everything happens at a time that follows from its input alone, so the events do not depend on how
    often `advance` is called. That is why a recording gives exactly what live play gave.
    """

    def __init__(self, setup: Setup, clock: bool = False) -> None:
        """With `clock`, the band gives MIDI clock too."""
        self._ensemble = Ensemble(setup, clock)
        self._input = PlayerInput(self._ensemble)
        self._gatherer = OnsetGatherer()
        self._kit_watch = KitWatch()
        if counted := setup.song.counted_in:
            band = self._ensemble.start_chorus(counted)
            band.count_in(counted)

    @property
    def setup(self) -> Setup:
        return self._ensemble.setup

    @property
    def phase(self) -> Phase:
        return self._ensemble.phase

    @property
    def guide(self) -> Guide | None:
        """What the band last settled a beat by."""
        return self._ensemble.guide

    @property
    def next_time(self) -> float:
        """When `advance` will next have something to do, unless some input comes first."""
        return min(self._gatherer.closes, self._ensemble.next_time)

    @property
    def may_have_heard_playing(self) -> bool:
        """Whether there is a take to keep, rather than only talk, typing or tuning up."""
        return self._input.may_have_heard_playing

    @property
    def learnt_form(self) -> Form | None:
        """The changes that the band has learnt from the player."""
        learner = self._ensemble.learner
        return learner.form if learner else None

    def looped_spans(self) -> list[TimeSpan]:
        """The stretches of the take whose sound the looper may play."""
        return self._ensemble.looper.spans

    def position_at(self, now: float) -> float | None:
        """The band's position, if there is a band."""
        band = self._ensemble.band
        return band.position_at(now) if band else None

    def status_at(self, now: float) -> JamStatus:
        ensemble = self._ensemble
        band = ensemble.band.state_at(now) if ensemble.band else None
        return JamStatus(
            lock=ensemble.lock_at(now),
            confidence=ensemble.follower.confidence,
            belief=ensemble.follower.belief,
            rival=ensemble.follower.rival,
            lead=ensemble.lead,
            taps_counted=self._input.taps_counted(now),
            is_learning=ensemble.is_learning,
            band=band,
            drill=ensemble.course.status_at(band.position) if band and ensemble.course else None,
            looper=ensemble.looper.status,
        )

    def keep_clock(self, clock: bool) -> None:
        """Start or stop the MIDI clock, from the next beat."""
        self._ensemble.keep_clock(clock)

    def loop_sound(self, has_sound: bool) -> None:
        """Have the looper play slices of the player's sound, or else the notes that were heard in it."""
        self._ensemble.looper.has_sound = has_sound

    def handle(self, event: JamInput) -> list[JamEvent]:
        """Advance to something that the musician did, and take it in."""
        events = self.advance(event.time)
        band = self._ensemble.band
        learner = self._ensemble.learner
        if isinstance(event, Note | Release):
            event = self._kit_watch.sort(event, self.setup.rig.instrument.family)
        if learner and isinstance(event, Note | Release | Chroma):
            learner.add(event)
        match event:
            case Note() | Release():
                self._ensemble.add_note(event, event.time, is_heard=False)
                self._gatherer.add(event)
            case ControlChange():
                self._ensemble.looper.add(event)
            case Chroma() if band:
                band.hear_chroma(event)
            case Heard(played=Note() as note):
                self._ensemble.add_note(note, event.time, is_heard=True)
                if placed := self._input.add_pitch(note):
                    events.append(placed)
            case Heard(played=Release() as end):
                self._ensemble.add_note(end, event.time, is_heard=True)
                self._input.add_end(end)
            case LoneAccents():
                self._input.add_lone_accents(event)
            case Accents():
                self._input.add_band_accents(event)
            case Identified() if not band:
                self._input.add_source(event.source)
            case Count() if not band:
                self._input.add_count(event)
            case ControlEvent():
                apply_control(event, self._ensemble, self._input)
                self._ensemble.reconsider_change(event.time)
                events += self._looper_warnings(event.time)
            case SetupChange():
                self._ensemble.change(event.setup)
                self._ensemble.reconsider_change(event.time)
        return events

    def advance(self, now: float) -> list[JamEvent]:
        """Return all that is settled by `now`. The band's events lie a little after it."""
        events: list[JamEvent] = []
        while (time := self.next_time) <= now:
            self._ensemble.settle_to(time)
            if time == self._gatherer.closes:
                events.append(self._input.add_onset(self._gatherer.close()))
            elif event := self._ensemble.next_event(time, self._input.last_pitch):
                events.append(event)
                events += self._looper_warnings(time)
        self._ensemble.settle_to(now)
        return events

    def finish(self, end: float) -> list[JamEvent]:
        """Stop at `end`, and return what is left: the last onset is read, but nothing sounds later."""
        events = self.advance(end + CHORD_WINDOW_SECONDS)
        return [
            event for event in events if isinstance(event, PlacedOnset | PlacedPitch) or event.time <= end
        ]

    def _looper_warnings(self, time: float) -> list[LooperWarning]:
        texts = self._ensemble.looper.warnings
        warnings = [LooperWarning(time, text) for text in texts]
        texts.clear()
        return warnings


def run_through(
    take: Take, setup: Setup, changes: Iterable[SetupChange] = (), has_sound: bool = False
) -> Iterator[JamEvent]:
    """Give the events of the jam that a recording makes, on a virtual clock."""
    jam = JamCore(setup)
    jam.loop_sound(has_sound)
    for event in inputs_of(take, changes):
        yield from jam.handle(event)
    yield from jam.finish(end_of(take))

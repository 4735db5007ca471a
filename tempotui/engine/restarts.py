"""Whether a jam can go on when its choices change. The screen and the pedals both leave that to this."""

from enum import Enum, auto

from tempotui.jam.ensemble import Phase
from tempotui.music.choices.setup import Setup

# A take is filed under these.
_MUSIC = (
    "genre",
    "meter",
    "key",
    "keys",
    "form",
    "song",
    "tracker",
    "particles",
    "instrument",
    "tuning",
    "capo",
)


class ChangeOutcome(Enum):
    GO_ON = auto()
    RESTART = auto()  # with a new take
    STOP = auto()  # A count-in waits for enter, so that the musician has time to pick up their instrument.


def outcome_of_change(
    old: Setup, new: Setup, *, phase: Phase, is_live: bool, has_notes: bool
) -> ChangeOutcome:
    """Decide what becomes of a jam. A demo or a replay is not live."""
    has_other_bar = new.song.meter.beats != old.song.meter.beats
    has_licks_in_other_key = new.band.drill and new.band.drill.licks and new.song.key != old.song.key
    has_other_drill = new.band.drill != old.band.drill or has_licks_in_other_key
    if has_other_bar or has_other_drill or new.song.tempo != old.song.tempo:
        is_counted_in = new.song.tempo is not None and not new.band.counts_off
        return ChangeOutcome.STOP if is_counted_in and is_live else ChangeOutcome.RESTART
    if phase in (Phase.COMING_IN, Phase.PLAYING) or not is_live:
        return ChangeOutcome.GO_ON
    # With the band out, a new take costs nothing, and it is filed under the choices that it is played with.
    old_choices = old.choices
    new_choices = new.choices
    has_other_music = any(getattr(new_choices, name) != getattr(old_choices, name) for name in _MUSIC)
    return ChangeOutcome.RESTART if has_other_music or not has_notes else ChangeOutcome.GO_ON

"""What the musician might do next."""

from tempotui.engine.messages import Player
from tempotui.music.choices.controls import Action
from tempotui.music.choices.drill import Drill
from tempotui.music.meter import Meter
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import MUTED, Line

SHOWN_BARS = 2  # of a rhythm, before it begins


def hints(view: JamState) -> list[Line]:
    choose = _keys(
        ("g", "genre"), ("l", "loop"), ("k", "key"), ("s", "style"), ("c", "count-in"), ("x", "drill")
    )
    if view.snapshot is None and view.setup.band.drill:
        keys = _keys(("enter", "count in"), ("c", "tempo"), ("r", "review and score"), ("x", "another drill"))
        return [*_task(view.setup.band.drill, view.setup.song.meter), keys]
    if view.snapshot is None:
        return [_keys(("enter", "play again"), ("r", "review"), ("t", "takes"), ("d", "demo")), [], choose]
    if view.hides_beat:
        return [_say("Keep the beat until the band comes back.")]
    if view.snapshot.ending:
        after = _keys(("r", "review"), ("enter", "stop"))
        return [_say("Rest a moment, then play or count off for another."), [], after]
    if view.setup.band.counts_off:
        return [_say("Count the band in: play or tap a bar of even beats."), [], choose]
    if view.snapshot.bpm:
        return [_say("Keep going: the band comes in when it has the beat.")]
    if view.player is not Player.LIVE:
        return [_say(f"The {view.player} is about to begin.")]
    if view.connections is None:
        return []
    if view.connections.has_instrument:
        return [*_how_to_begin(view), *_sound_check_offer(view), choose]
    if view.offers_microphone:
        return _microphone_offer()
    offer = _keys(("d", "watch the demo"), ("space", "tap a beat"), ("i", "instrument or microphone"))
    return [_say("No instrument is connected, but you can still try it."), offer, [], choose]


def _microphone_offer() -> list[Line]:
    return [
        _say("Play any instrument, or sing, through the microphone?"),
        _keys(("z", "yes, with a ten-second sound check"), ("esc", "no")),
        [],
        _keys(("d", "watch the demo"), ("space", "tap a beat"), ("i", "a MIDI instrument")),
    ]


def _sound_check_offer(view: JamState) -> list[Line]:
    """It is suggested for a microphone and an output that have not been timed together."""
    if view.connections and view.connections.microphone and not view.is_latency_known:
        return [_keys(("z", "sound check"))]
    return []


def _how_to_begin(view: JamState) -> list[Line]:
    """A solo says little of its tempo or its first bar, and a chord chart needs both to be right."""
    beats = view.setup.song.meter.count_off_beats
    pressed = f"pressed on {beats} even beats counts it in"
    if view.connections and view.connections.microphone:
        also = _keys((Action.COUNT_OFF.key, f"{pressed} too"))
        return [_say(f"Count the band in: clap or say {beats} even beats. Or just play."), also]
    count_off = _keys((Action.COUNT_OFF.key, pressed))
    if view.setup.song.key:
        return [_say("Count the band in, so that it has your tempo and your first bar."), count_off]
    return [_say("Play a few bars, and the band will join in. For a solo, count it in."), count_off]


def _task(drill: Drill, meter: Meter) -> list[Line]:
    """A rhythm is written out, six columns to the beat, so that triplets and eighths both fit."""
    said = _say(drill.task)
    rhythm = drill.rhythm
    if not rhythm:
        return [said, []]
    beats = min(rhythm.length, SHOWN_BARS * meter.beats)
    columns = 6
    count = "".join(str(beat % meter.beats + 1).ljust(columns) for beat in range(beats))
    struck = {round(position * columns) for position in rhythm.positions}
    notes = "".join("▼" if column in struck else " " for column in range(len(count)))
    return [said, [(count, MUTED)], [(notes, "bold $secondary")]]


def _say(text: str) -> Line:
    return [(text, "bold")]


def _keys(*pairs: tuple[str, str]) -> Line:
    return [piece for key, does in pairs for piece in ((f"  {key} ", "bold $primary"), (f"{does}  ", MUTED))]

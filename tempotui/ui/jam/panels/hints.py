"""What the musician might do next."""

from tempotui.engine.messages import Player
from tempotui.music.choices.controls import Action
from tempotui.music.choices.drill import Drill
from tempotui.music.choices.song import Song
from tempotui.music.meter import Meter
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import MUTED, Line

SHOWN_BARS = 2  # of a rhythm, before it begins
COLUMNS_PER_BEAT = 6  # so that triplets and eighths both fit


def hints(view: JamState) -> list[Line]:
    """The advice for a time at which the band is not playing, or must not give the beat away."""
    song = view.setup.song
    band = view.setup.band
    choose = key_line(
        ("g", "genre"), ("l", "loop"), ("k", "key"), ("s", "style"), ("c", "count-in"), ("x", "drill")
    )
    if view.snapshot is None and band.drill:
        keys = key_line(
            ("enter", "count in"), ("c", "tempo"), ("r", "review and score"), ("x", "another drill")
        )
        return [*_task(band.drill, song.meter), keys]
    if view.snapshot is None:
        return [key_line(("enter", "play again"), ("r", "review"), ("t", "takes"), ("d", "demo")), [], choose]
    if view.hides_beat:
        return [_say("Keep the beat until the band comes back.")]
    if view.snapshot.ending:
        after = key_line(("r", "review"), ("enter", "stop"))
        return [_say("Rest a moment, then play or count off for another."), [], after]
    if band.counts_off:
        return [_say("Count the band in: play or tap a bar of even beats."), [], choose]
    if view.snapshot.bpm:
        return [_say("Keep going: the band comes in when it has the beat.")]
    if view.player is not Player.LIVE:
        return [_say(f"The {view.player} is about to begin.")]
    if view.connections is None:
        return []
    if view.connections.has_instrument:
        has_microphone = bool(view.connections.microphone)
        lines = _how_to_begin(song, has_microphone)
        if has_microphone and not view.is_latency_known:
            lines.append(key_line(("z", "sound check")))
        return [*lines, choose]
    if view.offers_microphone:
        return _microphone_offer()
    offer = key_line(("d", "watch the demo"), ("space", "tap a beat"), ("i", "instrument or microphone"))
    return [_say("No instrument is connected, but you can still try it."), offer, [], choose]


def how_to_count_off(view: JamState) -> str:
    """Say how to start the next take, with no hand free."""
    connections = view.connections
    if not (connections and connections.has_instrument):
        return "No instrument is connected: z is for the microphone, and i for MIDI."
    beats = view.setup.song.meter.count_off_beats
    how = (
        f"say or strum {beats} even beats"
        if connections.microphone
        else f"play one note {beats} times, evenly"
    )
    return f"Count off to start: {how}." if view.snapshot is None else "Play, or count off, for another take."


def _microphone_offer() -> list[Line]:
    return [
        _say("Play any instrument, or sing, through the microphone?"),
        key_line(("z", "yes, with a ten-second sound check"), ("esc", "no")),
        [],
        key_line(("d", "watch the demo"), ("space", "tap a beat"), ("i", "a MIDI instrument")),
    ]


def _how_to_begin(song: Song, has_microphone: bool) -> list[Line]:
    """Ask for a count where a guess would often be wrong.

    A solo says little of its tempo or its first bar, and a chord chart needs both to be right.
    """
    beats = song.meter.count_off_beats
    pressed = f"pressed on {beats} even beats counts it in"
    if has_microphone:
        also = key_line((Action.COUNT_OFF.key, f"{pressed} too"))
        return [_say(f"Count the band in: clap or say {beats} even beats. Or just play."), also]
    count_off = key_line((Action.COUNT_OFF.key, pressed))
    if song.key:
        return [_say("Count the band in, so that it has your tempo and your first bar."), count_off]
    return [_say("Play a few bars, and the band will join in. For a solo, count it in."), count_off]


def _task(drill: Drill, meter: Meter) -> list[Line]:
    """Say what a drill asks for. If it has a rhythm, write that out under the count."""
    task = _say(drill.task)
    rhythm = drill.rhythm
    if not rhythm:
        return [task, []]
    beats = min(rhythm.length, SHOWN_BARS * meter.beats)
    count = "".join(str(beat % meter.beats + 1).ljust(COLUMNS_PER_BEAT) for beat in range(beats))
    struck = {round(position * COLUMNS_PER_BEAT) for position in rhythm.positions}
    notes = "".join("▼" if column in struck else " " for column in range(len(count)))
    return [task, [(count, MUTED)], [(notes, "bold $secondary")]]


def _say(text: str) -> Line:
    return [(text, "bold")]


def key_line(*pairs: tuple[str, str]) -> Line:
    """A line of keys, each with what it does."""
    line: Line = []
    for key, does in pairs:
        line += [(f"  {key} ", "bold $primary"), (f"{does}  ", MUTED)]
    return line

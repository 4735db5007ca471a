"""Reading takes, which are JSON Lines: a header, then one event to a line. See docs/reference/formats.md."""

import contextlib
import json
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from tempotui.errors import UserError, Warn
from tempotui.files.common import folders, limits
from tempotui.files.common.reading import JSON_ERRORS, decode, read_lines, read_part
from tempotui.files.common.validation import (
    LARGEST_NUMBER,
    QuotedValueError,
    check_version,
    list_of,
    number,
    record,
    table_of,
    whole_number,
)
from tempotui.music.band_events import FASTEST_SLICE, SLOWEST_SLICE, BandEvent, Beat, Hit, LoopSlice, Wait
from tempotui.music.choices.controls import ControlEvent
from tempotui.music.choices.options import Choices
from tempotui.music.choices.parts import LOUDEST
from tempotui.music.choices.setup import ChoicesChange
from tempotui.music.looper.loop_events import LONGEST_SLICE_SECONDS
from tempotui.music.notes import (
    RISE_ROWS,
    STRENGTHS_PER_ACCENTS,
    Accents,
    Bend,
    Chroma,
    ControlChange,
    Count,
    Heard,
    Identified,
    LoneAccents,
    Note,
    Played,
    Release,
)
from tempotui.music.take import Held, Take

FORMAT = "tempotui-take"
VERSION = 4
SUFFIX = ".take"
LONGEST_LINE = limits.MB  # characters
USUAL_HEADING = 4 * limits.KB  # bytes, within which the first line nearly always ends
MOST_EXCESS_DAMAGE = 10_000  # lines by which the damaged may outnumber the good before the rest is given up


@dataclass(frozen=True)
class End:
    """The moment at which the jam stopped."""

    time: float


EVENTS = {  # by the type that a line gives
    "note": Note,
    "release": Release,
    "control": ControlChange,
    "bend": Bend,
    "chroma": Chroma,
    "accents": Accents,
    "lone-accents": LoneAccents,
    "source": Identified,
    "count": Count,
    "cue": ControlEvent,
    "change": ChoicesChange,
    "held": Held,
    "beat": Beat,
    "hit": Hit,
    "slice": LoopSlice,
    "wait": Wait,
    "end": End,
}
# The checks go by the name of a field, in any event. Keys that are not known are passed over.
_CHECKS = {
    **dict.fromkeys(("pitch", "velocity", "number", "value", "program"), whole_number(0, 127)),
    "time": number(-60, LARGEST_NUMBER),  # The band may start a moment before the jam does.
    "channel": whole_number(0, 15),
    "amount": whole_number(-8192, 8191),
    "bands": list_of(number(0, 1)),
    "levels": list_of(whole_number(0, 99), 36),
    "strengths": list_of(whole_number(0, 99)),
    "rises": list_of(whole_number(0, 99), STRENGTHS_PER_ACCENTS * RISE_ROWS),
    "strokes": whole_number(2, 16),
    "period": number(0.1, 10),
    "wait": number(-10, 10),
    "chart_bar": whole_number(1, limits.MOST_CHART_BARS),
    "bar_beats": whole_number(1, 16),
    "style": table_of(lambda _, value: value),  # A style's own reader checks these.
    "section_styles": table_of(table_of(lambda _, value: value)),
    "licks": table_of(table_of(lambda _, value: value)),
    "bpm": number(1, 10_000),
    "seconds": number(0, LARGEST_NUMBER),
    "length": number(0, LARGEST_NUMBER),
    "level": number(0, LOUDEST / 100),
    "played_at": number(-60, LARGEST_NUMBER),
    "speed": number(SLOWEST_SLICE, FASTEST_SLICE),
    "semitones": whole_number(-12, 12),
    "choices": record(Choices, None, {}),
}
_EVENT_CHECKS = {name: record(kind, None, _CHECKS) for name, kind in EVENTS.items()}
_EVENT_CHECKS["slice"] = record(LoopSlice, None, _CHECKS | {"seconds": number(0, LONGEST_SLICE_SECONDS)})


def take_files() -> list[Path]:
    """The musician's takes, oldest first."""
    return sorted(folders.files_in(folders.takes_folder(), (SUFFIX,)), key=lambda path: path.stem)


def read_take(path: Path, warn: Warn = warnings.warn) -> Take:
    """Read a whole take. Damaged lines are left out, with a warning."""
    heading: Take | None = None
    events: list[Any] = []
    damaged: list[int] = []
    cause = ""  # of the first damage, if it is known
    notes = 0
    for line_number, line in enumerate(read_lines(path, limits.TAKE_SIZE), 1):
        line = line.strip("\0\x1a \t\n")
        if not line:
            continue
        try:
            fields = _parse_line(line)
            if "format" in fields and not heading:
                heading = _heading(path, fields)
            else:
                event = _event(fields)
                events.append(event)
                if isinstance(event, Note):
                    notes += 1
                    limits.check_count(path, notes)
        except JSON_ERRORS as error:
            if isinstance(error, QuotedValueError) and not damaged:
                cause = f" {error}"
            damaged.append(line_number)
        if len(damaged) > len(events) + MOST_EXCESS_DAMAGE:
            break
    if not (heading or notes):
        raise _no_take(path)
    if damaged:
        more = f", and so are {len(damaged) - 1} more" if len(damaged) > 1 else ""
        warn(f"{path}, line {damaged[0]} is damaged or incomplete{more}.{cause} Using the rest.")
    elif not heading:
        warn(f"{path} has lost its first line, with its genre and tempo. Using the rest.")
    return with_events(heading or Take(()), events)


def with_events(heading: Take, events: list[Any]) -> Take:
    """Sort the events of a jam into the fields of a take. The band's stay in the order given."""

    def in_order(kinds: Any) -> tuple[Any, ...]:
        of_kinds = (event for event in events if isinstance(event, kinds))
        return tuple(sorted(of_kinds, key=lambda event: event.time))

    ends = in_order(End)
    return replace(
        heading,
        chroma=in_order(Chroma),
        heard=in_order(Heard),
        accents=in_order(Accents),
        starts=in_order(Identified | Count),
        played=in_order(Played),
        band=tuple(event for event in events if isinstance(event, BandEvent)),
        waits=in_order(Wait),
        held=in_order(Held),
        end=ends[0].time if ends else None,
        controls=in_order(ControlEvent | ChoicesChange),
    )


def read_heading(path: Path) -> Take:
    """Read only the first line, and return it as a take with nothing played."""
    try:
        return _heading(path, _first_line(path))
    except JSON_ERRORS as error:
        raise _no_take(path) from error


def _first_line(path: Path) -> Any:
    for size in (USUAL_HEADING, LONGEST_LINE):
        line, line_end, _ = decode(read_part(path, size)).lstrip().replace("\r", "\n").partition("\n")
        if line_end:
            break
    return _parse_line(line)


def _no_take(path: Path) -> UserError:
    return UserError(f"{path} is not a tempotui take, or its first line is damaged.")


def _parse_line(line: str) -> Any:
    if len(line) > LONGEST_LINE:
        raise ValueError
    return json.loads(line)


def _event(fields: Any) -> Any:
    """The event on one line. If the line says when it became `known`, it was heard in sound."""
    event = _EVENT_CHECKS[fields["type"]]("", fields)
    if "known" not in fields:
        return event
    if not isinstance(event, Note | Release | Bend):
        raise ValueError
    return Heard(_CHECKS["time"]("known", fields["known"]), event)


def _heading(path: Path, fields: Any) -> Take:
    if fields["format"] != FORMAT:
        raise ValueError
    check_version(path, fields.get("version"), VERSION)
    choices = _CHECKS["choices"]("choices", fields["choices"])
    recorded = str(fields["recorded"])
    player = str(fields["player"])
    model = str(fields.get("model", ""))
    return Take((), choices=choices, recorded=recorded, player=player, model=model)


def sound_of(take: Path) -> Path:
    """Where a take keeps what the microphone heard. One of the first version has it as a WAV file."""
    wav = take.with_suffix(".wav")
    if folders.is_file(wav) and _is_first_version(take):
        return wav
    return take.with_suffix(".flac")


def loop_sound_of(take: Path) -> Path:
    """Where a take keeps the sound that its looper recorded."""
    return take.with_suffix(".loop.flac")


def _is_first_version(take: Path) -> bool:
    """A later take may have had its export saved beside it, and that is not its sound."""
    with contextlib.suppress(*JSON_ERRORS):
        return bool(_first_line(take)["version"] == 1)
    return True


def soundtrack(path: Path, take: Take) -> Path | None:
    """The file with a recording's sound, if there is one. It begins at the take's time zero.

    That is the recording itself if it is a sound file, or else what was kept beside the take.
    """
    if not take.recorded:
        is_sound_file = any(note.bands for note in take.notes)
        return path.absolute() if is_sound_file else None
    sound = sound_of(path)
    return sound.absolute() if folders.is_file(sound) else None


class TakeSounds(NamedTuple):
    """The files with a recording's sound, which begin at its time zero."""

    recording: Path | None = None
    loop: Path | None = None  # from which the looper's slices are cut


def sounds_of(path: Path, take: Take) -> TakeSounds:
    recording = soundtrack(path, take)
    has_own_loop = bool(take.recorded) and folders.is_file(loop_sound_of(path))
    return TakeSounds(recording, loop_sound_of(path).absolute() if has_own_loop else recording)


def sounds_to_replay(path: Path, take: Take, asked: Choices) -> TakeSounds:
    """The same, for a new jam. A looper that is asked for may want bars that the take's own did not."""
    sounds = sounds_of(path, take)
    return sounds._replace(loop=sounds.recording) if asked.looper else sounds

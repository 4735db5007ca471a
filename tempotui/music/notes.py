"""What the musician does. Pitches, velocities and channels are MIDI's; channels count from 0."""

from dataclasses import dataclass, field
from enum import StrEnum

from tempotui.music.drums import DRUM_CHANNEL

# Notes this close are one attack. It takes in most strums, and still lets a note be read within 50 ms.
CHORD_WINDOW_SECONDS = 0.045
CHORD_NOTES = 3  # the fewest in a chord, since two may be a double stop

# These are MIDI's.
SUSTAIN = 64  # the sustain pedal's controller
PEDAL_DOWN = 64  # the value from which a pedal is pressed
FULL_BEND = 8192
USUAL_BEND_RANGE = 2  # semitones
RPN_HIGH = 101  # This controller and the next choose a registered parameter, such as the bend range.
RPN_LOW = 100
DATA_ENTRY = 6  # the controller that sets the chosen parameter

# These are for what is heard in sound.
HEARD_BEND_RANGE = 12  # semitones, which is enough for a long slide
KNOWN_WITHIN = 0.15  # seconds from a note in sound to its being Heard, at about the most
HIGHEST_LEVEL = 99  # of a pitch class in a Chroma
CHROMA_LAG = 0.085  # seconds from the middle of a Chroma's sound to its time
STRENGTHS_PER_ACCENTS = 5  # the strengths in each Accents
ACCENT_STEP = 0.02  # seconds from one strength to the next
ACCENT_LAG = 0.05  # seconds from the last strength to the time of its Accents
EVEN_ODDS = 70  # the strength at which a moment is as likely a beat as not
ACCENT_SCALE = 10  # the strength that adds one to the log odds of a beat
RISE_ROWS = 8  # the rises for each moment of LoneAccents
OPENING_SECONDS = 20.0  # from a lone player's first note, for which their accents help to find the beat


@dataclass(frozen=True, slots=True)
class Note:
    """The start of a note. A tap has no pitch.

    A note heard in audio has `bands`: how much its attack added to the bass, the middle and the treble,
    each from 0 to 1.
    """

    time: float
    pitch: int | None = None
    velocity: int = 80
    channel: int = 0
    bands: tuple[float, ...] = ()

    @property
    def is_drum(self) -> bool:
        return self.channel == DRUM_CHANNEL

    @property
    def is_attack(self) -> bool:
        """Whether it is an attack in sound, of which the pitch is not known."""
        return self.pitch is None and bool(self.bands)


@dataclass(frozen=True, slots=True)
class Release:
    """The end of a note."""

    time: float
    pitch: int
    channel: int = 0


@dataclass(frozen=True, slots=True)
class ControlChange:
    """A pedal, wheel or knob has moved."""

    time: float
    number: int
    value: int
    channel: int = 0


@dataclass(frozen=True, slots=True)
class Bend:
    """A pitch bend, from -8192 to 8191."""

    time: float
    amount: int
    channel: int = 0


@dataclass(frozen=True, slots=True)
class Chroma:
    """How strongly each pitch class rings in a sound, from 0 to 99, in each of three registers."""

    time: float
    levels: tuple[int, ...]
    with_band: bool = False  # the band may be in that sound too


@dataclass(frozen=True, slots=True)
class Accents:
    """How much like a beat each of the last few moments of a whole band's sound was, from 0 to 99.

    They are ACCENT_STEP apart, and the last was ACCENT_LAG before `time`.
    """

    time: float
    strengths: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class LoneAccents(Accents):
    """The accents of one player, who may be starting with no count-in."""

    # By moment, RISE_ROWS to each: the rise in level and then the new partials, in each register, up to 99.
    rises: tuple[int, ...]


class Source(StrEnum):
    """What made a sound."""

    PLAYING = "playing"  # an instrument, a singer or a whole band
    CLAP = "clap"  # or a snap, a click of sticks or a muted strum
    TUNING = "tuning"
    TALK = "talk"
    NOISE = "noise"  # such as typing or a knock


@dataclass(frozen=True, slots=True)
class Identified:
    """What made the attack that came a moment before `time`."""

    time: float
    source: Source


@dataclass(frozen=True, slots=True)
class Count:
    """Even claps, snaps, muted strums or spoken numbers, which may be a count-in."""

    time: float  # when the latest became known
    strokes: int  # how many there have been
    period: float
    wait: float  # the seconds from `time` to the next beat


Played = Note | Release | ControlChange | Bend


@dataclass(frozen=True, slots=True)
class Heard:
    """A note with its pitch, an end or a bend, which is heard in sound a moment after it is played."""

    time: float  # when it became known
    played: Note | Release | Bend  # a bend's range is HEARD_BEND_RANGE


Sensed = Chroma | Accents | Heard | Identified | Count  # what sound holds besides its attacks


@dataclass(frozen=True, slots=True)
class Onset:
    """Notes that count as one attack: a single note, a chord, or several drums."""

    notes: tuple[Note, ...]
    released: float | None = None  # when a note last ended, if one has since the onset before
    time: float = field(init=False)  # the mean of the notes'

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", sum(note.time for note in self.notes) / len(self.notes))

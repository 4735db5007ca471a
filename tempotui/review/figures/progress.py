"""A take in a few figures, and the best score of a drill."""

from dataclasses import dataclass

from tempotui.music.choices.drill import Scale
from tempotui.music.choices.options import Choices
from tempotui.music.instruments.stray_kit import is_drumming
from tempotui.music.written.landings import landings
from tempotui.review.figures.clean_takes import bars_played, clean_bpm, flaws, tempo_wander
from tempotui.review.figures.remarks import is_readable
from tempotui.review.take_review import Review

# The first charged the player with the lag of a band that followed them. The second had no verdict.
METHOD = 3


@dataclass(frozen=True)
class Summary:
    """The figures of a take that the list of takes, the history and the day's plan go by."""

    seconds: float
    bpm: float
    spread: float | None = None  # seconds, against the player's own pulse
    wander: float | None = None  # the standard deviation of the bars' tempi, as a share of their mean
    score: float | None = None  # if it was a drill
    on_drums: bool = False
    method: int = 1  # by which it was measured. A take with an older one than METHOD is reviewed again.
    bars: int = 0  # with notes in them
    clean_bpm: float | None = None  # the tempo at which it went well, if it did
    flaws: str = ""  # or else why not, in a few words
    changes: int = 0  # of chord, on which a note was played
    changes_met: int = 0  # with a note of the chord
    instrument: str = ""  # its Family, as it was stated or else as the notes show
    is_line: bool = False  # whether it is mostly one note at a time
    by_microphone: bool = False
    licks_passed: tuple[str, ...] = ()
    licks_missed: tuple[str, ...] = ()
    # The rest is the coach's, who says nothing of a drill, or of a take that is too short or too doubtful.
    praise: str = ""
    advice: str = ""
    topic: str = ""
    practice: Choices | None = None

    @property
    def is_clean(self) -> bool:
        return self.clean_bpm is not None

    @property
    def is_current(self) -> bool:
        return self.method >= METHOD


@dataclass(frozen=True)
class Record:
    """The scores of one drill, oldest first."""

    scale: Scale
    scores: tuple[float, ...]

    @property
    def best(self) -> float:
        return self.scale.best_of(self.scores)

    @property
    def target(self) -> float:
        return self.scale.target(self.best)

    @property
    def sentence(self) -> str:
        """Say what the best score is, and what to try for next. The last score is the current take's."""
        *earlier, latest = self.scores
        is_new_best = earlier and latest == self.best and latest not in earlier
        opening = "That is a new best:" if is_new_best else "Your best is"
        said = f"{opening} {self.best:g} {self.scale.unit}."
        can_be_bettered = self.scale.best_of((self.best, self.target)) != self.best
        return f"{said} Next, try for {self.target:g}." if can_be_bettered else said


def summarise(review: Review) -> Summary:
    """Sum up a review. A take that is too short or too doubtful to judge has no spread or wander."""
    sheet = review.sheet
    take = review.take
    own = review.timing.own
    wander = tempo_wander(sheet) if own and is_readable(sheet) else None
    changes = review.soloing.landings if review.soloing else tuple(landings(sheet))
    coaching = review.coaching
    its_flaws = flaws(review)
    return Summary(
        seconds=sheet.attacks[-1].time - sheet.attacks[0].time,
        bpm=review.bpm,
        spread=own.spread if own and wander is not None else None,
        wander=wander,
        score=review.drill.score if review.drill else None,
        on_drums=is_drumming(take, review.setup.rig.instrument.family),
        method=METHOD,
        bars=bars_played(sheet),
        clean_bpm=None if its_flaws else clean_bpm(review),
        flaws=", ".join(its_flaws),
        changes=len(changes),
        changes_met=sum(landing.met for landing in changes),
        instrument=str(review.instrument.family or ""),
        is_line=sheet.is_line,
        by_microphone=bool(take.heard) or any(note.bands for note in take.notes),
        licks_passed=review.drill.licks_passed if review.drill else (),
        licks_missed=review.drill.licks_missed if review.drill else (),
        praise=coaching.praise if coaching else "",
        advice=coaching.advice.text if coaching else "",
        topic=str(coaching.advice.topic) if coaching else "",
        practice=review.practice,
    )

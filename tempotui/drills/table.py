"""The table of drills. A row gives a drill its place in the app's list, in `--drill` and in takes."""

from tempotui.drills.backbeat import Backbeat
from tempotui.drills.call_and_response import CallAndResponse
from tempotui.drills.changes import Changes
from tempotui.drills.gap import Gap
from tempotui.drills.given_rhythm import GivenRhythm
from tempotui.drills.hold import Hold
from tempotui.drills.ladder import Ladder
from tempotui.drills.space import Space
from tempotui.errors import UserError, not_found
from tempotui.music.choices.drill import Drill

_ROWS: tuple[type[Drill], ...] = (
    Gap,
    Ladder,
    Backbeat,
    Hold,
    Space,
    Changes,
    GivenRhythm,
    CallAndResponse,
)
DRILLS = {kind.name: kind for kind in _ROWS}


def parse_drill(text: str) -> Drill:
    """Make the drill that a text such as "gap:2:4" describes."""
    name, *details = text.strip().lower().split(":")
    if name not in DRILLS:
        raise not_found("drill", name, DRILLS)
    kind = DRILLS[name]
    try:
        return kind.from_details(details)
    except (ValueError, ZeroDivisionError) as error:
        raise UserError(f"Cannot make a drill of '{text[:60]}'.\nWrite {kind.usage()}.") from error

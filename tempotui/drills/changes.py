"""The changes drill: the player meets each new chord with one of its notes."""

from tempotui.drills.scales import PERCENT_RIGHT
from tempotui.music import words
from tempotui.music.choices.drill import Attempt, Drill, DrillRow, DrillScore
from tempotui.music.written.landings import landings


class Changes(Drill):
    name = "changes"
    task = "Land on a note of each new chord"
    scale = PERCENT_RIGHT
    needs_chords = True

    def score(self, attempt: Attempt) -> DrillScore:
        played = list(landings(attempt.sheet))
        if not played:
            return DrillScore("No note with a pitch was played on a change of chord.")
        met = len([landing for landing in played if landing.met])
        verdict = f"You met {met} of {words.counted(len(played), 'change')} with a note of the chord."
        rows: list[DrillRow] = [{"bar": landing.bar, "met": landing.met} for landing in played]
        return DrillScore(verdict, tuple(rows), score=round(100 * met / len(played)))

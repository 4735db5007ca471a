"""The backbeat drill: the band is a click on 2 and 4."""

import math

from tempotui.drills.measuring.strict_time import StrictTime
from tempotui.drills.scales import MILLISECONDS_OFF
from tempotui.music import words
from tempotui.music.choices.drill import Attempt, Drill, DrillScore
from tempotui.music.choices.parts import Part, PartStroke
from tempotui.music.drum_loop import Stroke
from tempotui.music.drums import Drum
from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.meter import Meter
from tempotui.stats import stats_of

CLICK = PartStroke(Part.DRUMS, Stroke(0, Drum.HIGH_BLOCK.value, 110), is_click=True)


class Backbeat(Drill):
    name = "backbeat"
    task = "A click on 2 and 4 only"
    scale = MILLISECONDS_OFF
    band_shows_beat = False

    def objection_to(self, meter: Meter) -> str:
        return "" if meter.beats == 4 else f"needs four beats to the bar, and {meter} has {meter.beats}"

    def band_plays(self, strokes: list[PartStroke], bar: int, beat: int, meter: Meter) -> list[PartStroke]:
        return [CLICK] if beat in (2, 4) else []

    def score(self, attempt: Attempt) -> DrillScore | None:
        sheet = attempt.sheet
        click = StrictTime(attempt)
        attacks = [attack for attack in sheet.attacks if attack.position >= 0 and not attack.stray]
        lateness = stats_of(click.lateness(attack) for attack in attacks)
        rows = click.rows_of(LINE_BARS)
        if not (lateness and rows):
            return None
        verdict = (
            f"You were {words.ahead_or_behind(lateness.mean)} the click, "
            f"with a spread of {words.ms(lateness.spread)} ms."
        )
        turned_round = [bar.number for bar in sheet.bars if bar.trusted and click.slip_at(bar.start) % 2 == 1]
        if turned_round:
            verdict += f" You had it on 1 and 3 in {words.bars_named(turned_round)}."
        return DrillScore(verdict, tuple(rows), score=words.ms(math.hypot(lateness.mean, lateness.spread)))

"""What the drills make of the arrangement."""

from dataclasses import replace

from tempotui.band.arranger import Written
from tempotui.music.drill import Backbeat, Drill, Gap
from tempotui.music.drums import Drum
from tempotui.music.loop import Stroke
from tempotui.music.meter import Meter
from tempotui.music.parts import Part

BACKBEAT = Written(Part.DRUMS, Stroke(0, Drum.HIGH_BLOCK.value, 110))


def drilled(drill: Drill | None, notes: list[Written], bar: int, beat: int, meter: Meter) -> list[Written]:
    """What is played of a beat's notes. Bars and beats count from 1."""
    match drill:
        case Backbeat():
            return [BACKBEAT] if beat % 2 == 0 else []
        case Gap() if drill.is_silent(bar):
            return []
        case Gap() if drill.is_silent(bar + 1):  # nothing rings on into the gap
            left = meter.beats - beat + 1
            return [Written(part, replace(s, beats=min(s.beats, left - s.position))) for part, s in notes]
    return notes

"""Write drumloops/*.mid from the drum tabs below: python -m tools.write_drumloops

In a tab, spaces divide the beats and | the bars. A digit is a stroke, from 1 (a ghost note) to 9.
A line that is shorter than the loop repeats.
"""

import random
from pathlib import Path
from typing import NamedTuple

import mido

from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.music.meter import METERS

TICKS_A_QUARTER = 480
STROKE_TICKS = 30


class Tab(NamedTuple):
    description: str
    meter: str
    bpm: int  # for other programs that open the file
    lines: str


TABS = {
    "shuffle": Tab("Chicago shuffle, with ghost notes", "4/4", 104, """
        closed_hat 7.4 6.4 7.4 6.4 | 7.4 6.4 7.4 6.4 | 7.4 6.4 7.4 6.4 | 7.4 6.4 7.4 6..
        open_hat   ... ... ... ... | ... ... ... ... | ... ... ... ... | ... ... ... ..5
        snare      ... 8.. ... 8.. | ... 8.2 ... 8.. | ... 8.. ... 8.2 | ... 8.2 ..2 8..
        kick       8.. ... 7.. ... | 8.. ... 7.. ..5 | 8.. ... 7.. ... | 8.. ..5 7.. ..5"""),
    "texas-shuffle": Tab("Both hands shuffle, over four on the floor", "4/4", 126, """
        ride       7.4 7.4 7.4 7.4
        snare      3.2 9.2 3.2 9.2 | 3.2 9.2 3.2 9.3 | 3.2 9.2 3.2 9.2 | 3.2 9.2 3.4 946
        pedal_hat  ... 5.. ... 5..
        kick       8.. 6.. 7.. 6.."""),
    "half-time-shuffle": Tab("A backbeat on three, with ghosted triplets", "4/4", 140, """
        closed_hat 7.4 6.4 7.4 6.4
        snare      .1. .2. 9.. .2. | .1. .2. 9.. .2.
        kick       8.. ..6 ... ..6 | 8.6 ..6 ... ..."""),
    "jump": Tab("Jump blues: a swinging ride over a hard backbeat", "4/4", 168, """
        ride       7.. 7.4 7.. 7.4
        snare      ... 8.. ... 8.. | ... 8.. ..3 8.. | ... 8.2 ... 8.. | ... 8.. ... 8.5
        pedal_hat  ... 6.. ... 6..
        kick       7.. 5.. 6.. 5.."""),
    "rumba": Tab("A blues rumba, on the rim and the toms", "4/4", 124, """
        closed_hat 64 54 64 54
        side_stick .. .7 .. .. | .. .7 .4 ..
        high_tom   .. .. .. 6.
        mid_tom    .. .. .. .6
        kick       8. .6 .. 6."""),
    "reggae": Tab("One drop: nothing on one, and all on three", "4/4", 144, """
        closed_hat 53 74 53 74 | 53 74 53 75
        side_stick .. .. 8. .. | .. .. 8. .. | .. .. 8. .. | .. .5 8. .6
        kick       .. .. 8. .."""),
    "slow-blues": Tab("Slow blues in 12/8", "12/8", 58, """
        ride       745 645 745 645
        snare      ... 8.. ... 8.. | ... 8.. ... 8.2 | ... 8.. ... 8.. | ... 8.. ..2 846
        pedal_hat  ... 5.. ... 5..
        kick       8.. ..5 7.. ..5 | 8.5 ..5 7.. ... | 8.. ..5 7.. ..5 | 8.5 ..5 7.5 ..."""),
    "swing": Tab("Ride cymbal swing, with light comping", "4/4", 150, """
        ride       6.. 8.4 6.. 8.4 | 6.. 8.4 6.. 8.4 | 6.. 8.4 6.. 8.. | 6.4 8.. 6.. 8.4
        pedal_hat  ... 6.. ... 6..
        snare      ... ... ... ... | ... ..3 ... ... | ... ... ..2 ... | ..3 ... ... ..4
        kick       3.. 2.. 2.. 2.."""),
    "jazz-waltz": Tab("Swing in three", "3/4", 156, """
        ride       8.. 6.4 6.. | 7.. 6.4 6.. | 8.. 6.4 6.. | 7.4 6.. 6.4
        pedal_hat  ... 6.. 4..
        snare      ..2 ... ... | ... ..3 ... | ..2 ... ... | ... ..2 4..
        kick       5.. ... ... | 4.. ... ..."""),
    "rock": Tab("Straight eighths and a hard backbeat", "4/4", 116, """
        closed_hat 75 75 75 75 | 75 75 75 75 | 75 75 75 75 | 75 75 75 7.
        open_hat   .. .. .. .. | .. .. .. .. | .. .. .. .. | .. .. .. .6
        snare      .. 9. .. 9. | .. 9. .. 9. | .. 9. .. 9. | .. 9. .. 9..3
        kick       9. .. 87 .. | 9. .6 8. .. | 9. .. 87 .. | 9. .6 .7 .."""),
    "pop": Tab("An easy groove, with a shaker", "4/4", 96, """
        closed_hat 64 64 64 64
        shaker     3242 3242 3242 3242
        snare      .... 7... .... 7...
        kick       8... ..6. 7... .... | 8... ..6. ..7. .... | 8... ..6. 7... .... | 8..5 ..6. ..7. ..5."""),
    "ballad": Tab("Quiet sixteenths and a side stick", "4/4", 68, """
        closed_hat 5242 5242 5242 5242
        side_stick .... 7... .... 7...
        kick       7... ...4 6... .... | 7... ...4 6.5. ...."""),
    "funk": Tab("Syncopated sixteenths, thick with ghost notes", "4/4", 100, """
        closed_hat 7353 7353 7353 7353 | 7353 7353 7353 73..
        open_hat   .... .... .... .... | .... .... .... ..6.
        snare      .... 9..2 .2.. 9..2 | .1.. 9..2 .2.1 9...
        kick       9.6. .... ..7. .6.. | 9..6 .... 7.7. ..6."""),
    "bossa-nova": Tab("The bossa clave on the rim", "4/4", 128, """
        closed_hat 53 43 53 43
        side_stick 7. .6 .. 7. | .. 7. .6 ..
        kick       6. .4 6. .4"""),
    "son": Tab("Son clave 3-2, with cascara and congas", "4/4", 160, """
        claves     7. .7 .. 7. | .. 7. 7. ..
        side_stick 5. 53 .5 .4 | 5. 5. 45 .4
        high_conga 21 6. 21 .. | 21 6. 21 ..
        low_conga  .. .. .. 66 | .. .. .. 66
        kick       .. .6 .. 5. | .. .6 .. 5."""),
    "waltz": Tab("A straight waltz", "3/4", 120, """
        closed_hat 6. 5. 5. | 6. 5. 53
        side_stick .. 6. 5.
        kick       8. .. .. | 7. .. .4"""),
    "two-beat": Tab("A country train beat", "2/4", 112, """
        snare      3273 3273 | 3273 3275
        pedal_hat  .5 .5
        kick       8. 7."""),
    "five": Tab("Swing in five: three, then two", "5/4", 168, """
        ride       8.. 6.4 6.. 7.4 6..
        pedal_hat  ... 6.. ... ... 6..
        snare      ..3 ... ... ... 4.. | ..3 ..2 ... ... 4..
        kick       6.. ... ... 5.. ..."""),
    "six-eight": Tab("A soul ballad in 6/8", "6/8", 56, """
        closed_hat 745 645 | 745 6.4.53
        snare      ... 8..
        kick       8.. ..5 | 8.5 ..."""),
}  # fmt: skip


def to_midi(tab: Tab) -> mido.MidiFile:
    meter = METERS[tab.meter]
    chance = random.Random(0)
    parts = {name: beats for name, *beats in map(str.split, tab.lines.replace("|", "").strip().splitlines())}
    length = max(map(len, parts.values()))
    beat_ticks = round(TICKS_A_QUARTER * meter.quarters_per_beat)
    events = []
    for name, beats in parts.items():
        if len(beats) % meter.beats or length % len(beats):
            raise ValueError(f"{tab.description}: the {name} line does not fill its bars")
        for beat, cells in enumerate(beats * (length // len(beats))):
            for index, cell in enumerate(cells):
                if cell != ".":
                    tick = beat * beat_ticks + index * beat_ticks // len(cells)
                    velocity = 12 + 12 * int(cell) + chance.randint(-4, 4)  # no two strokes are alike
                    pitch = Drum[name.upper()].value
                    events += [(tick, pitch, velocity), (tick + STROKE_TICKS, pitch, 0)]

    track = mido.MidiTrack()
    track.name = tab.description
    track.append(mido.MetaMessage("time_signature", numerator=meter.numerator, denominator=meter.denominator))
    track.append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(tab.bpm * meter.quarters_per_beat)))
    last = 0
    for tick, pitch, velocity in sorted(events):
        kind = "note_on" if velocity else "note_off"
        track.append(
            mido.Message(kind, channel=DRUM_CHANNEL, note=pitch, velocity=velocity, time=tick - last)
        )
        last = tick
    track.append(mido.MetaMessage("end_of_track", time=length * beat_ticks - last))
    return mido.MidiFile(type=0, ticks_per_beat=TICKS_A_QUARTER, tracks=[track])


if __name__ == "__main__":
    for name, tab in TABS.items():
        to_midi(tab).save(Path("drumloops", f"{name}.mid"))

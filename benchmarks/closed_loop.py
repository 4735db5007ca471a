"""Play the band with simulated players who listen to it: python -m benchmarks.closed_loop

Prints the table in docs/band.md. Exits with 1 if a figure is over its limit.
"""

import argparse
import itertools
import sys

from tests.bandmate import Bandmate, change_missed, furthest_tempo, play_along

PHASES, PERIODS, BIASES, NOISES = (0.2, 0.6), (0.0, 0.1), (-0.030, 0.020), (0.010, 0.025)
CHANGES = (1.1, 0.9)
MOST_DRIFT, MOST_MISSED = 0.05, 0.02


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="each figure is the worst of so many runs")
    parser.add_argument("--bpm", type=float, default=100)
    parser.add_argument("--loop")
    parser.add_argument("--follow")
    options = parser.parse_args()
    jam = {"bpm": options.bpm, "loop": options.loop, "follow": options.follow}
    seeds, over = range(options.seeds), False
    print("| phase | period | plays | noise | five minutes | 10 % faster | 10 % slower |")
    print("|---" * 7 + "|")
    for player in itertools.starmap(Bandmate, itertools.product(PHASES, PERIODS, BIASES, NOISES)):
        drifts = [furthest_tempo(play_along(player, 300, seed=s, **jam), options.bpm) for s in seeds]
        seconds = 250 * 60 / options.bpm
        misses = [
            [change_missed(play_along(player, seconds, change=c, seed=s, **jam), c) for s in seeds]
            for c in CHANGES
        ]
        drift, *missed = (max(figures, key=abs) for figures in (drifts, *misses))
        over |= abs(drift) > MOST_DRIFT or max(map(abs, missed)) > MOST_MISSED
        plays = f"{1000 * abs(player.bias):.0f} ms {'early' if player.bias < 0 else 'late'}"
        cells = [f"{player.phase:g}", f"{player.period:g}", plays, f"{1000 * player.noise:.0f} ms"]
        cells += [f"{100 * figure:+.1f} %" for figure in (drift, *missed)]
        print(f"| {' | '.join(cells)} |", flush=True)
    return int(over)


if __name__ == "__main__":
    sys.exit(main())

"""A small labelled folder, as a user might make one."""

import numpy as np

from simulation.players import EIGHTHS, beat_times, comping, perform, repeat, save_midi

HEADINGS = "set,file,genre,meter,count_in_bpm,start,key\n"


def add_performance(folder, name, collection="piano", bpms=(100,) * 24, label_shift=0.0, seed=0):
    beats = beat_times(bpms)
    positions = repeat(EIGHTHS, len(bpms) // 4)
    save_midi(folder / f"{name}.mid", perform(positions, beats, comping, seed=seed))
    labels = np.c_[beats[:-1] + label_shift, np.arange(len(bpms)) % 4 + 1]
    np.savetxt(folder / f"{name}.beats", labels, fmt=("%.4f", "%d"))
    index = folder / "index.csv"
    text = index.read_text() if index.exists() else HEADINGS
    index.write_text(f"{text}{collection},{name}.mid,pop,4/4,{bpms[0]:g},1,\n")
    return positions

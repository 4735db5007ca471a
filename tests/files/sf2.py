"""Small SoundFonts, of sine waves."""

import struct

import numpy as np

from tempotui.audio.synth.soundfont import Generator

RATE = 22_000  # samples a second
PERIOD = 50  # samples, so that the wave is an A
LENGTH = 200  # samples: whole periods, so that it loops cleanly


def chunk(name, data):
    return name + struct.pack("<I", len(data)) + data


def span(low, high):
    """A range of keys or velocities, packed as a generator's value."""
    return low + 256 * high


def soundfont(presets, ogg=None):
    """`presets` are {(bank, program): zones}, and a zone is {generator: value}. There is one sample."""
    wave = (20_000 * np.sin(2 * np.pi * np.arange(LENGTH) / PERIOD)).astype("<i2").tobytes()
    header = (
        (0, len(ogg), 0, 0, RATE, 69, 0, 0x11) if ogg else (0, LENGTH, PERIOD, 3 * PERIOD, RATE, 69, 0, 1)
    )
    rows = {name: [] for name in (b"phdr", b"pbag", b"pmod", b"pgen", b"inst", b"ibag", b"imod", b"igen")}
    for number, ((bank, program), zones) in enumerate([*presets.items(), ((0, 0), [{}])]):  # and an end mark
        rows[b"phdr"].append(struct.pack("<20xHHH12x", program, bank, number))
        rows[b"pbag"].append(struct.pack("<HH", number, 0))
        rows[b"pgen"].append(struct.pack("<Hh", Generator.INSTRUMENT, number))
        rows[b"inst"].append(struct.pack("<20xH", len(rows[b"ibag"])))
        for zone in zones:
            rows[b"ibag"].append(struct.pack("<HH", len(rows[b"igen"]), 0))
            rows[b"igen"] += [struct.pack("<Hh", *item) for item in (*zone.items(), (Generator.SAMPLE, 0))]
    rows[b"pmod"] = [bytes(10)]
    rows[b"imod"] = [bytes(10)]
    rows[b"shdr"] = [struct.pack("<20x5IBb2xH", *header), bytes(46)]
    tables = b"".join(chunk(name, b"".join(its)) for name, its in rows.items())
    lists = (
        b"INFO" + chunk(b"ifil", struct.pack("<HH", 2, 1)),
        b"sdta" + chunk(b"smpl", ogg or wave + bytes(92)),
        b"pdta" + tables,
    )
    return chunk(b"RIFF", b"sfbk" + b"".join(chunk(b"LIST", each) for each in lists))

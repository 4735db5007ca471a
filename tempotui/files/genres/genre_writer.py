"""A genre as TOML that a musician can read."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from fractions import Fraction

import tomli_w

from tempotui.files.genres.genre_reader import VERSION
from tempotui.music.choices.genre import BEATS, INTERVALS, ORIGINS, SLOTS, Genre, Table, Texture, TextureModel
from tempotui.music.choices.tracker_parameters import written


def genre_text(genre: Genre) -> str:
    names = tomli_w.dumps({"version": VERSION, "description": genre.description, "loop": genre.loop})
    tunings = {name: written(name, tuning) for name, tuning in genre.tunings.items()}
    slowest, fastest = genre.tempo
    parts = [
        "# Written by `tempotui learn`. docs/reference/genres-and-loops.md explains each key.\n",
        names,
        f"tempo = [{slowest:g}, {fastest:g}]  # the usual range, in beats a minute\n",
        f"swing = {genre.swing:g}  # where in the beat a swung off-beat falls\n",
    ]
    parts += [_texture_model(texture, model) for texture, model in genre.textures.items()]
    if tunings:
        parts.append("\n" + tomli_w.dumps({"trackers": tunings}))
    return "".join(parts)


def _texture_model(texture: Texture, model: TextureModel) -> str:
    noise = ", ".join(f"{name} = {value:.3g}" for name, value in asdict(model.noise).items())
    slots = [str(Fraction(slot).limit_denominator(24)) for slot in SLOTS]
    return f"""
[{texture}]
noise = {{ {noise} }}
stray = {model.stray:.3g}

[{texture}.position]  # percent of notes, by beat and by place in the beat
{_rows(BEATS, slots, model.position)}

[{texture}.interval]  # how strongly each distance to the next note is favoured, in beats
{_rows(ORIGINS, INTERVALS, model.interval)}
"""


def _rows(names: Sequence[str], columns: Iterable[str], table: Table) -> str:
    """TOML arrays, lined up under a comment that names their columns."""
    width = max(map(len, names))
    lines = ["#" + " " * (width + 3) + " ".join(f"{column:>6}" for column in columns)]
    for name, row in zip(names, table, strict=True):
        values = ",".join(f"{value:6.3g}" for value in row)
        lines.append(f"{name:<{width}} = [{values}]")
    return "\n".join(lines)

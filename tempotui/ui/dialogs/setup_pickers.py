"""The jam's pickers: for each option, what its list offers and what a pick does to the setup."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from tempotui.drills.table import DRILLS, parse_drill
from tempotui.errors import Warn
from tempotui.files.catalogue import all_genres, all_loops, all_styles
from tempotui.files.drill_files import lick_presets
from tempotui.files.midi.rhythm_files import rhythm_files
from tempotui.files.resolve_setup import FIRST_KEY_OF_CYCLE, resolve
from tempotui.jam.demo_player import DEMO_KEY
from tempotui.music.choices.genre import AUTO
from tempotui.music.choices.key_cycles import CYCLES, RANDOM, keys_of
from tempotui.music.choices.options import NO_KEY, Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.choices.song import Song
from tempotui.music.choices.style import Style
from tempotui.music.drum_loop import CLICK
from tempotui.music.harmony.chords import KEY_NAMES, parse_key
from tempotui.music.meter import METERS
from tempotui.ui.charts.bars_picker import BarsPicker
from tempotui.ui.dialogs.picker import Entry, Picker
from tempotui.ui.formatting import title

OFFERED_BPMS = range(40, 251)
OFFERED_CHORUSES = range(1, 25)
MOST_CHORDS_SHOWN = 12  # beside a key
MOST_KEYS_SHOWN = 5  # beside a cycle


class SetupPicker(NamedTuple):
    """How one option is chosen. It takes the whole Setup, since a pick may bring other choices with it."""

    offer: Callable[[Setup, Warn], Picker]
    apply: Callable[[Setup, str, Warn], Setup]  # It is given the value that was picked.


def _offer_genres(setup: Setup, warn: Warn) -> Picker:
    genres = all_genres(warn, with_auto=True)
    entries = [Entry(genre.name, title(genre.name), genre.description) for genre in genres]
    return Picker("Genre", entries, setup.song.genre.name)


def _apply_genre(setup: Setup, name: str, warn: Warn) -> Setup:
    """A genre brings its loop. Auto has no groove of its own, so the band keeps the one that it has."""
    if name == AUTO:
        return resolve(Choices(genre=name), replace(setup.choices, genre=None), warn)
    return resolve(Choices(genre=name), replace(setup.choices, loop=None, meter=None, style=None), warn)


def _offer_loops(setup: Setup, warn: Warn) -> Picker:
    loops = all_loops(warn, setup.song.meter)
    entries = [Entry(loop.name, title(loop.name), f"{loop.meter!s:>4}  {loop.description}") for loop in loops]
    return Picker("Loop", entries, setup.band.loop.name)


def _apply_loop(setup: Setup, name: str, warn: Warn) -> Setup:
    """A loop brings its meter, but the click keeps the one that is playing."""
    meter = str(setup.song.meter) if name == CLICK else None
    return resolve(Choices(loop=name), replace(setup.choices, meter=meter), warn)


def _offer_keys(setup: Setup, _: Warn) -> Picker:
    """The cycles begin in the key that is set. A key that is picked holds for every chorus."""
    song = setup.song
    entries = [Entry("", "None", "drums alone")]
    if not song.is_learnt_by_ear:
        entries += [Entry(name, title(name), _keys_in_cycle(song, name)) for name in CYCLES]
    if song.keys and song.keys not in CYCLES:
        entries.append(Entry(song.keys, "Your list", _keys_in_cycle(song, song.keys)))
    entries += [Entry(name, name, _chords_in_key(song, name)) for name in KEY_NAMES]
    return Picker("Key", entries, song.keys or str(song.key or ""))


def _keys_in_cycle(song: Song, cycle: str) -> str:
    if cycle == RANDOM:
        return "a new key each chorus, in any order"
    keys = keys_of(cycle, song.key or song.form.key or FIRST_KEY_OF_CYCLE, song.shuffle)
    more = "…" if len(keys) > MOST_KEYS_SHOWN else ""
    return f"a new key each chorus: {' '.join(map(str, keys[:MOST_KEYS_SHOWN]))}{more}"


def _chords_in_key(song: Song, key_name: str) -> str:
    """The first few different chords that the song would have in this key."""
    chart = replace(song, key=parse_key(key_name), keys=None).chart
    if not chart:
        return ""
    names = [name for bar in range(len(chart.bars)) for name in chart.names(bar).split()]
    different = list(dict.fromkeys(names))
    return " ".join(different[:MOST_CHORDS_SHOWN])


def _apply_key(setup: Setup, name: str, warn: Warn) -> Setup:
    if name in (*CYCLES, setup.song.keys):
        return resolve(Choices(keys=name), setup.choices, warn)
    return resolve(Choices(key=name or NO_KEY), replace(setup.choices, keys=None), warn)


def _offer_choruses(setup: Setup, _: Warn) -> Picker:
    song = setup.song
    entries = [Entry("", "None", "the band plays on until you end it")]
    for choruses in sorted({*OFFERED_CHORUSES, song.choruses or 1}):
        is_once_round = song.keys and song.chart and choruses == len(song.chart.keys)
        entries.append(Entry(str(choruses), str(choruses), "once round the keys" if is_once_round else ""))
    return Picker("End after so many choruses", entries, str(song.choruses or ""))


def _apply_choruses(setup: Setup, choruses: str, _: Warn) -> Setup:
    return setup.with_song(choruses=int(choruses) if choruses else None)


def _offer_styles(setup: Setup, warn: Warn) -> Picker:
    """The styles of this genre come first, and then the rest by genre. A genre's usual style leads it."""

    def order(style: Style) -> tuple[bool, tuple[str, ...], bool]:
        is_of_another_genre = setup.song.genre.name not in style.genres
        return is_of_another_genre, style.genres[:1], not style.usual

    styles = sorted(all_styles(warn), key=order)
    entries = [Entry(style.name, title(style.name), style.description) for style in styles]
    return Picker("Style", entries, setup.band.style.name)


def _apply_style(setup: Setup, name: str, warn: Warn) -> Setup:
    """A style brings a key and its own loop. The loop brings its meter, unless another was chosen."""
    meter_may_change = setup.band.loop.fits(setup.band.style.meter) and not setup.band.loop.is_click
    earlier = replace(setup.choices, meter=None) if meter_may_change else setup.choices
    return resolve(Choices(style=name, key=str(setup.song.key or DEMO_KEY)), earlier, warn)


def _offer_bars(setup: Setup, _: Warn) -> Picker:
    return BarsPicker(setup.song)


def _apply_bars(setup: Setup, bars: str, warn: Warn) -> Setup:
    if not bars:
        return setup.with_song(bars=None)
    return resolve(Choices(bars=bars), setup.choices, warn)


def _offer_meters(setup: Setup, _: Warn) -> Picker:
    entries = [Entry(name, name, f"{meter.beats} beats") for name, meter in METERS.items()]
    return Picker("Meter", entries, str(setup.song.meter))


def _apply_meter(setup: Setup, name: str, warn: Warn) -> Setup:
    return resolve(Choices(meter=name), setup.choices, warn)


def _offer_drills(setup: Setup, warn: Warn) -> Picker:
    presets = [preset for kind in DRILLS.values() for preset in kind.presets()]
    entries = {preset.text: Entry(*preset) for preset in presets}
    for name in rhythm_files():
        text = f"rhythm:{name}"
        entries[text] = Entry(text, title(name), "Play this rhythm of your own")
    entries |= {preset.text: Entry(*preset) for preset in lick_presets(warn)}
    current = ""
    if drill := setup.band.drill:
        current = next((preset.text for preset in presets if parse_drill(preset.text) == drill), drill.name)
        current = str(drill) if str(drill) in entries else current
    return Picker("Drill", [Entry("", "None", "just jam"), *entries.values()], current)


def _apply_drill(setup: Setup, name: str, warn: Warn) -> Setup:
    """A drill brings a tempo if none was chosen or it has its own, and a key if it needs one.

    It is played on the whole chart.
    """
    if not name:
        return setup.with_band(drill=None).with_song(bars=None)
    earlier = replace(setup.choices, bars=None)
    kind, _, _ = name.partition(":")
    needs_chords = DRILLS[kind].needs_chords
    key = str(setup.song.key or DEMO_KEY) if needs_chords else None
    chosen = resolve(Choices(drill=name, key=key), earlier, warn)
    if chosen.band.drill and chosen.band.drill.own_bpm:
        chosen = chosen.with_song(tempo=None)
    return chosen.with_drill_tempo()


def _offer_tempi(setup: Setup, _: Warn) -> Picker:
    entries = [Entry("", "None", "the band listens and joins in")]
    for bpm in OFFERED_BPMS:
        entries.append(
            Entry(str(bpm), f"{bpm} BPM", "the song's own" if bpm == setup.song.form.tempo else "")
        )
    return Picker("Count in at", entries, f"{setup.song.tempo:g}" if setup.song.tempo else "")


def _apply_tempo(setup: Setup, bpm: str, _: Warn) -> Setup:
    """A drill needs a tempo, so it is dropped with it."""
    if bpm:
        return setup.with_song(tempo=float(bpm))
    return setup.with_song(tempo=None, start=None).with_band(drill=None)


PICKERS = {
    "genre": SetupPicker(_offer_genres, _apply_genre),
    "loop": SetupPicker(_offer_loops, _apply_loop),
    "key": SetupPicker(_offer_keys, _apply_key),
    "choruses": SetupPicker(_offer_choruses, _apply_choruses),
    "style": SetupPicker(_offer_styles, _apply_style),
    "bars": SetupPicker(_offer_bars, _apply_bars),
    "meter": SetupPicker(_offer_meters, _apply_meter),
    "drill": SetupPicker(_offer_drills, _apply_drill),
    "tempo": SetupPicker(_offer_tempi, _apply_tempo),
}
# The options that are kept for next time after each pick: its own, and those that it brings with it.
REMEMBERED = {
    "genre": ("genre", "loop", "style"),
    "loop": ("genre", "loop"),
    "key": ("key", "form", "song", "style"),
    "style": ("genre", "loop", "key", "style"),
}

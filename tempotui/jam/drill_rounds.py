"""What a jam needs for a drill that is played in rounds."""

from dataclasses import replace

from tempotui.band.band import BandSetup
from tempotui.drills.course import Course
from tempotui.music.choices.drill import Opening
from tempotui.music.choices.parts import Part
from tempotui.music.choices.setup import Setup
from tempotui.music.choices.song import Song
from tempotui.music.choices.style import Style
from tempotui.music.harmony.form import Form


def course_of(setup: Setup) -> Course | None:
    """The way through a jam's drill, if it has one with rounds."""
    song = setup.song
    drill = setup.band.drill
    if not (drill and song.tempo) or song.start is None:
        return None
    first = drill.first_round(Opening(song.tempo, song.meter, song.key, setup.rig.instrument))
    return Course(first, song.start) if first else None


def with_own_chords(setup: BandSetup, form: Form) -> BandSetup:
    """The band's setup for a round that brings its own chords, and a call to play over them.

    The call is on the melody's part, so that is always heard. The keys put in no licks of their own.
    """
    song, options, following = setup
    mix = options.mix
    if not mix.gain(Part.MELODY):
        mix = replace(mix.with_level(Part.MELODY, 100), muted=mix.muted - {Part.MELODY})
    section_styles = {
        words: own._replace(style=_without_answers(own.style))
        for words, own in options.section_styles.items()
    }
    return BandSetup(
        Song(song.genre, song.meter, form.key, form, tempo=song.tempo, start=song.start),
        replace(options, style=_without_answers(options.style), section_styles=section_styles, mix=mix),
        following,
    )


def _without_answers(style: Style) -> Style:
    return replace(style, answers=())

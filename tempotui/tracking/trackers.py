"""Starting the tracker that was chosen."""

from tempotui.music.choices.methods import DEFAULT_TRACKER
from tempotui.music.choices.setup import Following, TrackerOptions
from tempotui.music.choices.song import Song
from tempotui.music.timeline import Timeline
from tempotui.tracking.beat_tracker import BeatTracker
from tempotui.tracking.live.particle_filter import ParticleFilter
from tempotui.tracking.live.particle_tracker import ParticleTracker


def start_tracker(
    song: Song, options: TrackerOptions, following: Following, given: Timeline | None
) -> BeatTracker:
    """Start a tracker that goes on from a `given` beat, whose position is a whole number.

    With none given it listens for the beat, near the song's tempo if there is one.
    """
    if options.tracker == DEFAULT_TRACKER:
        particle_filter = ParticleFilter(song, options.particles, following, given)
        return ParticleTracker(particle_filter, song.meter, given)
    # An ordinary jam loads none of the papers' methods.
    from tempotui.tracking.papers.paper_trackers import start_paper_tracker

    return start_paper_tracker(song, options, given)

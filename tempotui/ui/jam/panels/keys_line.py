"""The foot of the jam screen, which names only the keys that matter now."""

from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import Line, footer_keys
from tempotui.ui.jam.panels.panel import Panel

_ALWAYS = (("?", "all keys"), ("q", "quit"))


class KeysLine(Panel):
    is_in_routine = False

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        return [footer_keys((*self._keys(view), *_ALWAYS))]

    def _keys(self, view: JamState) -> list[tuple[str, str]]:
        drill = view.setup.band.drill
        has_notes = view.setup.song.has_chords or (drill and drill.licks)
        what_to_play = [("W", "what to play")] if has_notes else []
        if view.position is None and self.is_in_routine:
            return [("⏎", "start"), ("c", "tempo"), ("k", "key"), ("r", "review"), ("z", "sound check")]
        if view.position is None:
            start = ("space", "tap") if view.snapshot else ("⏎", "start")
            return [("P", "practise"), start, ("b", "song"), *what_to_play, ("r", "review")]
        if self.is_in_routine:
            return [("⏎", "pause"), ("PgUp", "again"), ("PgDn", "skip"), *what_to_play]
        is_looper_shown = view.snapshot is not None and view.snapshot.looper.is_in_use
        looper = [] if drill or is_looper_shown else [("R", "loop me")]
        return [("⏎", "stop"), ("e", "ending"), *looper, *what_to_play, ("r", "review")]

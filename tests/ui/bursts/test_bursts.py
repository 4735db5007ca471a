"""Keys in seeded bursts, on every screen. BURST_SEEDS=50 makes a longer search."""

import importlib
import os
import pkgutil
import random
import re
from pathlib import Path

import pytest
from textual.screen import Screen

from simulation.virtual_screen import virtual_screen
from tempotui import ui
from tempotui.files.takes.take_reader import take_files
from tempotui.ui.base_screen import BaseScreen
from tests.ui.bursts.typist import SMALL_WINDOW, HeldWork, let_turn, save_short_take, send
from tests.ui.settling import settle

# The keys that lead from the jam to each screen. A new screen needs a row.
ROUTES = {
    "": "Screen",
    "g": "Picker",
    "i": "Picker",
    "L": "BarsPicker",
    "question_mark": "Page",
    "b": "SongPicker",
    "E": "ChartEditor",
    "v": "LevelsDialog",
    "p": "PedalsDialog",
    "u": "RigDialog",
    "u enter": "LatencyDialog",
    "ctrl+p": "Palette",
    "t": "TakesScreen",
    "t right": "TakesScreen",
    "t n": "Prompt",
    "r": "ReviewScreen",
    "r e": "Picker",
    "r space": "ReviewScreen",
    "z": "SoundCheckDialog",
    "P enter": "Screen",
}
SEEDS = range(int(os.environ.get("BURST_SEEDS", "1")))
COMMON_KEYS = ("enter", "escape", "q", "down", "pagedown", "space", "a", "ctrl+c", "ctrl+p")
LONGEST_BURST = 8  # keys
TURNS_BETWEEN_KEYS = (0, 0, 0, 1, 2, 3, 5, 8, 20)  # of the event loop
INTERRUPTED_SHARE = 0.2  # of those turns, in which a report comes in or some slow work ends


def all_screens():
    """Every class of screen that the product defines."""
    names = [module.name for module in pkgutil.walk_packages(ui.__path__, "tempotui.ui.")]
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    screens = {value for value in values if isinstance(value, type) and issubclass(value, Screen)}
    return {screen for screen in screens if screen.__module__.startswith("tempotui.")}


def test_every_screen_closes_only_once_and_has_a_route():
    screens = all_screens()
    assert [screen for screen in screens if not issubclass(screen, BaseScreen)] == []
    routed = [screen for screen in screens if screen.__name__ in ROUTES.values()]
    assert [screen for screen in screens if not any(issubclass(each, screen) for each in routed)] == []


def test_no_screen_has_a_thread_that_quitting_would_wait_for():
    waited_for = re.compile(r"to_thread\(|run_in_executor|thread=True")
    sources = Path(ui.__file__).parent.rglob("*.py")
    assert [path for path in sources if waited_for.search(path.read_text(encoding="utf-8"))] == []


class ImpatientMusician:
    def __init__(self, shown, work, seed):
        self._engine = shown.engine
        self._app = shown.app
        self._work = work
        self._random = random.Random(seed)
        self._takes_saved = 0

    async def go_to(self, route):
        """Go back to the jam, and from there along the route, one key at a time."""
        print("route:", route)
        while len(take_files()) < 2:  # A burst may have deleted one.
            save_short_take(self._takes_saved)
            self._takes_saved += 1
        while len(self._app.screen_stack) > 1:
            self._app.screen.dismiss()
            await self.rest()
        for key in route.split():
            send(self._app, key)
            await self.rest()

    async def rest(self):
        await settle()
        assert self._app.return_code is None
        self._engine.run_for(0.1)
        self._app.read_reports()
        await self._work.finish()
        assert self._app.return_code is None

    def some_keys(self, own):
        """Choose among a screen's own keys and the common ones. Some are struck twice."""
        keys = []
        for _ in range(self._random.randint(2, LONGEST_BURST)):
            pool = self._random.choice((own, COMMON_KEYS, keys[-1:] or own))
            keys.append(self._random.choice(pool))
        return keys

    async def burst(self, keys):
        """Send keys close together, while reports come in and slow work ends between them."""
        print("burst:", *keys)
        for key in keys:
            send(self._app, key)
            for _ in range(self._random.choice(TURNS_BETWEEN_KEYS)):
                await let_turn(1)
                if self._random.random() < INTERRUPTED_SHARE and self._app.return_code is None:
                    self._random.choice((self._work.finish_one, self._app.read_reports))()


@pytest.mark.parametrize("seed", SEEDS)
async def test_no_burst_of_keys_makes_the_app_fail(seed, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # An export goes here.
    work = HeldWork(monkeypatch)
    async with virtual_screen(SMALL_WINDOW, key="A") as shown:
        app = shown.app
        musician = ImpatientMusician(shown, work, seed)
        keys_at = {}
        for route, screen in ROUTES.items():
            await musician.go_to(route)
            assert type(app.screen).__name__ == screen
            keys_at[route] = sorted(app.screen.active_bindings)
        await musician.go_to("escape escape")  # These leave the routine, and its summary.

        with monkeypatch.context() as staying:
            staying.setattr(app, "exit", lambda: None)
            for route, own in keys_at.items():
                await musician.go_to(route)
                await musician.burst(musician.some_keys(own))
                await musician.rest()
                # This time the screen has no moment in which to open.
                await musician.go_to("")
                await musician.burst([*route.split(), *musician.some_keys(own)])
                await musician.rest()

        await musician.go_to("")
        await musician.burst(random.Random(seed).choice(list(ROUTES)).split())
        app.exit()
        await app._task
    assert app.return_code == 0

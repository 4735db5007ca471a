"""What the jam and the review have in common as programs: their colours, signals and command palette."""

import asyncio
import contextlib
import signal
import traceback
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.command import CommandPalette
from textual.screen import Screen
from textual.theme import Theme
from textual.widget import AwaitMount
from textual.widgets import OptionList

from tempotui.files import log
from tempotui.ui.base_screen import BaseScreen

THEME = Theme(
    name="stage",
    primary="#f2b552",
    secondary="#5b9bd0",
    accent="#ff7a59",
    success="#7bd88f",
    warning="#e8c872",
    error="#ff6474",
    foreground="#e6e2da",
    background="#12141a",
    surface="#1b1e27",
    panel="#1b1e27",
    variables={
        "footer-key-foreground": "#f2b552",
        "block-cursor-background": "#3b4258",
        "block-cursor-foreground": "#ffffff",
    },
)
PAGE_KEYS = ("pageup", "pagedown")


class Palette(CommandPalette, BaseScreen[None]):
    """Textual's command palette, made to close as our own screens do."""


class BaseApp(App[None]):
    """An app that quits on Ctrl-C or SIGTERM, and leaves the terminal as it was."""

    TITLE = "tempotui"
    CSS_PATH = Path(__file__).with_name("app.tcss")
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", show=False, priority=True)]

    def __init__(self) -> None:
        super().__init__()
        self.register_theme(THEME)
        self.theme = THEME.name

    def on_load(self) -> None:
        with contextlib.suppress(NotImplementedError):  # on Windows
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, self.exit)

    async def on_event(self, event: events.Event) -> None:
        """Hold a key back until a screen that has just opened has its widgets."""
        if isinstance(event, events.InputEvent) and not self.screen.is_mounted:
            await AwaitMount(self.screen, [self.screen])
        if isinstance(event, events.Key) and event.key in PAGE_KEYS and self._has_list_without_room():
            return
        await super().on_event(event)

    def _has_list_without_room(self) -> bool:
        """Whether a list is not yet laid out, or its window is tiny. Textual fails to turn its pages then."""
        lists = self.screen.query(OptionList)
        return any(each.option_count and not each.scrollable_content_region for each in lists)

    def _handle_exception(self, error: Exception) -> None:
        """Log a failure. Textual has no public hook for that, and only prints it."""
        log.record("The screen failed.\n" + "".join(traceback.format_exception(error)))
        super()._handle_exception(error)

    def get_system_commands(self, screen: Screen[object]) -> Iterator[SystemCommand]:
        """Fill the command palette with the keys that work on this screen and have a tooltip."""
        owner = screen if screen.is_modal else self
        for binding in owner.BINDINGS:
            if isinstance(binding, Binding) and binding.tooltip:
                run = partial(self.run_action, binding.action, owner)
                yield SystemCommand(binding.tooltip, f"key: {self._key_name(binding)}", run)

    def _key_name(self, binding: Binding) -> str:
        first_key = binding.key.split(",")[0]
        return binding.key_display or self.get_key_display(binding.with_key(first_key))

    def action_command_palette(self) -> None:
        if any(self.get_system_commands(self.screen)):
            self.push_screen(Palette())

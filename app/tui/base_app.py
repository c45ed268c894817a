"""What a screen may use of the application. This module imports no screen."""

import asyncio
import os
import subprocess
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from textual.app import App
from textual.events import Event, Key, Paste
from textual.screen import Screen, SystemModalScreen

from app.tui.driver import TolerantDriver
from app.tui.table import Table
from app.tui.widgets import TextInput

if TYPE_CHECKING:
    from app.watch.server import WatchServer
    from core.library.library import Library
    from core.synthesis.casting import Setup
    from core.synthesis.engines import Engine

_TMUX_SECONDS, _OPENING_SECONDS = 1, 1
"""The longest that a key waits for tmux, or for a dialog."""
_POLL_SECONDS = 0.005


class BaseApp(App[None]):
    """The workspace, and the choices that hold for every screen."""

    def __init__(self, home: Path, command: Iterable[str]) -> None:
        """`command` is how the equivalent commands begin."""
        super().__init__(driver_class=TolerantDriver)
        self.home, self.command = home, list(command)
        self.engine: Engine = "kde"
        self.players = "federer", "djokovic"
        self.venue: str | None = None
        self.last_render: dict[str, str] = {}
        """What the render dialog opens with."""
        self.page_shown = ""
        self.last_key = 0.0
        """When it came, on the monotonic clock."""
        self.server: WatchServer | None = None

    @property
    def library(self) -> "Library":
        from core.library.library import Library

        return Library(self.home)

    @property
    def engine_option(self) -> list[str]:
        """The engine, as the command line takes it."""
        return ["--engine", self.engine] * (self.engine != "kde")

    def setup(self, **choices: Any) -> "Setup":
        from core.synthesis.casting import Setup

        return Setup(engine=self.engine, **choices)

    async def go(self, name: str) -> Screen[None]:
        """Shows the screen of this name, and returns it."""
        raise NotImplementedError

    async def on_event(self, event: Event) -> None:
        """Each key takes effect before the next is looked at. Over a slow link they come in
        bursts, and Textual would let a letter overtake the / that begins its search."""
        if isinstance(event, Key | Paste) and not event.is_forwarded:
            self.last_key = time.monotonic()
            self.app_focus = True
            await self._until_focused()
            focused = self.focused
            if isinstance(focused, Table | TextInput) and focused.take_typing(event):
                return
            if isinstance(event, Key) and not isinstance(self.screen, SystemModalScreen):
                for priority in (True, False):
                    if await self._check_bindings(event.key, priority):
                        return
        await super().on_event(event)

    async def _until_focused(self) -> None:
        """So that what is typed ahead reaches a dialog that is opening, or the next control."""
        deadline, screen = time.monotonic() + _OPENING_SECONDS, self.screen
        while time.monotonic() < deadline:
            if focused := screen.focused:
                if focused.has_focus:
                    return
            elif screen.is_mounted and not (screen.is_modal and screen.focus_chain):
                return
            await asyncio.sleep(_POLL_SECONDS)

    def copy_to_clipboard(self, text: str) -> None:
        """By OSC 52. tmux by default passes on only its own, so it is given the text as well."""
        text = text.encode(errors="replace").decode()
        super().copy_to_clipboard(text)
        if os.environ.get("TMUX") and not self.is_headless:
            with suppress(OSError, subprocess.TimeoutExpired):
                line = ["tmux", "load-buffer", "-w", "-"]
                subprocess.run(
                    line, input=text.encode(), capture_output=True, timeout=_TMUX_SECONDS
                )

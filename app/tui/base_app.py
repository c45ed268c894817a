"""What a screen may use of the application. This module imports no screen."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from textual.app import App
from textual.screen import Screen

from app.tui.driver import TolerantDriver

if TYPE_CHECKING:
    from core.library.library import Library
    from core.synthesis.casting import Setup
    from core.synthesis.engines import Engine


class BaseApp(App[None]):
    """The workspace, and the Matchup screen's choices that hold for the other screens too."""

    def __init__(self, home: Path, command: Iterable[str]) -> None:
        """`command` is how the equivalent commands begin."""
        super().__init__(driver_class=TolerantDriver)
        self.home, self.command = home, list(command)
        self.engine: Engine = "kde"
        self.coverage = "main"
        self.players = "federer", "djokovic"
        self.venue: str | None = None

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

"""The application: its screens, the keys that work everywhere, and what the screens share."""

import asyncio
import threading
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen, Screen
from textual.theme import Theme

from app.tui.background import OPENING
from app.tui.base_app import BaseApp
from app.tui.matchup import MatchupPage
from app.tui.page import PAGES, Page
from app.tui.screens import page_class

_THEME = Theme(
    "shotcycle",
    primary="#5fafd7",
    secondary="#5fd7af",
    accent="#d7ff5f",
    warning="#ffaf5f",
    error="#ff8787",
    success="#87d787",
    foreground="#e4e8ec",
    background="#10151c",
    surface="#171e28",
    panel="#263140",
)


class ShotcycleApp(BaseApp):
    """The terminal UI: the screens that have been opened, by name, and the global keys."""

    TITLE = "Shotcycle"
    CSS_PATH = "shotcycle.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(str(key), f"go('{name}')", name.title(), show=False)
            for key, name in enumerate(PAGES, 1)
        ),
        *(
            Binding(f"f{key}", f"go('{name}')", show=False, priority=True)
            for key, name in enumerate(PAGES, 1)
        ),
        Binding("question_mark", "help", "Help", show=False),
        Binding("dollar_sign", "copy_command", show=False),
        Binding("W", "watch", show=False),
        Binding("q", "quit", "Quit", show=False),
    ]

    def __init__(self, home: Path, command: Iterable[str] = ("shotcycle",)) -> None:
        super().__init__(home, command)
        self.pages: dict[str, Page] = {}
        self.animation_level = "none"
        self.register_theme(_THEME)
        self.theme = _THEME.name

    async def on_mount(self) -> None:
        await self._show("matchup", MatchupPage())

    def on_matchup_page_loaded(self) -> None:
        """Import the other screens in the background, so that they open at once."""
        threading.Thread(target=lambda: list(map(page_class, PAGES)), daemon=True).start()

    async def action_go(self, name: str) -> None:
        await self.go(name)

    async def go(self, name: str) -> Page:
        if name not in self.pages:
            OPENING.set()
            try:
                await self._show(name, (await asyncio.to_thread(page_class, name))())
            finally:
                OPENING.clear()
        elif not isinstance(self.screen, ModalScreen):
            await self.switch_mode(name)
        return self.pages[name]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return not (
            action in ("go", "help", "copy_command", "watch")
            and isinstance(self.screen, ModalScreen)
        )

    def get_theme_variable_defaults(self) -> dict[str, str]:
        """A grey that a terminal of 16 colours does not round to the background."""
        return {"outline": "#666666"}

    def action_copy_command(self) -> None:
        from app.tui.dialogs import CopyDialog

        def show() -> None:
            if isinstance(page := self.screen, Page) and page.command:
                self.push_screen(CopyDialog("The command", {"For a shell": page.command}))

        # By then the keys before this one have changed the command.
        self.screen.call_after_refresh(show)

    def action_watch(self) -> None:
        from app.tui.watching import offer_watching

        if isinstance(page := self.screen, Page):
            offer_watching(page)

    def on_unmount(self) -> None:
        if self.server:
            self.server.stop()

    def action_help(self) -> None:
        from app.tui.dialogs import HelpDialog

        if isinstance(page := self.screen, Page):
            self.push_screen(HelpDialog(page.page_name.title(), page.ABOUT, page.described_keys()))

    async def action_quit(self) -> None:
        from app.tui.dialogs import confirm

        if any(
            screen.has_unsaved_work()
            for screen in (*self.pages.values(), self.screen)
            if hasattr(screen, "has_unsaved_work")
        ):
            confirm(self, "There are unsaved edits. Quit and lose them?", self.exit)
        else:
            self.exit()

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        if isinstance(screen, Page):
            for binding in screen.described_keys():
                yield SystemCommand(
                    binding.tooltip or binding.description,
                    f"Key: {self.get_key_display(binding)}",
                    partial(self.run_action, binding.action, screen),
                )
            for key, name in enumerate(PAGES, 1):
                yield SystemCommand(
                    f"Go to {name.title()}", f"Key: {key}", partial(self.action_go, name)
                )
        yield SystemCommand("Copy the command", "Key: $", self.action_copy_command)
        yield SystemCommand("Watch the finished videos", "Key: W", self.action_watch)
        yield SystemCommand("Help", "Key: ?", self.action_help)
        yield SystemCommand("Theme", "Change the colours", self.action_change_theme)
        yield SystemCommand("Quit", "Jobs go on running", self.action_quit)

    async def _show(self, name: str, page: Page) -> None:
        self.pages[name] = page
        self.add_mode(name, lambda: page)
        await self.switch_mode(name)

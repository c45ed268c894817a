"""What every screen has: the row of screens, the equivalent command, a status and the footer."""

import shlex
from functools import cached_property
from typing import Any, ClassVar, cast

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.events import Click
from textual.screen import Screen
from textual.widgets import Footer, Static

from app.tui.background import Background
from app.tui.base_app import BaseApp

_WIDE_COLUMNS, _TALL_ROWS = 130, 36
"""From these sizes on, the style sheet uses its larger layouts."""
PAGES = ("matchup", "points", "editor", "behavior", "play", "farm", "library")


class _Tab(Static):
    def __init__(self, label: str, action: str, classes: str) -> None:
        super().__init__(label, markup=False, classes=classes)
        self._action = action

    async def on_click(self, _: Click) -> None:
        self.app.call_later(self.app.run_action, self._action)


class Page(Screen[None]):
    """The base of the main screens. A subclass gives `body`, `ABOUT` and `BINDINGS`."""

    ABOUT: ClassVar[str] = ""

    @property
    def ui(self) -> BaseApp:
        return cast(BaseApp, self.app)

    @property
    def page_name(self) -> str:
        return type(self).__name__.removesuffix("Page").lower()

    @cached_property
    def background(self) -> Background:
        return Background(self, self.show_status)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def on_resize(self) -> None:
        """Textual's own breakpoints would style every widget twice more before the first paint."""
        width, height = self.app.size
        wanted = {
            "-wide": width >= _WIDE_COLUMNS,
            "-narrow": width < _WIDE_COLUMNS,
            "-tall": height >= _TALL_ROWS,
        }
        for name, applies in wanted.items():
            if applies != self.has_class(name):
                self.set_class(applies, name)

    def compose(self) -> ComposeResult:
        Page.on_resize(self)
        with Horizontal(id="tabs"):
            yield Static("● Shotcycle", id="brand")
            for key, name in enumerate(PAGES, 1):
                here = name == self.page_name
                label = f"[{key} {name.title()}]" if here else f" {key} {name.title()} "
                yield _Tab(label, f"go('{name}')", "tab here" if here else "tab")
            yield _Tab("? Help", "help", "help")
        yield from self.body()
        with Horizontal(id="status-row"):
            yield Static(id="command")
            yield Static(id="status")
        yield Footer(compact=True)

    def described_keys(self) -> list[Binding]:
        return [each for each in self.BINDINGS if isinstance(each, Binding) and each.description]

    def has_unsaved_work(self) -> bool:
        return False

    def command_line(self, *arguments: object) -> str:
        return shlex.join([*self.ui.command, *map(str, arguments)])

    def show_command(self, line: str) -> None:
        self.put(
            "#command",
            Text.assemble(("$ " * bool(line), "bold"), line, no_wrap=True, overflow="ellipsis"),
        )

    def show_status(self, words: str) -> None:
        self.put("#status", Text(words))

    def show_job(self, job_id: int) -> None:
        """Goes to the job on the Farm screen, unless the user has left this one."""

        async def show() -> None:
            page: Any = await self.ui.go("farm")
            page.select(job_id)

        if self.is_current:
            self.app.call_later(show)

    def put(self, selector: str, text: Text) -> None:
        """Nothing is sent to the terminal unless it differs from what is there."""
        for widget in self.query(selector).results(Static):
            if widget.content != text:
                widget.update(text)

    def notify_plain(self, message: str, title: str = "") -> None:
        self.notify(message, title=title, markup=False)

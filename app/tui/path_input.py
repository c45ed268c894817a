"""A field for a path: Tab completes it as a shell does, and ctrl+o opens a picker."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widget import Widget

from app.tui.table import Table
from app.tui.widgets import TextInput, fitted, printable, titled

_THIS_FOLDER, _PARENT = "./", "../"


def typed_path(text: str) -> Path:
    """As it is pasted too, in quotes. Unlike pathlib, os.path raises nothing for an odd name."""
    return Path(os.path.expanduser(text.strip().strip("'\"")))  # noqa: PTH111


def entries(folder: Path, suffixes: Sequence[str], start: str = "") -> list[str]:
    """The names that begin with `start`: folders first, with a slash, then files with one of the
    suffixes, or any if there are none. Hidden ones only after a dot."""
    folders, files = [], []
    with suppress(OSError, ValueError), os.scandir(folder) as found:
        for entry in found:
            name = entry.name
            if name.startswith(start) and (start or name[0] != ".") and printable(name) == name:
                if os.path.isdir(entry):  # noqa: PTH112
                    folders.append(f"{name}/")
                elif name.lower().endswith(tuple(suffixes) or ""):
                    files.append(name)
    return sorted(folders, key=str.casefold) + sorted(files, key=str.casefold)


class PathInput(TextInput):
    """With `to_write`, the picker is for the folder, and the file keeps the name that it has."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "complete"),
        Binding("ctrl+o", "browse"),
    ]

    def __init__(
        self,
        name: str,
        value: str = "",
        placeholder: str = "",
        suffixes: Sequence[str] = (),
        to_write: bool = False,
    ) -> None:
        super().__init__(name, value, placeholder)
        self._suffixes, self._to_write = suffixes, to_write

    def completions(self) -> list[str]:
        folder, slash, start = self.value.rpartition("/")
        return entries(typed_path(folder + slash), self._suffixes, start)

    def action_complete(self) -> None:
        """As far as all the names agree. With nothing to add, Tab goes on to the next control."""
        start = self.value.rpartition("/")[2]
        names = self.completions() if self.value else []
        if more := os.path.commonprefix(names)[len(start) :]:  # noqa: RUF071
            self._set(self.value + more)
        elif len(names) < 2 or not start or start in names:
            self.screen.focus_next()

    def action_browse(self) -> None:
        path = typed_path(self.value).absolute()
        folder = next(filter(os.path.isdir, (path, *path.parents)))

        def chosen(picked: Path | None) -> None:
            if picked:
                if self._to_write and picked.is_dir() and path != folder:
                    picked /= path.name
                here = Path.cwd()
                self._set(str(picked.relative_to(here) if here in picked.parents else picked))

        self.app.push_screen(PathPicker(folder, self._suffixes), chosen)

    def on_focus(self) -> None:
        self._hint()

    def on_blur(self) -> None:
        self._hint()

    def on_input_changed(self) -> None:
        self._hint()

    def _hint(self) -> None:
        for hints in self.screen.query(PathHints):
            hints.refresh()

    def _set(self, text: str) -> None:
        self.value, self.cursor_position = text, len(text)


class PathHints(Widget):
    """What the path that is being typed can go on with."""

    def render(self) -> Text:
        if not isinstance(field := self.screen.focused, PathInput):
            return Text()
        keys, width = "tab completes · ctrl+o browses", self.size.width
        names = field.completions()[:width] if field.value else []
        return Text(f"{fitted('  '.join(names), width)}\n{keys}" if names else keys, no_wrap=True)


class PathPicker(ModalScreen[Path]):
    """Walks the folders, and gives a file or the folder that it is in."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss"),
        Binding("left", "up"),
        Binding("right", "into"),
    ]

    def __init__(self, folder: Path, suffixes: Sequence[str]) -> None:
        super().__init__()
        self._folder, self._suffixes, self._names = folder.resolve(), suffixes, list[str]()

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog box") as box:
            box.border_subtitle = "type to search · enter chooses · ← up · esc closes"
            yield Table("files", "", "", header=False, menu=True)

    def on_mount(self) -> None:
        self._show(self._folder)

    def on_table_selected(self) -> None:
        name = self._names[self.query_one(Table).row or 0]
        if name != _THIS_FOLDER and name.endswith("/"):
            self.action_into()
        elif self.is_current:
            self.dismiss(self._folder / name)

    def action_up(self) -> None:
        self._show(self._folder.parent, f"{self._folder.name}/")

    def action_into(self) -> None:
        name = self._names[self.query_one(Table).row or 0]
        if name == _PARENT:
            self.action_up()
        elif name.endswith("/"):
            self._show(self._folder / name)

    def _show(self, folder: Path, at: str = "") -> None:
        self._folder = folder
        self._names = [_THIS_FOLDER, _PARENT, *entries(folder, self._suffixes)]
        table, said = self.query_one(Table), {_THIS_FOLDER: "choose this folder"}
        table.fill((name, said.get(name, "")) for name in self._names)
        table.go_to(self._names.index(at) if at in self._names else 0)
        title = str(folder)
        titled(self.query_one(Vertical), title if len(title) < 64 else f"…{title[-62:]}")

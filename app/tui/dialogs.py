"""Questions, forms and help, over the screen."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Button, Input, OptionList, Static
from textual.widgets.option_list import Option

from app.tui.widgets import Dropdown, FormRow, TextInput, titled

_GLOBAL_KEYS = {
    "1-7, F1-F7": "Go to a screen; the F keys work while typing too",
    "tab": "Next control",
    "ctrl+p": "Find any command",
    "q, ctrl+q": "Quit. Jobs go on running",
}


class ConfirmDialog(ModalScreen[bool]):
    """A question. Gives True for yes, and False for no or Escape."""

    BINDINGS: ClassVar[list[BindingType]] = [("y", "dismiss(True)"), ("n,escape", "dismiss(False)")]
    AUTO_FOCUS = "#no"

    def __init__(self, question: str) -> None:
        super().__init__()
        self._question = question

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog box"):
            yield Static(self._question, markup=False)
            with Horizontal(classes="buttons"):
                yield Button("Yes (y)", "warning", id="yes", compact=True)
                yield Button("No (n)", id="no", compact=True)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.dismiss(event.button.id == "yes")


class FormDialog(ModalScreen[dict[str, str]]):
    """Gives each control's value by its id, or nothing if it is left with Escape."""

    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]

    def __init__(
        self, title: str, controls: dict[str, TextInput | Dropdown], note: str = ""
    ) -> None:
        super().__init__()
        self._title, self._controls, self._note = title, controls, note

    def compose(self) -> ComposeResult:
        with titled(Vertical(classes="dialog"), self._title):
            yield from (FormRow(label, control) for label, control in self._controls.items())
            yield Static(self._note, markup=False, classes="note")
            with Horizontal(classes="buttons"):
                yield Button("OK (enter)", "primary", id="ok", compact=True)
                yield Button("Cancel (esc)", compact=True)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self._accept()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "ok":
            self._accept()
        else:
            self.dismiss()

    def _accept(self) -> None:
        self.dismiss(
            {str(control.id): str(control.value).strip() for control in self._controls.values()}
        )


class MenuDialog(ModalScreen[str]):
    """Gives the value of the line that is chosen, or nothing if it is left with Escape."""

    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]

    def __init__(self, title: str, lines: list[tuple[str, str]], note: str) -> None:
        super().__init__()
        self._title, self._lines, self._note = title, lines, note

    def compose(self) -> ComposeResult:
        with titled(Vertical(classes="dialog"), f"{self._title} (enter chooses, esc closes)"):
            options = (Option(Text(label), id=value) for label, value in self._lines)
            yield OptionList(*options, compact=True)
            yield Static(self._note, markup=False, classes="note")

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option.id)


class HelpDialog(ModalScreen[None]):
    """A screen's description and its keys, with the keys that work everywhere."""

    BINDINGS: ClassVar[list[BindingType]] = [("escape,question_mark,q,enter", "dismiss")]

    def __init__(self, title: str, about: str, keys: list[Binding]) -> None:
        super().__init__()
        self._title, self._about, self._keys = title, about, keys

    def compose(self) -> ComposeResult:
        table = Table.grid(padding=(0, 2))
        own = {self.app.get_key_display(key): key.tooltip or key.description for key in self._keys}
        for key, what in (own | _GLOBAL_KEYS).items():
            table.add_row(Text(key, "bold"), Text(what))
        with titled(VerticalScroll(classes="dialog"), f"{self._title}: help (esc closes)"):
            yield Static(f"{self._about}\n", markup=False)
            yield Static(table)

    def on_click(self) -> None:
        self.dismiss()


def unused_path(stem: str, suffix: str) -> Path:
    """In the current folder, with a number if the name is taken."""
    names = (f"{stem}{f'-{number}' * (number > 1)}" for number in range(1, 10_000))
    return next(
        Path(name + suffix)
        for name in names
        if not any(Path(name + each).exists() for each in (suffix, ".jsonl"))
    )


def ask_path(app: App[None], title: str, suggested: Path, then: Callable[[Path], None]) -> None:
    """A file that exists is replaced only after a yes."""

    def chosen(values: dict[str, str] | None) -> None:
        if not (values and values["path"]):
            return
        path = typed_path(values["path"])
        if os.path.exists(path):  # noqa: PTH110
            app.push_screen(
                ConfirmDialog(f"{path} exists. Replace it?"),
                lambda yes: then(path) if yes else None,
            )
        else:
            then(path)

    app.push_screen(FormDialog(title, {"File": TextInput("path", str(suggested))}), chosen)


def typed_path(text: str) -> Path:
    """As it is pasted too, in quotes. Unlike pathlib, os.path raises nothing for an odd name."""
    return Path(os.path.expanduser(text.strip().strip("'\"")))  # noqa: PTH111

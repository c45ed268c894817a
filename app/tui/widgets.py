"""Small widgets that the screens share. Whatever they show is text, never markup."""

from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import DataTable, Input, Label, Select


class Drawing(Widget):
    """Text from `draw(columns, rows)`, drawn again on `refresh` or when the size changes."""

    def __init__(self, draw: Callable[[int, int], Text], name: str) -> None:
        super().__init__(id=name)
        self._draw = draw

    def render(self) -> Text:
        width, height = self.content_size
        return self._draw(width, height) if width > 8 and height else Text()


class Table(DataTable[Text]):
    """A table of plain text, with a cursor that selects whole rows."""

    def __init__(self, name: str, *columns: str, focus: bool = True) -> None:
        super().__init__(id=name, cursor_type="row")
        self._names, self.can_focus = columns, focus
        self._rows: list[tuple[str, ...]] = []

    def on_mount(self) -> None:
        self.add_columns(*self._names)

    def fill(self, rows: Iterable[Sequence[object]], cursor: int | None = None) -> None:
        """Only what has changed is drawn again. The cursor stays, unless it is given."""
        cells = [tuple(map(str, row)) for row in rows]
        cursor = self.cursor_row if cursor is None else cursor
        with self.prevent(DataTable.RowHighlighted):
            if cells != self._rows:
                self._rows = cells
                self.clear(columns=True)
                # DataTable measures when it is idle, and keeps what it has painted before that.
                for column in zip_longest(self._names, *cells, fillvalue=""):
                    self.add_column(column[0], width=max(map(cell_len, column)))
                self.add_rows([Text(cell) for cell in row] for row in cells)
            if cursor != self.cursor_row:
                self.move_cursor(row=cursor, animate=False)


class Dropdown(Select[Any]):
    """A choice among (label, value) pairs, one of which is always selected."""

    def __init__(
        self, name: str, options: Iterable[tuple[str, Any]], value: Any = Select.NULL
    ) -> None:
        self._offered = list(options)
        prompts = [(Text(label), each) for label, each in self._offered]
        super().__init__(prompts, id=name, value=value, allow_blank=False, compact=True)

    def offer(self, options: Iterable[tuple[str, Any]], value: Any = None) -> None:
        """Other options, with no message of change. The value stays if it is among them."""
        options, wanted = list(options), self.value if value is None else value
        with self.prevent(Select.Changed):
            if options != self._offered:
                self._offered = options
                self.set_options((Text(label), each) for label, each in options)
            if any(each == wanted for _, each in options):
                self.value = wanted
            # The same value may have another label now.
            self.mutate_reactive(vars(Select)["value"])

    def step(self, by: int = 1) -> None:
        values = [each for _, each in self._offered]
        self.value = values[(values.index(self.value) + by) % len(values)]


class TextInput(Input):
    """One line of text."""

    def __init__(self, name: str, value: str = "", placeholder: str = "") -> None:
        super().__init__(value, placeholder, id=name, compact=True, max_length=4096)
        # A blinking cursor would send something twice a second.
        self.cursor_blink = False


class FormRow(Horizontal):
    """A label and a control, side by side."""

    def __init__(self, label: str, control: Widget) -> None:
        super().__init__()
        self._parts = Label(label, markup=False), control

    def compose(self) -> ComposeResult:
        yield from self._parts


def titled(widget: Widget, title: str) -> Widget:
    widget.border_title = Text(title)
    return widget.add_class("box")


def labelled_values(*values: str) -> list[tuple[str, str]]:
    return [(value.replace("_", " "), value) for value in values]

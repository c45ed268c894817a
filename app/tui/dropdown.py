"""A choice of one among several, and the searchable list that it opens."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.events import Click
from textual.message import Message
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Static

from app.tui.rows import Rows
from app.tui.table import Table
from app.tui.widgets import fitted, printable, titled

_MOST_ROWS = 15
"""Of a list in a dialog: with a note under it, that fits in 24."""


class ListDialog(ModalScreen[int]):
    """Gives the number of the row that is chosen, or nothing if it is left with Escape."""

    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]

    def __init__(
        self,
        title: str,
        rows: Rows,
        cursor: int = 0,
        note: str = "",
        columns: Sequence[str] = ("",),
    ) -> None:
        super().__init__()
        self._title, self._note = title, note
        self._table = Table("choices", *columns, header=any(columns), menu=True)
        self._table.styles.height = min(len(rows.cells) + 1 + any(columns), _MOST_ROWS)
        self._rows, self._cursor = rows, cursor

    def compose(self) -> ComposeResult:
        with titled(Vertical(classes="dialog"), self._title) as box:
            box.border_subtitle = "type to search · enter chooses · esc closes"
            yield self._table
            if self._note:
                yield Static(self._note, markup=False, classes="note")

    def on_mount(self) -> None:
        self._table.fill(self._rows, self._cursor)

    def on_table_selected(self) -> None:
        if self.is_current:
            self.dismiss(self._table.row)


class Dropdown(Widget, can_focus=True):
    """A choice among (label, value) pairs, one of which is always selected. Left and right step
    through them. With `inline`, all are shown where they fit, and Enter is left to the form."""

    class Changed(Message):
        """Another value has been chosen."""

        def __init__(self, dropdown: "Dropdown") -> None:
            super().__init__()
            self.dropdown = dropdown

        @property
        def control(self) -> "Dropdown":
            return self.dropdown

    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "step(-1)"),
        Binding("right", "step(1)"),
        Binding("space,slash", "open"),
        Binding("enter", "enter"),
    ]

    def __init__(
        self,
        name: str,
        options: Iterable[tuple[str, str]],
        value: str = "",
        inline: bool = False,
        key: str = "",
    ) -> None:
        """`key` is shown before it: the screen's key that steps it."""
        super().__init__(id=name)
        self._key = key and f"{key} "
        self._inline, self._spans = inline, list[range]()
        self.value = value
        self.offer(options)

    def offer(self, options: Iterable[tuple[str, str]], value: str | None = None) -> None:
        """Other options, with no message of change. The value stays if it is among them."""
        self._labels = {each: printable(label) for label, each in options}
        wanted = self.value if value is None else value
        self.value = wanted if wanted in self._labels else next(iter(self._labels))
        self.refresh()

    def choose(self, value: str, *, quietly: bool = False) -> None:
        changed, self.value = value != self.value, value
        self.refresh()
        if changed and not quietly:
            self.post_message(self.Changed(self))

    def action_step(self, by: int = 1) -> None:
        values = list(self._labels)
        self.choose(values[(values.index(self.value) + by) % len(values)])

    def action_open(self) -> None:
        values, rows = list(self._labels), Rows((label,) for label in self._labels.values())
        self.app.push_screen(
            ListDialog(str(self.id).capitalize(), rows, values.index(self.value)),
            lambda row: None if row is None else self.choose(values[row]),
        )

    action_enter = action_open

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (action == "enter" and self._inline)

    def on_click(self, event: Click) -> None:
        if not self._spans:
            self.action_open()
        for value, span in zip(self._labels, self._spans, strict=False):
            if event.x in span:
                self.choose(value)

    def render(self) -> Text:
        width, self._spans = self.size.width, []
        chosen = "bold reverse" if self.has_focus else "bold" * self._inline
        if self._inline and sum(cell_len(each) + 2 for each in self._labels.values()) <= width:
            text = Text(no_wrap=True)
            for value, label in self._labels.items():
                first = text.cell_len
                text.append(*(f"[{label}]", chosen) if value == self.value else (f" {label} ",))
                self._spans.append(range(first, text.cell_len))
            return text
        label = fitted(self._labels[self.value], width - 2 - self._inline - len(self._key)).rstrip()
        return Text.assemble(
            " " * self._inline, (self._key, "bold #d7ff5f"), (f"{label} ▾", chosen), no_wrap=True
        )

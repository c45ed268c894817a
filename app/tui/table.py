"""A searchable list with columns. Only the rows in view are drawn, so its length does not count."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import ClassVar

from rich.cells import cell_len
from rich.segment import Segment
from rich.text import Text
from textual.binding import Binding, BindingType
from textual.events import Click, Key, MouseScrollDown, MouseScrollUp, Paste
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from app.tui.rows import Rows, column_widths
from app.tui.widgets import fitted, printable

_WHEEL_ROWS = 3
_LONGEST_SEARCH = 80
"""Characters, as in the longest name."""


class Table(Widget):
    """Rows of plain text with a cursor. Rows are numbered among all of them, from 0, whatever the
    search and `restrict` leave in view."""

    class Highlighted(Message):
        """The user has moved the cursor to another row, or searched for what no row has."""

        def __init__(self, table: "Table") -> None:
            super().__init__()
            self.table = table

        @property
        def control(self) -> "Table":
            return self.table

    class Selected(Message):
        """Enter, or a click, on the cursor's row."""

    class NotFound(Message):
        """Enter on a search that has found nothing."""

        def __init__(self, table: "Table", search: str) -> None:
            super().__init__()
            self.table, self.search = table, search

    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {"table--header", "table--cursor", "table--search"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("pageup", "turn(-1)"),
        Binding("pagedown", "turn(1)"),
        Binding("home", "end(-1)"),
        Binding("end", "end(1)"),
        Binding("enter", "select"),
        Binding("slash", "search"),
        Binding("escape", "clear"),
    ]

    def __init__(
        self,
        name: str,
        *columns: str,
        optional: Sequence[str] = (),
        focus: bool = True,
        header: bool = True,
        menu: bool = False,
    ) -> None:
        """`optional` columns are left out, in that order, for lack of room or content. In a
        `menu`, typing always searches, and Enter or one click selects."""
        super().__init__(id=name)
        self.can_focus, self._menu, self._header = focus, menu, header
        self._names, self._optional = columns, [columns.index(each) for each in optional]
        self.empty, self.not_found = "", "Nothing matches."
        """What is said in place of the rows."""
        self.search, self._typing = "", menu
        self._rows = Rows()
        self._allowed: Sequence[int] = range(0)
        self.shown: Sequence[int] = range(0)
        self._cursor = self._before_search = self._top = 0
        self._widths, self._gap = list[int](), 1

    @property
    def row(self) -> int | None:
        """The cursor's; None when no row is in view."""
        return self._cursor if self.shown else None

    def fill(self, rows: Rows | Iterable[Sequence[object]], cursor: int | None = None) -> None:
        """The search stays, and the cursor too unless it is given. No message is sent."""
        rows = rows if isinstance(rows, Rows) else Rows(rows)
        if rows.cells != self._rows.cells or not rows.cells or cursor not in (None, self._cursor):
            self._rows, self._cursor = rows, self._cursor if cursor is None else cursor
            self.restrict(range(len(rows.cells)))

    def restrict(self, places: Sequence[int]) -> None:
        """To these rows, which are in order."""
        self._allowed = places
        self.shown = self._rows.matching(self.search, places)
        self.on_resize()

    def go_to(self, row: int) -> None:
        """A search is dropped. No message is sent."""
        self.search, self._typing, self._cursor = "", self._menu, row
        self._top = bisect_left(self._allowed, row) - self._height // 2
        self.restrict(self._allowed)

    def take_typing(self, event: Key | Paste) -> bool:
        """Whether this was for the search. The app asks before it looks for a binding."""
        if not self._typing:
            return False
        if isinstance(event, Paste):
            self._search_for(self.search + " ".join(event.text.split()))
        elif event.is_printable and event.character:
            self._search_for((self.search + event.character).lstrip("/ "))
        elif event.key in ("backspace", "ctrl+u", "ctrl+w"):
            kept = {"backspace": self.search[:-1], "ctrl+w": self.search.rpartition(" ")[0]}
            self._search_for(kept.get(event.key, ""))
        else:
            return False
        return True

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "clear" or bool(self.search) or (self._typing and not self._menu)

    def action_search(self) -> None:
        self._before_search, self._typing = self._cursor, True
        self._search_for("")

    def action_clear(self) -> None:
        """While typing, the cursor goes back to where it was."""
        before = self.row
        self.go_to(self._before_search if self._typing else self._cursor)
        self._announce(before)

    def action_select(self) -> None:
        if self.search and not self.shown:
            self.post_message(self.NotFound(self, self.search))
            self.action_clear()
        elif self._typing and not self._menu:
            self.on_blur()
        elif self.shown:
            self.post_message(self.Selected())

    def action_move(self, rows: int) -> None:
        if self.shown:
            before = self.row
            self._cursor = self.shown[min(max(self._position + rows, 0), len(self.shown) - 1)]
            self._follow_cursor()
            self._announce(before)

    def action_turn(self, pages: int) -> None:
        self.action_move(pages * self._height)

    def action_end(self, direction: int) -> None:
        self.action_move(direction * len(self.shown))

    def on_mouse_scroll_down(self, _: MouseScrollDown) -> None:
        self.action_move(_WHEEL_ROWS)

    def on_mouse_scroll_up(self, _: MouseScrollUp) -> None:
        self.action_move(-_WHEEL_ROWS)

    def on_click(self, event: Click) -> None:
        at = event.get_content_offset(self)
        line = at.y - self._header if at else -1
        if 0 <= line < min(self._height, len(self.shown) - self._top):
            self.action_move(self._top + line - self._position)
            if self._menu or event.chain > 1:
                self.post_message(self.Selected())

    def on_blur(self) -> None:
        if self._typing and not self._menu:
            self._typing = False
            self._follow_cursor()

    def on_resize(self) -> None:
        names = [cell_len(name) * self._header for name in self._names]
        wanted = [max(pair) for pair in zip_longest(names, self._rows.widths, fillvalue=0)]
        for column in self._optional:
            wanted[column] *= any(self._rows.widths[column : column + 1])
        self._widths, self._gap = column_widths(wanted, self._optional, self.size.width - 1)
        self._follow_cursor()

    def render_line(self, y: int) -> Strip:
        place, part = self._top + y - self._header, ""
        if self._has_search_line and y == self.size.height - 1:
            text, part = self._search_line(), "table--search"
        elif y < self._header:
            text, part = " " + self._joined(self._names), "table--header"
        elif place < len(self.shown):
            here = self.shown[place] == self._cursor
            text = " ▸"[here] + self._joined(self._rows.cells[self.shown[place]])
            part = "table--cursor" * here
        else:
            words = self.not_found if self.search else self.empty
            lines = Text(words).wrap(self.app.console, max(self.size.width - 1, 1))
            text = f" {lines[place]}" if not self.shown and place < len(lines) else ""
        style = self.get_component_rich_style(part) if part else self.rich_style
        return Strip([Segment(fitted(text.rstrip(), self.size.width), style)], self.size.width)

    @property
    def _has_search_line(self) -> bool:
        return bool(self.search) or (self._typing and not self._menu)

    @property
    def _height(self) -> int:
        return max(self.size.height - self._header - self._has_search_line, 1)

    @property
    def _position(self) -> int:
        """The cursor's, among the rows in view."""
        return min(bisect_left(self.shown, self._cursor), len(self.shown) - 1)

    def _search_for(self, search: str) -> None:
        before, self.search = self.row, printable(search)[:_LONGEST_SEARCH]
        self.shown = self._rows.matching(self.search, self._allowed)
        found = self.search and self.shown
        self._cursor = self._rows.likeliest(search, self.shown) if found else self._before_search
        self._follow_cursor()
        self._announce(before)

    def _announce(self, before: int | None) -> None:
        if self.row != before:
            self.post_message(self.Highlighted(self))

    def _follow_cursor(self) -> None:
        position, count = max(self._position, 0), len(self.shown)
        if count:
            self._cursor = self.shown[position]
        top = min(max(self._top, position - self._height + 1), position)
        self._top = max(min(top, count - self._height), 0) if self.size.height else 0
        if self.has_class("box"):
            self.border_subtitle = f"{position + 1:,} of {count:,}" * bool(count)
        self.refresh()

    def _joined(self, cells: Sequence[str]) -> str:
        return (" " * self._gap).join(
            fitted(cell, width) for cell, width in zip(cells, self._widths, strict=False) if width
        )

    def _search_line(self) -> str:
        typed = f"/{self.search}{'_' * self._typing}"
        keys = "enter keeps, esc drops" if self._typing and not self._menu else "esc drops"
        room = self.size.width - cell_len(typed)
        return typed + keys.rjust(room) * (room > len(keys))

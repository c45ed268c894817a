"""Small widgets that the screens share. Whatever they show is text, never markup."""

import re
from collections.abc import Callable, Mapping, Sequence

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.events import Key, Paste
from textual.widget import Widget
from textual.widgets import Input, Static

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_BORDER_COLUMNS = 6
"""That a border's corners and padding take from its title."""


class Drawing(Widget):
    """Text from `draw(columns, rows)`, drawn again on `refresh` or when the size changes."""

    def __init__(self, draw: Callable[[int, int], Text], name: str) -> None:
        super().__init__(id=name)
        self._draw = draw

    def render(self) -> Text:
        width, height = self.content_size
        return self._draw(width, height) if width > 8 and height else Text()


class TextInput(Input):
    """One line of text."""

    def __init__(self, name: str, value: str = "", placeholder: str = "") -> None:
        super().__init__(value, placeholder, id=name, compact=True, max_length=4096)
        # A blinking cursor would send something twice a second.
        self.cursor_blink = False

    def take_typing(self, event: Key | Paste) -> bool:
        """Whether this was a letter. The app asks before it looks for a binding."""
        if isinstance(event, Key) and event.is_printable and event.character:
            self.replace(event.character, *self.selection)
            return True
        return False

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Enter is left to the form."""
        return action != "submit"


class Form(Horizontal):
    """Controls of one line each, beside their labels. The labels are one widget, because a dialog
    takes longer to open with each that it has."""

    def __init__(self, controls: Mapping[str, Widget]) -> None:
        super().__init__()
        self._controls = controls

    def compose(self) -> ComposeResult:
        yield Static("\n".join(self._controls), markup=False, classes="labels")
        yield Vertical(*self._controls.values())


def titled(widget: Widget, title: str) -> Widget:
    widget.border_title = Text(printable(title))
    return widget.add_class("box")


def labelled_values(*values: str) -> list[tuple[str, str]]:
    return [(value.replace("_", " "), value) for value in values]


def printable(text: str) -> str:
    """A file's name may hold a control code, which the terminal would obey."""
    return _UNPRINTABLE.sub("?", text)


def fitted(text: str, width: int) -> str:
    """Exactly this many cells wide, with an ellipsis where it had to be cut."""
    if cell_len(text) <= width:
        return set_cell_size(text, width)
    return set_cell_size(set_cell_size(text, max(width - 1, 0)).rstrip() + "…", width)


def folded(line: str, width: int) -> list[str]:
    """Broken after spaces, and within a word only if it is longer than a line."""
    lines, width = [""], max(width, 2)
    for word in re.split("(?<= )", printable(line)):
        if cell_len(word.rstrip()) > width:
            lines[-1:] = chop_cells(lines[-1] + word, width)
        elif cell_len((lines[-1] + word).rstrip()) > width:
            lines.append(word)
        else:
            lines[-1] += word
    return [each.rstrip() for each in lines]


def border_text(widget: Widget, parts: Sequence[str]) -> Text:
    """As many of the parts as fit in the widget's border, the first ones before the others."""
    shown: list[str] = []
    for part in filter(None, parts):
        if not shown or cell_len(" · ".join([*shown, part])) <= (
            widget.outer_size.width - _BORDER_COLUMNS
        ):
            shown.append(part)
    return Text(printable(" · ".join(shown)))

"""The text of a table: how it is searched, and how its columns share the width."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from rich.cells import cell_len

from app.tui.widgets import printable
from core.base.names import name_id

_ROOMY_CELLS = 24
"""A column is cut to this before another is dropped for it. Most names fit."""


class Rows:
    """Cells that are ready to be shown and searched. A long list is best made off the UI's thread.

    `hidden` has, for each row, more words by which it is found.
    """

    def __init__(self, rows: Iterable[Sequence[object]] = (), hidden: Iterable[str] = ()) -> None:
        self.cells = [tuple(printable(str(cell)) for cell in row) for row in rows]
        self.widths = [max(map(cell_len, set(each))) for each in zip(*self.cells, strict=True)]
        self._keys = [
            f"-{name_id(' '.join([*row, more]))}-"
            for row, more in zip_longest(self.cells, hidden, fillvalue="")
        ]

    def matching(self, search: str, places: Sequence[int]) -> Sequence[int]:
        """Those that have every word, whatever its case and accents."""
        for word in _words(search):
            places = [place for place in places if word in self._keys[place]]
        return places

    def likeliest(self, search: str, places: Sequence[int]) -> int:
        """Of some that match: the first that opens with the search, as a numbered row does, or
        else the first in which each word begins one of the row's."""
        keys, whole = self._keys, f"-{name_id(search)}-"
        opening = [place for place in places if keys[place].startswith(whole)]
        beginning = places
        for word in [] if opening else _words(search):
            beginning = [place for place in beginning if f"-{word}" in keys[place]]
        return (opening or beginning or places)[0]


def column_widths(
    wanted: Sequence[int], optional: Sequence[int], room: int
) -> tuple[list[int], int]:
    """Each column's width, 0 for one that is left out, and the gap between them. The `optional`
    columns go in their order, until the others fit."""
    widths = list(wanted)

    def needed(gap: int, most: int = room) -> int:
        return sum(min(width, most) + gap for width in widths if width) - gap

    for column in optional:
        if needed(1, _ROOMY_CELLS) > room:
            widths[column] = 0
    while needed(1) > room and max(widths) > 1:
        widths[widths.index(max(widths))] -= 1
    return widths, 2 if needed(2) <= room else 1


def _words(search: str) -> list[str]:
    return list(filter(None, map(name_id, search.split())))

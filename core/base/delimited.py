"""Splits the lines of a CSV into cells. A quote that is never closed costs no row."""

import csv
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

MAX_CELL_LINES = 50
"""A quoted cell that goes on for longer is taken to be a quote left open."""


def split_line(line: str, separator: str) -> list[str]:
    """One line by itself."""
    if '"' not in line:
        return line.split(separator)
    return _closed(line, separator) or _without_open_quote(line, separator)


def split_lines(
    lines: Iterator[str], separator: str, width: int, first: int, on_open: Callable[[int], None]
) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line, counted from `first`, and its untrimmed cells.

    A whole row has `width` cells. `on_open` is told the line of each quote that is left open.
    """
    ahead: deque[str] = deque()
    number = first
    while (line := ahead.popleft() if ahead else next(lines, None)) is not None:
        used = 1
        cells = line.split(separator) if '"' not in line else _closed(line, separator)
        if cells is None:
            ahead.extend(islice(lines, MAX_CELL_LINES - len(ahead)))
            cells, used = _over_lines([line, *ahead], separator, width)
            if used == 1:
                on_open(number)
            for _ in range(used - 1):
                ahead.popleft()
        yield number, cells
        number += used


def _over_lines(lines: list[str], separator: str, width: int) -> tuple[list[str], int]:
    """The row that starts with an open quote, and how many lines it takes."""
    alone = _without_open_quote(lines[0], separator)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return alone, 1
    # A second stray quote can close the first. The lines up to it are then whole rows.
    inside = [line for line in lines[1 : reader.line_num] if line.strip()]
    if len(alone) >= width > 1 and all(line.count(separator) >= width - 1 for line in inside):
        return alone, 1
    return cells, reader.line_num


def _closed(line: str, separator: str) -> list[str] | None:
    """None if a quote is still open at the end."""
    reader = csv.reader([line, ""], delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None
    return cells if reader.line_num == 1 else None


def _without_open_quote(line: str, separator: str) -> list[str]:
    before, _, after = line.rpartition('"')
    return _closed(before + after, separator) or line.replace('"', "").split(separator)

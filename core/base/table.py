"""Reads a table as people save it: CSV with any separator, compressed or not, or an .xlsx sheet,
with a title above the header and blank rows."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

from core.base.compressed import plain_name
from core.base.delimited import split_line, split_lines
from core.base.files import require_file
from core.base.names import name_id
from core.base.numerals import decimal_mark, doubtful_mark, number_in
from core.base.progress import Progress
from core.base.text import read_lines
from core.base.workbook import is_workbook, read_sheets
from core.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
_SEPARATORS = ",;\t|"
_HEADER_WITHIN_LINES = 30
_LONGEST_HEADER = 2**14
"""Characters."""
_FORMULA_STARTS = tuple("=+-@#")
_GUARDED = tuple(f"'{start}" for start in _FORMULA_STARTS)
_SHORTENED_FROM = 1e11
"""From here up, a spreadsheet saves only a number's first digits and its exponent."""
_TOTAL_LABELS = ("total", "totals", "grand_total", "sum")


@dataclass(slots=True)
class Row:
    """One row of a table, by column name, with the file and line that errors should name."""

    path: Path
    line: int
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        """The cell, trimmed; empty when the row or the file does not have it."""
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """The cell as a number, with a decimal point or a decimal comma."""
        value = number_in(self[column])
        if mark := doubtful_mark(self[column]):
            others = set(map(decimal_mark, self.cells.values())) - {""}
            # Where the row's decimals have the other mark, this one groups thousands.
            if others and mark not in others:
                value = float(self[column].replace(mark, ""))
        if math.isnan(value):
            raise self.error(f"{column} is '{self[column]}', not a number.", "Correct that cell.")
        return value

    def whole_number(self, column: str, least: int, most: int) -> int:
        """The cell as one, however a spreadsheet has formatted it: 200.00, 2.00E+02 or 1 200."""
        text, value = self[column], self.number(column)
        remedy = f"It takes whole numbers from {least} to {most}, without separators."
        # 1,000 could be a thousand or one, and is refused rather than guessed.
        doubtful = doubtful_mark(text) and value == number_in(text)
        if doubtful or not (value.is_integer() and least <= value <= most):
            raise self.error(f"{column} is '{text}'.", remedy)
        if "e" in text.lower() and abs(value) >= _SHORTENED_FROM:
            raise self.error(f"{column} is '{text}', which has lost its last digits.", remedy)
        return int(value)

    def measure(self, column: str) -> float:
        """The number that the cell starts with, as in '168 KPH'; NaN when there is none."""
        text = self.cells.get(column)
        return number_in(text, leading=True) if text else math.nan

    def flag(self, column: str) -> bool:
        return self[column].casefold() in ("1", "true", "yes")

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}", remedy)


@lru_cache(4096)
def keyword(text: str) -> str:
    """A column name or a fixed value in one spelling: 'Backhand Slice' is 'backhand_slice'."""
    return name_id(text).replace("-", "_")


def as_cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which `read_rows`
    drops."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return str(round(value, 3) if isinstance(value, float) else value)


@dataclass(frozen=True)
class _Header:
    """Where a table starts: on which line, and with which separator or on which sheet."""

    line: int
    columns: list[str]
    above: list[list[str]]
    separator: str = ""
    sheet: str | None = None


def read_rows(path: Path, required: list[str], progress: Progress | None = None) -> Iterator[Row]:
    """The rows under the first line that names all the required columns.

    `progress` is warned of whatever is mended or left out. Without one, a file that needs mending
    is refused.
    """
    header, *others = _headers(path, required)
    columns, width = _distinct(path, header, required, progress), len(header.columns)
    if others and progress:
        unread = ", ".join(f"'{other.sheet}'" for other in others)
        progress.warn(f"{path}: only the sheet '{header.sheet}' is read, and not {unread}.")

    def mended(line: int, fault: str, action: str, remedy: str) -> None:
        if progress is None:
            raise Row(path, line, {}).error(f"{fault}.", remedy)
        progress.warn(f"{path}, line {line}: {fault}, so {action}.")

    def on_open_quote(line: int) -> None:
        mended(line, "a quote is never closed", "the line is read without it", "Close the quote.")

    records: Iterator[tuple[int, list[str]]]
    if header.sheet is None:
        lines = islice(read_lines(path), header.line, None)
        records = split_lines(lines, header.separator, width, header.line + 1, on_open_quote)
    else:
        records = islice(enumerate(_sheets(*_stamp(path))[header.sheet], 1), header.line, None)
    for line, untrimmed in records:
        cells = list(map(str.strip, untrimmed))
        # A table that was copied from a page may still be in its code fence.
        if not (text := "".join(cells)) or text == "```":
            continue
        if cells[0].startswith("#"):
            if progress and len(cells) >= width and any(cells[1:]):
                progress.warn(f"{path}, line {line} is left out: it starts with #, like a comment.")
            continue
        if len(cells) > width and any(cells[width:]):
            fault = f"there are more cells than the header's {width}"
            mended(line, fault, "the last are not read", "Quote a cell that holds a separator.")
        if "'" in text:
            cells = [cell[1:] if cell.startswith(_GUARDED) else cell for cell in cells]
        row = Row(path, line, dict(zip(columns, cells, strict=False)))
        # Files joined end to end repeat their header.
        if keyword(row[required[0]]) in header.columns and _is_header(cells, required):
            columns = _distinct(path, _Header(line, _columns(cells), []), required, None)
            width = len(columns)
        else:
            yield row


def read_entries(path: Path, required: list[str], progress: Progress | None = None) -> list[Row]:
    """For a table of which every row must be right: its rows, without a row of units under the
    header or one of totals at the end."""
    rows = list(read_rows(path, required, progress))
    for place, kind, is_such in ((0, "units", _is_units), (-1, "totals", _is_totals)):
        if progress and len(rows) > 1 and is_such(rows[place], required):
            progress.warn(f"{path}, line {rows.pop(place).line} is left out, as a row of {kind}.")
    return rows


def _is_units(row: Row, required: list[str]) -> bool:
    words = all(math.isnan(number_in(cell)) for cell in row.cells.values())
    return words and all(not keyword(row[column]) or row[column][0] in "([" for column in required)


def _is_totals(row: Row, required: list[str]) -> bool:
    words = [cell for cell in row.cells.values() if keyword(cell) and math.isnan(number_in(cell))]
    return len(words) == 1 and keyword(words[0]) in _TOTAL_LABELS


def read_details(path: Path, required: list[str]) -> Row:
    """What stands above the header as a label with a value beside it, by label."""
    above = _headers(path, required)[0].above
    filled = ([cell.strip() for cell in cells if cell.strip()] for cells in above)
    return Row(path, 1, {keyword(cells[0]): cells[1] for cells in filled if len(cells) > 1})


def column_names(path: Path, required: list[str]) -> list[str]:
    """All the columns of the table that has these. Raises InputError if there is none."""
    return _headers(path, required)[0].columns


def has_columns(path: Path, required: list[str]) -> bool:
    """Whether this is a table with these columns. Of a CSV, only the start is read."""
    try:
        _headers(path, required)
    except InputError:
        return False
    return True


def is_table(path: Path) -> bool:
    """By its name. Hidden files, and the locks that Excel leaves, are not tables."""
    suffix = plain_name(path).suffix.lower()
    return suffix in TABLE_SUFFIXES and not path.name.startswith((".", "~$"))


def table_files(paths: Iterable[Path]) -> list[Path]:
    """The named files, and the tables anywhere under the named folders."""
    found: dict[Path, Path] = {}
    for path in paths:
        if path.is_dir():
            inside = sorted(each for each in path.rglob("*") if is_table(each) and each.is_file())
            found |= {each.resolve(): each for each in inside}
        else:
            require_file(path)
            found[path.resolve()] = path
    return list(found.values())


def _stamp(path: Path) -> tuple[Path, tuple[int, ...]]:
    """A key for the caches, which changes when the file does."""
    require_file(path)
    status = path.stat()
    return path, (status.st_ino, status.st_size, status.st_mtime_ns)


@lru_cache(1)
def _sheets(path: Path, _: tuple[int, ...]) -> dict[str, list[list[str]]]:
    return read_sheets(path)


def _starts(path: Path) -> Iterator[tuple[str, str | None, list[list[str]]]]:
    """Each way to read the file's first rows: a separator or a sheet, and the cells."""
    if is_workbook(path):
        for sheet, rows in _sheets(*_stamp(path)).items():
            yield "", sheet, rows[:_HEADER_WITHIN_LINES]
        return
    lines = [line[:_LONGEST_HEADER] for line in islice(read_lines(path), _HEADER_WITHIN_LINES)]
    for separator in _SEPARATORS:
        if separator == _SEPARATORS[0] or any(separator in line for line in lines):
            yield separator, None, [split_line(line, separator) for line in lines]


def _headers(path: Path, required: list[str]) -> list[_Header]:
    """One for a CSV; for a workbook, one for each sheet that has the columns."""
    found, closest = [], required
    for separator, sheet, rows in _starts(path):
        for line, cells in enumerate(rows, 1):
            names = set(map(keyword, cells))
            missing = [column for column in required if column not in names]
            closest = min(closest, missing, key=len)
            if not missing:
                found.append(_Header(line, _columns(cells), rows[: line - 1], separator, sheet))
                break
        if found and sheet is None:
            break
    if not found:
        raise InputError(
            f"{path} has no column named {', '.join(closest)}.",
            f"A header in its first {_HEADER_WITHIN_LINES} rows must name: {', '.join(required)}.",
        )
    return found


def _columns(cells: list[str]) -> list[str]:
    return list(map(keyword, cells))


def _is_header(cells: list[str], required: list[str]) -> bool:
    return set(required) <= set(_columns(cells))


def _distinct(
    path: Path, header: _Header, required: list[str], progress: Progress | None
) -> list[str]:
    """The header's names, with none for a column that repeats an earlier one's."""
    columns: list[str] = []
    for column in header.columns:
        repeated = bool(column) and column in columns
        if repeated and column in required:
            raise InputError(f"{path} has two columns named {column}.", "Rename or delete one.")
        if repeated and progress:
            progress.warn(f"{path} has two columns named {column}. The first is read.")
        columns.append("" if repeated else column)
    return columns

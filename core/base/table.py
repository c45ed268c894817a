"""Reads a CSV as spreadsheets save it: any separator, a title above the header, blank rows."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from core.base.files import require_file
from core.base.names import name_id
from core.base.text import read_text
from core.errors import InputError

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_LINES = 30
_HEADER_WITHIN_BYTES = 2**16
_FORMULA_STARTS = tuple("=+-@#")
_GUARDED = re.compile(r"^'(?=[=+\-@#])")
_MEASURE = re.compile(r"\s*[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Row:
    """One row of a CSV, by column name, with the file and line that errors should name."""

    path: Path
    line: int
    cells: dict[str, str]

    def __getitem__(self, column: str) -> str:
        """The cell, trimmed; empty when the row or the file does not have it."""
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """The cell as a number, with a decimal point or a decimal comma."""
        try:
            value = float(self[column].replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(f"{column} is '{self[column]}', not a number.", "Correct that cell.")
        return value

    def measure(self, column: str) -> float:
        """The number that the cell starts with, as in '168 KPH'; NaN when there is none."""
        found = _MEASURE.match(self[column])
        return float(found[0].replace(",", ".")) if found else math.nan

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


def read_rows(path: Path, required: list[str]) -> Iterator[Row]:
    """The rows under the first line that names all the required columns."""
    text = read_text(path)
    reader = csv.reader(
        io.StringIO(text), delimiter=_separator(path, text, required), skipinitialspace=True
    )
    header: list[str] = []
    try:
        for cells in reader:
            if not header:
                names = [keyword(cell) for cell in cells]
                header = names if set(required) <= set(names) else []
                _require_distinct(path, header, required)
            elif any(cell.strip() for cell in cells) and not cells[0].startswith("#"):
                values = (_GUARDED.sub("", cell.strip()) for cell in cells)
                row = Row(path, reader.line_num, dict(zip(header, values, strict=False)))
                # Files joined end to end repeat their header.
                if not all(keyword(row[column]) == column for column in required):
                    yield row
    except csv.Error as error:
        raise InputError(
            f"{path}, line {reader.line_num} is not valid CSV ({error}).", "Check its quotes."
        ) from error


def has_columns(path: Path, required: list[str]) -> bool:
    """Whether this is a table with these columns. Only its start is read."""
    try:
        _separator(path, read_text(path, _HEADER_WITHIN_BYTES), required)
    except InputError:
        return False
    return True


def csv_files(paths: Iterable[Path]) -> list[Path]:
    """The named files, and the CSV files anywhere under the named folders."""
    found: dict[Path, Path] = {}
    for path in paths:
        if path.is_dir():
            inside = sorted(each for each in path.rglob("*") if each.suffix.lower() == ".csv")
            found |= {each.resolve(): each for each in inside if not each.name.startswith(".")}
        else:
            require_file(path)
            found[path.resolve()] = path
    return list(found.values())


def _separator(path: Path, text: str, required: list[str]) -> str:
    closest = required
    for line in text.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]:
        for separator in _SEPARATORS:
            names = {keyword(cell) for cell in re.split(re.escape(separator), line)}
            missing = [column for column in required if column not in names]
            if not missing:
                return separator
            closest = min(closest, missing, key=len)
    raise InputError(
        f"{path} has no column named {', '.join(closest)}.",
        f"Its header row must name at least: {', '.join(required)}.",
    )


def _require_distinct(path: Path, header: list[str], required: list[str]) -> None:
    for column in required:
        if header.count(column) > 1:
            raise InputError(f"{path} has two columns named {column}.", "Rename or delete one.")

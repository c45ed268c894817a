"""Reads the sheets of an .xlsx workbook as rows of text, as a CSV of them would hold."""

import datetime
import io
import re
import zipfile
from pathlib import Path

from core.base.compressed import DAMAGE, open_bytes
from core.base.text import MAX_TEXT_BYTES
from core.errors import InputError

MAX_SHEET_CELLS = 20_000_000
"""Blank ones included: a sheet is read whole, as one rectangle."""
_ZIP_MARK, _OLD_EXCEL_MARK = b"PK\3\4", b"\xd0\xcf\x11\xe0"
_CELL_PLACE = re.compile(rb"""[<:](?:c|row)\s[^>]*?\br=["']([A-Za-z]*)(\d+)["']""")


def is_workbook(path: Path) -> bool:
    """By its content, because people rename files."""
    with open_bytes(path) as file:
        mark = file.read(len(_ZIP_MARK))
    if mark == _OLD_EXCEL_MARK:
        raise InputError(
            f"{path} is an old .xls workbook, or has a password.",
            "Save it as .xlsx with no password, or as CSV.",
        )
    return mark == _ZIP_MARK


def read_sheets(path: Path) -> dict[str, list[list[str]]]:
    """Each sheet's rows from its first, by the sheet's name. A formula gives its saved result."""
    from python_calamine import CalamineError, CalamineWorkbook

    with open_bytes(path) as file:
        content = file.read(MAX_TEXT_BYTES)
    try:
        _require_small(path, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return {
            name: [
                list(map(_text, row))
                for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            ]
            for name in book.sheet_names
        }
    except (*DAMAGE, CalamineError, RuntimeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path} is a damaged workbook ({error}).", "Save it again, as .xlsx or as CSV."
        ) from error


def _require_small(path: Path, content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        parts = package.infolist()
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise InputError(
                f"{path} is a zip file, but not an .xlsx workbook.",
                "Unpack it, or save the table as .xlsx or CSV.",
            )
        if sum(part.file_size for part in parts) > MAX_TEXT_BYTES:
            raise InputError(
                f"{path} unpacks to more than the limit of {MAX_TEXT_BYTES // 2**20} MB.",
                "Save the sheet as CSV.",
            )
        if max(_cells(package.read(part)) for part in parts) > MAX_SHEET_CELLS:
            raise InputError(
                f"A sheet of {path} spans more than the limit of {MAX_SHEET_CELLS:,} cells.",
                "Delete the rows and columns beyond the table, or save it as CSV.",
            )


def _cells(sheet: bytes) -> int:
    """The size of the rectangle that holds the cells. The size that a sheet states may be wrong."""
    rows, letters = 0, set()
    for place in _CELL_PLACE.finditer(sheet):
        letters.add(place[1].upper())
        rows = max(rows, int(place[2]))
    last = max(letters, key=lambda column: (len(column), column), default=b"")
    return rows * sum((letter - ord("@")) * 26**power for power, letter in enumerate(last[::-1]))


def _text(value: object) -> str:
    if isinstance(value, float):
        # A spreadsheet shows 15 digits, and the rest is rounding error.
        return f"{value:.15g}"
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)

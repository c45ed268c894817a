"""Small tables of the tests' own, as text and as workbooks, and a Progress that listens."""

import zipfile
from xml.sax.saxutils import escape

from core.base.progress import Progress

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"


class Heard(Progress):
    """Keeps the warnings."""

    def __init__(self):
        self.warnings = []

    def warn(self, message):
        self.warnings.append(message)

    def __contains__(self, words):
        return any(words in warning for warning in self.warnings)


def written(path, *lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def workbook(path, last_cell="", **sheets):
    """Each sheet is lines of comma-separated cells, of which the numbers are stored as such."""
    numbered = list(enumerate(sheets, 1))
    listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in numbered)
    book = f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}"><sheets>{listed}</sheets></workbook>'
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("xl/workbook.xml", book)
        package.writestr("_rels/.rels", _relations([("officeDocument", "xl/workbook.xml")]))
        package.writestr(
            "xl/_rels/workbook.xml.rels",
            _relations([("worksheet", f"worksheets/sheet{n}.xml") for n, _ in numbered]),
        )
        for number, name in numbered:
            rows = "".join(_row(n, line) for n, line in enumerate(sheets[name], 1))
            rows += f'<row><c r="{last_cell}"><v>1</v></c></row>' * bool(last_cell)
            package.writestr(
                f"xl/worksheets/sheet{number}.xml",
                f'<worksheet xmlns="{_MAIN}"><sheetData>{rows}</sheetData></worksheet>',
            )
    return path


def _relations(targets):
    each = "".join(
        f'<Relationship Id="r{n}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_PACKAGE}">{each}</Relationships>'


def _row(number, line):
    cells = [
        f'<c r="{chr(65 + place)}{number}"><v>{text}</v></c>'
        if text.removeprefix("-").replace(".", "", 1).isdecimal()
        else f'<c r="{chr(65 + place)}{number}" t="inlineStr"><is><t>{escape(text)}</t></is></c>'
        for place, text in enumerate(line.split(","))
        if text
    ]
    return f'<row r="{number}">{"".join(cells)}</row>'

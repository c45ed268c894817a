import csv
import gzip
import io
import lzma
import math
import random
import tarfile
import zipfile
from collections import Counter
from pathlib import Path

import pytest

from core.base import compressed
from core.base.compressed import unpacked
from core.base.numerals import number_in
from core.base.table import Row, read_entries, read_rows, table_files
from core.base.text import read_text
from core.errors import InputError
from tests.tables import Heard, workbook, written

LINES = ["Notes on a match", "", "Name,Count,Note", "Zoë,3,fine", "Bo,40.5,", "Al,7,=1"]


def cells(path, progress=None):
    return [
        (row.line, row["name"], row["count"], row["note"])
        for row in read_rows(path, ["name", "count"], progress)
    ]


def test_compressed_tables_and_workbooks_read_like_their_csv(tmp_path):
    plain = written(tmp_path / "a.csv", *LINES)
    (tmp_path / "b.csv.xz").write_bytes(lzma.compress(plain.read_text().encode("utf-16")))
    (tmp_path / "c.CSV.GZ").write_bytes(gzip.compress(plain.read_bytes()))
    workbook(tmp_path / "d.xlsx", Cover=["nothing,here"], Data=LINES)
    workbook(tmp_path / "renamed.csv", Data=LINES)
    written(tmp_path / "~$d.xlsx", "Excel's lock")
    wanted = [(4, "Zoë", "3", "fine"), (5, "Bo", "40.5", ""), (6, "Al", "7", "=1")]
    assert [cells(path) for path in table_files([tmp_path])] == [wanted] * 5


def test_a_second_sheet_that_could_be_the_table_is_named(tmp_path):
    heard = Heard()
    assert len(cells(workbook(tmp_path / "a.xlsx", May=LINES, June=LINES), heard)) == 3
    assert "'June'" in heard


@pytest.mark.parametrize("later", ["c,3,", 'c,3,"another', 'c,3,a stray one"', 'c,3,"closed, too"'])
def test_a_quote_left_open_costs_no_row_and_its_line_is_named(tmp_path, later):
    path = written(tmp_path / "a.csv", "name,count,note", 'a,1,"long rally', "b,2,", later, "d,4,")
    heard = Heard()
    found = cells(path, heard)
    assert [row[:3] for row in found] == [
        (2, "a", "1"),
        (3, "b", "2"),
        (4, "c", "3"),
        (5, "d", "4"),
    ]
    assert found[0][3] == "long rally" and "line 2: a quote" in heard
    with pytest.raises(InputError, match="line 2: a quote"):
        cells(path)


def test_a_quoted_cell_may_still_have_several_lines(tmp_path):
    path = written(tmp_path / "a.csv", "name,count,note", 'a,1,"one, and', '""two"""', "b,2,")
    assert cells(path) == [(2, "a", "1", 'one, and\n"two"'), (4, "b", "2", "")]


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        (["name,count,note", "a,1,one, two"], "line 2: there are more cells"),
        (["name,count,note", "#a,1,x", "a,1,x"], "line 2 is left out"),
        (["name,count,note,note", "a,1,x,y"], "two columns named note"),
    ],
)
def test_what_is_not_read_is_said(tmp_path, lines, warning):
    heard = Heard()
    assert len(cells(written(tmp_path / "a.csv", *lines), heard)) == 1 and warning in heard


def test_joined_files_may_have_their_columns_in_another_order(tmp_path):
    path = written(tmp_path / "a.csv", "name,count", "a,1", "\ufeffcount,name", "2,b")
    assert [row[1:3] for row in cells(path)] == [("a", "1"), ("b", "2")]


def test_rows_of_units_and_totals_are_left_out_with_a_warning(tmp_path):
    lines = ["```csv", "name,count", ",(shots)", "a,1", "b,2", "Total,3", "```"]
    heard = Heard()
    rows = read_entries(written(tmp_path / "a.csv", *lines), ["name"], heard)
    assert [row["name"] for row in rows] == ["a", "b"]
    assert "line 3 is left out" in heard and "line 6 is left out" in heard


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(("1,5", 1.5), ("\u22122.5", -2.5), ("(2.5)", -2.5), ("2.5-", -2.5), ("\uff11\uff12", 12)),
        *(("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1\u00a0234", 1234), ("1,234,567", 1234567)),
        *(("nan", None), ("1e999", None), ("1_0", None), ("15-0", None), ("#DIV/0!", None)),
    ],
)
def test_numbers(text, value):
    assert number_in(text) == value or (value is None and math.isnan(number_in(text)))


def whole(text, beside=""):
    return Row(Path("a.csv"), 2, {"n": text, "other": beside}).whole_number("n", 0, 2**53)


def test_whole_numbers_as_a_spreadsheet_formats_them():
    found = map(whole, ("2.00E+02", "2,0E+01", "1.000E+03", "7.00", "1 200"))
    assert list(found) == [200, 20, 1000, 7, 1200]
    assert (whole("1,000", "0.85"), whole("1.290", "51,6")) == (1000, 1290)


@pytest.mark.parametrize("text", ["1,000", "1.290", "2.5", "-1", "1.23457E+14", "ten"])
def test_a_doubtful_whole_number_is_refused(text):
    with pytest.raises(InputError, match="line 2: n is"):
        whole(text)


def test_what_unpacks_to_too_much_is_refused(tmp_path, monkeypatch):
    (tmp_path / "a.xz").write_bytes(lzma.compress(b"a" * (2**20 + 1), preset=0))
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(tmp_path / "a.xz", 2**20)
    with pytest.raises(InputError, match="limit of 20,000,000 cells"):
        cells(workbook(tmp_path / "a.xlsx", "XFD1048576", Data=LINES))
    monkeypatch.setattr(compressed, "MAX_ARCHIVE_BYTES", 10)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "a" * 11)
    with pytest.raises(InputError, match="limit"), unpacked(tmp_path / "a.zip", bool):
        pass


def test_an_archive_is_unpacked_only_into_a_folder_that_then_goes(tmp_path):
    source = written(tmp_path / "a.csv", *LINES)
    (tmp_path / "link.csv").symlink_to(source)
    with tarfile.open(tmp_path / "good.tar.xz", "w:xz") as archive:
        archive.add(source, "in/a.csv")
        archive.add(tmp_path / "link.csv", "link.csv")
    with unpacked(tmp_path / "good.tar.xz", bool) as folder:
        assert [path.name for path in table_files([folder])] == ["a.csv"]
    assert not folder.exists()
    with tarfile.open(tmp_path / "bad.tar", "w") as archive:
        archive.add(source, "../a.csv")
    with pytest.raises(InputError, match="outside"), unpacked(tmp_path / "bad.tar", bool):
        pass


def test_whatever_a_csv_writer_writes_is_read_back(tmp_path):
    chance = random.Random(1)
    for _ in range(300):
        separator = chance.choice(",;\t|")
        notes = ["".join(chance.choices('ab ,;"\né|', k=chance.randrange(6))) for _ in range(5)]
        # A line of a cell that has as many separators as a row is taken for one.
        notes = [note.replace("\n", "") if note.count(separator) > 1 else note for note in notes]
        text = io.StringIO()
        rows = [["name", "count", "note"], *(["a", "1", note] for note in notes)]
        csv.writer(text, delimiter=separator).writerows(rows)
        (tmp_path / "a.csv").write_bytes(text.getvalue().encode(chance.choice(["utf-8", "utf-16"])))
        assert [row[3] for row in cells(tmp_path / "a.csv")] == [note.strip() for note in notes]


def test_any_damage_gives_rows_or_an_error_that_names_the_file(tmp_path):
    chance, outcomes = random.Random(2), Counter()
    text = "\n".join(LINES * 3).encode()
    book = workbook(tmp_path / "a.xlsx", Data=LINES).read_bytes()
    samples = [text, text.decode().encode("utf-16"), lzma.compress(text), gzip.compress(text), book]
    pieces = [b'"', b",", b"\n", b"\r", b"\0", b"\xff", b"\x81", b"#", b"9" * 5000, b""]
    for number in range(1500):
        data = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(data) + 1)
            if chance.random() < 0.5:
                data[at : at + 1] = chance.randbytes(1)
            else:
                data[at : at + chance.choice([0, 1, 999])] = chance.choice(pieces)
        (path := tmp_path / f"{number}.csv").write_bytes(data)
        try:
            for row in read_rows(path, ["name", "count"], Heard()):
                assert not math.isinf(row.measure("count"))
            outcomes["read"] += 1
        except InputError as error:
            assert path.name in error.cause and error.remedy
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 200

import pytest

from core.base.progress import Progress
from core.capture.importers.batch import importing
from core.capture.importers.shots_csv import read_shots
from core.errors import InputError
from core.library.library import Library

CLEAN = (
    "video,time,end,player,stroke,outcome\n"
    "a.mp4,0.6,far,Gaël Monfils,serve,in_play\n"
    "a.mp4,1.28,near,Müller,backhand_slice,error\n"
)
EXPECTED = [
    ("a.mp4", 0.6, "far", "Gaël Monfils", "serve", "in_play"),
    ("a.mp4", 1.28, "near", "Müller", "backhand_slice", "error"),
]


def read(tmp_path, content, **names):
    (tmp_path / "shots.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return read_shots(tmp_path / "shots.csv", names)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace("0.6", "0,6").replace("1.28", "1,28"),
        "Final, first set\n\n" + CLEAN.replace("\na", "\n,,,,,\na"),
        CLEAN.replace("video,time", "VIDEO,Time").replace("backhand_slice", "Backhand Slice"),
        CLEAN.replace("0.6", "0:00:00.600").replace("1.28", "0:01.28"),
    ],
)
def test_files_as_spreadsheets_save_them_read_the_same(tmp_path, content):
    shots = read(tmp_path, content)
    assert [(s.video, s.seconds, s.end, s.player, s.stroke, s.outcome) for s in shots] == EXPECTED


def test_names_may_come_from_the_options_and_the_outcome_may_be_absent(tmp_path):
    (shot,) = read(tmp_path, "video,frame,end,stroke\na.mp4,12.0,near,serve\n", near="A", far="B")
    assert (shot.frame, shot.player, shot.outcome) == (12, "A", "unknown")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace("serve", "serv"),
            "line 2: 'serv' is not a known stroke. Did you mean serve",
        ),
        (CLEAN.replace("near", "left"), "line 3: 'left' is not a known end"),
        (CLEAN.replace("0.6", "nan"), "line 2: time is 'nan'"),
        (CLEAN.replace("0.6", ""), "neither a frame nor a time"),
        (CLEAN.replace("time", "frame"), "whole numbers"),
        (CLEAN.replace("time", "frame").replace("0.6", "1.000"), "without separators"),
        (CLEAN.replace("Müller", ""), "--near and --far"),
        (CLEAN.replace("stroke", "kind"), "no column named stroke"),
        (CLEAN.splitlines()[0], "lists no shots"),
        (b"", "is empty"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_line_pasted_from_an_older_file_does_not_garble_the_rest(tmp_path):
    start = "video,frame,end,player,stroke\na.mp4,1,near,Nicolás Álvarez Peña,serve\n".encode()
    (path := tmp_path / "shots.csv").write_bytes(
        start + "a.mp4,20,far,Gaël,forehand".encode("cp1252")
    )
    assert [row.player for row in read_shots(path, {})] == ["Nicolás Álvarez Peña", "Gaël"]


@pytest.mark.parametrize("name", ["Ada\x1b[0m", "A" * 81], ids=["control code", "too long"])
def test_a_name_that_could_not_be_played_never_enters_the_library(tmp_path, name):
    (path := tmp_path / "shots.csv").write_text(
        f"video,frame,end,player,stroke\na,1,near,{name},serve"
    )
    with pytest.raises(InputError, match="line 2: a name cannot"):
        read_shots(path, {})
    with (
        importing(Library(tmp_path), Progress()) as batch,
        pytest.raises(InputError, match="a name cannot"),
    ):
        batch.player(name)

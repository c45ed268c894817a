import pytest

from core.editing.replay import read_chart, replay, scored_points
from tests.tables import Heard, written

MATCH = "20190101-M-Elsewhere-F-Al_One-Bo_Two"
LIST = "match_id,Player 1,Player 2,Surface,Best of,Final TB?"


def chart(folder, rows, code=None, columns="Set1,Set2,Gm1,Gm2,Pts,Svr,1st"):
    if code:
        written(folder / "matches.csv", LIST, f"{MATCH},Al One,Bo Two,Hard,3,{code}")
    lines = [f"{MATCH},{number},{row}," for number, row in enumerate(rows, 1)]
    return read_chart(written(folder / "a.csv", f"match_id,Pt,{columns},2nd", *lines), None)


def scores(chart, heard=None):
    """Before the first point, and after the last."""
    points = list(scored_points(chart, Heard() if heard is None else heard))
    return str(points[0][1]), str(points[-1][1].after(points[-1][0].winner))


def level(games):
    return "11112222" * games


SET_EACH = "1111" * 6 + "2222" * 6


@pytest.mark.parametrize(
    ("code", "winners", "score"),
    [
        ("1", SET_EACH + level(6) + "1" * 7, "6-0 0-6 7-6"),
        ("0", level(6) + "1" * 7 + "2222" * 6 + level(13) + "1" * 8, "7-6 0-6 15-13"),
        ("V", level(9) + "1" * 8 + "2222" * 6 + level(13) + "1" * 8, "11-9 0-6 15-13"),
        ("W", level(8) + "1" * 7 + "2222" * 6 + level(8) + "1" * 7, "9-8 0-6 9-8"),
        ("T", SET_EACH + level(12) + "1" * 7, "6-0 0-6 13-12"),
        ("A", SET_EACH + level(6) + "1" * 10, "6-0 0-6 7-6"),
        ("S", SET_EACH + "2" * 10, "6-0 0-6 0-1"),
        ("N", level(3) + "1" * 7 + level(2) + "1212121" * 2, "4-3 4-2"),
    ],
    ids="10VWTASN",
)
def test_each_format_ends_its_match_on_the_last_point(tmp_path, code, winners, score):
    whole = chart(tmp_path, [f"{winner},6*" for winner in winners], code, "Svr,1st")
    points = list(scored_points(whole, Heard()))
    last = points[-1][1].after(points[-1][0].winner)
    assert (len(points), str(last)) == (len(winners), score) and last.winner is not None


@pytest.mark.parametrize(
    ("rows", "before", "after"),
    [
        (["2,2,12,12,3-6,1,4f1*"], "sets 2-2, 12-12 (3-6)", "sets 2-2, 12-13"),
        (["0,0,6,6,5-2,2,6*"], "6-6 (2-5)", "6-6 (2-6)"),
        (["2,2,8,7,40-15,1,4f1*"], "sets 2-2, 8-7 (40-15)", "sets 2-2, 8-7 (40-30)"),
        (["2,2,8,8,40-0,1,6*"], "sets 2-2, 8-8 (40-0)", "sets 2-2, 9-8"),
        (["0,0,6,6,30-15,1,6*"], "6-6 (30-15)", "6-6 (40-15)"),
        (["1,1,6,6,8-3,1,6*"], "sets 1-1, 6-6 (8-3)", "sets 1-1, 6-6 (9-3)"),
        (["0,0,6,6,15-15,1,6*", "0,0,6,6,15-16,2,4f1*"], "6-6 (15-15)", "7-6 0-0"),
        (["0,0,3,3,6-1,1,6*"], "3-3 (6-1)", "4-3 0-0"),
        (["0,0,1,0,0-0,2,6*", "1,0,5,0,40-0,1,6*"], "1-0", "sets 1-0, 6-0"),
        (["0,0,6,6,6-5,1,6*", "0,0,6,6,6-6,1,6*"], "6-6 (6-5)", "6-6 (7-6)"),
        (["0,0,6,6,5-6,1,6*", "0,1,0,0,0-0,2,6*"], "6-6 (5-6)", "6-7 0-0 (0-15)"),
    ],
)
def test_a_trimmed_chart_is_scored_from_its_own_columns(tmp_path, rows, before, after):
    assert scores(chart(tmp_path, rows)) == (before, after)


def test_the_columns_overrule_the_list_and_a_mangled_score_is_reported(tmp_path):
    heard = Heard()
    rows = ["1,1,6,6,2-5,1,4f1*", "1,1,6,6,02-Jun,1,4f1*"]
    assert scores(chart(tmp_path, rows, "0"), heard)[1] == "sets 1-1, 6-7"
    assert "line 3: Pts is '02-Jun'" in heard


def test_a_point_keeps_its_format_and_invents_no_set(tmp_path, empty_library):
    (point,) = replay(empty_library, chart(tmp_path, ["1,0,3,1,40-40,1,6*"], "N"))
    stored = type(point).model_validate_json(point.model_dump_json())
    assert (stored.score.sets, str(stored.score_after)) == ([], "sets 1-0, 4-1")

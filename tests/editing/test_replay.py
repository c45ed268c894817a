import pytest

from core.base.progress import Progress
from core.editing.replay import read_chart, replay, scored_points
from core.errors import InputError
from core.players.behavior.state import lane
from core.tennis.court import facing
from tests.synthesis.legal import assert_legal


def assert_as_charted(chart, points):
    directions = []
    for (charted, _), point in zip(scored_points(chart, Progress()), points, strict=True):
        assert_legal(point)
        assert point.origin == "reconstruction"
        assert (point.winner, point.server) == tuple(
            point.score.players[each] for each in (charted.winner, charted.server)
        )
        assert len(point.faults) == len(charted.rally.faults)
        for wanted, shot in zip(charted.rally.shots, point.shots, strict=True):
            assert wanted.stroke in (None, shot.stroke)
            if wanted.direction is not None and shot.bounce and shot.stroke != "serve":
                directions.append(
                    lane(shot.bounce[0] * facing(point.end_of(shot.player))) == wanted.direction
                )
        if point.shots and charted.serve_kmh > 0:
            assert point.shots[0].speed_kmh == pytest.approx(charted.serve_kmh, abs=0.1)
    assert sum(directions) > 0.98 * len(directions)


def test_all_422_points_of_the_final_rebuild_with_the_real_score(data, empty_library):
    chart = read_chart(data / "charts" / "wimbledon-2019-final.csv", None)
    points = replay(empty_library, chart)
    assert (len(points), str(points[-1].score_after)) == (422, "6-7 6-1 6-7 6-4 12-13")
    assert str(points[358].score_before) == "6-7 6-1 6-7 6-4 8-7 (40-15)"
    assert_as_charted(chart, points)
    assert replay(empty_library, chart, 359) == [points[358]]


def test_a_match_of_players_without_profiles_rebuilds_too(data, empty_library):
    path = data / "charts" / "charting-m-points-2012.csv"
    chart = read_chart(path, "2012 us open f murray djokovic")
    assert_as_charted(chart, replay(empty_library, chart))
    with pytest.raises(InputError, match="--match"):
        read_chart(path, "federer")


def test_the_score_follows_the_chart_across_missing_points(tmp_path, empty_library):
    rows = ["1,0,0,0,0,0-0,1,6*", "40,0,0,3,2,15-30,2,4f2n#", "41,0,0,3,2,30-30,2,5b3*"]
    lines = [
        "match_id,Pt,Set1,Set2,Gm1,Gm2,Pts,Svr,1st,2nd",
        *(f"20200101-W-Rome-R1-A_One-B_Two,{row}," for row in rows),
    ]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    points = replay(empty_library, read_chart(tmp_path / "a.csv", None))
    assert [str(point.score_before) for point in points] == ["0-0", "3-2 (30-15)", "3-2 (30-30)"]
    assert (points[0].surface, points[0].looks["near"].stand_in.tour) == ("clay", "women")

import numpy as np
import pytest

from core.analysis.figures import Figures
from core.analysis.realism import reference
from core.analysis.sampling_error import margin
from core.base.progress import Progress
from core.capture.importers.charts import import_charts
from core.capture.importers.courtvision import import_courtvision
from core.capture.importers.notation import NotationError, parse_point
from core.capture.importers.positions import import_positions
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.player_model import PlayerModel
from core.players.behavior.roster import Roster
from tests.players.behavior.test_behavior import STATE
from tests.real_figures import hit_seconds, hit_seconds_error, measured

CHART = """match_id,Pt,Pts,Svr,1st,2nd,PtWinner
20200101-M-Halle-F-Gaël_One-Bo_Two,1,0-0,1,4f28b1*,,1
20200101-M-Halle-F-Gaël_One-Bo_Two,2,15-0,1,6n,5b3n@,1
20200101-M-Halle-F-Gaël_One-Bo_Two,3,30-0,1,4f2?,,1
"""


@pytest.mark.parametrize(
    ("first", "second", "strokes", "server_wins"),
    [
        ("6*", "", ["serve"], True),
        ("4n", "5d", [], False),
        ("c4+b28v1^*", "", ["serve", "backhand", "forehand_volley"], True),
        (
            "6w",
            "4r37f+3m2o=1x@",
            ["serve", "forehand_slice", "forehand", "backhand_slice", "overhead"],
            False,
        ),
        ("5#", "", ["serve", None], True),
        ("S", "", [], True),
    ],
)
def test_notation(first, second, strokes, server_wins):
    rally = parse_point(first, second)
    assert ([shot.stroke for shot in rally.shots], rally.server_wins) == (strokes, server_wins)


@pytest.mark.parametrize("code", ["", "4f2", "4f2n@b1*", "4n", "47*"])
def test_codes_that_say_too_little_or_too_much_do_not_parse(code):
    with pytest.raises(NotationError):
        parse_point(code, "")


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8", ","), ("utf-16", "\t"), ("cp1252", ";")]
)
def test_a_chart_is_imported_once_and_its_bad_row_is_reported(tmp_path, encoding, separator):
    (tmp_path / "chart.csv").write_bytes(CHART.replace(",", separator).encode(encoding))
    library = Library(tmp_path)
    for _ in range(2):
        report = import_charts(library, [tmp_path / "chart.csv"], None, Progress())
    assert (report.points, [row.line for row in report.rejected]) == (2, [4])
    shots = library.shots("gael-one")
    assert [(shot.stroke, shot.outcome, shot.surface) for shot in shots[1:3]] == [
        ("backhand", "winner", "grass"),
        ("serve", "error", "grass"),
    ]
    assert len(shots) == 4


@pytest.mark.parametrize("importer", [import_charts, import_courtvision, import_positions])
def test_a_file_of_another_kind_is_refused_and_nothing_is_stored(tmp_path, importer):
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    with pytest.raises(InputError):
        importer(Library(tmp_path / "home"), [tmp_path / "other.csv"], None, Progress())
    assert not (tmp_path / "home").exists()


def test_the_final_s_chart_gives_its_known_figures(data, tmp_path):
    report = import_charts(
        Library(tmp_path), [data / "charts" / "wimbledon-2019-final.csv"], None, Progress()
    )
    assert (report.points, report.rejected) == (422, [])
    roster = Roster(Library(tmp_path))
    real = reference().matchups[0]
    for name, figures in real.figures.items():
        own = Figures(roster.shots(roster.find(name)))
        for key, share in vars(own.serving()).items():
            assert 100 * share == pytest.approx(figures[key][0], abs=0.1)
        assert own.serve_speed_kmh(1) == pytest.approx(figures["first_serve_kmh"][0], abs=1)
    assert 100 * np.array(Figures(roster.shots()).rally_length_shares()) == pytest.approx(
        real.rally_lengths, abs=0.6
    )
    assert hit_seconds() == list(real.hit_seconds)
    assert (hit_seconds_error(), report.points) == (real.hit_seconds_error, real.rallies)


def test_ball_tracking_gives_flights_that_behavior_fits_on(data, tmp_path):
    files = sorted((data / "courtvision").rglob("wta_*.csv"))
    report = import_courtvision(Library(tmp_path), files, None, Progress())
    assert report.flights > 0.75 * report.shots and report.outliers
    roster = Roster(Library(tmp_path))
    williams = roster.find("williams")
    for real in reference().matchups:
        if wanted := real.figures.get("williams"):
            shots = [shot for shot in roster.shots(williams) if shot.surface == real.surface]
            for key, (value, error) in measured(shots, *wanted).items():
                assert value == pytest.approx(wanted[key][0], rel=0.001)
                assert error == pytest.approx(real.errors["williams"][key], rel=0.01)
            speed, error = measured(shots, "first_serve_kmh")["first_serve_kmh"]
            shipped = roster.profile(williams, real.surface).serve.first.speed_kmh[0]
            assert speed == pytest.approx(shipped, abs=margin(error))
    model = PlayerModel(
        roster.profile(williams, "hard"), roster.shots(williams), "williams", roster.hands()
    )
    assert sum(answer.shots for _, answer in model.placements(STATE, "forehand", "deuce", 0)) >= 30


def test_event_files_give_recovery_positions(data, tmp_path):
    assert import_positions(Library(tmp_path), [data / "positions"], None, Progress()).matches == 2
    roster = Roster(Library(tmp_path))
    for name, real in zip(("djokovic", "nadal"), reference().matchups, strict=False):
        depth, error = measured(roster.shots(roster.find(name)), "recovery_depth")["recovery_depth"]
        (published,) = real.figures[name]["recovery_depth"]
        allowed = margin(error, real.errors[name]["recovery_depth"])
        assert depth == pytest.approx(published, abs=allowed)

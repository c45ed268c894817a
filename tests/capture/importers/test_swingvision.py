import json

import pytest

from core.capture.importers.swingvision import import_swingvision
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.roster import Roster
from tests.tables import Heard, workbook, written

HEADER = "Player,Type,Stroke,Spin,Speed (MPH),Point,Result,Hit (x),Hit (y),Bounce (x),Bounce (y)"
ROWS = [
    "Paul,none,Feed,Flat,20,1,In,0,1,0,18",
    "Jo Club,first_serve,Serve,Flat,{serve},1,Out,-0.5,24,2,4",
    "Paul,none,Forehand,Flat,{rally},1,In,3,0,0,20",
    "Jo Club,second_serve,Serve,Kick,{serve},1,In,-0.5,24,2,7",
    "Paul,second_return,Backhand,Slice,{rally},1,Out,1,-1,-3,24",
    "Jo Club,serve_plus_one,Forehand,Topspin,{rally},1,Net,-3,25,-2,12.2",
    "Jo Club,first_serve,Serve,Flat,{serve},2,In,0.5,24,-2,7",
    "Jo Club,first_serve,Serve,Flat,{serve},2,Net,0.5,24,-1,12",
    "Jo Club,second_serve,Serve,Flat,{serve},2,Out,0.5,24,-2,3",
    "Paul,second_return,Forehand,Flat,{rally},2,In,-3,0,0,20",
]
IN_MPH = [HEADER, *(row.format(serve=62.5, rally=50) for row in ROWS)]
IN_KMH = [
    HEADER.replace("MPH", "KM/H"),
    *(row.format(serve=100.584, rally=80.4672) for row in ROWS),
]


def imported(home, path):
    heard = Heard()
    return import_swingvision(Library(home), [path], "clay", heard), Roster(Library(home)), heard


def test_the_workbook_and_its_sheet_in_either_unit_are_one_match(tmp_path):
    book = workbook(tmp_path / "match 2024-05-04.xlsx", Settings=["Host,Guest"], Shots=IN_MPH)
    for path in (book, written(tmp_path / "2024-05-04.csv", *IN_KMH)):
        report, roster, _ = imported(tmp_path, path)
        shots = roster.shots()
        assert [(s.player, s.stroke, s.outcome, s.serve_number, s.won) for s in shots] == [
            ("jo-club", "serve", "error", 1, 0),
            ("jo-club", "serve", "in_play", 2, 0),
            ("paul", "backhand_slice", "in_play", 2, 1),
            ("jo-club", "forehand", "error", 2, 0),
            ("jo-club", "serve", "error", 1, 0),
            ("jo-club", "serve", "error", 2, 0),
        ]
        serve, netted = shots[1], shots[3]
        assert (
            serve.speed_kmh,
            serve.contact_x,
            serve.contact_y,
            serve.bounce_x,
            serve.bounce_y,
        ) == (pytest.approx((100.584, 0.5, -12.115, -2, 4.885)))
        assert (netted.netted, netted.incoming_bounce_x, netted.date) == (1, 3, 20240504)
        assert ([shot.deuce_court for shot in (serve, shots[4])], shots[4].lets) == ([1, 0], 1)
        assert report.shots + sum(report.outliers.values()) == len(ROWS)


@pytest.mark.parametrize(("side", "hand"), [(1, "right"), (-1, "left")])
def test_the_hand_is_told_from_where_the_ball_is_met(tmp_path, side, hand):
    rows = [
        f"Al,in_play,{stroke},Flat,50,{point},In,{x * side + point % 3 / 2},0,0,20"
        for point in range(3, 13)
        for stroke, x in (("Forehand", 1.5), ("Backhand", -1.5))
    ]
    path = written(tmp_path / "a.csv", *IN_MPH[:1], IN_MPH[2], *rows)
    _, roster, heard = imported(tmp_path, path)
    assert roster.find("al").hand == hand
    assert "which hand Jo Club" in heard and "which hand Al" not in heard


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([HEADER.replace(" (MPH)", ""), *IN_MPH[1:]], "no known unit"),
        ([*IN_MPH, IN_MPH[2].replace("Jo", "Al")], "3 players"),
    ],
)
def test_what_would_have_to_be_guessed_is_refused(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        imported(tmp_path, written(tmp_path / "a.csv", *lines))


def test_a_club_player_is_listed_and_plays_federer(data, shotcycle, tmp_path):
    report = json.loads(shotcycle("import", "swingvision", data / "swingvision", "--json").stdout)
    assert (report["points"], report["shots"] + sum(report["outliers"].values())) == (47, 252)
    (listed,) = json.loads(shotcycle("players", "player", "--hand", "left", "--json").stdout)
    assert listed["id"] == "player-two" and listed["shots_by_source"]["swingvision"] > 100
    out = tmp_path / "a.jsonl"
    assert (
        shotcycle("simulate", "player two", "federer", "--points", 3, "--out", out).returncode == 0
    )

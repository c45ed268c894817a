import random
import sqlite3
from collections import Counter

import pytest

from core.capture.importers import charts
from core.capture.importers.charts import import_charts
from core.capture.importers.notation import NotationError, parse_point
from core.editing.replay import read_chart, scored_points
from core.errors import InputError
from core.library.catalogue import MIGRATIONS
from core.library.library import Library
from core.players.behavior.roster import Roster
from tests.tables import Heard, workbook, written

MATCH = "20210503-W-Elsewhere-F-Ann_One-Bea_Two"
HEADER = "match_id,Pt,Svr,1st,2nd,Notes"
POINTS = [f"{MATCH},{n},1,{code},," for n, code in enumerate(("4*", "6f2n@", "5b3f1*"), 1)]
LIST = "match_id,Player 1,Player 2,Pl 1 hand,Pl 2 hand,Court,Surface"


def imported(folder, *paths):
    heard, library = Heard(), Library(folder / "home")
    return import_charts(library, list(paths), None, heard), Roster(library), heard


def replayed(path):
    chart = read_chart(path, None)
    return [point.rally for point, _ in scored_points(chart, Heard())], " ".join(chart.warnings)


@pytest.mark.parametrize(
    ("extra", "points", "said"),
    [
        ("Total,6,3,,,", 3, "does not name two players"),
        (",-,-,,,", 3, "does not name two players"),
        (f"{MATCH},2,1,6*,,", 4, "line 5 has the Pt of an earlier point"),
        (POINTS[1], 3, "line 5 is a copy"),
        (f'{MATCH},4,1,6*,,"open\n{MATCH},5,1,6*,,', 5, "line 5: a quote"),
    ],
    ids=["total", "blank id", "repeated Pt", "copy", "quote"],
)
def test_import_and_replay_read_a_file_alike_and_say_what_they_did(tmp_path, extra, points, said):
    path = written(tmp_path / "a.csv", HEADER, *POINTS, extra)
    report, _, heard = imported(tmp_path, path)
    rallies, warnings = replayed(path)
    assert report.points == len(rallies) == points
    assert said in warnings and (said in heard or said in report.rejected[0].reason)


def test_a_match_whose_rows_are_scattered_is_whole_and_in_order(tmp_path):
    other = [line.replace("-F-", "-SF-") for line in POINTS]
    lines = [line for pair in zip(POINTS[::-1], other, strict=True) for line in pair]
    report, roster, _ = imported(tmp_path, workbook(tmp_path / "a.xlsx", Points=[HEADER, *lines]))
    assert (report.matches, report.points) == (2, 6)
    assert [shot.point for shot in roster.shots()] == [1, 2, 2, 3, 3, 3] * 2


def test_the_sheet_that_charters_type_into(tmp_path):
    details = ["Player 1,Ann One-Smith", "Player 2,Bea Two", "Pl 2 hand,L", "Gender,W"]
    details += ["Date,2021-05-03", "Tournament,Club", "Round,F", "Surface,Clay", "Final TB?,N", ","]
    rows = ["Pt,Pts,Svr,1st,2nd", "1,0-0,1,4*,", "2,15-0,1,4n,5f1*", "3,15-15,1,,"]
    path = written(tmp_path / "a.csv", *details, *rows)
    report, roster, _ = imported(tmp_path, path)
    assert (report.points, report.rejected, len(replayed(path)[0])) == (2, [], 2)
    bea, (shot,) = roster.find("bea two"), roster.shots(roster.find("bea two"))
    assert (bea.hand, bea.tour, shot.surface, shot.date) == ("left", "women", "clay", 20210503)
    assert (shot.opponent, read_chart(path, None).match.final_set) == ("ann-one-smith", "N")
    with pytest.raises(InputError, match="no Player 1 and Player 2"):
        imported(tmp_path, written(path, *rows))


def test_an_open_quote_in_the_list_does_not_cost_the_next_match_its_hands(tmp_path):
    first = '20200101-W-X-F-Cy_Three-Di_Four,Cy Three,Di Four,R,R,"Centre,Hard'
    written(tmp_path / "w-matches.csv", LIST, first, f"{MATCH},Ann One,Bea Two,R,L,,Clay")
    _, roster, heard = imported(tmp_path, written(tmp_path / "a.csv", HEADER, *POINTS))
    assert roster.find("bea two").hand == "left" and "w-matches.csv, line 2" in heard


def test_kinds_net_cords_and_lets_are_stored(tmp_path):
    path = written(tmp_path / "a.csv", HEADER, f"{MATCH},1,1,cc4n,c5f;2u1m3h2q#,")
    shots = imported(tmp_path, path)[1].shots()
    assert [shot.kind for shot in shots] == [
        None,
        None,
        "drive",
        "drop",
        "lob",
        "half_volley",
        None,
    ]
    assert [shot.net_cord for shot in shots] == [0, 0, 1, 0, 0, 0, 0]
    assert [shot.lets for shot in shots[:2]] == [2, 1] and shots[0].date == 20210503


def test_rows_of_the_first_release_gain_what_can_be_told_of_them(tmp_path):
    (tmp_path / "library").mkdir()
    database = sqlite3.connect(tmp_path / "library" / "catalogue.sqlite")
    database.executescript(
        f"""{MIGRATIONS[0]}; PRAGMA user_version = 1;
        INSERT INTO players (id, name) VALUES ('a', 'A');
        INSERT INTO sources (hash, name, kind) VALUES ('1', '{MATCH}', 'charts'),
            ('2', 'wta-open-2020ws201', 'courtvision'), ('3', '2020.mp4', 'footage');
        INSERT INTO shots (source, place, player, opponent, surface, outcome, number, serve_number,
            point, drop_shot) SELECT hash, 0, 'a', 'a', 'clay', 'winner', 2, 1, 1, hash = '1'
            FROM sources;
        INSERT INTO serve_totals VALUES ('{MATCH}', 'a', 'a', 'clay', 9, 1, 1, 5, 6)"""
    )
    database.close()
    library = Library(tmp_path)
    found = [(shot.kind, shot.date) for shot in library.shots()]
    assert found == [("drop", 20210503), (None, 20200101), (None, 0)]
    assert [(row.date, row.first_won) for row in library.serve_totals()] == [(20210503, -1)]
    assert [count for _, _, count in library.shot_counts()] == [1, 1, 1]


def test_totals_are_read_sheet_by_sheet_with_the_list_from_another_folder(tmp_path):
    written(tmp_path / "lists" / "l.csv", LIST, f"{MATCH},Ann One,Bea Two,R,L,,Clay")
    folder = tmp_path / "totals"
    written(
        folder / "types.csv",
        "match_id,player,row,shots,pt_ending,serve_return,comment",
        *(f"{MATCH},{row},a note,,," for row in ("2,F,9,3,1", "Bea Two,f,4,2,0", "Cy,F,1,1,1")),
    )
    written(
        folder / "rally.csv",
        "match_id,row,pts,pl1_won,pl1_winners,pl2_won,pl2_winners",
        *(f"{MATCH},{row}" for row in ("1-3,30,17,5,13,4", "1-3-1,16,12,4,4,1", "10-2,3,1,0,2,2")),
    )
    written(folder / "other.csv", "match_id,player,row,won_1+", f"{MATCH},1,1,50%")
    report, roster, heard = imported(tmp_path, folder, tmp_path / "lists")
    assert [row.line for row in report.rejected] == [4] and "comment is not read" in heard
    assert report.skipped_files == [str(folder / "other.csv")]
    rally, types = roster.chart_totals(roster.find("bea two"))
    assert (types.sheet, types.opponent, types.surface) == ("shot_types", "ann-one", "clay")
    assert {row: counts["shots"] for row, counts in types.counts.items()} == {"F": 9, "f": 4}
    won = {row: (counts["won"], counts["opponent_won"]) for row, counts in rally.counts.items()}
    assert won == {"1-3": (13, 17), "1-3-returning": (4, 12), "10-serving": (2, 1)}
    assert len(roster.chart_totals()) == 3 and len(roster.chart_totals(sheets=["rally"])) == 2


def test_an_import_that_fails_late_stores_nothing(tmp_path, monkeypatch):
    before = repr(imported(tmp_path, written(tmp_path / "a.csv", HEADER, POINTS[0]))[1].shots())
    lines, add = [*POINTS, POINTS[0].replace("Ann", "Cy")], charts._add_points

    def interrupted(batch, match, *rest):
        add(batch, match, *rest)
        if "Cy" in match.id:
            raise KeyboardInterrupt

    monkeypatch.setattr(charts, "_add_points", interrupted)
    with pytest.raises(KeyboardInterrupt):
        imported(tmp_path, written(tmp_path / "a.csv", HEADER, *lines))
    assert repr(Roster(Library(tmp_path / "home")).shots()) == before


def test_any_code_gives_a_legal_point_or_a_cause():
    chance, outcomes = random.Random(3), Counter()
    marks = "fbrsvzopuylmhijktq0123456789+-=;^*@#nwdxge!cSRPQV ?é\n\u0130\u0663"
    for _ in range(20_000):
        codes = []
        for _ in "12":
            strokes = (chance.choice("fbsvl") + chance.choice("123") for _ in range(3))
            code = chance.choice(["4n", "6*", "5#", f"4{''.join(strokes)}{chance.choice('*@#')}"])
            for _ in range(chance.randrange(3)):
                at = chance.randrange(len(code) + 1)
                code = code[:at] + chance.choice(marks) + code[at + chance.randrange(2) :]
            codes.append(code)
        try:
            rally = parse_point(*codes)
        except NotationError as error:
            outcomes["refused"] += bool(str(error))
            continue
        outcomes["read"] += 1
        assert len(rally.faults) + bool(rally.shots) <= 2
        assert [shot.stroke == "serve" for shot in rally.shots[:2]] == [True, False][
            : len(rally.shots)
        ]
        assert [shot.ending != "in_play" for shot in rally.shots].count(True) == bool(rally.shots)
    assert outcomes.total() == 20_000 and min(outcomes.values()) > 4000


@pytest.mark.parametrize("mark", ["1", "+", "!", "n", "c", "f1"])
def test_an_endless_code_is_refused_in_a_few_words(mark):
    with pytest.raises(NotationError) as refusal:
        parse_point(f"4f{mark * 100_000}?", "")
    assert len(str(refusal.value)) < 100

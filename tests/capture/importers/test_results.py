from itertools import permutations

import pytest

from core.base.progress import Progress
from core.capture.importers.charts import import_charts
from core.capture.importers.results import import_results
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.roster import Roster
from tests.tables import Heard, written

HEADER = (
    "tourney_id,surface,tourney_level,tourney_date,round,best_of,winner_id,winner_name,loser_id,"
    "loser_name,score,winner_rank,loser_rank,w_svpt,w_ace,w_df,w_1stIn,w_1stWon,w_2ndWon"
)
RESULTS = [
    "a,Clay,M,20220502,F,3,1,Annie One,2,Bea Two,6-1 7-6(3),4,,60,5,2,40,30,10",
    'b,Clay,M,20220509,F,3,1,Ann One,2,Bea Two,6-1 2-0 RET,3,"1,204",31,1,0,20,15,6',
]
PLAYERS = ["player_id,name_first,name_last,hand,height", "1,Ann,One,L,181", "2,Bea,Two,U,"]
PLAYERS += ["3,Cy,Three,L,170", "4,Di,Four,L,160", "5,Di,Four,R,190", "6,Never,Plays,R,175"]
OVERVIEW = [
    "match_id,player,set,serve_pts,aces,dfs,first_in,first_won,second_won",
    "20220508-W-Madrid-F-Annie_One-Bea_Two,1,Total,61,5,2,41,30,10",
    "20220520-W-Rome-F-Annie_One-Bea_Two,1,Total,90,5,2,50,33,20",
    "20220508-W-Madrid-SF-Cy_Three-Di_Four,1,Total,50,1,1,30,20,10",
]


def test_results_players_and_charts_give_the_same_in_any_order(tmp_path):
    imports = [
        (import_results, written(tmp_path / "wta_matches_2022.csv", HEADER, *RESULTS)),
        (import_results, written(tmp_path / "wta_players.csv", *PLAYERS)),
        (import_charts, written(tmp_path / "overview.csv", *OVERVIEW)),
    ]
    for number, order in enumerate(permutations(imports)):
        library = Library(tmp_path / str(number))
        for importer, path in (*order, order[0]):
            importer(library, [path], "clay", Progress())
        roster = Roster(library)
        people = {p.id: (p.hand, p.height) for p in roster.people if not p.entry}
        assert people == {
            **{"ann-one": ("left", 1.81), "bea-two": ("right", None)},
            **{"cy-three": ("left", 1.7), "di-four": ("right", None)},
        }
        found = [
            (r.date, r.winner, r.winner_rank, r.loser_rank, r.completed) for r in roster.results()
        ]
        assert found == [
            (20220502, "ann-one", 4, None, True),
            (20220509, "ann-one", 3, 1204, False),
        ]
        served = [
            (t.date, t.points, t.first_won, t.won)
            for t in roster.serve_totals()
            if t.player == "ann-one"
        ]
        assert sorted(served) == [
            (20220502, 60, 30, 40),
            (20220509, 31, 15, 21),
            (20220520, 90, 33, 53),
        ]
    assert roster.profile(roster.find("annie one"), "clay").height == 1.81


def test_what_is_wrong_with_a_row_is_reported(tmp_path):
    rows = [
        RESULTS[0].replace(",40,30,10", ",40,50,10").replace("Clay", "Carpet"),
        RESULTS[1].replace("20220509", "09/05/2022"),
        RESULTS[1].replace("Clay", ""),
    ]
    path, library, heard = written(tmp_path / "a.csv", HEADER, *rows), Library(tmp_path), Heard()
    with pytest.raises(InputError, match="--tour"):
        import_results(library, [path], None, heard)
    report = import_results(library, [path], None, heard, "men")
    assert (report.results, [row.line for row in report.rejected]) == (1, [3])
    assert report.outliers == {
        "serve totals that do not add up": 1,
        "results on no known surface": 1,
    }
    assert "carpet" in heard and library.serve_totals() == []

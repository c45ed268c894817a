import json
import sqlite3
from contextlib import closing

import pytest

from app.sources import one_point
from core.base.progress import Progress
from core.capture.importers.charts import import_charts
from core.editing.point_list import PointFilter, list_chart, list_file, list_points
from core.editing.replay import imported_chart, read_chart, replay
from core.errors import InputError
from core.library.library import Library
from core.synthesis.report import ending
from core.tennis.box_score import BoxTally
from core.tennis.point_files import write_points

CHART = """match_id,Pt,Set1,Set2,Gm1,Gm2,Pts,Svr,1st,2nd
20200101-M-Halle-F-Gaël_One-Bo_Two,1,0,0,0,0,0-0,1,6*,
20200101-M-Halle-F-Gaël_One-Bo_Two,40,0,0,3,2,30-40,2,6n,4f28f1w@
20200101-M-Halle-F-Gaël_One-Bo_Two,41,0,0,3,2,40-40,2,5b3n#,
"""


def test_a_files_summaries_agree_with_its_points(tmp_path, stand_in_points):
    points, path = stand_in_points, tmp_path / "run.jsonl"
    write_points(path, points)
    listed = list_file(path, Progress())
    assert listed.summaries == list_points(points, Progress()).summaries
    assert [each.ending for each in listed.summaries] == list(map(ending, points))
    assert listed.point(123) == points[122]
    federer = BoxTally(points).box_score().players["federer"]
    aces = PointFilter(ending="ace", winner=federer.name)
    chances = PointFilter(stake="break", server="Rafael Nadal")
    assert len(aces.places(listed.summaries)) == federer.aces > 0
    assert len(chances.places(listed.summaries)) == federer.break_points > 0
    path.write_text(json.dumps([each.model_dump(mode="json") for each in points[:2]], indent=1))
    assert list_file(path, Progress()).summaries == listed.summaries[:2]


def test_an_imported_chart_is_rebuilt_as_its_file_is(tmp_path):
    library, path = Library(tmp_path / "home"), tmp_path / "chart.csv"
    path.write_text(CHART, encoding="utf-8")
    for _ in range(2):
        import_charts(library, [path], "grass", Progress())
    from_file = replay(library, read_chart(path, None))
    path.unlink()
    listed = list_chart(library, imported_chart(library, "halle 2020"), Progress())
    assert [listed.point(number) for number in (1, 40, 41)] == from_file
    assert [each[1:] for each in listed.summaries] == [
        each[1:] for each in list_points(from_file, Progress()).summaries
    ]
    assert listed.summaries[1].stakes == ("break",)
    assert one_point(library, "chart:halle", 40) == from_file[1]

    with closing(sqlite3.connect(library.folder / "catalogue.sqlite")) as database:
        database.executescript("DROP TABLE charts; PRAGMA user_version = 2")
    with pytest.raises(InputError, match=r"earlier Shotcycle.*Import its file again"):
        imported_chart(library, "halle")

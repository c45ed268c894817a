"""A workspace that the released commit wrote still opens, plays, renders and resumes.

make_fixture.py says what it holds. Pixels and seeded play may change, so neither is compared.
"""

import json
import sqlite3
from contextlib import closing

import av
import numpy as np
import pytest

from core.base.video.reader import count_frames
from core.library.library import Library
from core.library.take import SpriteStrip, read_backdrop
from shotcycle import read_points
from tests.released.interface import HERE, SMALL, run, run_json, unpack

pytestmark = pytest.mark.slow

DATABASES = ["library/catalogue.sqlite", "jobs/ledger.sqlite"]
POINT_FILES = [
    "stand-ins.jsonl",
    "footage.jsonl",
    "transformer.jsonl",
    "edited.json",
    "edited-footage.json",
    "reconstructed.jsonl",
]


@pytest.fixture
def folder(tmp_path):
    return unpack(tmp_path)


def query(folder, file, sql):
    """Reads a database without the product, so that nothing is migrated."""
    with closing(sqlite3.connect(folder / "workspace" / file)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(sql)]


def tables(folder):
    return {
        (file, table["name"]): query(folder, file, f"SELECT * FROM {table['name']} ORDER BY rowid")
        for file in DATABASES
        for table in query(folder, file, "SELECT name FROM sqlite_master WHERE type = 'table'")
    }


def assert_keeps(now, released, place=""):
    """Fields may have been added; none is lost or changed."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in now, f"{place}.{key} is gone"
            assert_keeps(now[key], value, f"{place}.{key}")
    elif isinstance(released, list):
        assert len(now) == len(released), place
        for index, pair in enumerate(zip(now, released, strict=True)):
            assert_keeps(*pair, f"{place}[{index}]")
    else:
        assert now == released, place


def frames_of(video):
    """Decodes the whole video, and checks that it has sound and a picture that moves."""
    with av.open(str(video)) as container:
        assert container.streams.audio
        frames = [each.to_ndarray()[::8, ::8].copy() for each in container.decode(video=0)]
    assert frames[0].std() > 10 and np.ptp(frames, axis=0).max() > 50
    return len(frames)


def test_opening_it_keeps_every_row_of_every_table(folder):
    released = tables(folder)
    run(folder, "players")
    run(folder, "jobs list")
    assert [table for (_, table), rows in released.items() if not rows] == ["retouches"]
    assert_keeps(tables(folder), released)


def test_the_library_reads_every_row(folder):
    stored = {table: rows for (_, table), rows in tables(folder).items()}
    library = Library(folder / "workspace")
    read = {
        "players": library.players(),
        "matches": library.matches(),
        "clips": library.clips("fay-far", "club") + library.clips("nora-near", "club"),
        "hits": library.hits("club"),
        "shots": library.shots(),
        "serve_totals": library.serve_totals(),
    }
    for table, columns in {
        "players": ("id", "name", "hand", "tour"),
        "matches": ("id", "first_player", "second_player", "surface", "venue"),
        "clips": ("id", "player", "end", "stroke", "start", "duration", "contact_time"),
        "hits": ("frame", "player", "stroke", "outcome", "spin_rpm"),
        "shots": ("source", "point", "number", "player", "outcome", "bounce_x", "speed_kmh"),
        "serve_totals": ("player", "points", "aces", "double_faults", "first_in", "won"),
    }.items():
        # The library gives NULL as NaN in columns of measurements.
        found = [[getattr(each, column) for column in columns] for each in read[table]]
        found = [[value if value == value else None for value in row] for row in found]
        wanted = [[row[column] for column in columns] for row in stored[table]]
        assert sorted(found, key=str) == sorted(wanted, key=str), table


def test_the_take_and_the_venue_are_read_whole(folder):
    library = Library(folder / "workspace")
    (match,), (take_id,) = library.matches(), library.takes_of("club")
    take, path = library.take(take_id), library.take_path(take_id)
    assert library.venue(match.venue).plate.shape == (360, 640, 3)
    assert read_backdrop(path).image.shape == (360, 640, 3)
    frames = count_frames(folder / "club" / "point.mp4")
    for end, track in take.tracks.items():
        assert len(track.joints) == len(track.pose) == len(take.times) == frames
        sprites = SpriteStrip(path, end)
        assert all(sprites[frame].any() for frame in np.flatnonzero(track.whole))
        assert track.whole.mean() > 0.5


def test_its_footage_is_analysed_again_on_request_and_its_takes_are_kept(folder, models, capsys):
    before = Library(folder / "workspace").takes_of("club")
    run(folder, "ingest club --farm off")
    assert "--renew" in capsys.readouterr().err
    assert run_json(folder, "ingest club --farm off --renew")["frames_analysed"] > 0
    library = Library(folder / "workspace")
    assert library.takes_of("club") != before and all(map(library.take, before))


def test_its_footage_plays_new_points_and_is_not_analysed_again(folder):
    assert run_json(folder, "ingest club --farm off")["frames_analysed"] == 0
    run(folder, "simulate nora fay --points 3 --out new.jsonl")
    points = read_points(folder / "new.jsonl")
    assert [look.footage for point in points for look in point.looks.values()] == ["club"] * 6


def test_the_users_profile_and_venue_and_the_trained_model_play(folder, capsys):
    """Two engines that play differently from one seed show that the model is really used."""
    played = {}
    for engine in ("kde", "transformer"):
        options = f"--venue garden --engine {engine} --points 2 --out {engine}.jsonl"
        run(folder, f"simulate ada bea {options}")
        played[engine] = read_points(folder / f"{engine}.jsonl")
    assert "does not know" not in capsys.readouterr().err
    assert played["kde"][0].shots != played["transformer"][0].shots
    point = played["transformer"][0]
    ada = point.looks[point.end_of("ada-example")].stand_in
    assert (point.venue, ada.hand, ada.kit.shirt) == ("garden", "left", "#2255aa")


def test_the_trained_model_scores_held_out_shots_as_it_did(folder):
    """Weights that loaded into the wrong places would still play, but would not score the same."""
    scores = run_json(folder, "evaluate --held-out")
    released = json.loads((HERE / "released.json").read_text())["held_out_log_likelihood"]
    assert scores["placement_log_likelihood"]["transformer"] == pytest.approx(released, abs=0.001)


@pytest.mark.parametrize("name", POINT_FILES)
def test_its_points_keep_every_field(folder, name):
    text = (folder / "points" / name).read_text()
    released = list(map(json.loads, text.splitlines() if name.endswith(".jsonl") else [text]))
    assert_keeps(run_json(folder, f"points points/{name}"), released)


@pytest.mark.parametrize("name", POINT_FILES)
def test_its_points_render(folder, name):
    point = read_points(folder / "points" / name)[0]
    run(folder, f"render points/{name} --point 1 --size 720p {SMALL} --out point.mp4")
    assert frames_of(folder / "point.mp4") == round(25 * point.duration)


def test_its_jobs_are_listed_and_the_interrupted_one_resumes(folder):
    jobs = run_json(folder, "jobs list")
    assert [(job["kind"], job["state"], job["done"] / job["total"]) for job in jobs] == [
        ("training", "done", 1),
        ("render", "done", 1),
        ("render", "interrupted", 0.5),
    ]
    assert "Wrote" in run(folder, "jobs logs 2") and len(run_json(folder, "points job:2")) == 1
    (resumed,) = run_json(folder, "jobs resume")
    assert (resumed["id"], resumed["state"]) == (3, "done")
    points = read_points(folder / "videos" / "unfinished.jsonl")
    assert points == read_points(folder / "workspace" / "jobs" / "3" / "points.jsonl")
    frames = sum(round(25 * point.duration) for point in points)
    assert frames_of(folder / "videos" / "unfinished.mp4") == frames == jobs[2]["frames"]

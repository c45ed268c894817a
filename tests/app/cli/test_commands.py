import json
import subprocess
import sys

import cv2
import numpy as np
import pytest

from core.base.video.reader import open_video
from core.tennis import court
from tests.conftest import assert_refused
from tests.drawn import CAMERA, empty_court, noise_video, snapshot


def test_help_loads_nothing_heavy():
    script = "import sys, app.cli.main; print({'numpy', 'cv2', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_court_reports_each_file_and_draws_overlays(shotcycle, tmp_path):
    cv2.imwrite(str(tmp_path / "[b]court.png"), empty_court())
    files = [noise_video(tmp_path / "none.mp4", 5), tmp_path / "[b]court.png"]
    result = shotcycle("court", *files, "--json", "--overlay", tmp_path / "seen")
    none, found = json.loads(result.stdout)
    assert (result.returncode, none["keypoints"], found["file"]) == (0, None, str(files[1]))
    assert np.abs(found["keypoints"] - CAMERA.project(court.KEYPOINTS)).max() < 1
    assert [path.name for path in (tmp_path / "seen").iterdir()] == ["[b]court.court.png"]
    assert "no court in view" in shotcycle("court", files[0]).stdout
    assert_refused(shotcycle("court", files[0], "--corners", "1,2 3"), "four pairs")


@pytest.mark.parametrize(
    ("damage", "row", "words"),
    [
        (lambda path: path.unlink(), "a.mp4,5", ["a.mp4", "does not exist"]),
        (lambda path: path.write_bytes(b""), "a.mp4,5", ["a.mp4", "is empty"]),
        (lambda path: path.write_bytes(path.read_bytes()[:30_000]), "a.mp4,5", ["truncated"]),
        (lambda path: path.write_text("Not a video."), "a.mp4,5", ["not a video"]),
        (lambda path: None, "aa.mp4,5", ["line 2", "no video called", "Did you mean a.mp4"]),
        (lambda path: None, "a.mp4,50", ["line 2", "past the end", "last frame is 49"]),
    ],
    ids=["missing", "empty", "truncated", "not video", "unknown video", "frame past the end"],
)
def test_bad_footage_is_refused_and_leaves_the_workspace_as_it_was(
    shotcycle, tmp_path, damage, row, words
):
    damage(noise_video(tmp_path / "a.mp4", movflags="faststart"))
    (tmp_path / "shots.csv").write_text(f"video,frame,end,stroke\n{row},near,serve\n")
    labels = "--shots", tmp_path / "shots.csv", "--near", "A", "--far", "B"
    assert_refused(shotcycle("ingest", tmp_path / "a.mp4", *labels), *words)
    assert not shotcycle.home.exists()


def test_an_unknown_player_gets_a_suggestion_and_nothing_is_written(
    turin_copy, shotcycle, tmp_path
):
    before = snapshot(tmp_path)
    assert_refused(
        shotcycle("render", "siner", "fritz", "--out", tmp_path / "a.mp4"), "mean sinner"
    )
    assert snapshot(tmp_path) == before


def test_render_writes_a_video_and_points_that_render_to_the_same_video(
    turin_copy, shotcycle, tmp_path
):
    video, again = tmp_path / "rally.mp4", tmp_path / "again.mp4"
    arguments = "render", "sinner", "fritz", "--points", 2, "--seed", 1, "--out", video
    report = json.loads(shotcycle(*arguments, "--json").stdout)
    assert len(open_video(video)) == round(25 * report["seconds"])
    assert_refused(shotcycle(*arguments), "--force")
    shotcycle(
        "simulate", "sinner", "fritz", "--points", 2, "--seed", 1, "--out", tmp_path / "s.jsonl"
    )
    assert (tmp_path / "s.jsonl").read_bytes() == (tmp_path / "rally.jsonl").read_bytes()
    # Otherwise the second video would be joined from the segments of the first.
    assert json.loads(shotcycle("jobs", "prune", "--json").stdout)["segments"] >= 2
    assert shotcycle("render", tmp_path / "s.jsonl", "--out", again).returncode == 0
    assert again.read_bytes() == video.read_bytes()


def test_players_lists_coverage(turin_copy, shotcycle):
    listed = {player["id"]: player for player in json.loads(shotcycle("players", "--json").stdout)}
    assert listed["sinner"]["clips"]["near"]["serve"] == 2

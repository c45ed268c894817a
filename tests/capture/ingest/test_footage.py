import shutil
import signal
import subprocess
import time

import numpy as np

from core.capture.ingest.footage import ingest_footage
from core.library.library import Library
from core.world.camera import transform
from tests.conftest import TURIN_POINTS, analysed_takes
from tests.drawn import snapshot
from tests.shared_data import FOOTAGE

TURIN = FOOTAGE / "turin"


def contents(home):
    library = Library(home)
    return library.players(), library.clip_counts(), repr(library.shots()), library.matches()


def test_clips_have_every_field_of_table_2(turin_home):
    library = Library(turin_home)
    clips = library.clips("sinner", "turin") + library.clips("fritz", "turin")
    assert sum(clip.stroke is not None for clip in clips) >= 14
    assert any(clip.outcome == "no_contact" for clip in clips)
    for clip in (clip for clip in clips if clip.outcome == "in_play"):
        assert 0 < clip.contact_time < min(clip.bounce_time, clip.duration)
        assert clip.contact[1] * clip.bounce[1] < 0
        assert 2.4 < clip.contact[2] < 3.2 if clip.stroke == "serve" else 0.2 < clip.contact[2] < 2
        assert (clip.positions[:, 1] * clip.opponent_positions[:, 1] < 0).all()
        assert len(clip.poses) == len(clip.boxes) == len(clip.homographies) == len(clip.positions)
        left, top, width, height = clip.boxes[0]
        feet = transform(clip.homographies[0], np.array([left + width / 2, top + height]))
        assert np.linalg.norm(feet - clip.positions[0]) < 2


def test_hands_surface_and_plate_are_worked_out(turin_home):
    library = Library(turin_home)
    (match,) = library.matches()
    assert match.surface == "hard"
    assert [player.hand for player in library.players()] == ["right", "right"]
    plate = library.venue(match.venue).plate
    # Where the score graphic was, and where the near player stood: plain blue court.
    for patch in (plate[600:670, 125:315], plate[585:630, 400:880]):
        assert np.abs(patch - np.median(patch, axis=(0, 1))).max() < 25


def test_ingesting_again_from_elsewhere_runs_no_model_and_doubles_nothing(turin_copy, tmp_path):
    before = contents(turin_copy)
    (moved := tmp_path / "copied früh").mkdir()
    for name in TURIN_POINTS:
        shutil.copy(TURIN / name, moved)
    report = ingest_footage(Library(turin_copy), [moved], TURIN / "shots.csv")
    assert report.frames_analysed == 0
    assert contents(turin_copy) == before


def test_a_corrected_shots_file_replaces_the_labels_without_the_models(turin_copy, tmp_path):
    corrected = tmp_path / "shots.csv"
    text = (TURIN / "shots.csv").read_text()
    corrected.write_text(text.replace("86,near,Sinner,forehand", "85,near,Sinner,forehand_slice"))
    library = Library(turin_copy)
    shots = len(library.shots("sinner"))
    assert ingest_footage(library, [TURIN / "point_04.mp4"], corrected).frames_analysed == 0
    strokes = [shot.stroke for shot in library.shots("sinner")]
    assert (len(strokes), strokes.count("forehand_slice")) == (shots, 1)


def test_an_interrupted_ingest_carries_on_and_a_damaged_take_is_made_again(
    turin_home, turin_copy, shotcycle
):
    (turin_copy / "library" / "catalogue.sqlite").unlink()
    first, second = sorted(analysed_takes(turin_copy), key=lambda path: path.stat().st_size)[:2]
    first.unlink()
    second.write_bytes(second.read_bytes()[:5000])
    arguments = ["ingest", *(TURIN / name for name in TURIN_POINTS), "--workers", "1"]
    with subprocess.Popen(shotcycle.line(*arguments), stderr=subprocess.DEVNULL) as running:
        while running.poll() is None and not first.exists() and second.stat().st_size == 5000:
            time.sleep(0.1)
        running.send_signal(signal.SIGINT)
    assert running.returncode == 130
    assert Library(turin_copy).players() == []
    report = ingest_footage(Library(turin_copy), [TURIN / name for name in TURIN_POINTS])
    assert 0 < report.frames_analysed < 130
    assert contents(turin_copy) == contents(turin_home)
    assert len(analysed_takes(turin_copy)) == len(TURIN_POINTS)


def test_footage_with_no_court_is_refused(turin_copy, tmp_path, shotcycle):
    name = "ballet.mp4"
    before = snapshot(turin_copy)
    (tmp_path / "shots.csv").write_text(f"video,frame,end,stroke\n{name},5,near,serve\n")
    video = FOOTAGE / "other-sports" / name
    result = shotcycle(
        "ingest", video, "--shots", tmp_path / "shots.csv", "--near", "A", "--far", "B"
    )
    assert (result.returncode, "--corners" in result.stderr) == (2, True)
    assert snapshot(turin_copy) == before

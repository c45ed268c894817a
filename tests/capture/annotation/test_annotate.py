import csv
import json

import numpy as np
import pytest

from core.capture.annotation.play import REPEAT, SLOW_MOTION, ZOOMING, play_intervals
from core.capture.importers.shots_csv import read_shots
from core.capture.ingest import annotating, footage
from core.capture.ingest.annotating import annotate
from core.capture.ingest.footage import ingest_footage
from core.capture.vision.observation import Observation
from core.errors import InputError
from core.library.library import Library
from core.synthesis.casting import Setup, prepare_matchup
from tests.awkward_files import H264, ffmpeg, spliced_video
from tests.bench.annotation import compare
from tests.conftest import TURIN_POINTS, assert_refused
from tests.drawn import Warnings
from tests.shared_data import FOOTAGE

TURIN = FOOTAGE / "turin"
NAMES = {"near": "Sinner", "far": "Fritz"}


def test_hits_are_found_written_corrected_and_ingested_without_the_models(
    turin_copy, shotcycle, tmp_path
):
    videos, out = [TURIN / name for name in TURIN_POINTS], tmp_path / "found.csv"
    printed = shotcycle(
        "annotate", *videos, "--near", "=Sinner", "--far", "Fritz", "--out", out, "--json"
    )
    assert json.loads(printed.stdout)["hands"] == {"=Sinner": "right", "Fritz": "right"}
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert {row["player"] for row in rows} == {"'=Sinner", "Fritz"}
    assert all(0 <= float(row["confidence"]) <= 1 for row in rows)
    assert len({row["point"] for row in rows}) == len(videos)

    library = Library(turin_copy)
    labelled = [row for row in read_shots(TURIN / "shots.csv", {}) if row.video in TURIN_POINTS]
    counts = compare(annotate(library, videos).labels, labelled, TURIN)
    assert 2 * counts["hits"] / (counts["found"] + counts["labelled"]) > 0.92
    assert counts["side"] == counts["player"] == counts["hits"]

    out.write_text(
        out.read_text().replace("'=", "").replace("near,Sinner,forehand,", "near,Sinner,overhead,")
    )
    assert ingest_footage(library, videos, out).frames_analysed == 0
    assert "overhead" in {shot.stroke for shot in library.shots("sinner")}


def test_replays_are_skipped_and_players_keep_their_names_at_the_other_end(data, models, tmp_path):
    sources = [TURIN / f"point_{number}.mp4" for number in ("04", "04", "01", "14")]
    changes = {1: "trim=start=0.6,setpts=PTS-STARTPTS", 2: "trim=duration=2.2,setpts=2*PTS"}
    video = spliced_video(tmp_path / "match.mp4", sources, changes)
    found = annotate(Library(tmp_path / "workspace"), [video], NAMES)
    assert {REPEAT, SLOW_MOTION} <= {each.reason for each in found.skipped}
    assert [(label.point, label.end, label.player) for label in found.labels] == [
        (1, "near", "Sinner"),
        (1, "far", "Fritz"),
        (1, "near", "Sinner"),
        (2, "far", "Sinner"),
        (2, "near", "Fritz"),
    ]


def test_a_scene_in_pieces_at_another_rate_and_size_mixes_with_the_rest_at_true_speed(
    turin_copy, tmp_path, monkeypatch
):
    monkeypatch.setattr(annotating, "_PIECE_SECONDS", 2.5)
    video = tmp_path / "été 60.mkv"
    ffmpeg(
        "-i", TURIN / "point_04.mp4", "-vf", "fps=60,scale=1024:576,pad=iw:768:0:96", *H264, video
    )
    library = Library(turin_copy)
    report = ingest_footage(library, [video], names=NAMES, match="other")
    assert (report.points, report.shots) == (1, 3)
    times = [hit.time for hit in library.hits("other")]
    assert times == pytest.approx([23 / 25, 41 / 25, 86 / 25], abs=0.12)

    looks = "sinner=turin+other", "fritz=turin+other"
    matchup = prepare_matchup(library, "sinner", "fritz", Setup(looks=looks))
    points = [point for point, _ in matchup.points(6, seed=1)]
    played = {move.take for point in points for moves in point.motion.values() for move in moves}
    assert played & set(library.takes_of("other")) and played & set(library.takes_of("turin"))
    own = library.take(library.hits("other")[0].take)
    usual = library.take(next(h.take for h in library.hits("turin") if h.video == "point_04.mp4"))
    across = np.interp(own.times, usual.times, usual.tracks["near"].position[:, 0])
    assert np.ptp(across) > 1
    assert np.abs(own.tracks["near"].position[:, 0] - across).mean() < 0.15


def test_a_fly_in_gives_no_false_hit(data, models, tmp_path):
    found = annotate(Library(tmp_path), [FOOTAGE / "other-cameras" / "turin_point_16.mp4"])
    assert (found.labels, [each.reason for each in found.skipped]) == ([], [ZOOMING])


def test_other_sports_and_broken_files_are_skipped_with_the_reason(data, shotcycle, tmp_path):
    (broken := tmp_path / "cut short.mp4").write_bytes(
        (TURIN / "point_04.mp4").read_bytes()[:400_000]
    )
    result = shotcycle("ingest", FOOTAGE / "other-sports", broken, "--near", "A", "--far", "B")
    assert_refused(result, "No play", "no court in view", "truncated")
    assert Library(shotcycle.home).players() == []


def test_a_serve_is_known_when_the_footage_opens_after_the_toss(turin_home):
    library, kinds = Library(turin_home), []
    for hit in (hit for hit in library.hits("turin") if hit.stroke == "serve"):
        take = library.take(hit.take)
        late = take.part(take.frame_at(hit.time) - 3, take.frame_at(hit.time + 1.5))
        (passage,) = play_intervals(late, "hard", np.empty(0))
        kinds += [rally.calls[0].kind for rally in passage.rallies]
    assert kinds == ["serve"] * len(TURIN_POINTS)


def test_real_doubles_is_refused_as_doubles(data, models, tmp_path):
    source, video = FOOTAGE / "more" / "amateur_doubles.mp4", tmp_path / "club.mp4"
    ffmpeg("-i", source, "-vf", "fps=4,scale=1280:720", "-t", 3.5, "-an", *H264, video)
    with pytest.raises(InputError, match="doubles"):
        ingest_footage(Library(tmp_path / "workspace"), [video], names=NAMES)


@pytest.mark.parametrize("labelled", [True, False], ids=["with a shots file", "unaided"])
def test_one_bad_file_never_costs_the_rest_of_a_folder(turin_copy, tmp_path, monkeypatch, labelled):
    (folder := tmp_path / "turin").mkdir()
    (folder / "point_04.mp4").symlink_to(TURIN / "point_04.mp4")
    (folder / "point_01.mp4").write_bytes((TURIN / "point_01.mp4").read_bytes()[:400_000])
    (folder / "point_15.mp4").symlink_to(TURIN / "point_15.mp4")
    # The first is cached, so this crashes on the last alone.
    monkeypatch.setattr(Observation, "see", lambda *_: np.zeros(2) + np.zeros(3))
    monkeypatch.setattr(footage, "bake_avatars", lambda *_: None)
    progress, hints = Warnings(), {"shots": TURIN / "shots.csv"} if labelled else {"names": NAMES}
    report = ingest_footage(Library(turin_copy), [folder], **hints, progress=progress)
    told = " ".join([*progress.messages, *map(str, report.skipped)])
    assert (report.videos, report.shots) == (1, 3)
    assert "point_01.mp4 is" in told and "point_15.mp4 could not be analysed" in told

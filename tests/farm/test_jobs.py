import json
import os
import shutil

import pytest

from core.base.progress import Progress
from core.base.video.program import ffmpeg_program
from core.base.video.reader import count_frames
from core.editing.edit import edit_point
from core.errors import InputError, ShotcycleError
from core.tennis.point import Edit
from farm.batch import prepare_batch
from farm.control import cancel, prune, resume
from farm.store import SegmentStore
from tests.farm.harness import until


def states(farm, job):
    return [task.state for task in farm.ledger.tasks(job) if task.point]


@pytest.mark.media
def test_one_edited_point_is_all_that_is_rendered_again(farm, points, stand_ins):
    first = farm.finish(farm.submit(points[:2], farm="off"))
    edited = edit_point(farm.library, points[1], Edit(shot=2, outcome="net"), stand_ins)
    second = farm.finish(farm.submit([points[0], edited], name="b.mp4", farm="off"))
    assert (states(farm, first), states(farm, second)) == (["done", "done"], ["reused", "done"])
    assert count_frames(farm.folder / "b.mp4") == second.frames
    listed = json.loads(farm.command("jobs", "list", "--json").stdout)
    assert [(job["id"], job["state"], job["done"], job["total"]) for job in listed] == [
        (1, "done", 2, 2),
        (2, "done", 2, 2),
    ]
    keys = {task.key for job in (first, second) for task in farm.ledger.tasks(job)}
    assert prune(farm.ledger)[0] == len(keys) and not SegmentStore(farm.home).files()


@pytest.mark.parametrize(
    ("script", "cause"),
    [("echo Broken >&2; exit 1", "Broken"), ('head -c 13824000 | "$REAL" "$@"', "wrote 10 frames")],
)
def test_a_task_gets_three_tries_and_its_frames_are_counted(
    farm, points, monkeypatch, script, cause
):
    monkeypatch.setenv("REAL", ffmpeg_program())
    honest = 'test "$1" = -encoders && exec "$REAL" "$@"'
    (fake := farm.folder / "ffmpeg").write_text(f"#!/bin/sh\n{honest}\n{script}\n")
    fake.chmod(0o755)
    monkeypatch.setenv("PATH", str(farm.folder), prepend=os.pathsep)
    with pytest.raises(ShotcycleError, match=f"Point 1 failed 3 times.*{cause}"):
        farm.finish(farm.submit(points[:1]))
    assert [(task.state, task.tries) for task in farm.ledger.tasks(farm.ledger.job(1))] == [
        ("failed", 3)
    ]
    assert not (farm.folder / "a.mp4").exists()


def test_an_output_is_neither_claimed_twice_nor_replaced_without_force(farm, points):
    job_id = farm.submit(points[:2], farm="off")
    with pytest.raises(InputError, match="already making"):
        farm.prepare(points)
    assert cancel(farm.ledger, job_id).state == "cancelled"
    (farm.folder / "a.mp4").write_text("mine")
    resume(farm.ledger, job_id)
    with pytest.raises(ShotcycleError, match="has appeared"):
        farm.finish(job_id)
    assert (farm.folder / "a.mp4").read_text() == "mine"


def test_one_point_does_not_wait_behind_a_long_job(farm, points, stand_in_points):
    brief = [point for point in stand_in_points if point.frame_count < 250]
    long = farm.submit(brief[:100], farm="off", detach=True)
    until(lambda: farm.ledger.job(long).stage == "rendering")
    short = farm.finish(farm.submit(points[:1], name="b.mp4", detach=True))
    assert farm.ledger.job(long).state == "running" and short.priority == 0
    assert cancel(farm.ledger, long).done < 20
    farm.assert_tidy()


def test_too_little_disk_is_refused_with_the_figures(farm, points, monkeypatch):
    usage = shutil.disk_usage(farm.folder)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=30 * 2**20))
    with pytest.raises(InputError, match=r"needs about \d+ MB .* 30 MB is free"):
        farm.prepare(points)
    assert not farm.home.exists()


def test_a_batch_is_checked_whole_before_anything_is_queued(farm):
    path = farm.folder / "night.csv"
    rows = [
        "First;Second;Out;Points;Surface;Priority",
        "federer;Nadal;a.mp4;25;Clay;3",
        "williams;williams;b.mp4;2;;",
    ]
    path.write_bytes("\r\n".join(rows).encode("utf-16"))
    first, second = prepare_batch(farm.library, path, None, None, False, Progress())
    assert (len(first.points), first.points[0].surface, first.request.priority, first.farm) == (
        25,
        "clay",
        3,
        "local",
    )
    assert (second.request.out, second.farm) == (farm.folder / "b.mp4", "off")
    path.write_text("\n".join([*rows, "federer;nadl;c.mp4;;;"]))
    with pytest.raises(InputError, match=r"line 4.*Did you mean nadal"):
        prepare_batch(farm.library, path, None, None, False, Progress())
    path.write_text("first,second,out,engine,top_p\nfederer,nadal,a.mp4,transformer,0.9?")
    with pytest.raises(InputError, match=r"^[^,]*, line 2: top_p is '0\.9\?'"):
        prepare_batch(farm.library, path, None, None, False, Progress())
    assert not farm.home.exists()

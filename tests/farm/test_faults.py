"""Each fault on a real, embedded Ray. The video must come out byte for byte as if undisturbed."""

import os
import pty
import signal
import subprocess
from pathlib import Path

from farm.control import cancel, resume, set_priority
from farm.store import SegmentStore
from farm.submit import submit
from tests.farm.harness import namespace, until


def test_a_hang_up_costs_nothing_and_a_killed_worker_and_a_killed_ffmpeg_one_try_each(
    farm, points, undisturbed
):
    terminal, device = pty.openpty()
    line = ["setsid", "--ctty", "--wait", *farm.render_line(points)]
    with subprocess.Popen(line, stdin=device, stdout=device, stderr=subprocess.DEVNULL) as command:
        job_id = until(lambda: [job for job in farm.ledger.jobs() if job.pid])[0].id
        os.close(terminal)
        os.close(device)
    assert command.returncode == -signal.SIGHUP
    encoder = until(farm.encoders)[0]
    encoder.parent().kill()
    until(lambda: "was lost" in farm.ledger.log_text(job_id))
    until(lambda: encoder not in farm.encoders(), 5)
    earlier = farm.encoders()
    until(lambda: [each for each in farm.encoders() if each not in earlier])[0].kill()
    job = farm.finish(job_id)
    assert "ffmpeg could not encode" in farm.ledger.log_text(job_id)
    assert sum(task.tries - 1 for task in farm.ledger.tasks(job)) == 2
    assert farm.video(job) == undisturbed
    farm.assert_tidy()


def test_a_killed_runner_is_not_shown_as_running_and_a_corrupt_segment_is_made_again(
    farm, points, undisturbed
):
    farm.submit(points)
    job = farm.under_way()
    os.kill(job.pid, signal.SIGKILL)
    until(lambda: farm.ledger.job(job.id).state == "interrupted", 5)
    farm.assert_tidy()
    assert not Path(job.out).exists()
    segment = next(iter(SegmentStore(farm.home).files().values()))
    damaged = bytearray(segment.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    segment.write_bytes(damaged)
    assert farm.command("jobs", "resume", "--farm", "off").returncode == 0
    assert "damaged segment" in farm.ledger.log_text(job.id)
    assert farm.video(job) == undisturbed
    farm.assert_tidy()


def test_ctrl_c_stops_the_job_and_resuming_renders_only_the_rest(farm, points, undisturbed):
    with subprocess.Popen(
        farm.render_line(points), stderr=subprocess.PIPE, start_new_session=True
    ) as command:
        job = farm.under_way()
        os.killpg(command.pid, signal.SIGINT)
        assert b"jobs resume 1" in command.stderr.read()
    assert (command.returncode, farm.ledger.job(job.id).state, Path(job.out).exists()) == (
        130,
        "cancelled",
        False,
    )
    farm.assert_tidy()
    finished = {task.key for task in farm.ledger.tasks(job) if task.state == "done"}
    resume(farm.ledger, job.id, "off")
    assert farm.video(farm.finish(job.id)) == undisturbed
    reused = {task.key for task in farm.ledger.tasks(job) if task.state == "reused"}
    assert finished and finished <= reused


def test_a_full_disk_fails_the_job_clearly_and_it_resumes(farm, points, undisturbed):
    (segments := SegmentStore(farm.home).folder).mkdir(parents=True)
    with namespace(f"mount -t tmpfs -o size=100m tmpfs {segments}", "--mount") as (inside, pid):
        filler = Path(f"/proc/{pid}/root{segments}/filler")
        with subprocess.Popen(
            [*inside, *farm.render_line(points)], stderr=subprocess.PIPE, text=True
        ) as command:
            until(farm.ledger.jobs)
            filler.write_bytes(bytes(99 * 2**20))
            assert "No space left" in command.stderr.read()
        assert (command.returncode, farm.ledger.job(1).state, (farm.folder / "a.mp4").exists()) == (
            1,
            "failed",
            False,
        )
        refused = subprocess.run(
            [*inside, *farm.render_line(points)], capture_output=True, text=True
        )
        assert (refused.returncode, "MB is free" in refused.stderr) == (2, True)
        filler.unlink()
        subprocess.run(
            [*inside, *farm.command.line("jobs", "resume", "--farm", "off")],
            check=True,
            capture_output=True,
        )
    assert farm.video(farm.ledger.job(1)) == undisturbed
    farm.assert_tidy()


def test_jobs_share_one_ray_by_rank_and_take_each_other_s_segments(farm, points, undisturbed):
    low, high, cancelled = submit(
        farm.ledger,
        farm.prepare(points, "low.mp4"),
        farm.prepare(points, "high.mp4", priority=-1),
        farm.prepare(points[::-1], "cancelled.mp4", priority=-2),
    )
    until(lambda: farm.ledger.job(low.id).state == "running")
    assert [farm.ledger.job(job.id).state for job in (high, cancelled)] == ["queued"] * 2
    set_priority(farm.ledger, high.id, 5)
    until(lambda: farm.ledger.job(high.id).stage == "rendering")
    assert cancel(farm.ledger, cancelled.id).state == "cancelled"
    assert farm.ledger.job(low.id).pid == farm.ledger.job(high.id).pid
    assert len(farm.processes("raylet")) == 1
    jobs = [farm.finish(job.id) for job in (high, low)]
    assert {farm.video(job) for job in jobs} == {undisturbed}
    made = [sum(task.state == "done" for task in farm.ledger.tasks(job)) for job in jobs]
    # Of seven, the other had begun two when it was overtaken, and may begin the last one too.
    assert made[0] >= 5 and made[1] <= 3
    farm.assert_tidy()

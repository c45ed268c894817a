"""Whole jobs at 1080p on two workers, from the command's start to its end. It takes 15 minutes.

Targets: 200 points 3 times faster than they play; 90% of the throughput of two independent
in-process renders; peak memory within 20% of that at 20 points, and under 1 GB a worker.
A job of 20 points, with its start, has the same 90% as its target: pass --short for that alone.
Name two players, and set SHOTCYCLE_BENCH_HOME, to measure their footage.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from farm.ledger import Ledger
from tests.conftest import Command
from tests.shared_data import bench_home


class Result(NamedTuple):
    frames: int
    seconds: float
    total_mb: float
    worker_mb: float
    """With its ffmpeg."""
    assembly_seconds: float


def memory(ledger):
    """Of the runner and all under it, and of the largest worker. Shared pages count in part."""
    pid = next((job.pid for job in ledger.jobs()), None)
    with suppress(psutil.Error, ValueError):
        runner = psutil.Process(pid or -1)
        family = [runner, *runner.children(recursive=True)]
        workers = [
            [each, *each.children()]
            for each in family
            if each.name() in ("ray::run_task", "ray::IDLE")
        ]
        largest = max(
            (sum(part.memory_info().rss for part in worker) for worker in workers), default=0
        )
        return sum(each.memory_full_info().pss for each in family) / 2**20, largest / 2**20
    return 0, 0


def side_by_side(players, count, farm, workers, copies=1):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        homes = [Path(name) / str(copy) for copy in range(copies)]
        for home in homes:
            if source := bench_home():
                shutil.copytree(source / "library", home / "library")
        options = "--points", count, "--size", "1080p", "--farm", farm, "--workers", workers
        start, peaks, assembling = time.time(), (0, 0), None
        lines = [
            Command(home).line("render", *players, *options, "--out", home / "a.mp4")
            for home in homes
        ]
        running = [
            subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            for line in lines
        ]
        ledger = Ledger(homes[0])
        while any(process.poll() is None for process in running):
            time.sleep(2)
            peaks = tuple(map(max, peaks, memory(ledger)))
            assembling = assembling or (
                time.time() if any(job.stage == "assembling" for job in ledger.jobs()) else None
            )
        jobs = [Ledger(home).job(1) for home in homes]
        assert all(job.state == "done" for job in jobs), jobs
        end = max(job.finished for job in jobs)
        return Result(
            sum(job.frames for job in jobs), end - start, *peaks, end - (assembling or end)
        )


def main(words):
    players = [word for word in words if word != "--short"] or ["federer", "nadal"]
    side_by_side(players, 2, "off", 1)  # This compiles whatever is not in the cache.
    apart, small = (
        side_by_side(players, 20, "off", 1, copies=2),
        side_by_side(players, 20, "local", 2),
    )
    small_share = (small.frames / small.seconds) / (apart.frames / apart.seconds)
    threads = side_by_side(players, 20, "off", 2)
    print(
        f"20 points on Ray, with its start: {small.seconds:.1f} s, {small_share:.0%} of the "
        f"throughput of two in-process renders (target 90%), and "
        f"{threads.seconds / small.seconds:.0%} of that of one on two threads",
        flush=True,
    )
    if "--short" in words:
        return int(small_share < 0.9)
    large = side_by_side(players, 200, "local", 2)
    speed = large.frames / 25 / large.seconds
    share = (large.frames / large.seconds) / (apart.frames / apart.seconds)
    growth = large.total_mb / small.total_mb
    print(
        f"200 points: {large.frames / 25:.0f} s of video in {large.seconds:.0f} s, of which "
        f"assembly {large.assembly_seconds:.0f} s"
    )
    print(f"{speed:.2f} times faster than they play (target 3)")
    print(f"Two Ray workers: {share:.0%} of two in-process renders (target 90%)")
    print(
        f"Peak memory: {large.total_mb:.0f} MB, {growth:.2f} times that at 20 points (target 1.2)"
    )
    print(
        f"Largest worker: {large.worker_mb:.0f} MB (target 1000), {small.worker_mb:.0f} MB at 20 "
        "points"
    )
    return int(speed < 3 or min(share, small_share) < 0.9 or growth > 1.2 or large.worker_mb > 1000)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))

"""What an unaided ingest costs: against version 0.1.0, in idle time, and on disk.

Targets: 0.65 of that version's CPU time; 0.15 of the cost of play for the main camera with no play;
80 MB of library for 200 s of footage. Name `released`, `idle` or `disk` to run only that part.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np

from core.base.video.reader import open_video
from core.capture.ingest.analysis import VisionOptions
from core.capture.ingest.annotating import annotate
from core.capture.vision.networks import Networks
from core.library.library import Library
from core.world.timeline import Timeline
from tests.broadcast import broadcast, standing_actor, studio_point, write_video
from tests.shared_data import FOOTAGE, bench_library

ROOT = Path(__file__).parents[2]
RELEASED = "f4cf4e0002f18bc8d8772933d2902c0cb4bda081"
SAMPLES = ["turin/point_02.mp4", "miami/b.mp4"]
SIZE, IDLE_SECONDS = (1280, 720), 24


def seconds_of(tree):
    """Of the whole command. The first video only compiles the kernels."""
    settings, seconds = os.environ | {"PYTHONPATH": str(tree), "SHOTCYCLE_GPU": "off"}, []
    for name in ("turin/point_15.mp4", *SAMPLES):
        with tempfile.TemporaryDirectory() as home:
            command = [sys.executable, "-m", "app", "--home", home, "ingest", FOOTAGE / name]
            command += ["--near", "A", "--far", "B", "--farm", "off", "--workers", "1"]
            before = os.times()
            subprocess.run(command, cwd=tree, env=settings, check=True, capture_output=True)
            seconds.append(sum(os.times()[2:4]) - sum(before[2:4]))
    return np.array(seconds[1:])


def released():
    with tempfile.TemporaryDirectory() as tree:
        archive = subprocess.check_output(["git", "archive", RELEASED], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
        before, now = seconds_of(tree), seconds_of(ROOT)
    ratio = now.sum() / before.sum()
    print(f"CPU: {now.round(1)} s against {before.round(1)} s. Ratio {ratio:.2f} (target 0.65)")
    return ratio > 0.65


def idle():
    """Drawn video: two players who stroll along their baselines, and a rally."""
    networks, costs = Networks(), []
    vision = VisionOptions(workers=1, networks=lambda: networks)
    with tempfile.TemporaryDirectory() as folder:
        library, rally, stroll = Library(Path(folder)), Path(folder, "a.mp4"), Path(folder, "b.mp4")
        timeline = broadcast(library, studio_point(library), rally, SIZE)
        across = 3 * np.sin(np.arange(25 * IDLE_SECONDS) / 25 * 0.4)
        actors = [
            standing_actor(
                library, name, np.column_stack([way * across, np.full(len(across), y)]), "#d03030"
            )
            for name, way, y in (("near", 1, -12.5), ("far", -1, 12.5))
        ]
        quiet = Timeline("", timeline.field, SIZE, 25, len(across), actors, timeline.shots[:1])
        write_video(library, quiet, stroll)
        annotate(library, [FOOTAGE / "turin" / "point_15.mp4"], vision=vision)
        for video in (rally, stroll):
            start = time.process_time()
            found = annotate(library, [video], vision=vision)
            costs.append((time.process_time() - start) / len(open_video(video)))
            print(f"{len(found.labels)} hits, {1000 * costs[-1]:.1f} ms a frame;", *found.skipped)
    print(f"Idle against play: {costs[1] / costs[0]:.2f} (target 0.15)")
    return costs[1] / costs[0] > 0.15


def disk():
    with bench_library("turin", "miami") as library:
        size = sum(path.stat().st_size for path in library.folder.rglob("*") if path.is_file())
    videos = [path for name in ("turin", "miami") for path in (FOOTAGE / name).glob("*.mp4")]
    megabytes = size / 1e6 * 200 / sum(open_video(path).times[-1] for path in videos)
    print(f"Library, if it holds nothing else: {megabytes:.0f} MB for 200 s (target 80)")
    return megabytes > 80


def main(*names):
    cv2.setNumThreads(1)
    parts = [part for part in (released, idle, disk) if part.__name__ in names or not names]
    return int(any([part() for part in parts]))  # noqa: C419


if __name__ == "__main__":
    raise SystemExit(main(*sys.argv[1:]))

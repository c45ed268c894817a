"""The CPU time of rendering, as a multiple of ffmpeg alone on the same frames, and a worker's
memory. Targets: 1.3 for main coverage, 2 for directed, and 1 GB. At 1080p, main coverage is also to
take no more than x264 alone does at veryfast and CRF 20, with its other settings as they come.

Each case runs in a process of its own, as a worker does. What that makes only once, such as the
stadium's picture, is timed apart. Give words of a case's name to run only such cases. Footage is
ingested first, unless SHOTCYCLE_BENCH_HOME names a workspace that has Turin and Miami.
"""

import multiprocessing
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cv2

from core.base.video.quality import quality
from core.base.video.writer import encoder_command
from core.capture.ingest.footage import ingest_footage
from core.library.assets import AssetCache
from core.library.library import Library
from core.output.director.rules import running_order
from core.output.programme import VideoOptions, plan_programme
from core.synthesis.run import Run
from farm.tasks import render_segment
from tests.conftest import TURIN_POINTS
from tests.shared_data import FOOTAGE, bench_home

TARGETS = {"main": 1.3, "directed": 2}
VERYFAST_TARGET = 1.0
MOST_MB = 1000
MATCHUPS = [
    ("federer", "nadal", "1080p"),
    ("sinner", "fritz", "1080p"),
    ("sinner", "fritz", "720p"),
    ("mensik", "djokovic", "1080p"),
]
POINTS = 4


def cpu_seconds():
    return sum(
        sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )


def peak_mb():
    """Of this process. getrusage would give that of the one that started it, if greater."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1000


def chosen_points(library, first, second, coverage):
    """Directed coverage gets one point in four with a close-up and both replays, which is more
    than its share of a match."""
    points = list(Run(first, second, 200, seed=1).play(library))
    if coverage == "main":
        return points[:POINTS]
    kinds = [{scene.kind for scene in running_order(point)} for point in points]
    plain = [point for point, own in zip(points, kinds, strict=True) if len(own) == 1]
    return [*plain[: POINTS - 1], points[kinds.index({"server", "live", "stroke", "rally"})]]


def measure(home, points, size, coverage, scratch):
    """Milliseconds a frame in all, in ffmpeg alone and at veryfast; seconds spent once; and
    megabytes."""
    cv2.setNumThreads(1)
    options = VideoOptions(quality=quality(scratch), size=size, cards=False, coverage=coverage)
    programme = plan_programme(Library(home), points, options)
    whole = alone = veryfast = once = encoder_mb = 0
    for segment, _ in programme.items:
        assets = AssetCache({name: programme.files[key] for name, key in segment.files.items()})
        start, frames = cpu_seconds(), segment.frames(assets)
        with (scratch / "raw").open("wb") as raw:
            raw.write(next(frames).data)
            once = once or cpu_seconds() - start
            raw.writelines(frame.data for frame in frames)
        command = encoder_command(
            str(scratch / "a.mp4"), segment.size, 25, segment.quality, str(scratch / "raw")
        )
        seconds, megabytes = usage_of(command)
        if (coverage, size) == ("main", "1080p"):
            veryfast += usage_of(at_veryfast(command))[0]
        start = cpu_seconds()
        render_segment(segment, programme.files)
        alone, whole = alone + seconds, whole + cpu_seconds() - start
        encoder_mb = max(encoder_mb, megabytes)
    count = programme.frame_count
    return *(1000 * each / count for each in (whole, alone, veryfast)), once, peak_mb() + encoder_mb


def at_veryfast(command):
    command = list(command)
    command[command.index("-preset") + 1], command[command.index("-crf") + 1] = "veryfast", "20"
    del command[(place := command.index("-x264-params")) : place + 2]
    return command


def usage_of(command):
    """CPU seconds and peak megabytes. A child's peak counts the memory that it was forked with, so
    a small process starts it."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(*resource.getrusage(resource.RUSAGE_CHILDREN)[:3])"
    )
    said = subprocess.check_output([sys.executable, "-SI", "-c", script, *command])
    user, system, kilobytes = map(float, said.split())
    return user + system, kilobytes / 1000


def main():
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        library = Library(bench_home() or Path(scratch))
        if not library.matches():
            ingest_footage(library, [FOOTAGE / "turin" / name for name in TURIN_POINTS])
            ingest_footage(library, [FOOTAGE / "miami"])
        for coverage, target in TARGETS.items():
            for first, second, size in MATCHUPS:
                name = f"{coverage}, {first} v {second} at {size}"
                if not all(word in name for word in sys.argv[1:]):
                    continue
                points = chosen_points(library, first, second, coverage)
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as worker:
                    case = library.home, points, size, coverage, Path(scratch)
                    whole, alone, veryfast, once, megabytes = worker.submit(measure, *case).result()
                print(
                    f"{name}: {whole:.1f} ms a frame, ffmpeg alone {alone:.1f} ms. Ratio "
                    f"{whole / alone:.2f} (target {target}). {once:.1f} s to the first frame. "
                    f"{megabytes:.0f} MB with ffmpeg (target {MOST_MB})",
                    flush=True,
                )
                if veryfast:
                    print(
                        f"    x264 at veryfast: {veryfast:.1f} ms. Ratio {whole / veryfast:.2f} "
                        f"(target {VERYFAST_TARGET})"
                    )
                    missed |= whole / veryfast > VERYFAST_TARGET
                missed |= whole / alone > target or megabytes > MOST_MB
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main())

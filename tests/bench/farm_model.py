"""The CPU time of each part of a job of 200 points at 1080p, and from those the model of 1 to 1,000
nodes in docs/cluster.md. Target: planning and assembly take 0.5% of all its CPU.

Twenty points are rendered, and their time is scaled by frames. The job then runs as it always does
on 200 segments, which are those twenty under ten titles each, but its workers hand back the bytes
that were made before. Its sound is really made.
"""

import pickle
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from core.base.video.quality import quality
from core.library.library import Library
from core.output.programme import VideoOptions, plan_programme
from core.output.render.soundtrack import SoundPiece
from core.synthesis.run import Run
from farm import locks
from farm.dispatch import TaskObserver, dispatch
from farm.job_run import run_job
from farm.ledger import Ledger
from farm.ray_session import ray_session
from farm.render_pools import RayRenderPool
from farm.submit import RenderRequest, prepare, submit
from farm.tasks import encode_part
from tests.bench.render import cpu_seconds

TARGET_SHARE = 0.005
POINTS, RENDERED, TRIAL_TASKS = 200, 20, 300
NODES, CORES_PER_NODE = (1, 2, 10, 20, 100, 1000), 2
WARM_UP = """
import sys, pickle, farm.tasks
from core.library.assets import AssetCache
next(pickle.load(sys.stdin.buffer).frames(AssetCache({})))
"""


@dataclass
class Parts:
    """CPU seconds. Those that grow with the job are for 200 points."""

    playing: float = 0
    start: float = 0
    """Of the runner: importing the product."""
    planning: float = 0
    sending: float = 0
    """Ray's cost in the runner, for all tasks."""
    storing: float = 0
    assembly: float = 0
    warm_up: float = 0
    """Of each worker, up to its first frame."""
    pictures: float = 0
    sound: float = 0
    longest: float = 0

    @property
    def serial(self):
        return self.start + self.planning + self.sending + self.storing + self.assembly

    def seconds(self, nodes, points):
        """The workers and the runner that feeds them work at the same time."""
        scale = points / POINTS
        shared = scale * (self.pictures + self.sound) / (nodes * CORES_PER_NODE)
        rendering = max(shared, self.longest, scale * (self.sending + self.storing))
        alone = self.start + scale * (self.playing + self.planning + self.assembly)
        return alone + self.warm_up + rendering


def timed(call, *arguments, **options):
    start = cpu_seconds()
    return call(*arguments, **options), cpu_seconds() - start


def python(script, given=b""):
    return timed(subprocess.run, [sys.executable, "-c", script], input=given, check=True)[1]


def measure_rendering(parts, library, points, options):
    """Gives the bytes of each segment, by its frames."""
    segments = [item.segment for item in plan_programme(library, points[:RENDERED], options).items]
    encode_part(segments[1], {})
    parts.warm_up = python(WARM_UP, pickle.dumps(segments[1]))
    made = [(each, *timed(encode_part, each, {})) for each in segments]
    played = [(each.frame_count, seconds) for each, _, seconds in made if each.point]
    per_frame = sum(seconds for _, seconds in played) / sum(frames for frames, _ in played)
    parts.pictures = POINTS / RENDERED * sum(seconds for _, seconds in played)
    parts.longest = per_frame * max(point.frame_count for point in points)
    return {each.frame_count: encoded for each, encoded, _ in made}


def measure_runner(parts, library, points, options, made):
    """Gives the number of tasks."""
    ledger, marks, sounds = Ledger(library.home), {}, []
    request = RenderRequest(library.home / "a.mp4", options, farm="off", workers=1, detach=True)

    def worker(part, paths, stop):
        if not isinstance(part, SoundPiece):
            return made[part.frame_count]
        start, encoded = time.thread_time(), encode_part(part, paths)
        sounds.append(time.thread_time() - start)
        return encoded

    def own_seconds():
        return time.thread_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    def update(job_id, only_in=(), **fields):
        marks[fields.get("stage")] = own_seconds()
        return Ledger.update(ledger, job_id, only_in, **fields)

    # The queue's lock is held, so no runner starts.
    locks.acquire(ledger.queue_lock("off"))
    start = own_seconds()
    (job,) = submit(ledger, prepare(library, points, request))
    with patch("farm.render_pools.encode_part", worker), patch.object(ledger, "update", update):
        run_job(ledger, job.id, locks.acquire(ledger.lock_path(job.id)))
    parts.planning = marks["rendering"] - start
    parts.storing = marks["assembling"] - marks["rendering"]
    parts.assembly, parts.sound = own_seconds() - marks["assembling"], sum(sounds)
    assert ledger.job(job.id).state == "done", ledger.log_text(job.id)
    return len(ledger.tasks(job)) + len(sounds)


def seconds_to_send_a_task(home, segment, size):
    """In the process that sends it, with a point's document one way and its bytes the other."""

    def answer(*_):
        return "result", bytes(size)

    with ray_session("local", home) as ray:
        pool = RayRenderPool(ray, {}, None, embedded=True)
        pool._task, observer = ray.remote(answer), TaskObserver(str, print)
        for count in (2, TRIAL_TASKS):
            start = time.process_time()
            for _ in dispatch(pool, [segment] * count, observer):
                pass
        return (time.process_time() - start) / TRIAL_TASKS


def main():
    parts = Parts()
    with tempfile.TemporaryDirectory() as scratch:
        library = Library(Path(scratch))
        options = VideoOptions(quality=quality(library.home), size="1080p")
        list(Run("federer", "nadal", RENDERED).play(library))
        points, parts.playing = timed(lambda: list(Run("federer", "nadal", POINTS).play(library)))
        parts.start = python("import farm.runner, farm.job_run")
        made = measure_rendering(parts, library, points, options)
        copies = [
            points[number % RENDERED].model_copy(update={"title": f"A match, point {number}"})
            for number in range(POINTS)
        ]
        tasks = measure_runner(parts, library, copies, options, made)
        segment = plan_programme(library, points[:1], options).items[0].segment
        size = (library.home / "a.mp4").stat().st_size // tasks
        parts.sending = tasks * seconds_to_send_a_task(library.home, segment, size)
    print(", ".join(f"{name} {seconds:.2f} s" for name, seconds in vars(parts).items()))
    whole = parts.serial + parts.pictures + parts.sound
    share, with_play = (
        parts.serial / whole,
        (parts.serial + parts.playing) / (whole + parts.playing),
    )
    print(
        f"Serial: {parts.serial:.1f} s of {whole:.0f} s, {share:.2%} (target {TARGET_SHARE:.1%}). "
        f"With playing the points, {with_play:.2%}"
    )
    for nodes in NODES:
        times = [f"{parts.seconds(nodes, count):,.0f} s for {count:,}" for count in (200, 2000)]
        print(f"Model, {nodes:,} nodes of {CORES_PER_NODE} cores: {', '.join(times)} points")
    return int(share > TARGET_SHARE)


if __name__ == "__main__":
    raise SystemExit(main())

"""Starts real jobs, and finds and kills the processes that they start."""

import os
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from core.base.progress import Progress
from core.base.video.quality import quality
from core.library.library import Library
from core.output.programme import VideoOptions
from core.tennis.point_files import write_points
from farm.control import follow
from farm.ledger import Ledger
from farm.submit import RenderRequest, prepare, submit
from tests.conftest import Command


def until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


class Farm:
    MARK = "SHOTCYCLE_TEST_FOLDER"
    """In the environment of every process that a test starts, so that no other is touched."""

    def __init__(self, folder):
        self.folder, self.home = folder, folder / "workspace"
        self.library, self.ledger, self.command = (
            Library(self.home),
            Ledger(self.home),
            Command(self.home),
        )
        self._known = set()

    def prepare(self, points, name="a.mp4", farm="local", **fields):
        options = VideoOptions(quality=quality(self.home, "draft"), size="720p")
        return prepare(
            self.library,
            points,
            RenderRequest(self.folder / name, options, farm=farm, workers=2, **fields),
        )

    def submit(self, points, **fields):
        return submit(self.ledger, self.prepare(points, **fields))[0].id

    def render_line(self, points, farm="local"):
        write_points(self.folder / "points.jsonl", points)
        options = "--size", "720p", "--quality", "draft", "--workers", 2, "--farm", farm
        return self.command.line(
            "render", self.folder / "points.jsonl", *options, "--out", self.folder / "a.mp4"
        )

    def finish(self, job_id):
        return follow(self.ledger, job_id, Progress())

    def video(self, job):
        return Path(job.out).read_bytes()

    def under_way(self):
        """The newest job, once it has finished a point."""
        job = until(
            lambda: next(
                (job for job in self.ledger.jobs()[-1:] if job.done or not job.is_alive), None
            )
        )
        assert job.state == "running" and job.done < job.total, job
        self.processes()
        return job

    def processes(self, name=""):
        """Ray's workers overwrite their environment with their title, so descendants count too."""
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if process.pid != os.getpid() and process.environ().get(self.MARK) == str(
                    self.folder
                ):
                    self._known |= {process, *process.children(recursive=True)}
        found = []
        for process in self._known:
            with suppress(psutil.Error):
                if (
                    process.is_running()
                    and process.status() != psutil.STATUS_ZOMBIE
                    and name in process.name()
                ):
                    found.append(process)
        return found

    def encoders(self):
        """Not the ffmpeg that a new worker asks for its version."""
        found = []
        for process in self.processes("ffmpeg"):
            with suppress(psutil.Error):
                found += [process] * ("rawvideo" in process.cmdline())
        return found

    def assert_tidy(self):
        until(lambda: not self.processes(), 25)
        assert not list(self.folder.glob(".*.part"))

    def kill_all(self):
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()


@contextmanager
def namespace(set_up, kind="--net", within=()):
    """The prefix that runs a command in a network, or with mounts, of its own; and the holder's
    pid. `within` is the prefix of another, whose user it then has."""
    script = f"{set_up} && echo ready && exec cat"
    try:
        holder = subprocess.Popen(
            [*within, "unshare", *["--map-root-user"] * (not within), kind, "sh", "-c", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
    except FileNotFoundError:
        pytest.skip("needs unshare")
    with holder:
        if holder.stdout.readline() != b"ready\n":
            pytest.skip("needs the right to make namespaces, and iproute2")
        yield (
            ["nsenter", f"--target={holder.pid}", "--user", "--preserve-credentials", kind],
            holder.pid,
        )

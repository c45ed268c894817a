"""The detached process that works through a queue. Its jobs run side by side, in threads.

A workspace has one queue for this machine, and one for each cluster. The runner holds its queue's
lock from before it starts until the queue is empty.
"""

import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from core.errors import ShotcycleError
from farm import locks
from farm.job_resources import JobResources, SharedRay, needs_ray
from farm.ledger import Ledger, QueueEntry
from farm.sharing import Share, WorkerShares
from farm.store import SegmentStore

_NICENESS = 5
"""Interactive programs on the same machine get the processor first."""
_POLL_SECONDS = 0.2
_MAX_RUNNING_JOBS = 32
"""Each holds its plan in memory. This many jobs of 200 points fill 3,000 nodes of two cores."""


def start_runner(ledger: Ledger, farm: str, queue_lock: int) -> None:
    """Hand the lock to a new runner, in a session of its own so that it outlives the terminal."""
    devnull = subprocess.DEVNULL
    try:
        subprocess.run(
            [*_command(ledger, farm, queue_lock), "detach"],
            stdin=devnull,
            stdout=devnull,
            stderr=devnull,
            cwd="/",
            pass_fds=[queue_lock],
            start_new_session=True,
            check=True,
        )
    finally:
        os.close(queue_lock)


def _command(ledger: Ledger, farm: str, queue_lock: int) -> list[str]:
    return [sys.executable, "-P", "-m", "farm.runner", str(ledger.home), farm, str(queue_lock)]


class _RunningJob(NamedTuple):
    thread: threading.Thread
    share: Share
    is_training: bool


class _Runner:
    def __init__(self, ledger: Ledger, farm: str) -> None:
        self._ledger, self._farm = ledger, farm
        self._shares, self._ray = WorkerShares(), SharedRay()
        self._store = SegmentStore(ledger.home)
        self._running: dict[int, _RunningJob] = {}

    def work(self) -> None:
        """Until there is nothing left that this process can run."""
        with ExitStack() as stack:
            while self._start_next() or self._running:
                self._ray.open_if_requested(self._ledger.home, stack)
                time.sleep(_POLL_SECONDS)

    def _start_next(self) -> bool:
        """Whether there was a job to start."""
        for job_id, job in list(self._running.items()):
            if not job.thread.is_alive():
                self._shares.remove(self._running.pop(job_id).share)
        try:
            entries = self._ledger.queue(self._farm)
            for entry in entries:
                if running := self._running.get(entry.rank.job_id):
                    running.share.rank = entry.rank
            first = next(filter(self._can_start, entries), None)
            if not first or not self._shares.has_room(first.rank):
                return False
            self._start(first)
        except (ShotcycleError, OSError):
            # The jobs that are running find out for themselves if the ledger stays unusable.
            if not self._running:
                raise
        return True

    def _can_start(self, entry: QueueEntry) -> bool:
        # torch has one random state for the process, so two trainings would disturb each other.
        is_training = any(job.is_training for job in self._running.values())
        return (
            entry.is_queued
            and entry.rank.job_id not in self._running
            and len(self._running) < _MAX_RUNNING_JOBS
            and not (entry.is_training and is_training)
            and not (self._ray.is_lost and entry.farm != "off")
        )

    def _start(self, entry: QueueEntry) -> None:
        ledger, job_id = self._ledger, entry.rank.job_id
        job = ledger.job(job_id)
        if (lock := locks.acquire(ledger.lock_path(job_id))) is None:
            return
        if not ledger.update(job_id, ("queued",), state="running", pid=os.getpid()):
            os.close(lock)
            return
        # Ray starts while the job is being planned.
        if needs_ray(entry.farm, job.total - job.done):
            self._ray.request(job)
        resources = JobResources(self._store, share := self._shares.add(entry.rank), self._ray)
        thread = threading.Thread(target=_run, args=(ledger, job_id, lock, resources))
        self._running[job_id] = _RunningJob(thread, share, entry.is_training)
        thread.start()


def _run(ledger: Ledger, job_id: int, lock: int, resources: JobResources) -> None:
    try:
        from farm.job_run import run_job
    except BaseException:
        os.close(lock)
        raise
    run_job(ledger, job_id, lock, resources)


def _main(ledger: Ledger, farm: str, queue_lock: int) -> None:
    os.set_inheritable(queue_lock, False)
    with suppress(OSError), ledger.runner_log.open("ab") as log:
        os.dup2(log.fileno(), 2)
    _Runner(ledger, farm).work()
    lock: int | None = queue_lock
    if not _any_queued(ledger, farm):
        os.close(queue_lock)
        # A job that was queued just now saw the lock held, and started no runner of its own.
        lock = locks.acquire(ledger.queue_lock(farm)) if _any_queued(ledger, farm) else None
    if lock is not None:
        # Ray takes its settings once, on import, so another session needs a fresh process.
        os.set_inheritable(lock, True)
        os.execv(sys.executable, _command(ledger, farm, lock))


def _any_queued(ledger: Ledger, farm: str) -> bool:
    return any(entry.is_queued for entry in ledger.queue(farm))


if __name__ == "__main__":
    home, queue, descriptor, *detach = sys.argv[1:]
    if detach:
        if os.fork():
            os._exit(0)
        os.nice(_NICENESS)
    _main(Ledger(Path(home)), queue, int(descriptor))

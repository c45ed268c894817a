"""What can be done to jobs in the ledger: follow, cancel, resume, reorder and prune them."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from core.base.progress import Progress
from core.errors import InputError, ShotcycleError
from farm import locks
from farm.ledger import Job, Ledger
from farm.runner import start_runner
from farm.store import SegmentStore

_POLL_SECONDS = 0.2
_STOP_TIMEOUT_SECONDS = 60
_STALE_DRAFT_SECONDS = 3600
"""A partly written segment of this age belongs to no live job."""


@contextmanager
def queueing(ledger: Ledger, farms: Iterable[str]) -> Iterator[None]:
    """Queue jobs for these farms inside this block. When it ends, each of their queues has a
    runner."""
    with ExitStack() as stack:
        for farm in {ledger.queue_lock(farm): farm for farm in farms}.values():
            stack.enter_context(_with_runner(ledger, farm))
        yield


@contextmanager
def _with_runner(ledger: Ledger, farm: str) -> Iterator[None]:
    lock = locks.acquire(ledger.queue_lock(farm))
    try:
        yield
    except BaseException:
        if lock is not None:
            os.close(lock)
        raise
    if lock is not None or (lock := locks.acquire(ledger.queue_lock(farm))) is not None:
        start_runner(ledger, farm, lock)


def follow(ledger: Ledger, job_id: int, progress: Progress) -> Job:
    """Wait for a job, and raise an error unless it ends well."""
    job, shown = ledger.job(job_id), 0
    progress.begin(f"Job {job_id}, {job.unit}", job.frames)
    while job.is_alive:
        time.sleep(_POLL_SECONDS)
        job = ledger.job(job_id)
        progress.status(speed_or_stage(job))
        progress.advance(job.frames_done - shown)
        shown = job.frames_done
    if job.state != "done":
        cause = (
            f"Job {job_id} failed. {job.error}" if job.error else f"Job {job_id} was {job.state}."
        )
        raise ShotcycleError(
            cause, f"What is finished is kept: 'shotcycle jobs resume {job_id}' goes on from there."
        )
    return job


def speed_or_stage(job: Job) -> str:
    """Such as '112 frames/s, 3:05 left'."""
    if job.stage in ("rendering", "training") and job.eta_seconds is not None:
        return f"{job.frames_per_second:.0f} {job.unit}/s, {format_duration(job.eta_seconds)} left"
    return job.stage or ("waiting for its turn" if job.state == "queued" else "")


def format_duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return (
        f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
    )


def cancel(ledger: Ledger, job_id: int | None) -> Job:
    """Returns once the job has stopped. Its finished segments are kept."""
    job = ledger.job(job_id)
    if job.state in ("done", "failed"):
        raise InputError(
            f"Job {job.id} is {job.state} already.", "Only a job that is not over can be cancelled."
        )
    ledger.update(job.id, cancelling=True)
    ledger.update(job.id, ("queued",), state="cancelled")
    deadline = time.monotonic() + _STOP_TIMEOUT_SECONDS
    while (job := ledger.job(job.id)).is_alive:
        if time.monotonic() > deadline:
            raise ShotcycleError(
                f"Job {job.id} has not stopped yet.",
                f"Wait, or kill its process, {job.pid}, and resume any other job that it ran.",
            )
        time.sleep(_POLL_SECONDS / 2)
    ledger.update(job.id, ("running",), state="cancelled")
    return ledger.job(job.id)


def resume(ledger: Ledger, job_id: int | None, farm: str | None = None) -> list[Job]:
    """Queue a job again. With no id: all that were interrupted, or else the newest."""
    jobs = [job for job in ledger.jobs() if job.state == "interrupted" and job_id is None] or [
        ledger.job(job_id)
    ]
    for job in jobs:
        if job.is_alive:
            raise InputError(
                f"Job {job.id} is {job.state} already.",
                f"Follow it with 'shotcycle jobs wait {job.id}'.",
            )
        if job.state == "done" and Path(job.out).exists():
            raise InputError(
                f"Job {job.id} is done, and {job.out} is there.",
                "Delete the video to have it assembled again."
                if job.kind == "render"
                else "Train it again, with --force.",
            )
        require_unclaimed(ledger, Path(job.out))
    with queueing(ledger, (farm or job.farm for job in jobs)):
        for job in jobs:
            fresh = dict.fromkeys(("error", "finished", "frames_per_second"))
            ledger.update(
                job.id, (), state="queued", cancelling=False, farm=farm or job.farm, **fresh
            )
            ledger.log(job.id, "Resumed")
    return [ledger.job(job.id) for job in jobs]


def require_unclaimed(ledger: Ledger, out: Path) -> None:
    """Refuses an output file that a queued or running job is going to write."""
    for job in ledger.jobs():
        if job.is_alive and Path(job.out).resolve() == out.resolve():
            raise InputError(
                f"Job {job.id} is already making {out}.", "Choose another name, or cancel that job."
            )


def set_priority(ledger: Ledger, job_id: int, priority: int) -> Job:
    """Higher goes first, from the next worker that comes free."""
    ledger.update(ledger.job(job_id).id, priority=priority)
    return ledger.job(job_id)


def prune(ledger: Ledger) -> tuple[int, int]:
    """Delete the segments that only finished jobs use. Gives their number and their bytes."""
    store = SegmentStore(ledger.home)
    files = store.files()
    needed = {
        task.key
        for job in ledger.jobs()
        if job.state not in ("done", "cancelled")
        for task in ledger.tasks(job)
    }
    unused = [path for key, path in files.items() if key not in needed]
    unused += [
        path
        for path in store.folder.glob(".*.part")
        if time.time() - path.stat().st_mtime > _STALE_DRAFT_SECONDS
    ]
    size = sum(path.stat().st_size for path in unused)
    for path in unused:
        path.unlink(missing_ok=True)
    return len(unused), size

"""The videos that jobs have finished, and where each point is in them."""

import stat
from functools import lru_cache
from itertools import accumulate, groupby
from pathlib import Path
from typing import NamedTuple

from core.base.video.reader import count_frames
from core.errors import InputError
from farm.ledger import Job, Ledger


class PointStart(NamedTuple):
    """The frame of a video at which a point begins. `number` is its place in the job, from 1."""

    number: int
    frame: int


def finished_jobs(ledger: Ledger) -> list[Job]:
    """Those whose video is still there, newest first. A replaced file is its last job's."""
    done = [job for job in ledger.jobs() if (job.kind, job.state) == ("render", "done")]
    last = {job.out: job for job in sorted(done, key=lambda job: job.finished or 0)}
    return sorted(filter(_is_in_place, last.values()), key=lambda job: -job.id)


def finished_job(ledger: Ledger, job_id: int) -> Job:
    """Refuses a job that has no video to show."""
    job = ledger.job(job_id)
    if job.kind != "render":
        raise InputError(f"Job {job.id} is a training, and has no video.", "Choose a render.")
    if job.state != "done":
        remedy = "Wait for it" if job.is_alive else "Resume it"
        raise InputError(f"Job {job.id} is {job.state}.", f"{remedy}, or choose a finished job.")
    if job.id not in (each.id for each in finished_jobs(ledger)):
        raise InputError(
            f"The video of job {job.id}, {job.out}, has been moved or replaced.",
            f"Render it again: shotcycle render job:{job.id} --out F.mp4",
        )
    return job


def point_starts(ledger: Ledger, job: Job) -> list[PointStart]:
    tasks = ledger.tasks(job)
    firsts = accumulate((task.frames for task in tasks), initial=0)
    starts = map(PointStart, (task.point for task in tasks), firsts)
    # An original and its edit, shown in turn, are two segments of one point.
    return [next(parts) for number, parts in groupby(starts, lambda each: each.number) if number]


def _is_in_place(job: Job) -> bool:
    """A job never writes a link. A file that is newer than its job may be a copy, or another."""
    try:
        status = Path(job.out).lstat()
    except OSError:
        return False
    return stat.S_ISREG(status.st_mode) and (
        status.st_mtime <= (job.finished or 0) or _frames(job.out, status.st_mtime) == job.frames
    )


@lru_cache(1024)
def _frames(path: str, modified: float) -> int:
    return count_frames(Path(path))

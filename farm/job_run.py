"""Runs one job, and records how it ends."""

import os
import time
import traceback
from contextlib import suppress

from core.errors import ShotcycleError, explained
from farm.job_resources import JobResources
from farm.ledger import Ledger
from farm.render_job import RenderJob
from farm.store import SegmentStore
from farm.training import run_training


class _CancelledError(Exception):
    pass


def run_job(ledger: Ledger, job_id: int, lock: int, resources: JobResources | None = None) -> None:
    """The caller has marked the job as running, and holds its `lock`. With no `resources` it runs
    alone, on threads."""

    def stop_if_cancelled() -> None:
        if ledger.is_cancelling(job_id):
            raise _CancelledError

    resources = resources or JobResources(SegmentStore(ledger.home))
    state, problem = "done", None
    try:
        ledger.update(job_id, pid=os.getpid(), started=time.time(), stage="preparing")
        if (job := ledger.job(job_id)).kind == "training":
            run_training(ledger, job, resources, stop_if_cancelled)
        else:
            RenderJob(ledger, job, resources, stop_if_cancelled).run()
    except _CancelledError:
        state = "cancelled"
    except Exception as error:
        state, problem = "failed", str(explained(error))
        if not isinstance(error, ShotcycleError | OSError):
            ledger.log(job_id, traceback.format_exc())
    ledger.log(job_id, f"Failed. {problem}" if problem else state.capitalize())
    # On a disk too full even for this, the job shows as interrupted.
    with suppress(ShotcycleError):
        ledger.update(job_id, state=state, error=problem, finished=time.time())
    os.close(lock)

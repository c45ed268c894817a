"""The detached process that works through a workspace's queue, one job at a time.

It holds the queue's lock from before it starts until the queue is empty. After each job it replaces
itself with a fresh process, because Ray takes its settings once, on import.
"""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from farm import locks
from farm.ledger import Ledger

_NICENESS = 5
"""Interactive programs on the same machine get the processor first."""


def start_runner(ledger: Ledger, queue_lock: int) -> None:
    """Hand the lock to a new runner, in a session of its own so that it outlives the terminal."""
    devnull = subprocess.DEVNULL
    try:
        command = [*_command(ledger, queue_lock), "detach"]
        subprocess.run(
            command,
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


def _command(ledger: Ledger, queue_lock: int) -> list[str]:
    return [sys.executable, "-P", "-m", "farm.runner", str(ledger.home), str(queue_lock)]


def _work(ledger: Ledger, queue_lock: int | None) -> None:
    while queue_lock is not None:
        if (job_id := ledger.next_queued()) is None:
            os.close(queue_lock)
            # A job that was queued just now saw the lock held, and started no runner of its own.
            queue_lock = locks.acquire(ledger.queue_lock) if ledger.next_queued() else None
        elif (lock := locks.acquire(ledger.lock_path(job_id))) is not None:
            if not ledger.update(job_id, ("queued",), state="running", pid=os.getpid()):
                os.close(lock)
                continue
            with suppress(OSError), ledger.log_path(job_id).open("ab") as log:
                os.dup2(log.fileno(), 2)
            from farm.job_run import run_job

            run_job(ledger, job_id, lock)
            os.set_inheritable(queue_lock, True)
            os.execv(sys.executable, _command(ledger, queue_lock))


if __name__ == "__main__":
    home, descriptor, *detach = sys.argv[1:]
    if not (detach and os.fork()):
        if detach:
            os.nice(_NICENESS)
        os.set_inheritable(int(descriptor), False)
        _work(Ledger(Path(home)), int(descriptor))

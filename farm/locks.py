"""File locks that show whether a process is alive: the system releases one however it ends."""

import fcntl
import os
import time
from pathlib import Path

_RETRY_SECONDS = 0.002
"""`is_held` keeps its shared lock for less than this."""


def acquire(path: Path) -> int | None:
    """A descriptor that holds the lock until it is closed, or None if it is held already."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o644)
    while not _try_lock(descriptor, fcntl.LOCK_EX):
        # `is_held` in another process takes a shared lock for a moment.
        if is_held(path):
            os.close(descriptor)
            return None
        time.sleep(_RETRY_SECONDS)
    return descriptor


def is_held(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return not _try_lock(file.fileno(), fcntl.LOCK_SH)
    except FileNotFoundError:
        return False


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True

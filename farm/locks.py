"""File locks as signs of life: the system lets go of one however its holder dies."""

import fcntl
import os
import time
from pathlib import Path


def acquire(path: Path) -> int | None:
    """A descriptor that holds the lock until it is closed, or None if it is held already."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o644)
    while not _locks(descriptor, fcntl.LOCK_EX):
        # Someone who only looks holds it shared, for a moment.
        if is_held(path):
            os.close(descriptor)
            return None
        time.sleep(0.002)
    return descriptor


def is_held(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return not _locks(file.fileno(), fcntl.LOCK_SH)
    except FileNotFoundError:
        return False


def _locks(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True

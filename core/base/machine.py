"""What this machine offers, and child processes that do not outlive their parent."""

import ctypes
import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import platformdirs

_SET_PARENT_DEATH_SIGNAL = 1
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def cores() -> int:
    return (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    ) or 1


def cache_folder() -> Path:
    """For the models and a worker's files: SHOTCYCLE_CACHE, else the user's cache."""
    return Path(os.environ.get("SHOTCYCLE_CACHE") or platformdirs.user_cache_path("shotcycle"))


def dying_with_parent(how: int = signal.SIGKILL) -> Callable[[], object] | None:
    """A `preexec_fn`. The child is signalled when the thread that started it ends, however it
    ends."""
    if sys.platform != "linux":
        return None
    return partial(ctypes.CDLL(None).prctl, _SET_PARENT_DEATH_SIGNAL, int(how))


def keep_freed_memory() -> None:
    """glibc hands each freed frame back to the system, and the next one is faulted in page by
    page."""
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        tune(_MMAP_THRESHOLD, 16 * 2**20)
        tune(_TRIM_THRESHOLD, 64 * 2**20)

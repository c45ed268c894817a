"""What this machine offers, and child processes that do not outlive their parent."""

import ctypes
import math
import os
import signal
import sys
from functools import cache
from pathlib import Path

import platformdirs

_LAUNCHER = """
import ctypes, os, signal, sys
PR_SET_PDEATHSIG, (parent, how, *command) = 1, sys.argv[1:]
ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(how))
for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
    signal.signal(ignored_by_python, signal.SIG_DFL)
if os.getppid() == int(parent):
    os.execv(command[0], command)
"""
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def cores() -> int:
    """Those that this process may run on, and no more than its container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(math.ceil(min(count or 1, cpu_quota())), 1)


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """In cores: the least that this process's control group, or one above it, is allowed."""
    quotas = [math.inf]
    for line in _words(root / "proc/self/cgroup", "\n"):
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        # A container may see its own group at the top, under whatever name it has outside.
        for each in (own := Path(group.lstrip("/")), *own.parents):
            folder = root / "sys/fs/cgroup" / ("cpu" if controllers else "") / each
            words = [word for name in names for word in _words(folder / name, " ")]
            if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
                quotas.append(int(words[0]) / int(words[1]))
    return min(quotas)


def _words(path: Path, separator: str) -> list[str]:
    try:
        return list(filter(None, path.read_text(errors="replace").strip().split(separator)))
    except OSError:
        return []


def gpu_allowed() -> bool:
    """False under SHOTCYCLE_GPU=off, which keeps all work on the CPU."""
    return os.environ.get("SHOTCYCLE_GPU", "").lower() not in ("off", "0", "no", "false")


def cache_folder() -> Path:
    """For the models and a worker's files: SHOTCYCLE_CACHE, else the user's cache."""
    return Path(os.environ.get("SHOTCYCLE_CACHE") or platformdirs.user_cache_path("shotcycle"))


def dying_with_parent(command: list[str], how: int = signal.SIGKILL) -> list[str]:
    """The command, such that it is signalled when the thread that started it ends, however it ends.

    A `preexec_fn` could do that, but it frees other threads' objects in the forked child, and
    PyAV's then wait for ever on threads that the child does not have.
    """
    if sys.platform != "linux":
        return command
    return [sys.executable, "-SI", "-c", _LAUNCHER, str(os.getpid()), str(int(how)), *command]


def keep_freed_memory() -> None:
    """glibc hands each freed frame back to the system, and the next one is faulted in page by
    page."""
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        tune(_MMAP_THRESHOLD, 16 * 2**20)
        tune(_TRIM_THRESHOLD, 64 * 2**20)

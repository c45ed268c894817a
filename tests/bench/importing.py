"""Targets: ten times the 2012 charts take ten times the time or less, in flat memory."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.shared_data import DATA

TIMES = 10
FLAT = 1.25
"""The most that peak memory may grow by. SQLite's caches fill up, and the report gets longer."""
WITH_PEAK = """
import atexit, runpy
atexit.register(lambda: print(open("/proc/self/status").read()))
runpy.run_module("app", run_name="__main__")
"""


def copied(folder, times):
    """One file, in which each copy of a match has an id of its own."""
    header, *rows = (DATA / "charts" / "charting-m-points-2012.csv").read_bytes().splitlines(True)
    with (path := folder / f"{times}.csv").open("wb") as file:
        file.write(header)
        for copy in range(times):
            file.writelines(b"%d%s" % (1990 + copy, row[4:]) for row in rows)
    return path


def children_seconds():
    """CPU time, which other work on the machine changes less than it does the clock's."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measured(home, path):
    """Seconds of CPU time, and the peak of memory in MB, of the whole command."""
    arguments = ["--home", home, "import", "charts", path, "--surface", "hard"]
    start = children_seconds()
    run = subprocess.run(
        [sys.executable, "-c", WITH_PEAK, *arguments], capture_output=True, check=True
    )
    return children_seconds() - start, int(run.stdout.split(b"VmHWM:")[1].split()[0]) / 1000


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        once, many = copied(folder, 1), copied(folder, TIMES)
        seconds, memory = min(measured(folder / run, once) for run in "abc")
        more_seconds, more_memory = measured(folder / "many", many)
    slower, larger = more_seconds / seconds, more_memory / memory
    print(f"Once: {seconds:.1f} s, {memory:.0f} MB")
    print(f"{TIMES} times: {more_seconds:.1f} s, {more_memory:.0f} MB")
    print(f"Time: {slower:.1f} times (target {TIMES}). Memory: {larger:.2f} times (target {FLAT})")
    return int(slower > TIMES or larger > FLAT)


if __name__ == "__main__":
    raise SystemExit(main())

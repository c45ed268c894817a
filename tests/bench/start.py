"""Targets: `import shotcycle` in 0.1 s; --help in 0.3 s; the demo in 30 s, once its kernels are
compiled."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.conftest import Command


def seconds(line):
    start = time.perf_counter()
    subprocess.run(line, check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bare = min(seconds([sys.executable, "-c", "pass"]) for _ in range(5))
        importing = min(seconds([sys.executable, "-c", "import shotcycle"]) for _ in range(5))
        helping = min(seconds(Command(folder).line("--help")) for _ in range(5))
        # Each run has a workspace of its own, so that no segment is reused.
        demo = [
            seconds(Command(folder / run).line("demo", "--out", folder / f"{run}.mp4"))
            for run in "ab"
        ][1]
    print(f"import shotcycle: {importing:.3f} s (target 0.1), of which Python starts in {bare:.3f}")
    print(f"--help: {helping:.2f} s (target 0.3), {helping / bare:.0f} times a bare Python")
    print(f"A warm demo: {demo:.1f} s (target 30)")
    return int(importing > 0.1 or helping > 0.3 or demo > 30)


if __name__ == "__main__":
    raise SystemExit(main())

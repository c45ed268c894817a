"""Clears up after one Ray, however its owner ends: run with its folder, and close stdin.

Ray's agents outlive a killed owner by minutes. They are known by the logs that they hold open in
that folder.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress
from pathlib import Path


def clean_up(folder: Path) -> None:
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            is_ray = (process / "cmdline").read_bytes().startswith(b"ray::")
            if is_ray and any(
                Path(os.path.realpath(fd)).is_relative_to(folder)
                for fd in (process / "fd").iterdir()
            ):
                os.kill(int(process.name), signal.SIGKILL)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    sys.stdin.read()
    clean_up(Path(sys.argv[1]))

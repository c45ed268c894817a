"""Runs `shotcycle ingest` or `shotcycle import` for the UI, in a process of its own.

Ray must not start in the UI's process, and the work should outlive it.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from core.base.progress import Progress
from core.errors import ShotcycleError

_STEP = re.compile(r"([^:]+): (\d+)/(\d+)")
_PROGRESS_SECONDS, _POLL_SECONDS = 0.3, 0.2
"""How often the command reports and how often that is read, for a status that looks live."""


def run_command(home: Path, arguments: Sequence[object], progress: Progress) -> str:
    """Returns the command's output. Its progress and warnings are passed on."""
    line = [sys.executable, "-P", "-m", "app", "--home", str(home), *map(str, arguments)]
    environment = os.environ | {"SHOTCYCLE_PROGRESS_SECONDS": str(_PROGRESS_SECONDS)}
    with tempfile.TemporaryFile() as results, tempfile.TemporaryFile() as messages:
        process = subprocess.Popen(
            line,
            stdin=subprocess.DEVNULL,
            stdout=results,
            stderr=messages,
            env=environment,
            start_new_session=True,
        )
        read, lines, running = 0, list[str](), True
        while running:
            time.sleep(_POLL_SECONDS)
            running = process.poll() is None
            new = os.pread(messages.fileno(), 2**20, read)
            new = new[: new.rfind(b"\n") + 1]
            read += len(new)
            for message in new.decode(errors="replace").splitlines():
                lines.append(message)
                if message.startswith("Warning: "):
                    progress.warn(message.removeprefix("Warning: "))
                elif step := _STEP.match(message):
                    progress.begin(step[1], int(step[3]))
                    progress.advance(int(step[2]))
        if process.returncode:
            cause, remedy = ["It was stopped.", "Run it again; finished work is kept.", *lines][-2:]
            raise ShotcycleError(cause.removeprefix("Error: "), remedy)
        results.seek(0)
        return results.read().decode(errors="replace").strip()

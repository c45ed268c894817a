"""Results to stdout; progress and warnings to stderr. Users' text is never read as markup."""

import json
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from core.progress import Progress

_SECONDS_BETWEEN_LINES = 10


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Plain aligned columns, which stay readable in a log."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class _Lines(Progress):
    """For a log or a pipe: a line now and then."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._task, self._total, self._done, self._said = "", 0, 0, 0.0

    def begin(self, task: str, total: int) -> None:
        self._task, self._total, self._done, self._said = task, total, 0, time.monotonic()
        note(f"{task}: 0/{total}")

    def advance(self, steps: int = 1) -> None:
        with self._lock:
            self._done += steps
            if time.monotonic() - self._said > _SECONDS_BETWEEN_LINES:
                self._said = time.monotonic()
                note(f"{self._task}: {self._done}/{self._total}")

    def warn(self, message: str) -> None:
        note(f"Warning: {message}")


class _Bar(Progress):
    """For a terminal: one bar with the time left."""

    def __init__(self) -> None:
        from rich import console, progress

        self.display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeRemainingColumn(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self.display.add_task("", visible=False)

    def begin(self, task: str, total: int) -> None:
        self.display.reset(self._task, description=task, total=total, visible=True)

    def advance(self, steps: int = 1) -> None:
        self.display.advance(self._task, steps)

    def warn(self, message: str) -> None:
        self.display.console.out(f"Warning: {message}", highlight=False)


@contextmanager
def shown_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    bar = _Bar()
    with bar.display:
        yield bar

"""Results to stdout; progress and warnings to stderr. Users' text is never read as markup."""

import json
import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from core.base.progress import Progress

if TYPE_CHECKING:
    from rich.text import Text

_SECONDS_BETWEEN_LINES = 10.0


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Plain aligned columns, which stay readable in a log."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def terminal() -> tuple[int, bool]:
    """The width of stdout, and whether it shows colour."""
    from rich.console import Console

    console = Console()
    return console.width, console.color_system is not None and not console.no_color


def print_drawing(drawing: "Text") -> None:
    from rich.console import Console

    Console().print(drawing, soft_wrap=True)


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class _LineProgress(Progress):
    """For a log or a pipe: a line now and then."""

    def __init__(self) -> None:
        self._lock, self._interval_seconds = threading.Lock(), _SECONDS_BETWEEN_LINES
        with suppress(KeyError, ValueError):
            self._interval_seconds = float(os.environ["SHOTCYCLE_PROGRESS_SECONDS"])
        self._task, self._total, self._done, self._printed_at = "", 0, 0, 0.0
        self._status = ""

    def begin(self, task: str, total: int) -> None:
        self._task, self._total, self._done, self._printed_at = task, total, 0, time.monotonic()
        self._status = ""
        note(f"{task}: 0/{total}")

    def advance(self, steps: int = 1) -> None:
        with self._lock:
            self._done += steps
            if time.monotonic() - self._printed_at > self._interval_seconds:
                self._printed_at = time.monotonic()
                note(f"{self._task}: {self._done}/{self._total}{self._status}")

    def status(self, text: str) -> None:
        self._status = text and f", {text}"

    def warn(self, message: str) -> None:
        note(f"Warning: {message}")


class _BarProgress(Progress):
    """For a terminal: one bar with the time left."""

    def __init__(self) -> None:
        from rich import console, progress, text

        class _Remaining(progress.TimeRemainingColumn):
            def render(self, task: progress.Task) -> text.Text:
                return (
                    text.Text(task.fields["status"])
                    if task.fields["status"]
                    else super().render(task)
                )

        self.display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            _Remaining(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        self._task = self.display.add_task("", visible=False, status="")

    def begin(self, task: str, total: int) -> None:
        self.display.reset(self._task, description=task, total=total, visible=True, status="")

    def status(self, text: str) -> None:
        self.display.update(self._task, status=text)

    def advance(self, steps: int = 1) -> None:
        self.display.advance(self._task, steps)

    def warn(self, message: str) -> None:
        self.display.console.out(f"Warning: {message}", highlight=False)


@contextmanager
def shown_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _LineProgress()
        return
    bar = _BarProgress()
    with bar.display:
        yield bar

"""Sends the core's progress and warnings to the `shotcycle` logger."""

import logging
import threading

from core.base.progress import Progress

LOGGER = logging.getLogger("shotcycle")
_LINES_PER_TASK = 10


class LoggedProgress(Progress):
    """Logs warnings at WARNING, and each task's start and every tenth of its steps at INFO."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._task, self._total, self._done = "", 1, 0

    def begin(self, task: str, total: int) -> None:
        self._task, self._total, self._done = task, max(total, 1), 0
        LOGGER.info("%s: 0/%d", task, total)

    def advance(self, steps: int = 1) -> None:
        with self._lock:
            before = _LINES_PER_TASK * self._done // self._total
            self._done += steps
            if _LINES_PER_TASK * self._done // self._total > before:
                LOGGER.info("%s: %d/%d", self._task, self._done, self._total)

    def warn(self, message: str) -> None:
        LOGGER.warning(message)

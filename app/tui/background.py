"""Work off the UI's thread. Results come back as messages, and errors as notifications."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

from textual.screen import Screen

from app.tui.base_app import BaseApp
from core.base.progress import Progress
from core.errors import explained

_Result = TypeVar("_Result")
_STATUS_INTERVAL_SECONDS, _PAUSE_SECONDS = 0.25, 0.05
"""The status changes at most four times a second; paused work resumes with no visible lag."""
_REDRAW_SECONDS = 0.2
"""After a key, for which its redraw has the GIL to itself."""
OPENING = threading.Event()
"""Set while a screen opens for the first time, which needs the GIL for its imports."""


class _SupersededError(Exception):
    pass


class _StatusProgress(Progress):
    """Shows progress in the status line. It also stops superseded work, at its next step."""

    def __init__(
        self,
        show: Callable[[str], object],
        warn: Callable[[str], object],
        must_wait: Callable[[], bool],
    ) -> None:
        self._must_wait = must_wait
        self.superseded = False
        self._show, self._warn = show, warn
        self._task, self._done, self._total, self._shown = "", 0, 0, time.monotonic()

    def begin(self, task: str, total: int) -> None:
        self._task, self._done, self._total = task, 0, total
        self.advance(0)

    def advance(self, steps: int = 1) -> None:
        while self._must_wait() and not self.superseded:
            time.sleep(_PAUSE_SECONDS)
        if self.superseded:
            raise _SupersededError
        self._done += steps
        if self._task and time.monotonic() - self._shown > _STATUS_INTERVAL_SECONDS:
            self._shown = time.monotonic()
            self._show(f"{self._task} {min(self._done / max(self._total, 1), 1):.0%}")

    def warn(self, message: str) -> None:
        self._warn(message)


class Background:
    """One screen's worker threads, in named groups. Callbacks run on the UI's thread."""

    def __init__(self, owner: Screen[None], show: Callable[[str], None]) -> None:
        self._owner, self._show, self._app = owner, show, cast(BaseApp, owner.app)
        self._latest: dict[str, _StatusProgress] = {}
        self._last_thread: dict[str, threading.Thread] = {}
        self._pending: Counter[str] = Counter()

    def pending(self, group: str | None = None) -> int:
        """How much work has not come back yet: of one group, or of all."""
        return self._pending[group] if group else self._pending.total()

    def run(
        self,
        group: str,
        work: Callable[[Progress], _Result],
        done: Callable[[_Result], object] | None = None,
        *,
        label: str = "",
        queued: bool = False,
        only_while_visible: bool = False,
    ) -> None:
        """Work of one group runs in turn. It supersedes the group's earlier work, unless `queued`.

        With `only_while_visible`, it pauses while another screen is shown, and just after a key.
        """
        if not queued:
            self.stop(group)
        warn = partial(self._app.notify, severity="warning", markup=False)
        progress = self._latest[group] = _StatusProgress(
            partial(self._owner.call_later, self._show),
            warn,
            lambda: only_while_visible and self._is_in_the_way(),
        )
        earlier = self._last_thread.get(group)
        self._pending[group] += 1
        if label:
            self._show(f"{label}…")

        def finish(result: _Result | Exception) -> None:
            self._pending[group] -= 1
            try:
                self._show("")
                if isinstance(result, Exception):
                    raise result
                if done and not progress.superseded:
                    done(result)
            except _SupersededError:
                pass
            except Exception as error:
                self.report(error)

        def thread() -> None:
            if earlier:
                earlier.join()
            try:
                progress.advance(0)
                self._owner.call_later(finish, work(progress))
            except Exception as error:
                self._owner.call_later(finish, error)

        started = self._last_thread[group] = threading.Thread(target=thread, daemon=True)
        started.start()

    def _is_in_the_way(self) -> bool:
        return (
            OPENING.is_set()
            or self._app.screen_stack[-1:] != [self._owner]
            or time.monotonic() < self._app.last_key + _REDRAW_SECONDS
        )

    def stop(self, group: str) -> None:
        if group in self._latest:
            self._latest[group].superseded = True

    def report(self, error: Exception) -> None:
        problem = explained(error)
        self._app.notify(
            f"{problem.cause}\n{problem.remedy}",
            title="Error",
            severity="error",
            timeout=10,
            markup=False,
        )

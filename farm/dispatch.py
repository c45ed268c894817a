"""Keeps a pool of workers busy, and gives each task three tries."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from typing import Any, Generic, NamedTuple, TypeVar

from core.errors import InputError, ShotcycleError
from farm.sharing import Demand, Share

TRIES = 3
TICK_SECONDS = 0.3
"""The longest that a cancellation goes unnoticed."""
WAIT_FOR_WORKERS_SECONDS = 15
"""Time for a node to restart. With the time that it takes to miss one, it is under a minute."""

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class NodeRefusedError(ShotcycleError):
    """A node cannot take part. The task that found this out has not used up a try."""


class FarmLostError(ShotcycleError):
    """No task can run any more, so none is tried again."""


class WorkerPool(Generic[_Item, _Result]):
    """Workers that turn items into results: the interface that threads and Ray both have."""

    def slots(self) -> int:
        """How many tasks it can run now."""
        raise NotImplementedError

    def cores_each(self) -> int:
        return 1

    def capacity(self) -> int:
        """The cores that it shares with the pools of other jobs."""
        return self.slots() * self.cores_each()

    def submit(self, item: _Item) -> Future[Any]:
        raise NotImplementedError

    def result(self, future: Future[Any]) -> _Result:
        result: _Result = future.result()
        return result

    def stranded(self) -> list[Future[Any]]:
        """The tasks that no node which is left could run."""
        return []

    def withdraw(self, future: Future[Any]) -> None:
        """The task's result is no longer wanted."""

    def release_idle(self) -> None:
        """There is no task for the workers that have none."""

    def nodes(self) -> list[dict[str, Any]]:
        """Name, address, cpus, gpus and state of each."""
        raise NotImplementedError


class TaskObserver(NamedTuple, Generic[_Item]):
    """Callbacks by which `dispatch` names a task and reports on it. `started` gets the number of
    the try, from 1, and `failed` whether that was the last."""

    name: Callable[[_Item], str]
    warn: Callable[[str], None]
    started: Callable[[_Item, int], None] = lambda item, attempt: None
    failed: Callable[[_Item, bool], None] = lambda item, was_last_try: None
    tick: Callable[[], None] = lambda: None
    """Called a few times a second. It may raise, to stop the work."""
    is_needed: Callable[[_Item], bool] = lambda item: True
    """Asked when the task's turn comes, since another job may have done the same work."""


def dispatch(
    pool: WorkerPool[_Item, _Result],
    items: Iterable[_Item],
    observer: TaskObserver[_Item],
    share: Share | None = None,
) -> Iterator[tuple[_Item, _Result]]:
    """Results as they come. With no `share`, the whole pool is used.

    A task that fails for good does not stop the others: its error is raised once they are done.
    """
    return _Dispatcher(pool, items, observer, share).results()


class _Dispatcher(Generic[_Item, _Result]):
    def __init__(
        self,
        pool: WorkerPool[_Item, _Result],
        items: Iterable[_Item],
        observer: TaskObserver[_Item],
        share: Share | None,
    ) -> None:
        self._pool, self._observer, self._share = pool, observer, share
        self._waiting, self._tries = deque(enumerate(items)), Counter[int]()
        self._running: dict[Future[Any], tuple[int, _Item]] = {}
        self._finished = SimpleQueue[Future[Any]]()
        self._failures: list[ShotcycleError] = []
        self._any_succeeded = False
        self._ticked_at, self._had_workers_at = -math.inf, time.monotonic()

    def results(self) -> Iterator[tuple[_Item, _Result]]:
        try:
            while self._waiting or self._running:
                self._tick()
                self._start_tasks()
                if finished := self._next_result():
                    # The worker has its next task before the caller spends time on this one.
                    if self._waiting:
                        self._start_tasks()
                    yield finished
        finally:
            for future in self._running:
                self._pool.withdraw(future)
        if self._failures:
            raise self._failures[0]

    def _tick(self) -> None:
        if (now := time.monotonic()) - self._ticked_at < TICK_SECONDS:
            return
        self._ticked_at = now
        self._observer.tick()
        for future in self._pool.stranded():
            self._pool.withdraw(future)
            number, item = self._running.pop(future)
            self._tries[number] -= 1
            self._observer.warn(f"{self._observer.name(item)} waited for a node that was lost")
            self._observer.failed(item, False)
            self._waiting.appendleft((number, item))
        if self._pool.slots():
            self._had_workers_at = now
        elif now - self._had_workers_at > WAIT_FOR_WORKERS_SECONDS:
            raise _no_workers(self._pool.nodes())

    def _start_tasks(self) -> None:
        pool = self._pool
        demand = Demand(
            len(self._running), len(self._waiting), pool.slots(), pool.cores_each(), pool.capacity()
        )
        allowed = self._share.take(demand) if self._share else demand.startable
        while allowed and self._waiting:
            number, item = self._waiting.popleft()
            if self._observer.is_needed(item):
                allowed -= 1
                self._tries[number] += 1
                self._running[future := pool.submit(item)] = number, item
                future.add_done_callback(self._finished.put)
                self._observer.started(item, self._tries[number])
        pool.release_idle()

    def _next_result(self) -> tuple[_Item, _Result] | None:
        try:
            future = self._finished.get(timeout=TICK_SECONDS)
        except Empty:
            return None
        if future not in self._running:
            return None
        number, item = self._running.pop(future)
        try:
            result = self._pool.result(future)
        except (InputError, FarmLostError):
            raise
        except Exception as error:
            self._record_failure(number, item, error)
            return None
        self._any_succeeded = True
        return item, result

    def _record_failure(self, number: int, item: _Item, error: Exception) -> None:
        self._tries[number] -= isinstance(error, NodeRefusedError)
        self._observer.failed(item, self._tries[number] == TRIES)
        if failure := _failure(self._observer, item, error, self._tries[number]):
            self._failures.append(failure)
        else:
            self._waiting.appendleft((number, item))
        if len(self._failures) >= TRIES or (self._failures and not self._any_succeeded):
            raise self._failures[0] from error


def _no_workers(nodes: list[dict[str, Any]]) -> FarmLostError:
    lost = sorted({node["address"] for node in nodes if node["state"] == "lost"})
    return FarmLostError(
        f"The cluster has had no workers for {WAIT_FOR_WORKERS_SECONDS} s"
        + (f": it lost {', '.join(lost)}." if lost else "."),
        "Start some with 'shotcycle cluster join'.",
    )


def _failure(
    observer: TaskObserver[_Item], item: _Item, error: Exception, tries: int
) -> ShotcycleError | None:
    """The error to end with, if that was the last try."""
    if isinstance(error, NodeRefusedError):
        observer.warn(str(error))
        return None
    cause, remedy = f"{type(error).__name__}: {error}".splitlines()[0], "See the job's log."
    if isinstance(error, ShotcycleError):
        cause, remedy = error.cause, error.remedy
    observer.warn(f"{observer.name(item)} failed on try {tries} of {TRIES}: {cause}")
    return (
        ShotcycleError(f"{observer.name(item)} failed {TRIES} times: {cause}", remedy)
        if tries == TRIES
        else None
    )

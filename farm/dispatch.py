"""Keeps a pool of workers busy, and gives each task three tries."""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Generic, NamedTuple, TypeVar

from core.errors import InputError, ShotcycleError

TRIES = 3
_TICK_SECONDS = 0.3
"""The longest that a cancellation goes unnoticed."""
_WAIT_FOR_WORKERS_SECONDS = 300
"""Time for the nodes of a cluster to restart and join again."""

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class NodeRefusedError(ShotcycleError):
    """A node cannot take part. The task that found this out has not used up a try."""


class WorkerPool(Generic[_Item, _Result]):
    """Workers that turn items into results: the interface that threads and Ray both have."""

    def slots(self) -> int:
        """How many tasks it can run now."""
        raise NotImplementedError

    def submit(self, item: _Item) -> Future[Any]:
        raise NotImplementedError

    def result(self, future: Future[Any]) -> _Result:
        result: _Result = future.result()
        return result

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


def dispatch(
    pool: WorkerPool[_Item, _Result],
    items: Iterable[_Item],
    observer: TaskObserver[_Item],
    check: Callable[[_Item, _Result], None] | None = None,
) -> Iterator[tuple[_Item, _Result]]:
    """Results as they come. A result that fails `check` counts as a failed try.

    A task that fails for good does not stop the others: its error is raised once they are done.
    """
    waiting, tries = deque(enumerate(items)), Counter[int]()
    running: dict[Future[Any], tuple[int, _Item]] = {}
    failures: list[ShotcycleError] = []
    busy_at, any_succeeded = time.monotonic(), False
    while waiting or running:
        observer.tick()
        for _ in range(min(pool.slots() - len(running), len(waiting))):
            number, item = waiting.popleft()
            tries[number] += 1
            observer.started(item, tries[number])
            running[pool.submit(item)] = number, item
        if running:
            busy_at = time.monotonic()
        else:
            _wait_for_workers(busy_at)
        for future in wait(running, _TICK_SECONDS, FIRST_COMPLETED).done:
            number, item = running.pop(future)
            try:
                result = pool.result(future)
                if check:
                    check(item, result)
            except InputError:
                raise
            except Exception as error:
                tries[number] -= isinstance(error, NodeRefusedError)
                observer.failed(item, tries[number] == TRIES)
                if failure := _failure(observer, item, error, tries[number]):
                    failures.append(failure)
                else:
                    waiting.appendleft((number, item))
                if len(failures) >= TRIES or (failures and not any_succeeded):
                    raise failures[0] from error
            else:
                any_succeeded = True
                yield item, result
    if failures:
        raise failures[0]


def _wait_for_workers(since: float) -> None:
    if time.monotonic() - since > _WAIT_FOR_WORKERS_SECONDS:
        raise ShotcycleError(
            f"The cluster has had no workers for {_WAIT_FOR_WORKERS_SECONDS} s.",
            "Start some with 'shotcycle cluster join'.",
        )
    time.sleep(_TICK_SECONDS)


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

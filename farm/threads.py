"""Workers that are threads of this process."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from threading import Event
from typing import Any, Self, TypeVar

from farm.dispatch import WorkerPool
from farm.tasks import node_name

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class ThreadPool(WorkerPool[_Item, _Result]):
    """Runs `function(item, files, stop)`. Leaving the `with` block sets `stop`, and waits."""

    def __init__(
        self,
        function: Callable[[_Item, Mapping[str, Path], Event], _Result],
        files: Mapping[str, Path],
        workers: int,
        cores_each: int = 1,
    ) -> None:
        self._function, self._files, self._workers = function, files, workers
        self._cores_each = cores_each
        self._executor, self._stop = ThreadPoolExecutor(workers), Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._executor.shutdown()

    def slots(self) -> int:
        return self._workers

    def cores_each(self) -> int:
        return self._cores_each

    def submit(self, item: _Item) -> Future[Any]:
        return self._executor.submit(self._function, item, self._files, self._stop)

    def nodes(self) -> list[dict[str, Any]]:
        return [
            {
                "name": node_name(),
                "address": "in process",
                "cpus": self._workers,
                "gpus": 0,
                "state": "ready",
            }
        ]

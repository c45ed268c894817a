"""Workers on Ray. They share no disk with the runner: files reach them by content hash."""

import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from core.base.version import build
from core.errors import InputError, ShotcycleError
from farm.dispatch import NodeRefusedError, WorkerPool
from farm.ray_nodes import NodeList

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_FILES_KEPT = 64
"""In Ray's object store at once, which bounds the memory that a long job takes."""


def _remote_entry_point() -> Callable[..., tuple[str, Any]]:
    """A nested function is sent as code, so it runs even where another Shotcycle, or none, is
    installed."""

    def run_task(wanted: str, call: bytes, files: dict[str, tuple[str, Any]]) -> tuple[str, Any]:
        import pickle
        import sys
        from functools import partial

        ray = sys.modules["ray"]
        try:
            from core.base.version import build

            found = build()
        except ImportError:
            found = "none"
        if found != wanted:
            return "refused", (ray.get_runtime_context().get_node_id(), found)
        from core.errors import ShotcycleError
        from farm.tasks import cached_file

        try:
            paths = {
                digest: cached_file(digest, name, partial(ray.get, ref))
                for digest, (name, ref) in files.items()
            }
            function, argument = pickle.loads(call)
            return "result", function(argument, paths)
        except ShotcycleError as error:
            return "error", error

    return run_task


class _SentTask(NamedTuple):
    reference: Any
    cpus: float
    gpus: float


class RayPool(WorkerPool[_Item, _Result]):
    """Runs `function(argument, paths)` on Ray. A subclass submits it as a task or to an actor."""

    def __init__(self, ray: Any, files: Mapping[str, Path]) -> None:
        self.ray = ray
        self.run_task = _remote_entry_point()
        self._files = files
        self._shared = lru_cache(_FILES_KEPT)(lambda digest: ray.put(files[digest].read_bytes()))
        self._task = ray.remote(max_retries=0)(self.run_task)
        self._nodes = NodeList(ray)
        self._sent: dict[Future[Any], _SentTask] = {}

    def arguments(
        self, function: Callable[..., _Result], argument: object, digests: list[str]
    ) -> tuple[Any, ...]:
        """References inside a dict are not fetched for the worker, so it fetches only what it
        lacks."""
        files = {digest: (self._files[digest].name, self._shared(digest)) for digest in digests}
        return build(), pickle.dumps((function, argument)), files

    def placement(self) -> dict[str, Any]:
        """Options that keep work off the nodes that were refused."""
        refused = ",".join(sorted(self._nodes.refused))
        return {"label_selector": {"ray.io/node-id": f"!in({refused})"}} if refused else {}

    def start_task(self, arguments: tuple[Any, ...], cpus: int = 1, gpus: float = 0) -> Future[Any]:
        task = self._task.options(num_cpus=cpus, num_gpus=gpus, **self.placement())
        return self.track(task.remote(*arguments), cpus, gpus)

    def track(self, reference: Any, cpus: float, gpus: float) -> Future[Any]:
        """Notes what a task needs, because Ray would wait for ever for a node that has it."""
        future: Future[Any] = reference.future()
        self._sent[future] = _SentTask(reference, cpus, gpus)
        return future

    def stranded(self) -> list[Future[Any]]:
        sizes = {(node["cpus"], node["gpus"]) for node in self.ready()}
        return [
            future
            for future, task in self._sent.items()
            if not future.done()
            and not any(cpus >= task.cpus and gpus >= task.gpus for cpus, gpus in sizes)
        ]

    def withdraw(self, future: Future[Any]) -> None:
        self.ray.cancel(self._sent.pop(future).reference, recursive=False)

    def ready(self) -> list[dict[str, Any]]:
        """The nodes that can take a task."""
        return self._nodes.current().ready

    def slots(self) -> int:
        return self._nodes.current().cores

    def capacity(self) -> int:
        return self._nodes.current().cores

    def result(self, future: Future[Any]) -> _Result:
        del self._sent[future]
        try:
            kind, value = future.result()
        except self.ray.exceptions.RayTaskError as error:
            raise ShotcycleError(
                f"{type(error.cause).__name__}: {error.cause}", "Check the worker's disk and log."
            ) from error
        except self.ray.exceptions.RayError as error:
            raise ShotcycleError(
                f"its worker or node was lost ({type(error).__name__}).", "Check the nodes' memory."
            ) from error
        if kind == "refused":
            raise self._refusal(*value)
        if kind == "error":
            raise value
        result: _Result = value
        return result

    def nodes(self) -> list[dict[str, Any]]:
        return self._nodes.current().nodes

    def _refusal(self, node_id: str, found: str) -> ShotcycleError:
        node = self._nodes.refuse(node_id)
        cause = (
            f"The node {node['name']} ({node['address']}) is refused: it has Shotcycle version "
            f"{found}, and the job needs {build()}."
        )
        kind = NodeRefusedError if self.ready() else InputError
        return kind(cause, "Install the same version there, and restart the node.")

"""Workers on Ray. They share no disk with the runner: files reach them by content hash."""

import math
import pickle
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from core.base.version import build
from core.errors import InputError, ShotcycleError
from farm.dispatch import NodeRefusedError, WorkerPool

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_FILES_KEPT = 64
"""In Ray's object store at once, which bounds the memory that a long job takes."""
_NODES_FRESH_SECONDS = 2
"""The list of nodes is a request to the head, so it is reused for this long."""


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


class RayPool(WorkerPool[_Item, _Result]):
    """Runs `function(argument, paths)` on Ray. A subclass submits it as a task or to an actor."""

    def __init__(self, ray: Any, files: Mapping[str, Path]) -> None:
        self.ray = ray
        self.run_task = _remote_entry_point()
        self._files = files
        self._refused: dict[str, str] = {}
        self._shared = lru_cache(_FILES_KEPT)(lambda digest: ray.put(files[digest].read_bytes()))
        self._nodes: list[dict[str, Any]] = []
        self._nodes_read_at = -math.inf

    def arguments(
        self, function: Callable[..., _Result], argument: object, digests: list[str]
    ) -> tuple[Any, ...]:
        """References inside a dict are not fetched for the worker, so it fetches only what it
        lacks."""
        files = {digest: (self._files[digest].name, self._shared(digest)) for digest in digests}
        return build(), pickle.dumps((function, argument)), files

    def placement(self) -> dict[str, Any]:
        """Options that keep work off the nodes that were refused."""
        return (
            {"label_selector": {"ray.io/node-id": f"!in({','.join(self._refused)})"}}
            if self._refused
            else {}
        )

    def slots(self) -> int:
        return sum(int(node["cpus"]) for node in self.nodes() if node["state"] == "ready")

    def result(self, future: Future[Any]) -> _Result:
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
        if time.monotonic() - self._nodes_read_at > _NODES_FRESH_SECONDS:
            self._nodes_read_at, self._nodes = time.monotonic(), self.ray.nodes()
        return [
            {
                "id": node["NodeID"],
                "name": node["NodeManagerHostname"],
                "address": node["NodeManagerAddress"],
                "cpus": node["Resources"].get("CPU", 0),
                "gpus": node["Resources"].get("GPU", 0),
                "state": "refused"
                if node["NodeID"] in self._refused
                else "ready"
                if node["Alive"]
                else "lost",
            }
            for node in self._nodes
        ]

    def _refusal(self, node_id: str, found: str) -> ShotcycleError:
        self._refused[node_id], self._nodes_read_at = found, -math.inf
        node = next(node for node in self.nodes() if node["id"] == node_id)
        cause = (
            f"The node {node['name']} ({node['address']}) is refused: it has Shotcycle version "
            f"{found}, and the job needs {build()}."
        )
        kind = NodeRefusedError if RayPool.slots(self) else InputError
        return kind(cause, "Install the same version there, and restart the node.")

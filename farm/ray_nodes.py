"""Which nodes a Ray has. Asking never blocks the work, and a head that has gone is an error."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any, NamedTuple

from farm.dispatch import FarmLostError

_FRESH_SECONDS = 1
"""The list of nodes is a request to the head, so it is reused for this long."""
HEAD_SILENCE_SECONDS = 25
"""About as long as the head gives a node, and well within the 60 s after which Ray ends this
process without a word."""


def in_background(call: Callable[[], Any]) -> Future[Any]:
    """For a request to the head, which has no time limit of its own."""
    future = Future[Any]()

    def run() -> None:
        try:
            future.set_result(call())
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future


class NodeSummary(NamedTuple):
    """Every node's id, name, address, cpus, gpus and state; those that can take a task; and the
    sum of their cores."""

    nodes: list[dict[str, Any]]
    ready: list[dict[str, Any]]
    cores: int


class NodeList:
    """The nodes as the head last gave them, and the ids of those that one job has refused."""

    def __init__(self, ray: Any) -> None:
        self.refused: set[str] = set()
        self._ray, context = ray, ray.get_runtime_context()
        self._own_id, self._head = context.get_node_id(), context.gcs_address
        self._request: Future[Any] | None = None
        self._asked_at = 0.0
        self._refresh()

    def current(self) -> NodeSummary:
        waited = time.monotonic() - self._asked_at
        if self._request is None:
            if waited > _FRESH_SECONDS:
                self._ask()
        elif self._request.done() or waited > HEAD_SILENCE_SECONDS:
            self._read(self._request)
        return self._summary

    def refuse(self, node_id: str) -> dict[str, Any]:
        self.refused.add(node_id)
        self._refresh()
        return next(node for node in self._summary.nodes if node["id"] == node_id)

    def _ask(self) -> Future[Any]:
        self._request, self._asked_at = in_background(self._ray.nodes), time.monotonic()
        return self._request

    def _refresh(self) -> None:
        wait([request := self._ask()], HEAD_SILENCE_SECONDS)
        self._read(request)

    def _read(self, request: Future[Any]) -> None:
        if not request.done() or request.exception():
            raise FarmLostError(
                f"The cluster's head at {self._head} has stopped answering.",
                "Start it again with 'shotcycle cluster head', and have the other nodes join it.",
            )
        self._request, nodes = None, [self._described(node) for node in request.result()]
        if any(node["id"] == self._own_id and node["state"] == "lost" for node in nodes):
            raise FarmLostError(
                "Ray's node on this machine, through which the work is sent, has stopped.",
                "Check the machine's memory. On a cluster, start the node again.",
            )
        ready = [node for node in nodes if node["state"] == "ready" and node["cpus"]]
        self._summary = NodeSummary(nodes, ready, sum(int(node["cpus"]) for node in ready))

    def _described(self, node: dict[str, Any]) -> dict[str, Any]:
        alive = "ready" if node["Alive"] else "lost"
        return {
            "id": node["NodeID"],
            "name": node["NodeManagerHostname"],
            "address": node["NodeManagerAddress"],
            "cpus": node["Resources"].get("CPU", 0),
            "gpus": node["Resources"].get("GPU", 0),
            "state": "refused" if node["NodeID"] in self.refused else alive,
        }

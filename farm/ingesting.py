"""Spreads ingest over Ray: each task is one point's frames, on actors that hold the models."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import cv2

from core.base.progress import Progress
from core.capture.ingest.analysis import PendingTake, Takes, TaskRunner, in_threads
from core.capture.ingest.task import AnalysisResult, AnalysisTask, run_analysis_task
from core.capture.vision.model_store import MODELS
from core.capture.vision.networks import Networks
from farm.dispatch import TaskObserver, dispatch
from farm.ray_nodes import in_background
from farm.ray_pool import RayPool
from farm.ray_session import ray_session

GPU_SHARE = 0.25
"""Of one GPU for each actor. The vision models are small, so four actors share one."""
BULK_FRAMES = 1500
"""From this many frames on, Ray saves more time than it takes to start."""


def task_runner(farm: str | None, home: Path, workers: int | None = None) -> TaskRunner:
    """With no farm named, an embedded Ray takes bulk work."""

    def run(pending: Sequence[PendingTake], progress: Progress) -> Takes:
        chosen = farm or ("local" if sum(each.frames for each in pending) >= BULK_FRAMES else "off")
        if chosen == "off" or (chosen == "local" and len(pending) == 1):
            yield from in_threads(pending, progress, workers)
            return
        with ray_session(chosen, home, workers) as ray:
            observer = TaskObserver[PendingTake](
                lambda each: f"The take {each.take_id}", progress.warn
            )
            count = min(workers or len(pending), len(pending))
            pool = AnalysisPool(ray, count, shares_disk=chosen == "local")
            for each, result in dispatch(pool, pending, observer):
                progress.advance(each.frames)
                yield each, result

    return run


def _analyse(work: tuple[AnalysisTask, list[str]], paths: Mapping[str, Path]) -> AnalysisResult:
    """`work` has the SHA-256 of each part of the task's video, if that was sent along."""
    cv2.setNumThreads(1)
    task, parts = work
    excerpt = replace(task.excerpt, copies=tuple(paths[part] for part in parts))
    networks = _networks(tuple((model.sha256, paths[model.sha256]) for model in MODELS))
    return run_analysis_task(replace(task, excerpt=excerpt), networks)


@cache
def _networks(paths: tuple[tuple[str, Path], ...]) -> Networks:
    return Networks(dict(paths))


def _actor(run_task: Callable[..., Any]) -> type:
    class AnalysisActor:
        """A Ray actor that makes takes. Its process keeps the models loaded between tasks."""

        def run(self, *arguments: Any) -> Any:
            return run_task(*arguments)

    return AnalysisActor


class AnalysisPool(RayPool[PendingTake, AnalysisResult]):
    """An actor for each free core. Those that fit on the GPUs ask for a share of one."""

    def __init__(self, ray: Any, max_workers: int, *, shares_disk: bool) -> None:
        super().__init__(ray, {model.sha256: model.path for model in MODELS})
        self._max_workers, self._shares_disk = max_workers, shares_disk
        self._class = ray.remote(_actor(self.run_task))
        self._idle: list[tuple[Any, bool]] = []
        self._busy: dict[Future[Any], tuple[Any, bool]] = {}

    def slots(self) -> int:
        return min(super().slots(), self._max_workers)

    def submit(self, item: PendingTake) -> Future[Any]:
        actor = self._idle.pop() if self._idle else self._new_actor()
        task, parts, sent = item.task(), [], {}
        # Each part goes into Ray's store as it is read, and that spills onto the disk.
        for data in () if self._shares_disk else task.excerpt.parts():
            parts.append(hashlib.sha256(data).hexdigest())
            sent[parts[-1]] = "packets", self.ray.put(data)
        *call, files = self.arguments(_analyse, (task, parts), [model.sha256 for model in MODELS])
        future = self.track(actor[0].run.remote(*call, files | sent), 1, GPU_SHARE * actor[1])
        self._busy[future] = actor
        return future

    def result(self, future: Future[Any]) -> AnalysisResult:
        actor = self._busy.pop(future)
        try:
            result = super().result(future)
        except Exception:
            self._stop(actor[0])
            raise
        self._idle.append(actor)
        return result

    def withdraw(self, future: Future[Any]) -> None:
        super().withdraw(future)
        self._stop(self._busy.pop(future)[0])

    def release_idle(self) -> None:
        """An idle actor holds a core that one which is starting may wait for. It may also outlive
        its node unnoticed, and then cost a task a try."""
        while self._idle:
            self._stop(self._idle.pop()[0])

    def _stop(self, actor: Any) -> None:
        in_background(partial(self.ray.kill, actor))

    def _new_actor(self) -> tuple[Any, bool]:
        shares = sum(int(min(node["cpus"], node["gpus"] / GPU_SHARE)) for node in self.ready())
        on_gpu = sum(has_gpu for _, has_gpu in self._busy.values()) < shares
        return self._class.options(
            num_cpus=1, num_gpus=GPU_SHARE * on_gpu, **self.placement()
        ).remote(), on_gpu

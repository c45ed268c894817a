"""The pools that render segments: threads of this process, or Ray tasks."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from core.base.machine import cores
from core.output.segment import Segment
from farm.dispatch import WorkerPool
from farm.ray_pool import RayPool
from farm.ray_session import ray_session
from farm.tasks import RenderedSegment, render_segment
from farm.threads import ThreadPool

_ENCODER_GPU_SHARE = 0.01
"""So small that the cores decide how many tasks run."""
_MAX_THREADS = 6
"""Beyond this the Python part of a frame holds the others up."""


class _RenderPool(RayPool[Segment, RenderedSegment]):
    def __init__(self, ray: Any, files: Mapping[str, Path], max_workers: int | None) -> None:
        super().__init__(ray, files)
        self._max_workers = max_workers
        self._task = ray.remote(num_cpus=1, max_retries=0)(self.run_task)

    def slots(self) -> int:
        return min(super().slots(), self._max_workers or 2**30)

    def submit(self, item: Segment) -> Future[Any]:
        arguments = self.arguments(render_segment, item, list(item.files.values()))
        task = self._task.options(num_gpus=self._gpu_share(item), **self.placement())
        future: Future[Any] = task.remote(*arguments).future()
        return future

    def _gpu_share(self, item: Segment) -> float:
        """Only NVIDIA's encoder has to see a GPU."""
        nodes = [node for node in self.nodes() if node["state"] == "ready" and node["gpus"]]
        if item.quality.encoder != "h264_nvenc" or not nodes:
            return 0
        return _ENCODER_GPU_SHARE


@contextmanager
def render_pool(
    farm: str, home: Path, files: Mapping[str, Path], workers: int | None
) -> Iterator[WorkerPool[Segment, RenderedSegment]]:
    if farm != "off":
        with ray_session(farm, home, workers) as ray:
            yield _RenderPool(ray, files, workers)
        return
    with ThreadPool(render_segment, files, workers or min(cores(), _MAX_THREADS)) as pool:
        yield pool

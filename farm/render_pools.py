"""The pools that render segments: threads of this process, or Ray tasks."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from core.base.machine import cores
from core.output.segment import Segment
from farm.dispatch import Pool
from farm.ray_pool import RayPool
from farm.ray_session import ray_session
from farm.tasks import Rendered, render_segment
from farm.threads import Threads

_MOST_THREADS = 6
"""Beyond this the Python part of a frame holds the others up."""


class _Tasks(RayPool[Segment, Rendered]):
    def __init__(self, ray: Any, files: Mapping[str, Path], most: int | None) -> None:
        super().__init__(ray, files)
        self._most = most
        self._task = ray.remote(num_cpus=1, max_retries=0)(self.enter)

    def slots(self) -> int:
        return min(super().slots(), self._most or 2**30)

    def submit(self, item: Segment) -> Future[Any]:
        arguments = self.arguments(render_segment, item, list(item.files.values()))
        future: Future[Any] = self._task.options(**self.placement()).remote(*arguments).future()
        return future


@contextmanager
def render_pool(
    farm: str, home: Path, files: Mapping[str, Path], workers: int | None
) -> Iterator[Pool[Segment, Rendered]]:
    if farm != "off":
        with ray_session(farm, home, workers) as ray:
            yield _Tasks(ray, files, workers)
        return
    with Threads(render_segment, files, workers or min(cores(), _MOST_THREADS)) as pool:
        yield pool

"""What a job is given to work with: its share of the workers, and the way to Ray."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from farm.dispatch import TICK_SECONDS, FarmLostError
from farm.ledger import Job
from farm.ray_session import ray_session
from farm.sharing import Share
from farm.store import SegmentStore


class SharedRay:
    """One Ray session for all the jobs of a runner, so that its workers stay warm between them.

    Ray's processes end with the thread that started them. So a job only asks for the session, and
    the runner's main thread opens it.
    """

    def __init__(self) -> None:
        self.is_lost = False
        """It failed, and only a new process can have another."""
        self._wanted_by: Job | None = None
        self._ray = Future[Any]()

    def request(self, job: Job) -> None:
        self._wanted_by = self._wanted_by or job

    def open_if_requested(self, home: Path, stack: ExitStack) -> None:
        if (job := self._wanted_by) and not self._ray.done():
            try:
                self._ray.set_result(stack.enter_context(ray_session(job.farm, home, job.workers)))
            except Exception as error:
                self.is_lost = True
                self._ray.set_exception(error)

    @contextmanager
    def borrowed(self, job: Job, tick: Callable[[], None]) -> Iterator[Any]:
        """The ray module, connected. `tick` raises if the job is cancelled while it waits."""
        self.request(job)
        while not wait([self._ray], TICK_SECONDS).done:
            tick()
        try:
            yield self._ray.result()
        except FarmLostError:
            self.is_lost = True
            raise


@dataclass(frozen=True)
class JobResources:
    """What a job has in common with the others in its process. One that runs alone has no share,
    and no Ray."""

    store: SegmentStore
    share: Share | None = None
    ray: SharedRay = field(default_factory=SharedRay)

    def release_workers(self) -> None:
        if self.share:
            self.share.release()


def needs_ray(farm: str, points_to_render: int) -> bool:
    """An embedded Ray is never started for one point."""
    return farm != "off" and (farm != "local" or points_to_render > 1)

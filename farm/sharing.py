"""Divides one farm's workers among the jobs that run on it, in the order of their rank.

No task is ever stopped for another. A core that comes free goes to the first job that can use it.
"""

from dataclasses import dataclass
from threading import Lock
from typing import NamedTuple


class Rank(NamedTuple):
    """A job's place in the queue. The lowest goes first."""

    negated_priority: int
    size: int
    """The points that it has to render. All bulk work counts alike, and so keeps its order."""
    job_id: int


class Demand(NamedTuple):
    """What a job has running and waiting, in tasks, and what its pool offers."""

    running: int
    waiting: int
    slots: int
    """The most tasks that it may run at once."""
    cores_each: int
    capacity: int
    """The cores that there are for all jobs together."""

    @property
    def startable(self) -> int:
        return max(min(self.waiting, self.slots - self.running), 0)


_NONE = Demand(0, 0, 0, 1, 0)


@dataclass(eq=False)
class Share:
    """One job's claim on the workers. Its `demand` is None while the job is being prepared."""

    shares: "WorkerShares"
    rank: Rank
    demand: Demand | None = None

    def take(self, demand: Demand) -> int:
        """How many tasks the job is to start now. They count as running until it asks again."""
        return self.shares.grant(self, demand)

    def release(self) -> None:
        """The job needs no more workers."""
        self.demand = _NONE


class WorkerShares:
    """The shares of the jobs that run in this process, each in a thread of its own."""

    def __init__(self) -> None:
        self._lock, self._shares = Lock(), list[Share]()

    def add(self, rank: Rank) -> Share:
        with self._lock:
            self._shares.append(share := Share(self, rank))
        return share

    def remove(self, share: Share) -> None:
        with self._lock:
            self._shares.remove(share)

    def grant(self, share: Share, demand: Demand) -> int:
        with self._lock:
            share.demand = demand
            known = [each.demand for each in self._shares if each.demand]
            ahead = [each for each in self._ahead_of(share.rank) if each]
            count = min(demand.startable, max(_free_cores(known, ahead), 0) // demand.cores_each)
            share.demand = demand._replace(
                running=demand.running + count, waiting=demand.waiting - count
            )
        return count

    def has_room(self, rank: Rank) -> bool:
        """Whether a job of this rank would be next to get a worker, and so is worth preparing."""
        with self._lock:
            ahead = self._ahead_of(rank)
        known = [each for each in ahead if each]
        return len(known) == len(ahead) and (
            not any(each.waiting for each in known) or _free_cores(known, known) > 0
        )

    def _ahead_of(self, rank: Rank) -> list[Demand | None]:
        return [each.demand for each in self._shares if each.rank < rank]


def _free_cores(using: list[Demand], ahead: list[Demand]) -> int:
    """Cores are kept for a task that needs several, or smaller tasks would always come first."""
    return (
        max(each.capacity for each in using)
        - sum(each.running * each.cores_each for each in using)
        - sum(each.startable * each.cores_each for each in ahead)
    )

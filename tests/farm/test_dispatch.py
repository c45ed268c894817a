"""Sharing, dispatch and the watch on the head, with no Ray and no waiting."""

import threading
from concurrent.futures import Future
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from core.base import machine
from core.errors import InputError
from farm import dispatch as dispatching
from farm import ray_nodes
from farm.dispatch import FarmLostError, TaskObserver, WorkerPool, dispatch
from farm.ledger import Ledger, Task
from farm.ports import claimed_ports
from farm.sharing import Demand, Rank, WorkerShares
from farm.versions import require_same_versions, version_labels

FIRST, SECOND, THIRD = (Rank(0, 20, number) for number in (1, 2, 3))


def of_four(running, waiting, slots=4, cores_each=1):
    return Demand(running, waiting, slots, cores_each, capacity=4)


def test_a_core_that_comes_free_goes_to_the_first_job_that_can_use_it():
    shares = WorkerShares()
    long = shares.add(SECOND)
    assert long.take(of_four(0, 200)) == 4
    assert shares.has_room(FIRST) and not shares.has_room(THIRD)
    short = shares.add(FIRST)
    assert short.take(of_four(0, 1)) == 0
    assert (long.take(of_four(3, 196)), short.take(of_four(0, 1))) == (0, 1)
    assert long.take(of_four(2, 196)) == 1
    short.release()
    assert long.take(of_four(3, 195)) == 1


def test_cores_are_kept_for_a_task_that_needs_them_all():
    shares = WorkerShares()
    render, training = shares.add(SECOND), shares.add(FIRST)
    render.take(of_four(0, 200))
    for running in (3, 2, 1, 0):
        assert training.take(of_four(0, 1, cores_each=4)) == 0
        assert render.take(of_four(running, 196)) == 0
    assert training.take(of_four(0, 1, cores_each=4)) == 1


def test_the_next_job_starts_once_the_one_ahead_leaves_workers_over():
    shares = WorkerShares()
    ahead = shares.add(FIRST)
    assert not shares.has_room(SECOND)
    assert ahead.take(of_four(0, 200, slots=3)) == 3 and shares.has_room(SECOND)
    assert shares.add(SECOND).take(of_four(0, 200)) == 1 and not shares.has_room(THIRD)


def test_a_queue_goes_by_priority_then_small_jobs_first_and_then_by_age(tmp_path):
    ledger = Ledger(tmp_path)
    jobs = {
        "bulk": (200, 0, 0, "local"),
        "less bulk": (30, 0, 0, "off"),
        "one point edited": (200, 199, 0, "local"),
        "urgent": (200, 0, 1, "local"),
        "elsewhere": (1, 0, 9, "192.0.2.1:6379"),
    }
    for title, (points, reused, priority, farm) in jobs.items():
        states = ["reused"] * reused + ["waiting"] * (points - reused)
        tasks = [Task(k, k + 1, str(k), 9, state) for k, state in enumerate(states)]
        fields = {"title": title, "out": "", "force": False, "options": "{}", "state": "queued"}
        with ledger.adding(tasks, priority=priority, farm=farm, **fields):
            pass
    order = [ledger.job(entry.rank.job_id).title for entry in ledger.queue("off")]
    assert order == ["urgent", "one point edited", "bulk", "less bulk"]
    assert [entry.rank.job_id for entry in ledger.queue("192.0.2.1:6379")] == [5]


class VanishingPool(WorkerPool):
    """Its only node is lost as it takes a task. Another comes if `is_replaced`."""

    def __init__(self, is_replaced):
        self.is_replaced, self.pending, self.withdrawn = is_replaced, [], 0

    def slots(self):
        return int(self.is_replaced or not (self.pending or self.withdrawn))

    def submit(self, item):
        future = Future()
        if self.withdrawn:
            future.set_result(item.upper())
        else:
            self.pending.append(future)
        return future

    def stranded(self):
        return list(self.pending)

    def withdraw(self, future):
        self.pending.remove(future)
        self.withdrawn += 1

    def nodes(self):
        return [{"address": "192.0.2.2", "state": "lost"}]


def test_a_task_that_waits_for_a_lost_node_is_sent_again_or_fails_with_the_cause(monkeypatch):
    monkeypatch.setattr(dispatching, "TICK_SECONDS", 0.01)
    monkeypatch.setattr(dispatching, "WAIT_FOR_WORKERS_SECONDS", 0.05)
    tries = []
    observer = TaskObserver(str, lambda _: None, lambda item, number: tries.append(number))
    assert list(dispatch(VanishingPool(True), ["a"], observer)) == [("a", "A")]
    assert tries == [1, 1]
    with pytest.raises(FarmLostError, match=r"no workers .* it lost 192\.0\.2\.2\. Start some"):
        list(dispatch(VanishingPool(False), ["a"], observer))


def test_a_silent_head_is_an_error_and_not_a_wait(monkeypatch):
    monkeypatch.setattr(ray_nodes, "HEAD_SILENCE_SECONDS", 0.05)
    context = SimpleNamespace(get_node_id=str, gcs_address="192.0.2.1:6379")
    ray = SimpleNamespace(
        get_runtime_context=lambda: context, nodes=(end := threading.Event()).wait
    )
    with pytest.raises(FarmLostError, match=r"head at 192\.0\.2\.1:6379 has stopped answering"):
        ray_nodes.NodeList(ray)
    end.set()


def test_a_head_with_another_ray_or_with_no_labels_is_refused():
    labels = dict(each.split("=") for each in version_labels().split(","))
    require_same_versions("head:1", labels)
    with pytest.raises(InputError, match=r"has Ray [\d.]+, and the head at head:1 has Ray 1\.0\."):
        require_same_versions("head:1", labels | {"shotcycle/Ray": "1.0"})
    with pytest.raises(InputError, match="older"):
        require_same_versions("head:1", {})


def test_nodes_on_one_machine_take_blocks_of_ports_that_do_not_overlap():
    with ExitStack() as stack:
        first, second = (stack.enter_context(claimed_ports(None)) for _ in range(2))
        assert len(first) == 1000 and first.stop <= second.start
        with pytest.raises(InputError, match=f"from {first.start} are taken"):
            stack.enter_context(claimed_ports(first.start))


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/pod/app", {"pod/cpu.max": "20000 100000", "pod/app/cpu.max": "400000 100000"}, 1),
        (
            "4:cpuset:/\n2:cpu,cpuacct:/docker/f00",
            {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"},
            2,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
        ("", {}, 64),
    ],
)
def test_a_container_s_quota_limits_the_cores(tmp_path, monkeypatch, groups, files, cores):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    quota = machine.cpu_quota(tmp_path)
    monkeypatch.setattr(machine, "cpu_quota", lambda: quota)
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert machine.cores() == cores

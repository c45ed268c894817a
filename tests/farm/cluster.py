"""A real cluster on one machine. Each node has a network namespace of its own, and a bridge joins
them. None has a route to anywhere else."""

import os
import re
import shutil
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.conftest import Command
from tests.farm.harness import namespace

HEAD_IP = "192.0.2.1"
HEAD = f"{HEAD_IP}:6379"
BRIDGE = (
    "ip link set lo up && ip link add name switch type bridge && ip link set switch up && "
    f"ip address add {HEAD_IP}/24 dev switch"
)
LISTENING = "0A"


class Machine(NamedTuple):
    number: int
    inside: list[str]
    """The prefix that runs a command there."""
    pid: int
    home: Path

    @property
    def ip(self):
        return f"192.0.2.{self.number}"

    def line(self, *arguments):
        return [*self.inside, *Command(self.home).line(*arguments)]

    def ports(self):
        """Those that anything there listens on."""
        tables = (Path(f"/proc/{self.pid}/net/{name}") for name in ("tcp", "tcp6"))
        rows = [
            row.split() for each in tables if each.exists() for row in each.read_text().splitlines()
        ]
        return {int(row[1].rpartition(":")[2], 16) for row in rows if row[3] == LISTENING}


class Cluster:
    def __init__(self, home, stack):
        self._stack, self._count = stack, 1
        self.first = Machine(1, *stack.enter_context(namespace(BRIDGE)), home)

    def machine(self):
        """With a copy of the head's token."""
        self._count += 1
        holder = namespace("ip link set lo up", within=self.first.inside)
        home = self.first.home.parent / f"machine-{self._count}"
        machine = Machine(self._count, *self._stack.enter_context(holder), home)
        cable = f"cable{machine.number}"
        _shell(
            self.first,
            f"ip link add name {cable} type veth peer name eth0 netns {machine.pid} && "
            f"ip link set {cable} master switch up",
        )
        _shell(machine, f"ip address add {machine.ip}/24 dev eth0 && ip link set eth0 up")
        home.mkdir()
        shutil.copy(self.first.home / "cluster.token", home)
        return machine

    def head(self, *options, **environment):
        return self._node(self.first, "head", "--ip", HEAD_IP, *options, **environment)

    def join(self, machine, *options, **environment):
        return self._node(machine, "join", HEAD, *options, **environment)

    def unplug(self, machine):
        """Unlike a killed node, it then answers nothing, not even with a refusal."""
        _shell(self.first, f"ip link set cable{machine.number} nomaster")

    def _node(self, machine, *arguments, **environment):
        process = subprocess.Popen(
            machine.line("cluster", *arguments),
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | environment | {"SHOTCYCLE_CACHE": str(machine.home / "cache")},
            cwd="/",
        )
        self._stack.enter_context(process)
        node = psutil.Process(process.pid)
        self._stack.callback(kill, node)
        assert re.match("The head is up|Joined", said := process.stderr.readline()), said
        return node


@contextmanager
def cluster(home):
    with ExitStack() as stack:
        yield Cluster(home, stack)


def below(node):
    with suppress(psutil.Error):
        return node.children(recursive=True)
    return []


def running(node, title):
    """The processes under the node that have this in their command lines."""
    found = []
    for process in below(node):
        with suppress(psutil.Error):
            found += [process] * (title in " ".join(process.cmdline()))
    return found


def kill(node):
    """All but the process that clears up after it."""
    for process in [*below(node), node]:
        with suppress(psutil.Error):
            if "farm.ray_cleanup" not in process.cmdline():
                process.kill()


def _shell(machine, script):
    subprocess.run([*machine.inside, "sh", "-c", script], check=True)

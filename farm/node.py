"""Runs one node of a cluster, with the same safe settings as the embedded Ray and with a token."""

import os
import secrets
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from core.base.machine import cores, dying_with_parent
from core.errors import InputError, ShotcycleError
from farm.addresses import own_address_toward
from farm.ports import claimed_ports, port_options
from farm.ray_session import (
    OBJECT_STORE_BYTES,
    environment,
    head_labels,
    private_folder,
    token_environment,
    token_path,
)
from farm.versions import require_same_versions, version_labels

_READY = "Ray runtime started"
_STOP_TIMEOUT_SECONDS = 20
_NODE_OBJECT_STORE_BYTES = 4 * OBJECT_STORE_BYTES
"""More than the embedded Ray's, since a node may serve several jobs at once."""
_HEALTH_CHECKS = {
    "RAY_health_check_period_ms": "2000",
    "RAY_health_check_timeout_ms": "4000",
    "RAY_health_check_failure_threshold": "4",
}
"""The head gives a silent node up after 24 s, where Ray would take 65. The environment may say
otherwise."""


@dataclass(frozen=True)
class NodeOptions:
    """What one machine gives to a cluster. `workers` counts cores, and is all of them by
    default."""

    ip: str | None
    """Its own address. A joining node takes the one by which it reaches the head."""
    workers: int | None = None
    gpus: int | None = None
    """By default, those that Ray finds."""
    first_port: int | None = None
    """Of the block that it listens on."""


def run_head(home: Path, node: NodeOptions, port: int, announce: Callable[[str], None]) -> None:
    """Until it is stopped. The workspace gets a token if it has none."""
    assert node.ip
    if not token_environment(home):
        home.mkdir(parents=True, exist_ok=True)
        with os.fdopen(os.open(token_path(home), os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
            file.write(secrets.token_hex(32))
    options = ["--head", f"--port={port}", "--include-dashboard=false", "--disable-usage-stats"]
    options += ["--no-monitor", f"--labels={version_labels()}"]
    ready = f"The head is up. Pass --farm {node.ip}:{port}; other nodes need a copy of its token."
    _run(home, node, node.ip, options, lambda ports: announce(f"{ready} {ports}"))


def run_worker(home: Path, node: NodeOptions, head: str, announce: Callable[[str], None]) -> None:
    if not token_environment(home):
        raise InputError(
            "This workspace has no token for the cluster.",
            f"Copy the head's cluster.token to {token_path(home)}.",
        )
    ip = node.ip or own_address_toward(head)
    require_same_versions(head, head_labels(head, home))
    joined = f"Joined {head} as {ip}."
    _run(home, node, ip, [f"--address={head}"], lambda ports: announce(f"{joined} {ports}"))


def _run(
    home: Path, node: NodeOptions, ip: str, options: list[str], on_ready: Callable[[str], None]
) -> None:
    is_head, workers = "--head" in options, cores() if node.workers is None else node.workers
    with claimed_ports(node.first_port) as ports, private_folder() as folder:
        options += [
            f"--node-ip-address={ip}",
            f"--num-cpus={workers}",
            f"--object-store-memory={_NODE_OBJECT_STORE_BYTES}",
        ]
        options += [f"--num-gpus={node.gpus}"] * (node.gpus is not None) + [f"--temp-dir={folder}"]
        options += ["--include-log-monitor=false", *port_options(ports)]
        settings = environment(
            folder, one_machine=is_head and ip == "127.0.0.1"
        ) | token_environment(home)
        settings |= {"RAY_AUTH_MODE": "token", "PYTHONUNBUFFERED": "1", "SHOTCYCLE_NODE": ip}
        start = [sys.executable, "-P", "-m", "ray.scripts.scripts", "start", "--block", *options]
        process = subprocess.Popen(
            dying_with_parent(start, signal.SIGTERM),
            env=_HEALTH_CHECKS | dict(os.environ) | settings,
            cwd="/",
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        assert process.stdout
        last = "no reason given"
        try:
            for line in process.stdout:
                last = line.strip() or last
                if _READY in line:
                    on_ready(f"It has {workers} workers, and the ports {ports[0]}-{ports[-1]}.")
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(_STOP_TIMEOUT_SECONDS)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    raise ShotcycleError(f"The node stopped: {last}", "Check the address, the port and the token.")

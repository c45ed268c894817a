"""The fixed block of ports that a cluster's node listens on, so that a firewall can name them."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import InputError
from farm.limits import FIRST_NODE_PORT, PORTS_PER_NODE

_NODES_PER_MACHINE = 12
"""Their blocks end before 32768, where Linux's random ports begin."""
_SERVICES = (
    "node-manager-port",
    "object-manager-port",
    "runtime-env-agent-port",
    "dashboard-agent-grpc-port",
    "dashboard-agent-listen-port",
    "metrics-export-port",
)


@contextmanager
def claimed_ports(first: int | None) -> Iterator[range]:
    """With no `first`, a second node on the same machine takes the next block, and so on.

    The claim is the block's first port, which is bound and never listened on.
    """
    usual = range(FIRST_NODE_PORT, 2**16, PORTS_PER_NODE)[:_NODES_PER_MACHINE]
    for start in [first] if first else usual:
        with socket.socket() as claim:
            try:
                claim.bind(("127.0.0.1", start))
            except OSError:
                continue
            yield range(start, start + PORTS_PER_NODE)
            return
    raise InputError(
        f"The ports from {first or FIRST_NODE_PORT} are taken on this machine.",
        "Stop the node that has them, or pass another --first-port.",
    )


def port_options(ports: range) -> list[str]:
    """For `ray start`. What the services leave is for the workers, one each."""
    services = [f"--{name}={port}" for name, port in zip(_SERVICES, ports[1:], strict=False)]
    first_worker = ports[1 + len(_SERVICES)]
    return [*services, f"--min-worker-port={first_worker}", f"--max-worker-port={ports[-1]}"]

"""shotcycle cluster"""

import ipaddress
import signal
from typing import Annotated

import typer

from app.cli.options import Workers
from app.cli.output import note
from app.cli.session import session
from core.errors import InputError
from farm.limits import FIRST_NODE_PORT, PORTS_PER_NODE

commands = typer.Typer(
    no_args_is_help=True, help="Run the nodes of a Ray cluster, until they are stopped."
)

Gpus = Annotated[
    int | None, typer.Option(min=0, max=64, metavar="N", help="Default: those that Ray finds.")
]
FirstPort = Annotated[
    int | None,
    typer.Option(
        min=1024,
        max=2**16 - PORTS_PER_NODE,
        metavar="N",
        help=f"Of the {PORTS_PER_NODE:,} that the node listens on. Default: {FIRST_NODE_PORT}.",
    ),
]


@commands.command()
def head(
    ip: Annotated[
        str,
        typer.Option(metavar="ADDRESS", help="This machine's address on the cluster's network."),
    ],
    port: Annotated[int, typer.Option(min=1024, max=65535, metavar="N")] = 6379,
    workers: Annotated[
        int | None, typer.Option(min=0, max=10_000, metavar="N", help="Default: one a core.")
    ] = None,
    gpus: Gpus = None,
    first_port: FirstPort = None,
) -> None:
    """Start a cluster here, and write its token into the workspace."""
    from farm.node import NodeOptions, run_head

    _handle_sigterm_as_interrupt()
    run_head(session.home, NodeOptions(_checked_ip(ip), workers, gpus, first_port), port, note)


@commands.command()
def join(
    address: Annotated[str, typer.Argument(metavar="HOST:PORT", help="The head.")],
    ip: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Default: the one that reaches the head.")
    ] = None,
    workers: Workers = None,
    gpus: Gpus = None,
    first_port: FirstPort = None,
) -> None:
    """Lend this machine to a cluster."""
    from farm.addresses import checked_farm
    from farm.node import NodeOptions, run_worker

    if (head := checked_farm(address)) in ("off", "local"):
        raise InputError(f"'{address}' is not a cluster's address.", "Give the head as HOST:PORT.")
    _handle_sigterm_as_interrupt()
    node = NodeOptions(ip and _checked_ip(ip), workers, gpus, first_port)
    run_worker(session.home, node, head, note)


def _checked_ip(ip: str) -> str:
    try:
        return str(ipaddress.ip_address(ip.strip()))
    except ValueError as error:
        raise InputError(f"'{ip}' is not an IP address.", "For example: --ip 10.0.0.5") from error


def _handle_sigterm_as_interrupt() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)

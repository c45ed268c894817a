"""shotcycle watch"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from app.cli.options import Json
from app.cli.output import note, print_json
from app.cli.session import session


def watch(
    job_id: Annotated[
        int | None,
        typer.Argument(metavar="[JOB]", min=0, max=2**62, help="Opens first. Default: the newest."),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="Default: 8765, or any if that is taken."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Serve the finished videos to your own browser, on loopback, until Ctrl-C."""
    from app.remote import forwarding_line, scp_line
    from app.videos import finished_job, finished_jobs
    from app.watch.server import WatchServer

    ledger = session.ledger()
    jobs = finished_jobs(ledger) if job_id is None else [finished_job(ledger, job_id)]
    if not jobs:
        note("Warning: No video is finished yet. The page will show the first that is.")
    server = WatchServer(session.home, port)
    address, tunnel = server.address(job_id), forwarding_line(server.port)
    fetch = scp_line(Path(jobs[0].out)) if jobs else None
    if as_json:
        print_json({"address": address, "port": server.port, "ssh": tunnel, "scp": fetch})
    else:
        print(f"Over SSH, first run this on your own machine:\n  {tunnel}\nThen open:\n  {address}")
        if fetch:
            print(f"Or fetch the file:\n  {fetch}")
    sys.stdout.flush()
    note("Serving until Ctrl-C.")
    server.wait()

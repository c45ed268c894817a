"""shotcycle jobs"""

import time
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import Farm, Force, Json, Workers
from app.cli.output import note, print_json, print_table, shown_progress
from app.cli.session import session
from app.remote import ways_to_see
from core.base.progress import Progress
from farm.limits import MAX_PRIORITY

if TYPE_CHECKING:
    from farm.ledger import Job

commands = typer.Typer(no_args_is_help=True, help="The farm's ledger and queue.")

JobId = Annotated[
    int | None, typer.Argument(metavar="[ID]", min=0, max=2**62, help="Default: the newest.")
]


def wait_for(job_id: int, progress: Progress, *, cancel_on_interrupt: bool) -> "Job":
    from farm.control import cancel, follow

    try:
        return follow(session.ledger(), job_id, progress)
    except KeyboardInterrupt:
        if cancel_on_interrupt and session.ledger().job(job_id).is_alive:
            note(f"Stopping. 'shotcycle jobs resume {job_id}' goes on from here.")
            cancel(session.ledger(), job_id)
        raise


@commands.command("list")
def list_jobs(as_json: Json = False) -> None:
    """Every job, oldest first."""
    _show_jobs(session.ledger().jobs(), as_json)


@commands.command()
def show(job_id: JobId = None, as_json: Json = False) -> None:
    """One job, with its tasks and nodes."""
    from farm.control import format_duration, speed_or_stage

    job = session.ledger().job(job_id)
    tasks = session.ledger().tasks(job)
    if as_json:
        print_json(asdict(job) | {"tasks": [asdict(task) for task in tasks]})
        return
    states = Counter(task.state for task in tasks if task.point)
    rows = {
        "Job": f"{job.id}: {job.title}",
        "State": ", ".join(filter(None, [job.state, speed_or_stage(job)])),
        f"{job.part}s": (
            f"{job.done}/{job.total} "
            f"({', '.join(f'{count} {state}' for state, count in states.items())})"
        ),
        job.unit.title(): f"{job.frames_done}/{job.frames}",
        "Video" if job.kind == "render" else "Model": job.out,
        "Result": job.outcome,
        "Farm": f"{job.farm}, priority {job.priority}",
        "Nodes": "; ".join(
            f"{node['name']} ({node['cpus']:g} cores, {node['state']})" for node in job.nodes
        ),
        "Retried": ", ".join(
            f"point {task.point} ({task.tries} tries)" for task in tasks if task.tries > 1
        ),
        "Queued": time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(job.created)),
        "Took": format_duration(job.finished - job.started) if job.finished and job.started else "",
        "Error": job.error,
    }
    if (job.kind, job.state) == ("render", "done"):
        rows |= ways_to_see(job.id, Path(job.out))
    print_table([row for row in rows.items() if row[1]])


@commands.command()
def logs(job_id: JobId = None, as_json: Json = False) -> None:
    """What a job has logged."""
    text = session.ledger().log_text(session.ledger().job(job_id).id)
    if as_json:
        print_json(text.splitlines())
    else:
        print(text, end="")


@commands.command()
def wait(job_id: JobId = None, as_json: Json = False) -> None:
    """Show a job's progress until it ends. Ctrl-C leaves it running."""
    with shown_progress() as progress:
        job = wait_for(session.ledger().job(job_id).id, progress, cancel_on_interrupt=False)
    _show_job(job, as_json)


@commands.command()
def cancel(job_id: JobId = None, as_json: Json = False) -> None:
    """Stop a job. What it has finished is kept."""
    from farm.control import cancel

    _show_job(cancel(session.ledger(), job_id), as_json)


@commands.command()
def resume(
    job_id: Annotated[
        int | None,
        typer.Argument(
            metavar="[ID]",
            min=0,
            max=2**62,
            help="Default: all that were interrupted, else the newest.",
        ),
    ] = None,
    farm: Farm = None,
    detach: Annotated[bool, typer.Option("--detach", help="Queue it and return at once.")] = False,
    as_json: Json = False,
) -> None:
    """Go on with a job, rendering only what is missing."""
    from farm.addresses import checked_farm
    from farm.control import resume

    jobs = resume(session.ledger(), job_id, farm and checked_farm(farm))
    if not detach:
        with shown_progress() as progress:
            jobs = [wait_for(job.id, progress, cancel_on_interrupt=True) for job in jobs]
    _show_jobs(jobs, as_json)


@commands.command(context_settings={"ignore_unknown_options": True})
def priority(
    job_id: Annotated[int, typer.Argument(metavar="ID", min=0, max=2**62)],
    value: Annotated[
        int,
        typer.Argument(metavar="N", min=-MAX_PRIORITY, max=MAX_PRIORITY, help="Higher goes first."),
    ],
    as_json: Json = False,
) -> None:
    """Move a job in the queue, whether it is waiting or running."""
    from farm.control import set_priority

    _show_job(set_priority(session.ledger(), job_id, value), as_json)


@commands.command()
def batch(
    path: Annotated[
        Path,
        typer.Argument(metavar="F.csv", help="Columns first, second and out, and any options."),
    ],
    farm: Farm = None,
    workers: Workers = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Queue a job for each matchup in a file."""
    from farm.batch import prepare_batch
    from farm.submit import submit

    with shown_progress() as progress:
        prepared = prepare_batch(session.library(), path, farm, workers, force, progress)
    _show_jobs(submit(session.ledger(), *prepared), as_json)


@commands.command()
def prune(as_json: Json = False) -> None:
    """Free the disk of segments that only finished or cancelled jobs use."""
    from farm.control import prune

    count, size = prune(session.ledger())
    if as_json:
        print_json({"segments": count, "bytes": size})
    else:
        print(f"Deleted {count} segments, {size / 2**20:,.0f} MB.")


def _show_job(job: "Job", as_json: bool) -> None:
    if as_json:
        print_json(asdict(job))
    else:
        _show_jobs([job], as_json=False)


def _show_jobs(jobs: list["Job"], as_json: bool) -> None:
    from farm.control import speed_or_stage

    if as_json:
        print_json([asdict(job) for job in jobs])
    elif jobs:
        rows = [
            (j.id, j.state, f"{j.done}/{j.total}", j.priority, j.title, j.out, speed_or_stage(j))
            for j in jobs
        ]
        print_table([("Id", "State", "Done", "Priority", "What", "File", ""), *rows])
    else:
        print("There are no jobs. 'shotcycle render' makes one.")

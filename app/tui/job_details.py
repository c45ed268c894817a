"""Draws one job's progress, nodes and tasks, and the end of its log."""

from rich.console import Console
from rich.text import Text

from app.tui.widgets import printable
from farm import control
from farm.ledger import Job, Task

_GLYPHS = {
    "done": ("█", "#87d787"),
    "reused": ("▒", "#5fafd7"),
    "running": ("▶", "bold #d7ff5f"),
    "waiting": ("·", "dim"),
    "failed": ("✕", "bold #ff8787"),
}
_NODES_SHOWN = 4
"""More would leave no rows for the tasks on a small terminal."""


def job_details(job: Job, tasks: list[Task], console: Console, width: int, height: int) -> Text:
    took = (
        f"in {control.format_duration(job.finished - job.started)}"
        if job.state == "done" and job.finished and job.started
        else ""
    )
    rate = f"{job.frames_per_second:.0f} {job.unit}/s" if took and job.frames_per_second else ""
    state = filter(None, [f"{job.state} {took}".strip(), rate, control.speed_or_stage(job)])
    nodes = [f"{node['name']}: {node['cpus']:g} cores, {node['state']}" for node in job.nodes]
    if len(nodes) > _NODES_SHOWN:
        nodes[_NODES_SHOWN:] = [f"and {len(nodes) - _NODES_SHOWN} more nodes"]
    heading = [Text(" · ".join(state), "bold"), Text(printable(job.error or ""), "#ff8787")]
    lines = [
        line for each in (*heading, *map(Text, nodes)) if each for line in each.wrap(console, width)
    ]
    points = [task for task in tasks if task.point]
    legend = (
        Text("  ")
        .join(
            Text.assemble(glyph, (f" {state}", "dim"))
            for state, glyph in _GLYPHS.items()
            if any(task.state == state for task in points)
        )
        .wrap(console, width)
    )
    lines += [*_grid(points, width, max(height - len(lines) - len(legend), 1)), *legend]
    begun = sorted((task for task in points if task.tries), key=lambda task: task.state == "done")
    for task in begun[: max(height - len(lines), 0)]:
        words = f"{job.part} {task.point:<4}{task.state:<8}try {task.tries}"
        where = f"  {task.seconds:.1f} s on {task.node}" if task.seconds else ""
        if len(words + where) > width:
            where = where.partition(" on ")[0]
        lines.append(Text(words + where, "dim" * (task.state == "done")))
    return Text("\n").join(lines)


def log_tail(log: list[str], console: Console, width: int, height: int) -> Text:
    """Without the dates."""
    timed = (line.partition(" ")[2] if line[:2] == "20" else line for line in log[-height:])
    lines = [part for line in timed for part in Text(printable(line)).wrap(console, width)]
    return Text("\n").join(lines[-height:])


def _grid(points: list[Task], width: int, rows: int) -> list[Text]:
    """When the points outnumber the cells, each cell shows the least finished of its points."""
    states, per_cell = [task.state for task in points], max(-(-len(points) // (width * rows)), 1)
    shown = [
        max(states[first : first + per_cell], key=list(_GLYPHS).index)
        for first in range(0, len(states), per_cell)
    ]
    return [
        Text.assemble(*(_GLYPHS[state] for state in shown[first : first + width]))
        for first in range(0, len(shown), width)
    ]

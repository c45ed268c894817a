"""The Farm screen: the ledger as it changes. Jobs run elsewhere; this only watches and steers."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import DataTable

from app.sources import JOB
from app.tui.dialogs import ConfirmDialog
from app.tui.page import Page
from app.tui.preview import Preview, video_frames
from app.tui.widgets import Drawing, Table, titled
from app.wording import surname
from farm import control
from farm.ledger import Job, Ledger, Task

_POLL_SECONDS = 0.7
"""Often enough to look live, without sending much over a slow connection."""
_LOG_LINES = 200
_GLYPHS = {
    "done": ("█", "#87d787"),
    "reused": ("▒", "#5fafd7"),
    "running": ("▶", "bold #d7ff5f"),
    "waiting": ("·", "dim"),
    "failed": ("✕", "bold #ff8787"),
}
_NODES_SHOWN = 4
"""More would leave no rows for the tasks on a small terminal."""
_BAR_COLUMNS = 8


class _LedgerSnapshot(NamedTuple):
    """All jobs, newest first, with the tasks and the log lines of the selected one."""

    jobs: list[Job]
    selected: int | None
    tasks: list[Task]
    log: list[str]


_NO_JOBS = _LedgerSnapshot([], None, [], [])


class FarmPage(Page):
    """The list of jobs, with the tasks, nodes and log of the selected one."""

    ABOUT = (
        "Jobs run in a process of their own: quitting or losing the connection never stops one. A "
        "job whose process was killed "
        "shows as interrupted. Resuming renders only the points that are missing."
    )
    AUTO_FOCUS = "#jobs"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("c", "cancel", "Cancel", tooltip="Stop the job, and keep what is finished"),
        Binding("r", "resume", "Resume"),
        Binding(
            "plus,equals_sign",
            "priority(1)",
            "Sooner",
            key_display="+",
            tooltip="Raise the priority",
        ),
        Binding("minus", "priority(-1)", "Later", tooltip="Lower the priority"),
        Binding("v", "watch", "Video", tooltip="Play the video in the terminal"),
        Binding("b", "browse", "Browse points"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._snapshot = _NO_JOBS
        self._wanted: int | None = None

    def body(self) -> ComposeResult:
        yield titled(Table("jobs", "Job", "State", "Done", "", "Priority", "What", "File"), "Jobs")
        with Horizontal(id="job"):
            yield titled(Drawing(self._details, "details"), "Progress")
            yield titled(Drawing(self._log, "log"), "Log")

    def on_mount(self) -> None:
        self._ledger = Ledger(self.ui.home)
        self.set_interval(_POLL_SECONDS, self._poll)
        self._poll()

    def select(self, job_id: int) -> None:
        self._wanted = job_id
        self._poll(now=True)

    @on(DataTable.RowHighlighted)
    def _moved(self, event: DataTable.RowHighlighted) -> None:
        if event.cursor_row < len(self._snapshot.jobs):
            self.select(self._snapshot.jobs[event.cursor_row].id)

    def action_cancel(self) -> None:
        if job := self._job:
            question = ConfirmDialog(f"Cancel job {job.id}? Its finished points are kept.")
            self.app.push_screen(
                question,
                lambda yes: (
                    self._act(lambda: control.cancel(self._ledger, job.id), "cancel", job.id)
                    if yes
                    else None
                ),
            )

    def action_resume(self) -> None:
        if job := self._job:
            self._act(lambda: control.resume(self._ledger, job.id), "resume", job.id, "--detach")

    def action_priority(self, step: int) -> None:
        if job := self._job:
            ledger = self._ledger
            self._act(
                lambda: control.set_priority(ledger, job.id, ledger.job(job.id).priority + step),
                "priority",
                job.id,
                job.priority + step,
            )

    def action_watch(self) -> None:
        if (job := self._job) and (job.kind, job.state) == ("render", "done"):
            self.app.push_screen(Preview(Path(job.out).name, video_frames(Path(job.out))))
        else:
            self.notify_plain("Only a finished render has a video.")

    @on(DataTable.RowSelected)
    def action_browse(self) -> None:
        async def browse(job: Job) -> None:
            page: Any = await self.ui.go("points")
            page.open_source(f"{JOB}{job.id}", f"job {job.id}: {job.title}")

        if self._job and self._job.kind == "render":
            self.app.call_later(browse, self._job)

    @property
    def _job(self) -> Job | None:
        return next((job for job in self._snapshot.jobs if job.id == self._snapshot.selected), None)

    def _act(self, work: Callable[[], object], *arguments: object) -> None:
        self.show_command(self.command_line("jobs", *arguments))
        self.background.run("act", lambda _: work(), lambda _: self._poll(now=True), queued=True)

    def _poll(self, now: bool = False) -> None:
        def read(_: object) -> _LedgerSnapshot:
            jobs = self._ledger.jobs()[::-1]
            job = next(
                (each for each in jobs if each.id == self._wanted), jobs[0] if jobs else None
            )
            if job is None:
                return _NO_JOBS
            return _LedgerSnapshot(
                jobs,
                job.id,
                self._ledger.tasks(job),
                self._ledger.log_text(job.id).splitlines()[-_LOG_LINES:],
            )

        if now or (self.is_current and not self.background.pending("poll")):
            self.background.run("poll", read, self._show)

    def _show(self, snapshot: _LedgerSnapshot) -> None:
        if snapshot == self._snapshot:
            return
        moved, self._snapshot = snapshot.selected != self._snapshot.selected, snapshot
        rows = [
            (
                j.id,
                j.state,
                f"{j.done}/{j.total}",
                ("━" * round(_BAR_COLUMNS * j.frames_done / j.frames)).ljust(_BAR_COLUMNS, "·"),
                j.priority,
                " v ".join(map(surname, j.title.split(" v "))),
                Path(j.out).name,
            )
            for j in snapshot.jobs
        ]
        self.query_one(Table).fill(
            rows,
            [job.id for job in snapshot.jobs].index(snapshot.selected or 0)
            if snapshot.selected
            else 0,
        )
        for drawing in self.query(Drawing):
            drawing.refresh()
        if moved:
            self.show_command(self.command_line("jobs", "show", snapshot.selected))

    def _details(self, width: int, height: int) -> Text:
        if (job := self._job) is None:
            return Text("There are no jobs yet. Start one on the Matchup screen (1).", "dim")
        took = (
            f"in {control.format_duration(job.finished - job.started)}"
            if job.state == "done" and job.finished and job.started
            else ""
        )
        rate = f"{job.frames_per_second:.0f} {job.unit}/s" if took and job.frames_per_second else ""
        lines = [
            Text(
                " · ".join(
                    filter(None, [f"{job.state} {took}".strip(), rate, control.speed_or_stage(job)])
                ),
                "bold",
            )
        ]
        lines += Text(job.error, "#ff8787").wrap(self.app.console, width) if job.error else []
        lines += [
            Text(f"{node['name']}: {node['cpus']:g} cores, {node['state']}")
            for node in job.nodes[:_NODES_SHOWN]
        ]
        lines += [Text(f"and {len(job.nodes) - _NODES_SHOWN} more nodes")] * (
            len(job.nodes) > _NODES_SHOWN
        )
        legend = (
            Text(" ")
            .join(Text.assemble(glyph, (f" {state}", "dim")) for state, glyph in _GLYPHS.items())
            .wrap(self.app.console, width)
        )
        states = [task.state for task in self._snapshot.tasks if task.point]
        # When the points outnumber the cells, each cell shows the least finished of its points.
        per_cell = -(-len(states) // (width * max(height - len(lines) - len(legend) - 1, 1)))
        shown = [
            max(states[first : first + per_cell], key=list(_GLYPHS).index)
            for first in range(0, len(states), per_cell)
        ]
        rows = [
            Text.assemble(*(_GLYPHS[state] for state in shown[first : first + width]))
            for first in range(0, len(shown), width)
        ]
        lines += [Text(), *rows, *legend, Text()]
        begun = [task for task in self._snapshot.tasks if task.point and task.tries]
        for task in sorted(begun, key=lambda task: task.state == "done")[
            : max(height - len(lines), 0)
        ]:
            where = f"{task.seconds:.1f} s on {task.node}" if task.seconds else ""
            lines.append(
                Text(
                    f"{job.part} {task.point:<4}{task.state:<8}try {task.tries}  {where}",
                    "dim" * (task.state == "done"),
                )
            )
        for line in lines:
            line.truncate(width, overflow="ellipsis")
        return Text("\n").join(lines)

    def _log(self, width: int, height: int) -> Text:
        lines = [
            part
            for line in self._snapshot.log[-height:]
            for part in Text(line.partition(" ")[2] if line[:2] == "20" else line).wrap(
                self.app.console, width
            )
        ]
        return Text("\n").join(lines[-height:])

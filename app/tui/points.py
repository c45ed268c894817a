"""The Points screen: browse a run, a job, ingested footage, a chart or the named points."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import DataTable, Select

from app.sources import JOB, listed_points
from app.tui.dialogs import FormDialog, typed_path
from app.tui.in_3d import offer_3d
from app.tui.page import Page
from app.tui.point_view import PointView
from app.tui.preview import Preview, drawn_frames, video_frames
from app.tui.rendering import ask_and_render
from app.tui.widgets import Dropdown, Table, TextInput, labelled_values, titled
from app.wording import big_point_label, describe_score, surname
from core.base.progress import Progress
from core.editing.named import named_points
from core.editing.replay import read_chart, replay
from core.errors import InputError
from core.synthesis.casting import matchup_of
from core.synthesis.matchup import Matchup
from core.synthesis.report import ending
from core.synthesis.run import Run
from core.tennis.point import Point
from farm.ledger import Ledger

_LENGTHS = {"any length": (0, 999), "1-4 shots": (0, 4), "5-8 shots": (5, 8), "9+ shots": (9, 999)}
_ENDINGS = ("any ending", "ace", "double_fault", "winner", "net", "out")


class _Source(NamedTuple):
    label: str
    load: Callable[[Progress], list[Point] | list[Point | InputError]]
    reference: str
    """What a command calls it."""
    made_by: tuple[object, ...] = ()
    """The command that writes `reference`, for Points that are in no file yet."""


class PointsPage(Page):
    """The Points of one source, filtered, with the selected one drawn on a court."""

    ABOUT = (
        "Choose a source at the top left, or open a Point file or a chart. The near end is on the "
        "left. "
        "On the court, o is a bounce, ★ a winner and ✕ a miss; the letters are the players."
    )
    AUTO_FOCUS = "#list"
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, keys that were typed ahead wait for the editor.
        Binding("e", "edit", "Edit", tooltip="Open this point in the editor", priority=True),
        Binding("space", "animate", "Play", tooltip="Animate the point, or stop"),
        Binding("v", "preview", "Video", tooltip="Play the point's video in the terminal"),
        Binding("r", "render(False)", "Render", tooltip="Render this point"),
        Binding("R", "render(True)", "Render all", show=False, tooltip="Render every point listed"),
        Binding("d", "in_3d", "3D", tooltip="Render from another camera, or export as glTF"),
        Binding("s", "next('source')", "Source", tooltip="The next source"),
        Binding("o", "open", "Open", tooltip="Open a Point file or a chart"),
        Binding("l", "next('length')", "Length", tooltip="Filter by the rally's length"),
        Binding("n", "next('ending')", "Ending", tooltip="Filter by how the point ends"),
        Binding("b", "next('big')", "Big", tooltip="Only break, set and match points"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._sources = {name: self._referenced(name, name) for name in named_points()}
        self._points: list[tuple[int, Point]] = []
        self._listed: list[tuple[int, Point]] = []
        self._matchups: dict[object, Matchup] = {}

    def body(self) -> ComposeResult:
        with Horizontal(id="filters"):
            yield Dropdown("source", [(source.label, key) for key, source in self._sources.items()])
            yield Dropdown("length", labelled_values(*_LENGTHS))
            yield Dropdown("ending", labelled_values(*_ENDINGS))
            yield Dropdown("big", labelled_values("all points", "big points"))
        with Horizontal(id="browser"):
            yield titled(Table("list", "#", "Shots", "Ending", "Won by", "Score"), "Points")
            yield PointView()

    def on_screen_resume(self) -> None:
        def find(_: Progress) -> dict[str, str]:
            jobs = {
                f"{JOB}{job.id}": f"job {job.id}: {job.title}"
                for job in reversed(Ledger(self.ui.home).jobs())
                if job.kind == "render"
            }
            return {match.id: f"footage: {match.id}" for match in self.ui.library.matches()} | jobs

        def offer(found: dict[str, str]) -> None:
            self._sources |= {key: self._referenced(key, label) for key, label in found.items()}
            self._offer()

        self.background.run("sources", find, offer)

    def open_source(self, reference: str, label: str = "") -> None:
        self._open(self._referenced(reference, label or reference))

    def open_run(self, label: str, run: Callable[[], Run], options: list[str]) -> None:
        def play(progress: Progress) -> list[Point]:
            return list(run().play(self.ui.library, progress=progress))

        self._open(
            _Source(
                f"run: {label}", play, "run.jsonl", ("simulate", *options, "--out", "run.jsonl")
            )
        )

    @on(Select.Changed, "#source")
    def _load(self) -> None:
        source = self._source

        def load(progress: Progress) -> list[tuple[int, Point]]:
            found = list(enumerate(source.load(progress), 1))
            for problem in (each for _, each in found if isinstance(each, InputError)):
                progress.warn(problem.cause)
            return [(number, each) for number, each in found if isinstance(each, Point)]

        self._loaded([])
        self.show_command(self.command_line(*source.made_by or ("points", source.reference)))
        self.background.run("load", load, self._loaded, label="Loading")

    @on(Select.Changed, "#length, #ending, #big")
    def _filter(self) -> None:
        length, end, big = (
            str(self.query_one(f"#{name}", Dropdown).value) for name in ("length", "ending", "big")
        )
        self._listed = [
            (number, point)
            for number, point in self._points
            if _LENGTHS[length][0] <= len(point.shots) <= _LENGTHS[length][1]
            and end in (_ENDINGS[0], ending(point))
            and (big == "all points" or big_point_label(point))
        ]
        table = self.query_one("#list", Table)
        table.fill(
            (
                (
                    f"{n}{'!' * bool(big_point_label(p))}",
                    len(p.shots),
                    ending(p).replace("_fault", ""),
                    surname(p.name_of(p.winner)),
                    describe_score(p),
                )
                for n, p in self._listed
            ),
            0,
        )
        table.border_title = Text(f"{len(self._listed)} of {len(self._points)} points")
        table.border_subtitle = "! big point"
        self._select()

    @on(DataTable.RowHighlighted, "#list")
    def _select(self) -> None:
        view, chosen = self.query_one(PointView), self._chosen
        if (chosen and chosen[1]) is not view.point:
            view.show(chosen and chosen[1])
            view.play()
            if chosen:
                view.estimate(self.background, lambda: self._matchup(chosen[1]))

    @on(DataTable.RowSelected, "#list")
    async def action_edit(self) -> None:
        chosen, source = self._chosen, self._source
        editor: Any = await self.ui.go("editor")
        if chosen:
            number = ["--point", str(chosen[0])] * (len(self._points) > 1)
            editor.open(chosen[1], [source.reference, *number])

    def action_animate(self) -> None:
        self.query_one(PointView).toggle()

    def action_next(self, name: str) -> None:
        self.query_one(f"#{name}", Dropdown).step()

    def action_render(self, everything: bool) -> None:
        if chosen := self._chosen:
            points = [point for _, point in (self._listed if everything else [chosen])]
            ask_and_render(self, points, "points" if everything else f"point-{chosen[0]}")

    def action_in_3d(self) -> None:
        if chosen := self._chosen:
            reference = [self._source.reference, "--point", str(chosen[0])]
            offer_3d(self, chosen[1], f"point-{chosen[0]}", reference)

    def action_preview(self) -> None:
        if (chosen := self._chosen) is None:
            return
        reference, ledger = self._source.reference, Ledger(self.ui.home)

        def find(_: Progress) -> Preview:
            if (
                reference.startswith(JOB)
                and (job := ledger.job(int(reference[len(JOB) :]))).state == "done"
            ):
                first = 0
                for task in ledger.tasks(job):
                    if task.point == chosen[0] and Path(job.out).exists():
                        return Preview(
                            Path(job.out).name, video_frames(Path(job.out), first, task.frames)
                        )
                    first += task.frames
            return Preview(
                "Drawn as it would be rendered", drawn_frames(self.ui.library, chosen[1])
            )

        self.background.run("preview", find, self.app.push_screen)

    def action_open(self) -> None:
        def chosen(values: dict[str, str] | None) -> None:
            if not (values and values["path"]):
                return
            path, match = typed_path(values["path"]), values["match"] or None
            if path.suffix.lower() != ".csv":
                self.open_source(str(path), path.name)
                return

            def rebuild(progress: Progress) -> list[Point]:
                return replay(self.ui.library, read_chart(path, match), progress=progress)

            command = "replay", path, *(("--match", match) if match else ()), "--out", "chart.jsonl"
            self._open(_Source(f"chart: {match or path.name}", rebuild, "chart.jsonl", command))

        controls = {
            "File": TextInput("path"),
            "Match": TextInput("match", placeholder="for a chart with several: words of its id"),
        }
        self.app.push_screen(
            FormDialog("Open", {**controls}, "A .json or .jsonl of Points, or a chart's .csv."),
            chosen,
        )

    @property
    def _source(self) -> _Source:
        return self._sources[str(self.query_one("#source", Dropdown).value)]

    @property
    def _chosen(self) -> tuple[int, Point] | None:
        row = self.query_one("#list", Table).cursor_row
        return self._listed[row] if row < len(self._listed) else None

    def _referenced(self, reference: str, label: str) -> _Source:
        return _Source(label, lambda _: listed_points(self.ui.library, reference), reference)

    def _open(self, source: _Source) -> None:
        self._sources[source.reference] = source
        self._offer(source.reference)
        self._load()

    def _offer(self, chosen: str | None = None) -> None:
        self.query_one("#source", Dropdown).offer(
            ((source.label, key) for key, source in self._sources.items()), chosen
        )

    def _loaded(self, points: list[tuple[int, Point]]) -> None:
        self._points, self._matchups = points, {}
        self._filter()

    def _matchup(self, point: Point) -> Matchup:
        key = point.score.players, point.surface, self.ui.engine
        return self._matchups.get(key) or self._matchups.setdefault(
            key, matchup_of(self.ui.library, point, self.ui.setup())
        )

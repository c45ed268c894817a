"""The Points screen: browse a run, a job, ingested footage, a chart or the named points."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal

from app.sources import JOB
from app.tui.dialogs import FormDialog
from app.tui.dropdown import Dropdown, ListDialog
from app.tui.in_3d import offer_3d
from app.tui.page import SEARCH_KEY, Page, PointReference
from app.tui.playback import Playback, drawn_playback, job_playback
from app.tui.point_sources import (
    PointSource,
    ask_for_file,
    run_source,
    shipped_sources,
    workspace_sources,
)
from app.tui.point_view import PointView
from app.tui.preview import Preview
from app.tui.rendering import render_listed, render_point
from app.tui.rows import Rows
from app.tui.table import Table
from app.tui.widgets import TextInput, border_text, labelled_values, printable, titled
from app.videos import finished_jobs
from app.wording import describe_summary, summary_row, surname
from core.base.progress import Progress
from core.editing.point_list import ENDINGS, LENGTHS, STAKES, PointFilter, PointList, PointSummary
from core.synthesis.casting import matchup_of
from core.synthesis.matchup import Matchup
from core.synthesis.run import Run
from core.tennis.point import Point
from farm.ledger import Ledger

_COLUMNS = "#", "Score", "At stake", "Server", "Shots", "Ending", "Won by"
_ANYONE = [("either player", "")]
_ESTIMATE_AFTER_SECONDS = 0.3
"""Longer than the gap between repeats of a held key."""


class PointsPage(Page):
    """The Points of one source, filtered, with the selected one drawn on a court."""

    ABOUT = (
        "A source is a job, a match of footage, an imported chart, a file or a point that ships. "
        "The near end is on the left. On the court, o is a bounce, ★ a winner and ✕ a miss; the "
        "letters are the players."
    )
    AUTO_FOCUS = "#list"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "sources", "Source", tooltip="Choose a job, footage or an imported chart"),
        SEARCH_KEY,
        Binding(
            "g,number_sign",
            "go_to",
            "Number",
            key_display="g",
            tooltip="Go to a point by its number",
        ),
        Binding("e", "edit", "Edit", tooltip="Open this point in the editor"),
        Binding("v", "preview", "Video", tooltip="Play the point's video in the terminal"),
        Binding("r", "render", "Render", tooltip="Render this point"),
        Binding("o", "open", "Open", tooltip="Open a Point file or a chart's file"),
        Binding("space", "animate", "Play", tooltip="Animate the point, or stop"),
        Binding("R", "render_all", "Render all", tooltip="Render every point listed"),
        Binding("d", "in_3d", "3D", tooltip="Render from another camera, or export as glTF"),
        Binding("l", "next('length')", "Length", False, tooltip="Filter by the rally's length"),
        Binding("n", "next('ending')", "Ending", False, tooltip="Filter by ending, such as aces"),
        Binding("b", "next('stake')", "Big", False, tooltip="Only break, set or match points"),
        Binding("p", "next('player')", "Player", False, tooltip="Filter by who wins or serves"),
        Binding("x", "unfilter", "All points", False, tooltip="Drop the filters"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._opened = shipped_sources(self.ui.library)
        self._source = self._opened[0]
        self._points: PointList | None = None
        self._matchups: dict[object, Matchup] = {}

    def body(self) -> ComposeResult:
        filters = {
            ("l", "length"): [("any length", ""), *labelled_values(*LENGTHS)],
            ("n", "ending"): [("any ending", ""), *labelled_values(*ENDINGS)],
            ("b", "stake"): [("all points", ""), *((f"{each} points", each) for each in STAKES)],
            ("p", "player"): _ANYONE,
        }
        with Horizontal(id="filters"):
            for (key, name), options in filters.items():
                yield Dropdown(name, options, key=key)
        with Container(id="browser"):
            yield titled(Table("list", *_COLUMNS, optional=("Server", "At stake", "Shots")), "")
            yield PointView()

    def on_mount(self) -> None:
        self._estimator = self.set_interval(_ESTIMATE_AFTER_SECONDS, self._estimate, pause=True)
        if not self.background.pending("load"):
            self.open(self._source)

    def open_run(self, run: Run, arguments: list[str]) -> None:
        self.open(run_source(self.ui.library, run, arguments))

    def open(self, source: PointSource) -> None:
        table = self.query_one("#list", Table)

        def load(progress: Progress) -> tuple[PointList, Rows]:
            points = source.load(progress)
            return points, Rows(map(summary_row, points.summaries))

        def show(loaded: tuple[PointList, Rows]) -> None:
            self._points, self._matchups = loaded[0], {}
            self._opened = [source, *(each for each in self._opened if each.name != source.name)]
            names = list({each.server: 0 for each in loaded[0].summaries})
            names += {each.winner: 0 for each in loaded[0].summaries if each.winner not in names}
            roles = (("{} wins", "winner"), ("{} serves", "server"))
            options = [
                (say.format(surname(n)), f"{role} {n}") for n in names for say, role in roles
            ]
            self.query_one("#player", Dropdown).offer(_ANYONE + options)
            table.fill(loaded[1], 0)
            self._filter()

        self._source, self._points = source, None
        table.fill([])
        table.go_to(0)
        table.empty, table.border_title = "", Text(printable(source.label))
        self._select()
        reference = source.reference()
        listing = () if reference.made_by else ("points", source.name)
        self.show_command(self.command_line(*listing, after=reference.made_by))
        self.background.run("load", load, show, label="Loading")

    @on(Dropdown.Changed)
    def _filter(self) -> None:
        length, ending, stake, player = (each.value for each in self.query(Dropdown))
        role, _, name = player.partition(" ")
        wanted = PointFilter(length, ending, stake, **({role: name} if role else {}))
        if self._points:
            table, places = self.query_one("#list", Table), wanted.places(self._points.summaries)
            table.empty = "No point passes the filters. x drops them."
            table.restrict(places)
            count = f"{len(places):,} of {len(self._points.summaries):,} points"
            parts = [count, self._source.label]
            table.border_title = border_text(table, parts[:: -1 if wanted == PointFilter() else 1])
            self._select()

    @on(Table.Highlighted, "#list")
    def _select(self) -> None:
        view = self.query_one(PointView)

        def show(point: Point) -> None:
            if point is not view.point:
                view.show(point)
                view.play()
            self._estimator.reset()
            self._estimator.resume()

        self.background.stop("line")
        self._estimator.pause()
        if self._points and self._summary:
            make = partial(self._points.point, self._summary.number)
            self.background.run("point", lambda _: make(), show, label="Playing" * (not view.point))
        else:
            self.background.stop("point")
            view.show(None)

    @on(Table.Selected)
    async def action_edit(self) -> None:
        points, summary = self._points, self._summary
        editor: Any = await self.ui.go("editor")
        if points and summary:
            editor.open(partial(points.point, summary.number), self._reference(summary))

    def action_sources(self) -> None:
        def find(_: Progress) -> tuple[list[PointSource], Rows]:
            names = {each.name for each in self._opened}
            others = (each for each in workspace_sources(self.ui.library) if each.name not in names)
            sources = [*self._opened, *others]
            return sources, Rows((each.label,) for each in sources)

        def ask(found: tuple[list[PointSource], Rows]) -> None:
            note = "Charts are imported on the Library screen (7). o opens a file."
            self.app.push_screen(
                ListDialog("Source", found[1], 0, note),
                lambda row: None if row is None else self.open(found[0][row]),
            )

        self.background.run("sources", find, ask)

    def action_go_to(self) -> None:
        if not self._points:
            return
        numbers = [str(each.number) for each in self._points.summaries]

        def go(values: dict[str, str] | None) -> None:
            if not (values and (number := values["number"].lstrip("#0"))):
                return
            if number not in numbers:
                self.notify_plain(f"{note} Give one that is listed.", f"There is no point {number}")
                return
            table = self.query_one("#list", Table)
            table.go_to(place := numbers.index(number))
            if table.row != place:
                self.action_unfilter()
                table.go_to(place)
            self._select()

        note = f"The points run from {numbers[0]} to {numbers[-1]}." if numbers else ""
        self.app.push_screen(FormDialog("Go to point", {"Number": TextInput("number")}, note), go)

    def action_animate(self) -> None:
        self.query_one(PointView).toggle()

    def action_next(self, name: str) -> None:
        self.query_one(f"#{name}", Dropdown).action_step()

    def action_unfilter(self) -> None:
        for each in self.query(Dropdown):
            each.choose("", quietly=True)
        self._filter()

    def action_open(self) -> None:
        ask_for_file(self, self.open)

    def action_render(self) -> None:
        self._with_point(partial(render_point, self))

    def action_in_3d(self) -> None:
        self._with_point(partial(offer_3d, self))

    def action_render_all(self) -> None:
        if points := self._points:
            numbers = [each.number for each in self._listed]
            whole = self._source.reference() if len(numbers) == len(points.summaries) else None
            self._with_point(
                lambda shown, *_: render_listed(self, numbers, points.point, shown, whole)
            )

    def action_preview(self) -> None:
        if not ((points := self._points) and (summary := self._summary)):
            return
        library, name, listed = self.ui.library, self._source.name, self._listed

        def drawn(each: PointSummary) -> Playback:
            return drawn_playback(library, points.point(each.number), describe_summary(each))

        def find(_: Progress) -> tuple[list[Callable[[], Playback]], int]:
            for job in finished_jobs(Ledger(library.home)):
                if name == f"{JOB}{job.id}" and job.total >= len(points.summaries):
                    return [partial(job_playback, library, job.id, summary.number)], 0
            return [partial(drawn, each) for each in listed], listed.index(summary)

        self.background.run("preview", find, lambda found: self.app.push_screen(Preview(*found)))

    @property
    def _summary(self) -> PointSummary | None:
        row = self.query_one("#list", Table).row
        return self._points.summaries[row] if self._points and row is not None else None

    @property
    def _listed(self) -> list[PointSummary]:
        summaries = self._points.summaries if self._points else []
        return [summaries[row] for row in self.query_one("#list", Table).shown]

    def _reference(self, summary: PointSummary) -> PointReference:
        alone = self._points and len(self._points.summaries) == 1 and summary.number == 1
        return self._source.reference(None if alone else summary.number)

    def _with_point(self, then: Callable[[Point, str, PointReference], object]) -> None:
        """`then` gets the selected Point, a name for its files, and what a command calls it."""
        if (points := self._points) and (summary := self._summary):
            stem, reference = f"point-{summary.number}", self._reference(summary)
            self.background.run(
                "action",
                lambda _: points.point(summary.number),
                lambda point: then(point, stem, reference),
            )

    def _estimate(self) -> None:
        """Only once the keys have paused, so that it never holds one up."""
        self._estimator.pause()
        view = self.query_one(PointView)
        if point := view.point:
            view.estimate(self.background, partial(self._matchup, point))

    def _matchup(self, point: Point) -> Matchup:
        key = point.score.players, point.surface, self.ui.engine
        return self._matchups.get(key) or self._matchups.setdefault(
            key, matchup_of(self.ui.library, point, self.ui.setup())
        )

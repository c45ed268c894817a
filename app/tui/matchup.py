"""The Matchup screen: choose two players, see how they compare, and start the job."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, cast

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.widgets import Input, Select

from app.tui.dialogs import typed_path, unused_path
from app.tui.engine import choose_engine, offer_training
from app.tui.page import Page
from app.tui.picker import PlayerPicker
from app.tui.widgets import Drawing, Dropdown, FormRow, TextInput, labelled_values, titled
from core.base.progress import Progress
from core.errors import InputError
from farm.limits import MAX_RENDERED_POINTS

if TYPE_CHECKING:
    from core.analysis.head_to_head import HeadToHead
    from core.players.behavior.coverage import Coverage
    from core.synthesis.casting import Setup
    from core.synthesis.engines import Engine
    from core.synthesis.run import Run

_FIRST_PAINT_SECONDS = 0.15
"""Time for the first screen to reach the terminal before the core starts loading."""
_AUTOMATIC = [("automatic", "")]
_DEFAULTS = {"seed": "0", "quality": "standard", "engine": "kde", "coverage": "main"}


class MatchupPage(Page):
    """Two player lists, a render job's settings, and a simulated head-to-head."""

    class Loaded(Message):
        """The first head-to-head is drawn, so the processor is free for other work."""

    ABOUT = (
        "Choose two players. Those without footage are played by stand-ins. The head-to-head is "
        "simulated as you choose. The engine and the coverage hold for every screen. "
        "The job runs apart from this UI, so quitting or losing the connection never stops it."
    )
    AUTO_FOCUS = "#first OptionList"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "start", "Render", tooltip="Start the job (ctrl+r while typing)"),
        Binding("ctrl+r", "start", show=False, priority=True),
        Binding(
            "b",
            "browse",
            "Browse points",
            tooltip="Play the points and browse them, without rendering",
        ),
        Binding("t", "train", "Train", show=False, tooltip="Train the transformer engine"),
        Binding("slash", "search", "Search", tooltip="Search the list of players"),
        Binding("left", "pick('first')", show=False),
        Binding(
            "right",
            "pick('second')",
            "Other player",
            key_display="←→",
            tooltip="Move between the two lists",
        ),
        Binding("escape", "pick('first')", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._listed = False
        self._result: HeadToHead | None = None
        self._draw: Callable[[HeadToHead, int, int], Text] | None = None

    def body(self) -> ComposeResult:
        with Horizontal(id="pickers"):
            yield titled(PlayerPicker("first", self.ui.players[0]), "Serves first")
            yield titled(PlayerPicker("second", self.ui.players[1]), "Receives")
        with Horizontal(id="lower"):
            with titled(Vertical(id="settings"), "Job"):
                yield FormRow("Venue", Dropdown("venue", _AUTOMATIC))
                yield FormRow(
                    "Play", Dropdown("unit", [("points", "points"), ("best of sets", "sets")])
                )
                yield FormRow("How many", TextInput("count", "10"))
                yield FormRow(
                    "Engine", Dropdown("engine", labelled_values("kde", "transformer", "off"))
                )
                yield FormRow("Seed", TextInput("seed", "0"))
                yield FormRow(
                    "Size", Dropdown("size", _AUTOMATIC + labelled_values("720p", "1080p"))
                )
                yield FormRow("Quality", Dropdown("quality", labelled_values("standard")))
                yield FormRow("Coverage", Dropdown("coverage", labelled_values("main", "directed")))
                yield FormRow("Farm", TextInput("farm", placeholder="off, local or address"))
                yield FormRow("Video", TextInput("out"))
            yield titled(Drawing(self._head_to_head, "head-to-head"), "Head to head")

    @property
    def players(self) -> tuple[str, str]:
        first, second = self.query(PlayerPicker)
        return first.player, second.player

    @property
    def venue(self) -> str | None:
        return self._value("venue") or None

    def _use_engine(self, engine: "Engine") -> None:
        self.ui.engine = engine
        self._show_engine()
        self.compare()

    def _show_engine(self) -> None:
        with self.prevent(Select.Changed):
            self.query_one("#engine", Dropdown).value = self.ui.engine

    def on_screen_resume(self) -> None:
        self._show_command()
        # Loading the core would hold the first paint up, were it to start any sooner.
        load = partial(self.background.run, "roster", self._read_workspace, self._offer)
        self.call_after_refresh(self.set_timer, _FIRST_PAINT_SECONDS, load)

    @on(Select.Changed, "#engine")
    def _choose_engine(self, event: Select.Changed) -> None:
        if event.value != self.ui.engine:
            # The control goes back until the new engine is known to work.
            self._show_engine()
            choose_engine(self, cast("Engine", event.value), self._use_engine)

    @on(PlayerPicker.Chosen)
    @on(Select.Changed, "#venue")
    def compare(self) -> None:
        self._show_command()
        players, venue = self.ui.players, self.ui.venue = self.players, self.venue

        def simulate(progress: Progress) -> "HeadToHead":
            from app.drawing.charts import head_to_head_chart
            from core.analysis.head_to_head import head_to_head
            from core.synthesis.casting import prepare_matchup
            from core.synthesis.footage_looks import STAND_IN

            self._draw, library = head_to_head_chart, self.ui.library
            return head_to_head(
                prepare_matchup(library, *players, self.ui.setup(venue=venue, looks=(STAND_IN,))),
                progress=progress,
            )

        # Until the players are listed, the core is still loading.
        if self._listed:
            self.background.run(
                "compare", simulate, self._compared, label="Simulating", only_while_visible=True
            )

    @on(Select.Changed, "#coverage")
    def _choose_coverage(self, event: Select.Changed) -> None:
        self.ui.coverage = str(event.value)

    @on(Select.Changed, "#unit")
    def _change_unit(self, event: Select.Changed) -> None:
        self.query_one("#count", TextInput).value = "3" if event.value == "sets" else "10"

    @on(Input.Changed)
    @on(Select.Changed)
    def _show_command(self) -> None:
        words = self._options("seed", "venue", "engine", "size", "quality", "coverage", "farm")
        out = self.query_one("#out", TextInput)
        out.placeholder = str(unused_path("-".join(self.players), ".mp4"))
        self.show_command(
            self.command_line(
                "render", *self.players, *words, "--detach", "--out", out.value or out.placeholder
            )
        )

    def action_pick(self, which: str) -> None:
        self.query_one(f"#{which} OptionList").focus()

    def action_train(self) -> None:
        offer_training(self, "Train the transformer on the library, in place of any earlier one?")

    def action_search(self) -> None:
        second = self.query_one("#second").has_focus_within
        self.query_one(f"#{'second' if second else 'first'} Input").focus()

    def action_start(self) -> None:
        entry, values = self.query_one("#out", TextInput), self._values()
        out = typed_path(entry.value or entry.placeholder)

        def start(progress: Progress) -> int:
            from app.tui.rendering import queue, render_request

            run = _run(self.ui.setup(venue=values["venue"] or None), **values)
            request = render_request(
                self.ui.home,
                out,
                values["size"],
                values["quality"],
                values["farm"],
                video={"coverage": self.ui.coverage},
                keep_points=True,
            )
            request.check(self.ui.home, run.expected_points)
            return queue(
                self.ui.library, list(run.play(self.ui.library, progress=progress)), request
            )

        self.background.run("start", start, self.show_job, label="Starting", queued=True)

    def action_browse(self) -> None:
        values = self._values()

        async def show() -> None:
            page: Any = await self.ui.go("points")
            page.open_run(
                "{} v {}".format(*self.players),
                lambda: _run(self.ui.setup(venue=values["venue"] or None), **values),
                [*self.players, *self._options("seed", "venue", "engine")],
            )

        self.app.call_later(show)

    def _read_workspace(self, progress: Progress) -> tuple[list["Coverage"], list[str], list[str]]:
        from core.base.video.quality import quality_files
        from core.library.stadium_files import stadium_names
        from core.players.behavior.coverage import coverage
        from core.players.behavior.roster import Roster

        library = self.ui.library
        venues = stadium_names(library.home) + [match.id for match in library.matches()]
        return coverage(Roster(library, progress)), venues, list(quality_files(library.home))

    def _offer(self, found: tuple[list["Coverage"], list[str], list[str]]) -> None:
        for picker in self.query(PlayerPicker):
            picker.offer(found[0])
        self.query_one("#venue", Dropdown).offer(_AUTOMATIC + labelled_values(*found[1]))
        self.query_one("#quality", Dropdown).offer(labelled_values(*found[2]))
        self.ui.venue = self.venue
        if not self._listed:
            self._listed = True
            self.compare()

    def _compared(self, result: "HeadToHead") -> None:
        if self._result is None:
            self.post_message(self.Loaded())
        self._result = result
        box = self.query_one("#head-to-head")
        box.border_subtitle = f"{result.points} simulated points"
        box.refresh()

    def _head_to_head(self, width: int, height: int) -> Text:
        return (
            self._draw(self._result, width, height)
            if self._draw and self._result
            else Text("Simulating…", "dim")
        )

    def _options(self, *names: str) -> list[str]:
        """As the command line takes them, without those that have their default."""
        given = {self._value("unit"): self._value("count")} | {
            name: self._value(name) for name in names
        }
        return [
            word
            for name, value in given.items()
            if value not in ("", _DEFAULTS.get(name))
            for word in (f"--{name}", value)
        ]

    def _value(self, name: str) -> str:
        control: Any = self.query_one(f"#{name}")
        return str(control.value).strip()

    def _values(self) -> dict[str, str]:
        values = {
            name: self._value(name)
            for name in ("venue", "unit", "count", "seed", "size", "quality", "farm")
        }
        return values | dict(zip(("first", "second"), self.players, strict=True))


def _run(
    setup: "Setup", first: str, second: str, unit: str, count: str, seed: str, **_: str
) -> "Run":
    from core.synthesis.run import Run

    if not (count.isdecimal() and 1 <= int(count[:9]) <= MAX_RENDERED_POINTS):
        raise InputError(
            f"'{count}' is not a number of {unit}.",
            f"Give 1 to {MAX_RENDERED_POINTS:,} points, or 1, 3 or 5 sets.",
        )
    if not (seed or "0").isdecimal() or len(seed) > 18:
        raise InputError(f"'{seed}' is not a seed.", "Give a whole number of up to 18 digits.")
    points, sets = (int(count), None) if unit == "points" else (None, int(count))
    return Run(first, second, points, sets, int(seed or 0), setup)

"""The Matchup screen: choose two players, see the forecast, and start the job."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, ClassVar, NamedTuple, cast

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.message import Message
from textual.widgets import Input

from app.tui.dropdown import Dropdown
from app.tui.page import SEARCH_KEY, Page
from app.tui.picker import PlayerPicker, player_rows
from app.tui.rows import Rows
from app.tui.table import Table
from app.tui.widgets import Drawing, Form, TextInput, labelled_values, titled
from core.base.progress import Progress
from core.errors import InputError
from farm.limits import MAX_RENDERED_POINTS

if TYPE_CHECKING:
    from app.tui.forecasting import ShownForecast
    from core.players.behavior.coverage import Coverage
    from core.synthesis.engines import Engine
    from core.synthesis.run import Run

_FIRST_PAINT_SECONDS = 0.15
"""Time for the first screen to reach the terminal before the core starts loading."""
_FORECAST_AFTER_SECONDS = 0.3
"""Longer than the gap between keys, so that nobody is simulated who is only passed over."""
_AUTOMATIC = [("automatic", "")]
_DEFAULTS = {"seed": "0", "engine": "kde"}


class _Workspace(NamedTuple):
    players: list["Coverage"]
    rows: Rows
    venues: list[str]


class MatchupPage(Page):
    """Two player lists, what they are to play, and the forecast of their match."""

    class Loaded(Message):
        """The first forecast is drawn, so the processor is free for other work."""

    ABOUT = (
        "Choose two players. Those without footage are played by stand-ins. The forecast is "
        "simulated as you choose, and its ranges are 95% intervals. The engine holds for every "
        "screen. A job runs apart from this UI, so losing the connection never stops it."
    )
    AUTO_FOCUS = "#first"
    BINDINGS: ClassVar[list[BindingType]] = [
        SEARCH_KEY,
        Binding("left", "pick('first')", show=False),
        Binding(
            "right",
            "pick('second')",
            "Other player",
            key_display="←→",
            tooltip="Move between the two lists",
        ),
        Binding("r", "render", "Render", tooltip="Render the match (ctrl+r while typing)"),
        Binding("ctrl+r", "render", show=False, priority=True),
        Binding("b", "browse", "Browse points", tooltip="Play the points, without rendering"),
        Binding("t", "train", "Train", show=False, tooltip="Train the transformer engine"),
        Binding("escape", "pick('first')", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._workspace: _Workspace | None = None
        self._forecast: ShownForecast | None = None
        self._asked: object = None
        self._loaded = False

    def body(self) -> ComposeResult:
        with Horizontal(id="pickers"):
            yield titled(PlayerPicker("first", self.ui.players[0]), "Serves first")
            yield titled(PlayerPicker("second", self.ui.players[1]), "Receives")
        with Horizontal(id="lower"):
            controls: dict[str, Dropdown | TextInput] = {
                "Venue": Dropdown("venue", _AUTOMATIC),
                "Play": Dropdown("unit", [("points", "points"), ("best of sets", "sets")]),
                "How many": TextInput("count", "10"),
                "Engine": Dropdown("engine", labelled_values("kde", "transformer", "off")),
                "Seed": TextInput("seed", "0"),
            }
            yield titled(Form(controls), "Match")
            yield titled(Drawing(self._draw_forecast, "forecast"), "Forecast")

    def on_mount(self) -> None:
        self._forecaster = self.set_interval(_FORECAST_AFTER_SECONDS, self._simulate, pause=True)

    def arrived(self) -> None:
        self._changed()
        # Loading the core would hold the first paint up, were it to start any sooner.
        self.call_after_refresh(self.set_timer, _FIRST_PAINT_SECONDS, self._list)

    def on_table_not_found(self, event: Table.NotFound) -> None:
        from app.tui.adding import offer_adding

        offer_adding(self, event.search, partial(self._list, str(event.table.id)))

    @on(Dropdown.Changed, "#engine")
    def _choose_engine(self, event: Dropdown.Changed) -> None:
        from app.tui.engine import choose_engine

        def use(engine: "Engine") -> None:
            self.ui.engine = engine
            event.dropdown.choose(engine, quietly=True)
            self._changed()

        # The control goes back until the new engine is known to work.
        wanted = cast("Engine", event.dropdown.value)
        event.dropdown.choose(self.ui.engine, quietly=True)
        choose_engine(self, wanted, use)

    @on(Dropdown.Changed, "#unit")
    def _change_unit(self, event: Dropdown.Changed) -> None:
        self.query_one("#count", TextInput).value = "3" if event.dropdown.value == "sets" else "10"

    @on(Table.Highlighted)
    @on(Input.Changed)
    @on(Dropdown.Changed, "#venue")
    def _changed(self) -> None:
        self.ui.players, self.ui.venue = self._players, self._value("venue") or None
        out = "-".join(self._players) + ".mp4"
        self.show_command(self.command_line("render", *self._arguments, "--detach", "--out", out))
        wanted = self._players, self.ui.venue, self.ui.engine, self._sets
        # Until the players are listed, the core is still loading.
        if self._workspace and wanted != self._asked:
            self._asked = wanted
            self.background.stop("forecast")
            self._show_forecast(None)
            self._forecaster.reset()
            self._forecaster.resume()

    def action_pick(self, which: str) -> None:
        self.set_focus(self.query_one(f"#{which}"))

    def action_train(self) -> None:
        from app.tui.engine import offer_training

        offer_training(self, "Train the transformer on the library, in place of any earlier one?")

    def action_render(self) -> None:
        def show(run: "Run") -> None:
            from app.tui.rendering import render_run

            people = [picker.chosen for picker in self.query(PlayerPicker)]
            render_run(self, run, [each for each in people if each], self._arguments)

        self._with_run(show)

    def action_browse(self) -> None:
        self._with_run(
            lambda run: self.on_page("points", lambda page: page.open_run(run, self._arguments))
        )

    @property
    def _players(self) -> tuple[str, str]:
        first, second = self.query(PlayerPicker)
        return first.player, second.player

    @property
    def _sets(self) -> int:
        """Of the forecast. Points are played in matches of three."""
        count = self._value("count")
        return int(count) if self._value("unit") == "sets" and count in ("1", "5") else 3

    @property
    def _arguments(self) -> list[str]:
        """As the command line takes them, without those that have their default."""
        given = {self._value("unit"): self._value("count")}
        given |= {name: self._value(name) for name in ("seed", "venue", "engine")}
        options = [
            word
            for name, value in given.items()
            if value not in ("", _DEFAULTS.get(name))
            for word in (f"--{name}", value)
        ]
        return [*self._players, *options]

    def _value(self, name: str) -> str:
        return cast(Dropdown | TextInput, self.query_one(f"#{name}")).value.strip()

    def _with_run(self, then: Callable[["Run"], None]) -> None:
        """Once the players are listed, so that a name that was typed ahead counts."""

        def start(_: object) -> None:
            from core.synthesis.run import Run

            unit, count, seed = map(self._value, ("unit", "count", "seed"))
            _check_numbers(unit, count, seed)
            points, sets = (int(count), None) if unit == "points" else (None, int(count))
            setup = self.ui.setup(venue=self.ui.venue)
            then(Run(*self._players, points, sets, int(seed or 0), setup))

        if not self._workspace:
            self._list()
        group = "run" if self._workspace else "roster"
        self.background.run(group, lambda _: import_module("app.tui.rendering"), start, queued=True)

    def _list(self, picker: str = "", player: str = "") -> None:
        """With `player` under the cursor of that picker."""

        def read(progress: Progress) -> _Workspace:
            from core.library.stadium_files import stadium_names
            from core.players.behavior.coverage import coverage
            from core.players.behavior.roster import Roster

            library = self.ui.library
            players = coverage(Roster(library, progress))
            venues = stadium_names(library.home) + [match.id for match in library.matches()]
            return _Workspace(players, player_rows(players), venues)

        def offer(found: _Workspace) -> None:
            if self._workspace and found.players != self._workspace.players:
                self._asked = None
            self._workspace = found
            for each in self.query(PlayerPicker):
                each.offer(found.players, found.rows, player * (each.id == picker))
            self.query_one("#venue", Dropdown).offer(_AUTOMATIC + labelled_values(*found.venues))
            self._changed()

        self.background.run("roster", read, offer, queued=True)

    def _simulate(self) -> None:
        self._forecaster.pause()
        players, venue, sets, asked = self._players, self.ui.venue, self._sets, self._asked

        def show(forecast: "ShownForecast") -> None:
            if asked == self._asked:
                self._show_forecast(forecast)

        def simulate(progress: Progress) -> None:
            from app.tui.forecasting import forecasts

            for each in forecasts(self.ui, players, venue, sets, progress):
                self.call_later(show, each)

        self.background.run("forecast", simulate, only_while_visible=True)

    def _show_forecast(self, forecast: "ShownForecast | None") -> None:
        if forecast and not self._loaded:
            self._loaded = True
            self.post_message(self.Loaded())
        if forecast is not self._forecast:
            self._forecast, box = forecast, self.query_one("#forecast")
            box.border_subtitle = forecast.caption if forecast else ""
            box.refresh()

    def _draw_forecast(self, width: int, height: int) -> Text:
        return self._forecast.draw(width, height) if self._forecast else Text("Simulating…", "dim")


def _check_numbers(unit: str, count: str, seed: str) -> None:
    if not (count.isdecimal() and 1 <= int(count[:9]) <= MAX_RENDERED_POINTS):
        raise InputError(
            f"'{count}' is not a number of {unit}.",
            f"Give 1 to {MAX_RENDERED_POINTS:,} points, or 1, 3 or 5 sets.",
        )
    if not (seed or "0").isdecimal() or len(seed) > 18:
        raise InputError(f"'{seed}' is not a seed.", "Give a whole number of up to 18 digits.")

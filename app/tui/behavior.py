"""The Behavior screen: two players, or two selections of one's shots, side by side."""

from functools import partial
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid, Horizontal, Vertical

from app.drawing import charts
from app.drawing.court import colour_wanted
from app.tui.dropdown import Dropdown
from app.tui.page import Page
from app.tui.saving import ask_path, offer_file, unused_path
from app.tui.widgets import Drawing, labelled_values, titled
from core.analysis.study import (
    PRESSURES,
    REGIONS,
    SHOT_KINDS,
    Heatmap,
    Selection,
    Study,
    study_player,
)
from core.base.files import require_writable
from core.base.progress import Progress
from core.players.behavior.coverage import Coverage, coverage
from core.players.behavior.roster import Roster

_DEFAULTS = "", "anywhere", "any", "hard"
"""Of the command's options."""
_POINTS = 1500
"""Simulated for each pane: half of the command's default, to answer sooner."""
_STUDIES_KEPT = 6
"""So that both panes can step through the three surfaces without simulating again."""
_LEAST_COURT_ROWS = 7
"""Charts that would leave the court fewer are left out."""
_TALL_PANE_ROWS = 30
"""Above this there is room for a legend and for larger charts."""


class _Pane(Vertical):
    def __init__(self, name: str) -> None:
        super().__init__(id=name)
        self.heatmap: Heatmap | None = None
        self.drawn_for: object = None

    def compose(self) -> ComposeResult:
        with Grid():
            yield Dropdown("player", [("…", "")])
            yield Dropdown("opponent", [("", "")])
            yield Dropdown("shots", labelled_values(*SHOT_KINDS))
            yield Dropdown(
                "region",
                [("from anywhere", REGIONS[0]), *((f"from {each}", each) for each in REGIONS[1:])],
            )
            yield Dropdown(
                "pressure", [("any pressure", PRESSURES[0]), *labelled_values(*PRESSURES[1:])]
            )
            yield Dropdown("surface", labelled_values("hard", "clay", "grass"))
        yield Drawing(self._draw, "picture")

    def values(self) -> list[str]:
        return [choice.value for choice in self.query(Dropdown)]

    def offer(self, players: list[Coverage], player: str | None, opponent: str | None) -> None:
        """With None, whoever is chosen stays."""
        names = [(each.name, each.id) for each in players]
        self.query_one("#player", Dropdown).offer(names, player)
        opponents = [(f"v {name}", each) for name, each in [("the tour", ""), *names]]
        self.query_one("#opponent", Dropdown).offer(opponents, opponent)

    def show(self, heatmap: Heatmap | None) -> None:
        self.heatmap = heatmap
        self.query_one(Drawing).refresh()

    def _draw(self, width: int, height: int) -> Text:
        if self.heatmap is None:
            return Text("\nRolling out…", "dim")
        if not self.heatmap.shots:
            return Text("\nNo shot fits this selection.")
        heatmap, is_tall = self.heatmap, height > _TALL_PANE_ROWS
        words = [Text(charts.behavior_figures(heatmap)), Text(str(heatmap.evidence), "dim")]
        figures, evidence = (Text("\n").join(each.wrap(self.app.console, width)) for each in words)
        mix = charts.stroke_mix(heatmap, width, 6 if is_tall else 2)
        speeds = charts.speed_histogram(heatmap, width, 5 if is_tall else 1)
        for extras in ([mix, speeds], [mix], []):
            rest = Text("\n\n" if is_tall else "\n").join([figures, *extras, evidence])
            if rest.plain.count("\n") < height - _LEAST_COURT_ROWS:
                break
        cells = charts.behavior_court(
            heatmap,
            width,
            max(height - rest.plain.count("\n") - 1 - is_tall, _LEAST_COURT_ROWS),
            colour=colour_wanted(),
        )
        indent = Text(" " * ((width - cells.columns) // 2))
        legend = [Text(charts.behavior_legend(width), "dim")] * is_tall
        return Text("\n", no_wrap=True, overflow="crop").join(
            [*legend, *(indent + line for line in cells.text().split()), rest]
        )


class BehaviorPage(Page):
    """Two heatmaps of placement and recovery, each with its own filters."""

    ABOUT = (
        "It opens on the two players of the Matchup screen, each against the other. "
        "The player is at the left end: the map there is where they recover to, and the map on "
        "the right is where their shots land. "
        "Lighter is likelier. The last line says how many real shots stand behind the picture, "
        "and how far the model backed off: "
        "by dropping features of the situation, and from this opponent to others, and to the "
        "profile."
    )
    AUTO_FOCUS = "#left #player"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "search", "Search", tooltip="Search the list of the choice in focus"),
        Binding("c", "compare", "Compare", tooltip="Two players; or one, against two opponents"),
        Binding("t", "next('shots')", "Stroke", tooltip="The next stroke, on both sides"),
        Binding(
            "f", "next('region')", "From", tooltip="The next region of the court, on both sides"
        ),
        Binding(
            "p", "next('pressure')", "Pressure", tooltip="The next level of pressure, on both sides"
        ),
        Binding("u", "next('surface')", "Surface", tooltip="The next surface, on both sides"),
        Binding("x", "export", "PNG", tooltip="Export both as a PNG"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._studies: dict[tuple[str, str, str], Study] = {}
        self._players: list[Coverage] = []
        self._engine, self._matchup = "", ("", "")

    def body(self) -> ComposeResult:
        with Horizontal(id="panes"):
            yield titled(_Pane("left"), "recovery ← → placement")
            yield titled(_Pane("right"), "recovery ← → placement")

    def arrived(self) -> None:
        def offer(players: list[Coverage]) -> None:
            if (players, self.ui.engine) != (self._players, self._engine):
                self._studies = {}
                for pane in self.query(_Pane):
                    pane.drawn_for = None
            self._players, self._engine = players, self.ui.engine
            follows, self._matchup = self._matchup != self.ui.players, self.ui.players
            for pane, pair in zip(
                self.query(_Pane), (self._matchup, self._matchup[::-1]), strict=True
            ):
                pane.offer(players, *pair if follows else (None, None))
            self._update()

        self.background.run("players", lambda _: coverage(Roster(self.ui.library)), offer)

    def on_dropdown_changed(self) -> None:
        self._update()

    def action_search(self) -> None:
        self.query_one("#left #player", Dropdown).action_open()

    def action_compare(self) -> None:
        """The right side shows the left's opponent, or else its player against the tour."""
        left, right = self.query(_Pane)
        player, opponent = left.values()[:2]
        if self._players:
            other = opponent or next((each for each in self._matchup if each != player), player)
            pair = (other, opponent and player) if right.values()[0] == player else (player, "")
            right.offer(self._players, *pair)
            self._update()

    def action_next(self, name: str) -> None:
        for choice in self.query(f"#{name}").results(Dropdown):
            choice.action_step()

    def action_export(self) -> None:
        heatmaps = [pane.heatmap for pane in self.query(_Pane) if pane.heatmap]

        def save(path: Path, _: Progress) -> None:
            from core.analysis.plots import save_pictures

            require_writable(path, force=True)
            save_pictures(path, heatmaps)

        def start(path: Path) -> None:
            self.background.run(
                "export",
                partial(save, path),
                lambda _: offer_file(self.ui, path),
                label="Drawing",
            )

        if heatmaps:
            ask_path(self.ui, "Export as PNG", unused_path("behavior", ".png"), start)

    def _update(self) -> None:
        if not self._players:
            return
        left, right = (
            _inspection(pane.values(), self.ui.engine_option) for pane in self.query(_Pane)
        )
        self.show_command(self.command_line(*right, after=[left]))
        for pane in self.query(_Pane):
            if pane.values() != pane.drawn_for:
                self._redraw(pane)

    def _redraw(self, pane: _Pane) -> None:
        player, opponent, shots, region, pressure, surface = pane.drawn_for = pane.values()
        selection = Selection.named(shots, region, pressure)
        pane.show(None)
        self.background.run(
            str(pane.id),
            lambda progress: self._study((player, opponent, surface), progress).picture(selection),
            pane.show,
            only_while_visible=True,
        )

    def _study(self, key: tuple[str, str, str], progress: Progress) -> Study:
        if (study := self._studies.get(key)) is None:
            setup = self.ui.setup(surface=key[2])
            study = study_player(
                self.ui.library, key[0], key[1] or None, setup, _POINTS, 0, progress
            )
            self._studies = dict(list(self._studies.items())[1 - _STUDIES_KEPT :]) | {key: study}
        return study


def _inspection(values: list[str], engine: list[str]) -> list[str]:
    """The command that prints what a pane shows."""
    names = "--vs", "--stroke", "--from", "--pressure", "--surface"
    given = zip(names, values[1:], strict=True)
    words = [word for pair in given if pair[1] not in _DEFAULTS for word in pair]
    return ["inspect", values[0], *words, *engine]

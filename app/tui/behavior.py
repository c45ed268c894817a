"""The Behavior screen: two selections of a player's shots, side by side."""

from functools import partial
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid, Horizontal, Vertical
from textual.widgets import Select

from app.drawing import charts
from app.drawing.court import colour_wanted
from app.tui.dialogs import ask_path, unused_path
from app.tui.page import Page
from app.tui.widgets import Choice, Drawing, titled, worded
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

_POINTS = 1500
_STUDIES_KEPT = 6


class _Pane(Vertical):
    def __init__(self, name: str, player: str, opponent: str) -> None:
        super().__init__(id=name)
        self.picture: Heatmap | None = None
        self._names = player, opponent

    def compose(self) -> ComposeResult:
        with Grid():
            yield Choice("player", worded(self._names[0]))
            yield Choice("opponent", [(f"v {self._names[1]}", self._names[1])])
            yield Choice("shots", worded(*SHOT_KINDS))
            yield Choice(
                "region",
                [("from anywhere", REGIONS[0]), *((f"from {each}", each) for each in REGIONS[1:])],
            )
            yield Choice("pressure", [("any pressure", PRESSURES[0]), *worded(*PRESSURES[1:])])
            yield Choice("surface", worded("hard", "clay", "grass"))
        yield Drawing(self._draw, "picture")

    def values(self) -> list[str]:
        return [str(choice.value) for choice in self.query(Choice)]

    def offer(self, players: list[Coverage]) -> None:
        self.query_one("#player", Choice).offer((player.name, player.id) for player in players)
        self.query_one("#opponent", Choice).offer(
            [("v the tour", ""), *((f"v {each.name}", each.id) for each in players)]
        )

    def show(self, picture: Heatmap | None) -> None:
        self.picture = picture
        self.query_one(Drawing).refresh()

    def _draw(self, width: int, height: int) -> Text:
        if self.picture is None:
            return Text("\nRolling out…", "dim")
        if not self.picture.shots:
            return Text("\nNo shot fits this selection.")
        picture, roomy = self.picture, height > 30
        words = [Text(charts.behavior_figures(picture)), Text(str(picture.evidence), "dim")]
        figures, evidence = (Text("\n").join(each.wrap(self.app.console, width)) for each in words)
        below = [
            figures,
            charts.stroke_mix(picture, width, 6 if roomy else 2),
            charts.speed_histogram(picture, width, 5 if roomy else 1),
            evidence,
        ]
        rest = Text("\n\n" if roomy else "\n").join(below)
        cells = charts.behavior_court(
            picture,
            width,
            max(height - rest.plain.count("\n") - 1 - roomy, 7),
            colour=colour_wanted(),
        )
        indent = Text(" " * ((width - cells.columns) // 2))
        legend = [Text(charts.behavior_legend(width), "dim")] * roomy
        return Text("\n", no_wrap=True, overflow="crop").join(
            [*legend, *(indent + line for line in cells.text().split()), rest]
        )


class BehaviorPage(Page):
    ABOUT = (
        "The player is at the left end: the map there is where they recover to, and the map on "
        "the right is where their shots land. "
        "Lighter is likelier. The last line says how many real shots stand behind the picture, "
        "and how far the model backed off: "
        "by dropping features of the situation, and from this opponent to others, and to the "
        "profile."
    )
    AUTO_FOCUS = "#left #player"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("t", "next('shots')", "Stroke", tooltip="The next stroke, on both sides"),
        Binding(
            "f", "next('region')", "From", tooltip="The next region of the court, on both sides"
        ),
        Binding(
            "p", "next('pressure')", "Pressure", tooltip="The next level of pressure, on both sides"
        ),
        Binding("u", "next('surface')", "Surface", tooltip="The next surface, on both sides"),
        Binding("x", "export", "Export PNG"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._studies: dict[tuple[str, str, str], Study] = {}
        self._players: list[Coverage] = []
        self._engine = ""

    def body(self) -> ComposeResult:
        with Horizontal(id="panes"):
            yield titled(_Pane("left", "djokovic", "federer"), "recovery ← → placement")
            yield titled(_Pane("right", "djokovic", "nadal"), "recovery ← → placement")

    def on_screen_resume(self) -> None:
        def offer(players: list[Coverage]) -> None:
            changed, self._players = bool(self._players) and players != self._players, players
            changed |= self._engine not in ("", self.shell.engine)
            self._engine = self.shell.engine
            if changed:
                self._studies = {}
            for pane in self.query(_Pane):
                pane.offer(players)
                if changed:
                    self._update(pane)

        self.background.run("players", lambda _: coverage(Roster(self.shell.library)), offer)

    def on_select_changed(self, event: Select.Changed) -> None:
        self._update(event.select.query_ancestor(_Pane))

    def action_next(self, name: str) -> None:
        for choice in self.query(f"#{name}").results(Choice):
            choice.step()

    def action_export(self) -> None:
        pictures = [pane.picture for pane in self.query(_Pane) if pane.picture]

        def save(path: Path, _: Progress) -> None:
            from core.analysis.plots import save_pictures

            require_writable(path, force=True)
            save_pictures(path, pictures)

        def start(path: Path) -> None:
            self.background.run(
                "export",
                partial(save, path),
                lambda _: self.tell(str(path.absolute()), "Saved"),
                label="Drawing",
            )

        if pictures:
            ask_path(self.shell, "Export as PNG", unused_path("behavior", ".png"), start)

    def _update(self, pane: _Pane) -> None:
        player, opponent, shots, region, pressure, surface = pane.values()
        options = {
            "--vs": opponent,
            "--stroke": shots,
            "--from": region,
            "--pressure": pressure,
            "--surface": surface,
        }
        words = [
            word
            for pair in options.items()
            if pair[1] not in ("", "any", "anywhere")
            for word in pair
        ]
        self.show_command(self.command_line("inspect", player, *words, *self.shell.engine_words))
        selection = Selection.named(shots, region, pressure)
        pane.show(None)
        self.background.run(
            str(pane.id),
            lambda progress: self._study((player, opponent, surface), progress).picture(selection),
            pane.show,
            for_show=True,
        )

    def _study(self, key: tuple[str, str, str], progress: Progress) -> Study:
        if (study := self._studies.get(key)) is None:
            setup = self.shell.setup(surface=key[2])
            study = study_player(
                self.shell.library, key[0], key[1] or None, setup, _POINTS, 0, progress
            )
            self._studies = dict(list(self._studies.items())[1 - _STUDIES_KEPT :]) | {key: study}
        return study

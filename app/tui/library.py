"""The Library screen: what there is for each player, and adding to it."""

from typing import ClassVar

from rich.text import Text
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import DataTable, Static

from app.tui.dialogs import FormDialog, typed_path
from app.tui.drills import offer_drill
from app.tui.hits import HitReview
from app.tui.page import Page
from app.tui.subcommand import run_command
from app.tui.widgets import Drawing, Dropdown, Table, TextInput, labelled_values, titled
from core.base.progress import Progress
from core.errors import InputError
from core.library.hit import RecordedHit
from core.players.behavior.coverage import Coverage, coverage
from core.players.behavior.roster import Roster
from core.tennis.court import ENDS
from core.tennis.strokes import STROKES

_IMPORTS = ("charts", "courtvision", "positions", "results", "swingvision")


class LibraryPage(Page):
    """The workspace's players, with the data and clips of the selected one."""

    ABOUT = (
        "Footage gives a player their looks, and data their tactics. A stroke that footage lacks "
        "at one end is left out of "
        "their play there. An ingest goes on if you quit, and can be run again with nothing lost."
    )
    AUTO_FOCUS = "#players"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("i", "ingest", "Ingest footage"),
        Binding("m", "import", "Import data"),
        Binding("slash", "search", "Search the players", show=False),
        Binding("p", "perform", "Perform", tooltip="Render this player in a drill of your choice"),
        Binding(
            "h",
            "review",
            "Review hits",
            tooltip="Review and correct the hits of this player's videos",
        ),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._players: list[Coverage] = []
        self._search = ""

    def body(self) -> ComposeResult:
        with Horizontal(id="library"):
            yield titled(Table("players", "Player", "Hand", "Shots", "Look"), "Players")
            yield titled(Drawing(self._coverage, "clips-shown"), "Coverage")
        yield Static(id="message")

    def on_mount(self) -> None:
        self.show_command(self.command_line("players"))

    def on_screen_resume(self) -> None:
        def show(players: list[Coverage]) -> None:
            self._players = players
            self.query_one(Table).fill(
                (p.name, p.hand, f"{p.shots:,}", "footage" if p.matches else "stand-in")
                for p in players
            )
            titled(self.query_one(Table), f"Players: {search}" if search else "Players")
            self._moved()

        search = self._search
        self.background.run(
            "players", lambda progress: coverage(Roster(self.ui.library, progress), search), show
        )

    def action_search(self) -> None:
        def start(values: dict[str, str] | None) -> None:
            if values is not None:
                self._search = values["name"].strip()
                self.show_command(self.command_line("players", *self._search.split()))
                self.on_screen_resume()

        name = TextInput("name", placeholder="part of a name; blank for everyone")
        self.app.push_screen(FormDialog("Search the players", {"Name": name}), start)

    @on(DataTable.RowHighlighted)
    def _moved(self) -> None:
        self.query_one(Drawing).refresh()

    def action_perform(self) -> None:
        if self._player:
            offer_drill(self, self._player.id)

    def action_ingest(self) -> None:
        def start(values: dict[str, str] | None) -> None:
            if values and values["path"]:
                for name in ("shots", "second-view"):
                    values[name] = values[name] and str(typed_path(values[name]))
                options = [
                    word
                    for name in ("shots", "near", "far", "second-view")
                    if values[name]
                    for word in (f"--{name}", values[name])
                ]
                self.run_command("ingest", typed_path(values["path"]).absolute(), *options)

        controls: dict[str, TextInput | Dropdown] = {
            "Footage": TextInput("path", placeholder="a video or a folder"),
            "Shots": TextInput("shots", placeholder="blank: the hits are found"),
            "Near": TextInput("near", placeholder="the near player in the first point"),
            "Far": TextInput("far"),
            "2nd view": TextInput("second-view", placeholder="blank, or another camera's footage"),
        }
        self.app.push_screen(FormDialog("Ingest footage", controls), start)

    def action_import(self) -> None:
        def start(values: dict[str, str] | None) -> None:
            if values and values["path"]:
                self.run_command("import", values["kind"], typed_path(values["path"]).absolute())

        controls: dict[str, TextInput | Dropdown] = {
            "Files": TextInput("path", placeholder="a table, an archive or a folder"),
            "Kind": Dropdown("kind", labelled_values(*_IMPORTS)),
        }
        self.app.push_screen(FormDialog("Import data", controls), start)

    def action_review(self) -> None:
        player = self._player

        def read(_: Progress) -> list[RecordedHit]:
            if not (player and player.matches):
                raise InputError(
                    "This player has no footage.", "Choose one who has, or ingest some with i."
                )
            return [hit for match in player.matches for hit in self.ui.library.hits(match)]

        self.background.run(
            "hits",
            read,
            lambda hits: self.app.push_screen(HitReview(self.ui.library, hits, self.run_command)),
        )

    def run_command(self, *arguments: object) -> None:
        def done(printed: str) -> None:
            lines = [" ".join(line.split()) for line in printed.splitlines()]
            self.put("#message", Text.assemble(("Done. ", "bold"), " · ".join(lines)))
            self.on_screen_resume()

        self.show_command(self.command_line(*arguments))
        self.put("#message", Text())
        self.background.run(
            "add",
            lambda progress: run_command(self.ui.home, arguments, progress),
            done,
            label="Starting",
            queued=True,
        )

    @property
    def _player(self) -> Coverage | None:
        row = self.query_one(Table).cursor_row
        return self._players[row] if 0 <= row < len(self._players) else None

    def _coverage(self, width: int, height: int) -> Text:
        if (player := self._player) is None:
            return Text()
        data = (
            ", ".join(f"{count:,} from {kind}" for kind, count in player.shots_by_source.items())
            or "none"
        )
        text = Text.assemble(
            (f"{player.name}\n", "bold"),
            f"Profile: {'their own' if player.profile else f'the tour ({player.tour})'}\nShots: "
            f"{data}\n",
        )
        if not player.matches:
            return text.append("\nNo footage. A stand-in plays every stroke at both ends.")
        text.append(f"Footage: {', '.join(player.matches)}\n\n{'Clips':<16}{'near':>8}{'far':>8}\n")
        for stroke in STROKES:
            text.append(f"{stroke.replace('_', ' '):<16}")
            for end in ENDS:
                count = player.clips[end].get(stroke)
                text.append(f"{count or 'missing':>8}", "" if count else "#ffaf5f")
            text.append("\n")
        return text

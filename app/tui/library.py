"""The Library screen: what there is for each player, and adding to it."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Static

from app.tui.adding import ask_import, ask_ingest, ask_new_profile, offer_adding
from app.tui.dialogs import confirm
from app.tui.drills import offer_drill
from app.tui.dropdown import ListDialog
from app.tui.hits import HitReview
from app.tui.page import SEARCH_KEY, Page
from app.tui.picker import PlayerPicker, player_rows
from app.tui.rows import Rows
from app.tui.subcommand import run_command
from app.tui.table import Table
from app.tui.widgets import Drawing, printable, titled
from core.base.progress import Progress
from core.errors import InputError
from core.library.hit import RecordedHit
from core.players.behavior.coverage import Coverage, coverage
from core.players.behavior.roster import Roster
from core.tennis.court import ENDS
from core.tennis.strokes import STROKES


class LibraryPage(Page):
    """The workspace's players, with the data and clips of the selected one."""

    ABOUT = (
        "Footage gives a player their looks, and data their tactics. Their avatar plays a stroke "
        "that footage lacks. An ingest goes on if you quit, and can be run again with nothing lost."
    )
    AUTO_FOCUS = "#players"
    BINDINGS: ClassVar[list[BindingType]] = [
        SEARCH_KEY,
        Binding("i", "ingest", "Ingest", tooltip="Ingest footage"),
        Binding("m", "import", "Import", tooltip="Import match data"),
        Binding("n", "new", "New", tooltip="Add a player with a new profile"),
        Binding("p", "perform", "Perform", tooltip="Render this player in a drill of your choice"),
        Binding("h", "review", "Hits", tooltip="Review and correct the hits in their videos"),
        Binding("f", "fit", "Fit", tooltip="Fit this player's profile to the library's data"),
        Binding("g", "merge", "Merge", tooltip="Say that this is another name of someone else"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._players: list[Coverage] = []

    def body(self) -> ComposeResult:
        with Horizontal(id="library"):
            yield titled(PlayerPicker("players"), "Players")
            yield titled(Drawing(self._coverage, "clips-shown"), "Coverage")
        yield Static(id="message")

    def on_mount(self) -> None:
        self.show_command(self.command_line("players"))

    def arrived(self) -> None:
        self._list()

    def on_table_highlighted(self) -> None:
        self.query_one(Drawing).refresh()

    def on_table_not_found(self, event: Table.NotFound) -> None:
        offer_adding(self, event.search, self._list)

    def action_perform(self) -> None:
        if self._player:
            offer_drill(self, self._player)

    def action_ingest(self) -> None:
        ask_ingest(self)

    def action_import(self) -> None:
        ask_import(self)

    def action_new(self) -> None:
        ask_new_profile(self, "", self._list)

    def action_fit(self) -> None:
        if player := self._player:
            own = player.profile and not player.shipped
            confirm(
                self.ui,
                f"Fit a profile for {player.name}{', in place of your own' * own}?",
                lambda: self.run_command("profile", "fit", player.id, *["--force"] * own),
            )

    def action_merge(self) -> None:
        if (player := self._player) is None:
            return
        others = [each for each in self._players if each is not player]

        def chosen(row: int | None) -> None:
            if row is not None:
                self.run_command("players", "merge", player.id, others[row].id)

        rows, note = Rows((each.name,) for each in others), "'shotcycle players split' undoes it."
        self.app.push_screen(ListDialog(f"{player.name} is the same as", rows, 0, note), chosen)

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
            lines = [printable(" ".join(line.split())) for line in printed.splitlines()]
            self.put("#message", Text.assemble(("Done. ", "bold"), " · ".join(lines)))
            self._list(show_newcomer=True)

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
        return self.query_one(PlayerPicker).chosen

    def _list(self, player: str = "", show_newcomer: bool = False) -> None:
        def read(progress: Progress) -> tuple[list[Coverage], Rows]:
            players = coverage(Roster(self.ui.library, progress))
            return players, player_rows(players)

        def show(found: tuple[list[Coverage], Rows]) -> None:
            known, self._players = {each.id for each in self._players}, found[0]
            new = (each.id for each in self._players if show_newcomer and each.id not in known)
            self.query_one(PlayerPicker).offer(*found, next(new, player))
            self.on_table_highlighted()

        self.background.run("players", read, show, queued=True)

    def _coverage(self, width: int, height: int) -> Text:
        if (player := self._player) is None:
            return Text()
        data = (
            ", ".join(f"{count:,} from {kind}" for kind, count in player.shots_by_source.items())
            or "none"
        )
        text = Text.assemble(
            (f"{player.name}\n", "bold"),
            f"{player.hand.title()}-handed, {player.tour}'s tour\n",
            f"Profile: {'their own' if player.profile else 'none; f fits one'}\nShots: {data}\n",
        )
        if not player.matches:
            return text.append("\nNo footage. A stand-in plays every stroke at both ends.")
        text.append(f"Footage: {', '.join(player.matches)}\n{'Clips':<16}{'near':>8}{'far':>8}\n")
        for stroke in STROKES:
            text.append(f"{stroke.replace('_', ' '):<16}")
            for end in ENDS:
                count = player.clips[end].get(stroke)
                text.append(f"{count or 'missing':>8}", "" if count else "#ffaf5f")
            text.append("\n")
        return text

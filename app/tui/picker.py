"""A list of players with a search box."""

from typing import TYPE_CHECKING, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input, OptionList
from textual.widgets.option_list import Option

from app.tui.widgets import TextInput
from core.base.names import name_id

if TYPE_CHECKING:
    from core.players.behavior.coverage import Coverage


class PlayerPicker(Vertical):
    """A searchable list of players. `player` is the id of the selected one."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("down,escape", "to_list", show=False)]

    class Chosen(Message):
        """Another player has been selected."""

    def __init__(self, name: str, default: str) -> None:
        super().__init__(id=name)
        self.player = default
        self._players: list[Coverage] = []
        self._shown: list[Coverage] = []

    def compose(self) -> ComposeResult:
        yield TextInput("search", placeholder="/ to search")
        yield OptionList(Option("Loading…", disabled=True), compact=True, markup=False)

    def offer(self, players: list["Coverage"]) -> None:
        if players != self._players:
            self._players = players
            self._list()

    def on_resize(self) -> None:
        if self._players:
            self._list()

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._list()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.action_to_list()

    def action_to_list(self) -> None:
        self.query_one(OptionList).focus()

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option.id and event.option.id != self.player:
            self.player = event.option.id
            self.post_message(self.Chosen())
            self._mark()

    def _list(self) -> None:
        wanted, options = name_id(self.query_one(Input).value), self.query_one(OptionList)
        self._shown = [
            player
            for player in self._players
            if wanted in name_id(player.name) or wanted in player.id
        ]
        rows = [Option(self._row(player), player.id) for player in self._shown]
        options.set_options(rows or [Option("Nobody is called that.", disabled=True)])
        if self._shown:
            options.highlighted = next(
                (place for place, each in enumerate(self._shown) if each.id == self.player), 0
            )

    def _mark(self) -> None:
        options = self.query_one(OptionList)
        for player in self._shown:
            if options.get_option(player.id).prompt != (row := self._row(player)):
                options.replace_option_prompt(player.id, row)

    def _row(self, player: "Coverage") -> Text:
        look, is_wide = "footage" if player.matches else "stand-in", self.size.width > 56
        data = f"{player.shots:,}{' shots' * is_wide}" if player.shots else "profile"
        hand = f"{player.hand}-handed".ljust(12) if is_wide else player.hand[0].upper()
        facts = f" {hand} {data:>{14 if is_wide else 7}}{' ' * (1 + is_wide)}{look:<8}"
        name = Text(f"{'▸' if player.id == self.player else ' '}{player.name}")
        name.truncate(max(self.size.width - len(facts) - 1, 8), overflow="ellipsis", pad=True)
        return Text.assemble(name, facts, no_wrap=True, overflow="crop")

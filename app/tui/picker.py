"""A searchable list of players."""

from typing import TYPE_CHECKING

from app.tui.rows import Rows
from app.tui.table import Table

if TYPE_CHECKING:
    from core.players.behavior.coverage import Coverage


class PlayerPicker(Table):
    """The players of a workspace. `player` is the id of the one under the cursor."""

    def __init__(self, name: str, default: str = "") -> None:
        columns = "Player", "Hand", "Tour", "Shots", "Look"
        super().__init__(name, *columns, optional=("Tour", "Hand", "Shots", "Look"))
        self.empty, self.not_found = "Loading…", "Nobody is called that. Enter adds them."
        self._default = default
        self._players: list[Coverage] = []

    @property
    def chosen(self) -> "Coverage | None":
        """During a search that finds nobody, whoever was chosen before it."""
        return self._players[self._cursor] if self._players else None

    @property
    def player(self) -> str:
        return self.chosen.id if self.chosen else self._default

    def offer(self, players: list["Coverage"], rows: Rows, player: str = "") -> None:
        """`rows` is from `player_rows`. The cursor stays on its player, unless one is given."""
        ids, wanted = [each.id for each in players], player or self.player
        typed_ahead, self._players = self.search and not self._players, players
        self._before_search = ids.index(wanted) if wanted in ids else 0
        self.fill(rows, self._before_search)
        if player:
            self.go_to(self._before_search)
        elif typed_ahead:
            self._search_for(self.search)

    def action_select(self) -> None:
        """A name that is typed before the list has come is looked for once it has."""
        if self._players:
            super().action_select()
        else:
            self.on_blur()


def player_rows(players: list["Coverage"]) -> Rows:
    digits = max((len(f"{each.shots:,}") for each in players), default=0)
    return Rows(
        (
            (
                each.name,
                each.hand,
                each.tour,
                f"{each.shots:>{digits},}" if each.shots else "",
                "footage" if each.matches else "stand-in",
            )
            for each in players
        ),
        (" ".join([each.id, *each.other_names]) for each in players),
    )

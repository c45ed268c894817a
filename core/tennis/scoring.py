"""Match scoring, and what follows from it: who serves, from which side, and at which end.

The two players are 0 and 1. Player 0 serves first and starts at the near end.
"""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from core.tennis.court import Side

Pair: TypeAlias = tuple[int, int]
Stake: TypeAlias = Literal["break", "set", "match"]
_CALLS = ("0", "15", "30", "40")
NO_TIEBREAK = 999
"""Games that no set reaches."""


@dataclass(frozen=True)
class Rules:
    """A match's format: its sets, and at how many games all its final set goes to a tie-break of
    how many points."""

    best_of: int = 3
    final_set_tiebreak_at: int = 6
    final_set_tiebreak_to: int = 7


@dataclass(frozen=True)
class SetRules:
    """How a set is played: to how many games, with a tie-break at how many all unless it is the
    final set, and whether the point after deuce decides a game."""

    games_in_set: int = 6
    tiebreak_at: int = 6
    no_ad: bool = False


@dataclass(frozen=True)
class Score:
    """The score before a point. Pairs are for players 0 and 1, and `near` is who is at the near
    end."""

    rules: Rules = Rules()
    sets: tuple[Pair, ...] = ()
    """Games of each finished set."""
    games: Pair = (0, 0)
    points: Pair = (0, 0)
    near: int = 0
    earlier_sets: Pair = (0, 0)
    """How many each has won before `sets`, of which the games are not known."""
    set_rules: SetRules = SetRules()

    def __str__(self) -> str:
        """'6-4 3-6 2-1 (30-15)', from player 0's side; or 'sets 1-1, 2-1 (30-15)'."""
        parts = ["sets {}-{},".format(*self.earlier_sets)] * any(self.earlier_sets)
        parts += ["{}-{}".format(*games) for games in self.sets]
        if self.winner is None:
            parts.append("{}-{}".format(*self.games))
            parts += ["({}-{})".format(*self.calls)] * any(self.points)
        return " ".join(parts)

    @property
    def sets_won(self) -> Pair:
        first = sum(a > b for a, b in self.sets)
        return self.earlier_sets[0] + first, self.earlier_sets[1] + len(self.sets) - first

    @property
    def sets_played(self) -> int:
        return sum(self.earlier_sets) + len(self.sets)

    @property
    def winner(self) -> int | None:
        won = self.sets_won
        return won.index(max(won)) if max(won) > self.rules.best_of // 2 else None

    @property
    def in_tiebreak(self) -> bool:
        at = self.rules.final_set_tiebreak_at if self._in_final_set else self.set_rules.tiebreak_at
        return self.games == (at, at)

    @property
    def server(self) -> int:
        games = sum(map(sum, self.sets)) + sum(self.games)
        return (games + self.in_tiebreak * (sum(self.points) + 1) // 2) % 2

    @property
    def side(self) -> Side:
        return "ad" if sum(self.points) % 2 else "deuce"

    @property
    def calls(self) -> tuple[str, str]:
        """The points as a scoreboard shows them."""
        a, b = self.points
        if self.in_tiebreak:
            return str(a), str(b)
        if min(a, b) >= 3:
            return "AD" if a > b else "40", "AD" if b > a else "40"
        return _CALLS[a], _CALLS[b]

    def after(self, winner: int) -> "Score":
        """The score once this player has won the point."""
        points = _plus_one(self.points, winner)
        needed = 4
        if self.in_tiebreak:
            needed = self.rules.final_set_tiebreak_to if self._in_final_set else 7
        sudden = self.set_rules.no_ad and not self.in_tiebreak and max(points) >= needed
        if not (sudden or _decided(points, needed)):
            change = self.in_tiebreak and sum(points) % 6 == 0
            return replace(self, points=points, near=self.near ^ change)
        games = _plus_one(self.games, winner)
        near = self.near ^ sum(games) % 2
        if self.in_tiebreak or _decided(games, self.set_rules.games_in_set):
            return replace(self, sets=(*self.sets, games), games=(0, 0), points=(0, 0), near=near)
        return replace(self, games=games, points=(0, 0), near=near)

    def at_stake(self, player: int, server: int) -> Stake | None:
        """The most that this player wins with the next point, if it is worth announcing."""
        after = self.after(player)
        if after.winner is not None:
            return "match"
        if len(after.sets) > len(self.sets):
            return "set"
        return "break" if after.games != self.games and player != server else None

    @property
    def _in_final_set(self) -> bool:
        return self.sets_played == self.rules.best_of - 1


def _plus_one(pair: Pair, player: int) -> Pair:
    return pair[0] + (player == 0), pair[1] + (player == 1)


def _decided(pair: Pair, needed: int) -> bool:
    return max(pair) >= needed and abs(pair[0] - pair[1]) >= 2

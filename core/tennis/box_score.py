"""The statistics that a broadcast shows after a match, added up from Points."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from core.tennis.point import Point
from core.tennis.scoring import Score


@dataclass(frozen=True)
class PlayerLine:
    """One player's totals. Speeds are of serves that went in, and None if there were none."""

    name: str
    matches_won: int
    points_won: int
    serve_points: int
    serve_points_won: int
    first_serves_in: int
    first_serve_points_won: int
    aces: int
    double_faults: int
    first_serve_kmh: float | None
    second_serve_kmh: float | None
    fastest_serve_kmh: float | None
    break_points: int
    """Those that this player had as the returner."""
    break_points_won: int
    winners: int
    """Not counting aces."""
    errors: int
    """Not counting double faults."""


@dataclass(frozen=True)
class BoxScore:
    """Both players' totals by player id, and the scores of their matches."""

    players: dict[str, PlayerLine]
    scores: list[str]
    """Of each match, from the first player's side. The last may be unfinished."""

    def rows(self) -> list[tuple[str, ...]]:
        """A label, and a cell for each player."""
        columns = [_cells(line) for line in self.players.values()]
        return [(label, *(column[label] for column in columns)) for label in columns[0]]


class BoxTally:
    """Running totals, to which Points are added in the order of play."""

    def __init__(self, points: Iterable[Point] = ()) -> None:
        self._names: dict[str, str] = {}
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._fastest: dict[str, float] = defaultdict(float)
        self._speeds: dict[tuple[str, bool], float] = defaultdict(float)
        self._finished: list[str] = []
        self._latest: Score | None = None
        for point in points:
            self.add(point)

    def add(self, point: Point) -> None:
        players, held = point.score.players, point.winner == point.server
        self._names |= {player: point.name_of(player) for player in players}
        server, returner = self._counts[point.server], self._counts[point.opponent_of(point.server)]
        self._counts[point.winner]["points_won"] += 1
        first = not point.faults
        server.update(serve_points=1, serve_points_won=held, double_faults=not point.shots)
        server.update(
            first_serves_in=first, first_serve_points_won=first and held, aces=len(point.shots) == 1
        )
        if point.shots:
            self._speeds[point.server, first] += point.shots[0].speed_kmh
            self._fastest[point.server] = max(self._fastest[point.server], point.shots[0].speed_kmh)
        if len(point.shots) > 1:
            last = point.shots[-1]
            self._counts[last.player]["winners" if last.outcome == "winner" else "errors"] += 1
        before, serving = point.score_before, players.index(point.server)
        if not before.in_tiebreak and before.at_stake(1 - serving, serving):
            returner.update(break_points=1, break_points_won=not held)
        self._latest = point.score_after
        if self._latest.winner is not None:
            self._counts[point.winner]["matches_won"] += 1
            self._finished.append(str(self._latest))
            self._latest = None

    def box_score(self) -> BoxScore:
        scores = self._finished + ([str(self._latest)] if self._latest else [])
        return BoxScore({player: self._line(player) for player in self._names}, scores)

    def _line(self, player: str) -> PlayerLine:
        counts = self._counts[player]
        firsts = counts["first_serves_in"]
        seconds = counts["serve_points"] - firsts - counts["double_faults"]
        counted = [
            name for name in PlayerLine.__annotations__ if name != "name" and "kmh" not in name
        ]
        return PlayerLine(
            name=self._names[player],
            first_serve_kmh=round(self._speeds[player, True] / firsts, 1) if firsts else None,
            second_serve_kmh=round(self._speeds[player, False] / seconds, 1) if seconds else None,
            fastest_serve_kmh=self._fastest[player] or None,
            **{name: int(counts[name]) for name in counted},
        )


def _cells(line: PlayerLine) -> dict[str, str]:
    def share(part: int, whole: int) -> str:
        return f"{part / whole:.0%}" if whole else "-"

    def speed(kmh: float | None) -> str:
        return f"{kmh:.0f} km/h" if kmh else "-"

    seconds = line.serve_points - line.first_serves_in
    return {
        "Aces": str(line.aces),
        "Double faults": str(line.double_faults),
        "First serves in": share(line.first_serves_in, line.serve_points),
        "Won on first serve": share(line.first_serve_points_won, line.first_serves_in),
        "Won on second serve": share(line.serve_points_won - line.first_serve_points_won, seconds),
        "Mean first serve": speed(line.first_serve_kmh),
        "Mean second serve": speed(line.second_serve_kmh),
        "Break points won": f"{line.break_points_won}/{line.break_points}",
        "Winners": str(line.winners),
        "Errors": str(line.errors),
        "Points won": str(line.points_won),
    }

"""What the library keeps of whole matches: the tours' results, and the charted totals."""

import json
from dataclasses import dataclass

from core.tennis.court import Surface
from core.tennis.strokes import Tour

RESULT_KEY = "results:"
"""How the key of a match from a tour's results begins."""


@dataclass(slots=True)
class MatchResult:
    """Who beat whom in one match on tour."""

    date: int
    """The tournament's first day, as YYYYMMDD."""
    tour: Tour
    level: str
    """The source's code: G is a major, M a Masters, D a team tie, and so on."""
    surface: Surface
    best_of: int
    winner: str
    loser: str
    winner_rank: int | None
    loser_rank: int | None
    """None for a player who was unranked."""
    completed: bool
    """False for a walkover, a retirement or a default."""
    match: str = ""
    """Its key, which its ServeTotals have too."""


@dataclass(slots=True)
class ChartTotals:
    """One player's counts in one match, from one sheet of the Match Charting Project's totals."""

    match: str
    player: str
    opponent: str
    surface: Surface
    date: int
    """YYYYMMDD; 0 when it is not known."""
    sheet: str
    counts: dict[str, dict[str, int]]
    """By the sheet's row, then its column."""

    def as_row(self) -> tuple[str | int, ...]:
        """For the catalogue, with the columns named once."""
        columns = next(iter(self.counts.values()))
        rows = {row: list(counts.values()) for row, counts in self.counts.items()}
        packed = " ".join(columns), json.dumps(rows, separators=(",", ":"))
        return self.match, self.player, self.opponent, self.surface, self.date, self.sheet, *packed

    @classmethod
    def from_row(
        cls,
        match: str,
        player: str,
        opponent: str,
        surface: Surface,
        date: int,
        sheet: str,
        columns: str,
        rows: str,
    ) -> "ChartTotals":
        names = columns.split()
        counts = {row: dict(zip(names, v, strict=True)) for row, v in json.loads(rows).items()}
        return cls(match, player, opponent, surface, date, sheet, counts)

"""What an importer gathers, and how it enters the library: all at once, or not at all."""

from collections import Counter
from dataclasses import dataclass, field, replace

from core.base.names import name_fault, name_id
from core.base.table import Row
from core.errors import InputError
from core.library.library import Library, Player, Source
from core.library.shot_table import ServeTotals
from core.tennis.strokes import Hand, Tour


@dataclass(frozen=True)
class Rejected:
    """A row that could not be imported. `line` counts from 1."""

    file: str
    line: int
    reason: str


@dataclass(frozen=True)
class ImportReport:
    """What one import added or replaced. The numbers are counts."""

    matches: int
    points: int
    shots: int
    flights: int
    """Shots with a fitted speed and spin."""
    match_totals: int
    players: int
    outliers: dict[str, int]
    """How many of each kind were dropped."""
    rejected: list[Rejected]
    """Rows that could not be read."""
    skipped_files: list[str]


@dataclass
class Batch:
    """What an importer has read so far. Nothing reaches the library until `store`."""

    players: dict[str, Player] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    totals: dict[tuple[str, str], ServeTotals] = field(default_factory=dict)
    outliers: Counter[str] = field(default_factory=Counter)
    rejected: list[Rejected] = field(default_factory=list)
    skipped_files: list[str] = field(default_factory=list)

    def player(self, name: str, hand: Hand | None = None, tour: Tour | None = None) -> str:
        """Enter a player, and give their id."""
        player = Player(name_id(name), " ".join(name.split()))
        if fault := name_fault(player.name):
            raise InputError(f"{player.name[:40]!r}: {fault}.", "Correct the player's name.")
        player = self.players.get(player.id, player)
        self.players[player.id] = replace(
            player, hand=hand or player.hand, tour=tour or player.tour
        )
        return player.id

    def add(self, source: Source) -> None:
        if source.shots:
            self.sources[source.hash] = source

    def reject(self, row: Row, reason: str) -> None:
        self.rejected.append(Rejected(str(row.path), row.line, reason))

    def store(self, library: Library, expected: str) -> ImportReport:
        """`expected` says which files the importer reads, for when there were none."""
        if not self.sources and not self.totals:
            cause = "Nothing in these files could be imported."
            if self.rejected:
                first = self.rejected[0]
                cause = f"No row could be imported. {first.file}, line {first.line}: {first.reason}"
            raise InputError(cause, f"Name {expected}.")
        library.record(list(self.players.values()), [], list(self.sources.values()), self.totals)
        shots = [(key, shot) for key, source in self.sources.items() for shot in source.shots]
        return ImportReport(
            matches=len(self.sources),
            points=len({(key, shot.point) for key, shot in shots}),
            shots=len(shots),
            flights=sum(shot.spin_rpm == shot.spin_rpm for _, shot in shots),
            match_totals=len({match for match, _ in self.totals}),
            players=len(self.players),
            outliers=dict(+self.outliers),
            rejected=self.rejected,
            skipped_files=self.skipped_files,
        )


def hand_from(text: str) -> Hand | None:
    """'R', 'right-handed' and the like."""
    hands: dict[str, Hand] = {"r": "right", "l": "left"}
    return hands.get(text[:1].casefold())

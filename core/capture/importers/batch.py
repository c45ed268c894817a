"""What an importer gathers, and how it enters the library: all at once, or not at all."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from core.base.names import name_fault, name_id, tidy_name
from core.base.progress import Progress
from core.base.table import Row, column_names
from core.errors import InputError
from core.library.library import Library, Player, Source
from core.library.staging import Staging, staging
from core.players.behavior.roster import Roster
from core.tennis.strokes import Hand, Tour

_DATE = re.compile(r"((?:18|19|20)\d\d)[-/.]?(\d\d)[-/.]?(\d\d)(?!\d)")
_MOST_NAMED = 4
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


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
    results: int = 0
    registered: int = 0
    """Entries in a tour's list of players, which give a hand and a height to those who play."""


class Batch:
    """What an importer has read so far. Nothing reaches the library until `store`."""

    def __init__(self, library: Library, staged: Staging, progress: Progress) -> None:
        self.library = library
        self.staged = staged
        self.progress = progress
        self.outliers: Counter[str] = Counter()
        self.assumed: Counter[str] = Counter()
        """How many rows each assumption was made of."""
        self.rejected: list[Rejected] = []
        self.skipped_files: list[str] = []
        self._players: dict[str, Player] = {}
        self._hands: dict[str, Counter[Hand]] = defaultdict(Counter)
        self._sizes: dict[str, tuple[int, int, int]] = {}
        """By source: its points, shots and fitted flights."""
        self._first_unread: InputError | None = None

    def player(
        self,
        name: str,
        hand: Hand | None = None,
        tour: Tour | None = None,
        height: float | None = None,
        source_id: str = "",
    ) -> str:
        """Enter a player, and give their id: `source_id` if there is one, else their name's."""
        name = tidy_name(" ".join(name.split()))
        key = source_id or name_id(name)
        known = self._players.get(key)
        if known is None or name != known.name:
            if fault := name_fault(name):
                raise InputError(f"{name[:40]!r}: {fault}.", "Correct the player's name.")
            known = known or Player(key, name)
            if source_id and name not in (known.name, *known.other_names):
                known = replace(known, other_names=(*known.other_names, name))
        if (tour or known.tour, height or known.height) != (known.tour, known.height):
            known = replace(known, tour=tour or known.tour, height=height or known.height)
        self._players[key] = known
        if hand:
            self._hands[key][hand] += 1
        return key

    def add(self, source: Source) -> None:
        if not source.shots:
            return
        if source.hash in self._sizes:
            self.progress.warn(f"{source.name} is in more than one file. The last is kept.")
        self._sizes[source.hash] = (
            len({shot.point for shot in source.shots}),
            len(source.shots),
            sum(shot.spin_rpm == shot.spin_rpm for shot in source.shots),
        )
        self.staged.add_source(source)

    def reject(self, row: Row, reason: str) -> None:
        self.rejected.append(Rejected(str(row.path), row.line, reason))

    def skip(self, path: Path, wanted: list[str]) -> None:
        """A file that is not read. If none is, the error says why this one lacks these columns."""
        self.skipped_files.append(str(path))
        try:
            column_names(path, wanted)
        except InputError as error:
            self._first_unread = self._first_unread or error
            if "has no column" not in error.cause:
                self.progress.warn(error.cause)

    def name_files_in(self, folder: Path, archive: Path) -> None:
        """The report names the archive, and not the temporary folder that it was unpacked to."""
        old, new = str(folder), str(archive)
        self.rejected = [replace(row, file=row.file.replace(old, new)) for row in self.rejected]
        self.skipped_files = [file.replace(old, new) for file in self.skipped_files]

    def store(self, expected: str) -> ImportReport:
        """`expected` says which files the importer reads, for when there were none."""
        count, players = self.staged.count, list(map(self._with_hand, self._players.values()))
        points, shots, flights = map(sum, zip((0, 0, 0), *self._sizes.values(), strict=True))
        report = ImportReport(
            matches=len(self._sizes),
            points=points,
            shots=shots,
            flights=flights,
            match_totals=max(count("serve_totals", "match"), count("chart_totals", "match")),
            players=len(self._players),
            outliers=dict(+self.outliers),
            rejected=self.rejected,
            skipped_files=self.skipped_files,
            results=count("results", "match"),
            registered=count("register", "id"),
        )
        if not (report.matches or report.match_totals or report.results or report.registered):
            raise InputError(self._why_nothing(), f"Name {expected}.")
        self.progress.begin("Storing", 1)
        self.staged.enter(self.library, players)
        self.progress.advance()
        self._name_those_without_a_profile()
        return report

    def _name_those_without_a_profile(self) -> None:
        people = [
            person
            for person in Roster(self.library).people
            if not person.entry and self._players.keys() & person.library_ids
        ]
        people.sort(key=lambda person: -person.shots.total())
        if people:
            names = ", ".join(person.name for person in people[:_MOST_NAMED])
            more = f" and {len(people) - _MOST_NAMED:,} more" * (len(people) > _MOST_NAMED)
            self.progress.warn(
                f"Without a profile, {names}{more} will play as the tour's average. Fit one in a "
                f"few seconds with: shotcycle profile fit {people[0].id}"
            )

    def _with_hand(self, player: Player) -> Player:
        """Lists have slips, so the hand that most rows give."""
        hands = self._hands[player.id].most_common()
        if len(hands) > 1:
            self.outliers["hands that most of a player's rows contradict"] += hands[1][1]
        return replace(player, hand=hands[0][0]) if hands else player

    def _why_nothing(self) -> str:
        if self.rejected:
            first = self.rejected[0]
            return f"No row could be imported. {first.file}, line {first.line}: {first.reason}."
        causes = [f"Dropped: {count} {kind}." for kind, count in (+self.outliers).items()]
        causes += [self._first_unread.cause] if self._first_unread else []
        return " ".join(["Nothing in these files could be imported.", *causes[:1]])


@contextmanager
def importing(library: Library, progress: Progress) -> Iterator[Batch]:
    with staging() as staged:
        yield Batch(library, staged, progress)


def hand_from(text: str) -> Hand | None:
    """'R', 'right-handed' and the like."""
    hands: dict[str, Hand] = {"r": "right", "l": "left"}
    return hands.get(text[:1].casefold())


def date_from(text: str) -> int:
    """YYYYMMDD of a text that starts with a date, year first; else 0."""
    found = _DATE.match(text)
    try:
        return int(f"{datetime.date(*map(int, found.groups())):%Y%m%d}") if found else 0
    except ValueError:
        return 0


def year_in(name: str) -> int:
    """The first day of the year in a file's name, as YYYYMMDD; 0 if it has none."""
    found = _YEAR.search(name)
    return int(f"{found[0]}0101") if found else 0

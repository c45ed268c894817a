"""What a library holds on its players up to some year, read once for any number of fits."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Protocol, TypeVar

from core.analysis.charted_style import SHEETS, charted_style
from core.analysis.ratings import Ratings, Strength
from core.analysis.summary import Measurements
from core.library.match_data import MatchResult
from core.library.shot_table import ServeTotals, ShotRecord
from core.players.behavior.profile_files import ProfileFile
from core.players.behavior.roster import Person, Roster
from core.tennis.court import Surface
from core.tennis.strokes import Tour

_USUAL: dict[Tour, dict[Surface, tuple[float, float, float, float]]] = {
    "men": {
        "hard": (0.624, 0.904, 0.085, 0.641),
        "clay": (0.629, 0.907, 0.051, 0.615),
        "grass": (0.626, 0.893, 0.092, 0.655),
    },
    "women": {
        "hard": (0.619, 0.862, 0.041, 0.569),
        "clay": (0.633, 0.86, 0.029, 0.551),
        "grass": (0.621, 0.864, 0.047, 0.587),
    },
}
"""First and second serves in, aces and serve points won, in Jeff Sackmann's results of 2021-23."""


class _Dated(Protocol):
    date: int


_Row = TypeVar("_Row", bound=_Dated)


class Evidence:
    """With `until`, only what is known to be of that year or an earlier one."""

    def __init__(self, roster: Roster, until: int | None = None) -> None:
        self.roster, self._until = roster, until
        self.tours: dict[Tour, ProfileFile] = {}
        """Those that have just been fitted, and take the place of the roster's."""
        self._ratings: dict[Tour, Ratings] = {}

    def shots(self, *people: Person) -> list[ShotRecord]:
        return self._in_time(self.roster.shots(*people)) if people else []

    def charted_style(self, person: Person) -> Measurements:
        totals = self._in_time(self.roster.chart_totals(person, sheets=SHEETS))
        return charted_style(totals, self.roster.hands())

    def ratings(self, tour: Tour) -> Ratings:
        if tour not in self._ratings:
            self._ratings[tour] = self._rated(tour, [])
        return self._ratings[tour]

    def ratings_with(self, person: Person) -> Ratings:
        """The tour's ratings. For a person with no match totals, their shots are added up into
        some, unless they are from footage, whose highlights leave out the errors."""
        if self.ratings(person.tour).matches(person.id) or not person.shots:
            return self.ratings(person.tour)
        played = self._in_time(self.roster.shots(person, with_replies=True))
        return self._rated(person.tour, list(_totals_of(played)))

    @cached_property
    def totals(self) -> list[ServeTotals]:
        return self._in_time(self.roster.serve_totals())

    @cached_property
    def _results(self) -> list[MatchResult]:
        return self._in_time(self.roster.results())

    def _rated(self, tour: Tour, more: list[ServeTotals]) -> Ratings:
        ids = {person.id for person in self.roster.people if person.tour == tour}
        return Ratings(
            [*(row for row in self.totals if row.player in ids), *more],
            [result for result in self._results if result.tour == tour],
            usual_strength(tour),
        )

    def _in_time(self, rows: list[_Row]) -> list[_Row]:
        until = self._until
        return [row for row in rows if 0 < row.date // 10_000 <= until] if until else rows


def usual_strength(tour: Tour) -> dict[Surface, Strength]:
    return {on: Strength(*own, own[2], 1 - own[3]) for on, own in _USUAL[tour].items()}


def _totals_of(shots: list[ShotRecord]) -> Iterator[ServeTotals]:
    """Of the sources that give each serve's number and who won the point."""
    serves: dict[tuple[str, str], list[ShotRecord]] = defaultdict(list)
    for shot in shots:
        ended = shot.serve_number == 2 or (shot.serve_number == 1 and shot.outcome != "error")
        if shot.stroke == "serve" and ended and shot.won >= 0 and shot.deuce_court >= 0:
            serves[shot.source, shot.player].append(shot)
    for (source, player), own in serves.items():
        yield ServeTotals(
            player,
            own[0].opponent,
            own[0].surface,
            points=len(own),
            aces=sum(shot.outcome == "winner" for shot in own),
            double_faults=sum(shot.outcome == "error" for shot in own),
            first_in=sum(shot.serve_number == 1 for shot in own),
            won=sum(shot.won == 1 for shot in own),
            date=own[0].date,
            match=source,
        )

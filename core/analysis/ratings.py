"""How each player serves and returns against the tour's average, from whole matches' totals.

The log-odds of a figure in one match are the sum of the tour's on that surface in those years, the
server's rating and the returner's. So a record is adjusted for the opponents in it. Each rating is
shrunk toward what is usual at the player's ranking, or toward the tour if they have none, and their
later matches count for more. The constants gave the best forecasts of 2022 from the years before.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from core.base.arrays import Array
from core.library.match_data import RESULT_KEY, MatchResult
from core.library.shot_table import ServeTotals
from core.tennis.court import SURFACES, Surface

_HALF_LIFE_MATCHES = 60
"""A match counts half when the player has had this many since."""
_YEARS_IN_AN_ERA = 5
_TOUR_YEARS = 3
"""The tour's average is that of the latest so many years of results."""
_MATCH_SPREAD = 0.007
"""A match of n points is worth n / (1 + n * this) independent ones, since form varies by day."""
_ROUNDS, _DAMPING = 25, 0.7
_LATE_ROUND = re.compile("-s?f-")
_FEWEST_RANKED = 30
"""Players, below which nothing is inferred from a ranking."""
_FEWEST_ON_TOUR = 200
"""Matches. A library with fewer says nothing of the tour, whose profile is then used instead."""


class _Spread(NamedTuple):
    """Standard deviations between players, in log-odds: overall, and from surface to surface."""

    server: float
    returner: float
    surface: float


_SPREADS = {
    "first_in": _Spread(0.17, 0.02, 0.03),
    "second_in": _Spread(0.3, 0.05, 0.06),
    "aces": _Spread(0.5, 0.22, 0.08),
    "won": _Spread(0.11, 0.085, 0.045),
}


class Strength(NamedTuple):
    """Shares against the tour's average player on one surface. Those of aces and points are of all
    the points served, by the player or against them."""

    first_in: float
    second_in: float
    aces: float
    serve_won: float
    aces_conceded: float
    return_won: float


class _Side(NamedTuple):
    """The servers or the returners of n rows."""

    players: Array
    recency: Array


class Ratings:
    """Of the players of one tour. `usual` is that tour's own figures on each surface, for a library
    with too few matches to give them."""

    def __init__(
        self,
        totals: Sequence[ServeTotals],
        results: Sequence[MatchResult],
        usual: dict[Surface, Strength],
    ) -> None:
        rows = sorted((row for row in totals if row.points), key=lambda row: row.date)
        names = sorted({name for row in rows for name in (row.player, row.opponent)})
        self._numbers = {name: number for number, name in enumerate(names)}
        self._surface = np.array([SURFACES.index(row.surface) for row in rows], int)
        self._sides = [
            _Side(players, _recency(players))
            for players in (
                np.array([self._numbers[getattr(row, side)] for row in rows], int)
                for side in ("player", "opponent")
            )
        ]
        years = np.array([row.date // 10_000 for row in rows], int)
        official = np.array([row.match.startswith(RESULT_KEY) for row in rows], bool)
        on_tour = official if official.sum() >= 2 * _FEWEST_ON_TOUR else np.ones(len(rows), bool)
        latest = years[on_tour].max(initial=0)
        self._recent = on_tour & (years > latest - _TOUR_YEARS)
        self.knows_tour = bool(self._recent.sum() >= 2 * _FEWEST_ON_TOUR)
        eras = (latest - years).clip(0) // _YEARS_IN_AN_ERA
        self._cells = np.unique(eras * len(SURFACES) + self._surface, return_inverse=True)[1]
        ranks = {
            name: rank
            for each in results
            for name, rank in ((each.winner, each.winner_rank), (each.loser, each.loser_rank))
            if rank
        }
        self._log_ranks = np.log([ranks.get(name, math.nan) for name in names])
        late = np.array([bool(_LATE_ROUND.search(row.match)) for row in rows], bool) & ~official
        self._late_rounds, players = late & (years > latest - _TOUR_YEARS), self._sides[0].players
        since = np.bincount(players, years >= years[on_tour].min(initial=9999), len(names))
        matches = np.bincount(players, minlength=len(names)).clip(1)
        self._late_share = np.bincount(players, late, len(names)) / matches * (since == 0)
        """Of the matches of each player from before the results: those in a late round."""
        counts = [(r.points, r.first_in, r.double_faults, r.aces, r.won) for r in rows]
        points, first_in, double_faults, aces, won = np.reshape(counts, (-1, 5)).T.astype(float)
        seconds = points - first_in
        counted = {
            "first_in": (first_in, points),
            "second_in": ((seconds - double_faults).clip(0), seconds),
            "aces": (aces, points),
            "won": (won, points),
        }
        self._tour = {
            name: self._tour_odds(*pair, [usual[each][place] for each in SURFACES])
            for place, (name, pair) in enumerate(counted.items())
        }
        self._effects = {name: self._fitted(name, *pair) for name, pair in counted.items()}

    def matches(self, player: str) -> int:
        return int((self._sides[0].players == self._numbers.get(player, -1)).sum())

    def strength(self, player: str | None, surface: Surface) -> Strength:
        """With no player, or one who has no matches, the tour's."""
        on, number = SURFACES.index(surface), self._numbers.get(player or "")

        def share(figure: str, side: int) -> float:
            own = 0.0 if number is None else self._effects[figure][side, number, on]
            return float(expit(self._tour[figure][on] + own))

        serving = (share(figure, 0) for figure in _SPREADS)
        return Strength(*serving, share("aces", 1), 1 - share("won", 1))  # type: ignore[call-arg]

    def _tour_odds(self, hits: Array, tries: Array, usual: list[float]) -> Array:
        found, played = (
            np.bincount(self._surface, each * self._recent, len(SURFACES)) for each in (hits, tries)
        )
        known = self.knows_tour & (played > 0)
        odds: Array = logit(np.where(known, found / played.clip(1), usual))
        return odds

    def _fitted(self, figure: str, hits: Array, tries: Array) -> Array:
        """(2, players, surfaces): what each adds to the log-odds, as the server and the returner.
        Each round is a Newton step for every rating, with the others held."""
        count, spread = len(self._numbers), _SPREADS[figure]
        shares, weights = hits / tries.clip(1), tries / (1 + _MATCH_SPREAD * tries)
        overall, by_surface = np.zeros((2, count)), np.zeros((2, count * len(SURFACES)))
        expected = np.zeros((2, count))
        places = [side.players * len(SURFACES) + self._surface for side in self._sides]
        odds = self._tour[figure][self._surface]

        def step(groups: Array, recency: Array | float, off: Array, deviation: float) -> Array:
            fitted = expit(odds)
            slope = np.bincount(groups, recency * weights * (shares - fitted), len(off))
            curve = np.bincount(groups, recency * weights * fitted * (1 - fitted), len(off))
            change: Array = _DAMPING * (slope - off / deviation**2) / (curve + 1 / deviation**2)
            odds[:] += change[groups]
            return change

        for _ in range(_ROUNDS):
            if self.knows_tour:
                step(self._cells, 1.0, np.zeros(self._cells.max() + 1), spread.server)
            for end, side in enumerate(self._sides):
                # A whole era moves with its prior. Step by step, that would take very many rounds.
                was, expected[end] = expected[end].copy(), self._expected(overall[end], side)
                shift = (expected[end] - was) * np.isnan(self._log_ranks)
                overall[end] += shift
                odds += shift[side.players]
                off = overall[end] - expected[end]
                overall[end] += step(side.players, side.recency, off, spread[end])
                by_surface[end] += step(places[end], side.recency, by_surface[end], spread.surface)
        effects: Array = overall[..., None] + by_surface.reshape(2, count, len(SURFACES))
        for end, side in enumerate(self._sides if self.knows_tour else ()):
            for on in np.unique(self._surface[self._recent]):
                among = side.players[self._recent & (self._surface == on)]
                effects[end, :, on] -= effects[end, among, on].mean()
        return effects

    def _expected(self, ratings: Array, side: _Side) -> Array | float:
        """For each player, from a straight line through the ratings against the log of the rank.

        Earlier players have no rank, and were charted mostly in finals. For that share of their
        matches, they are taken to be as good as today's finalists.
        """
        if not self.knows_tour:
            return 0.0
        average = float(ratings[side.players[self._recent]].mean())
        ranked = np.isfinite(self._log_ranks)
        if ranked.sum() < _FEWEST_RANKED:
            return average
        matches = np.bincount(side.players, side.recency * self._recent, len(ratings))
        line = np.polyfit(self._log_ranks[ranked], ratings[ranked], 1, w=np.sqrt(matches[ranked]))
        finalists = side.players[self._late_rounds & ranked[side.players]]
        better = ratings[finalists].mean() - average if len(finalists) >= _FEWEST_RANKED else 0.0
        unranked = average + self._late_share * better
        return np.where(ranked, np.polyval(line, np.nan_to_num(self._log_ranks)), unranked)


def _recency(players: Array) -> Array:
    """Each row's weight, from how many of that player's come after it."""
    order = np.argsort(players, kind="stable")
    later = np.empty(len(players))
    later[order] = (
        np.searchsorted(players[order], players[order], "right") - 1 - np.arange(len(order))
    )
    weights: Array = 0.5 ** (later / _HALF_LIFE_MATCHES)
    return weights

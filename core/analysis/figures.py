"""Summary figures of a set of shots, real or simulated. Each is NaN when too few shots give it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Array
from core.library.shot_table import Columns, ServeTotals, ShotRecord
from core.tennis import court

FEWEST = 30
"""Shots from which a figure is given at all."""
RALLY_LENGTHS = ("1-4", "5-8", "9+")
_CLEARLY_TO_A_SIDE = 1.0
"""Metres. Nearer the centre line than this, a shot is neither cross-court nor down the line."""
_NET_PLAY = 3
"""Metres inside the baseline beyond which a recovery is an approach."""
_RALLY_EDGES = [1, 5, 9, np.inf]
"""Shots at which each of RALLY_LENGTHS starts."""


def mean(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) >= FEWEST else math.nan


def median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) >= FEWEST else math.nan


def share(among: Array, chosen: Array) -> float:
    """Of the shots `among`, those `chosen`. Both are boolean."""
    return mean(chosen[among].astype(float))


@dataclass(frozen=True)
class Serving:
    """Shares of the points served."""

    first_in: float
    aces: float
    double_faults: float
    won: float

    @classmethod
    def of_totals(cls, totals: Sequence[ServeTotals]) -> "Serving":
        points = sum(row.points for row in totals)
        fields = ("first_in", "aces", "double_faults", "won")
        sums = (sum(getattr(row, field) for row in totals) for field in fields)
        return cls(*(total / points if points >= FEWEST else math.nan for total in sums))


class Figures:
    """n shots as columns, with (n,) masks for the serves, returns, later shots, misses and good
    balls."""

    def __init__(self, shots: Sequence[ShotRecord]) -> None:
        self.column = column = Columns(shots)
        self.serves = column["stroke"] == "serve"
        self.returns = column["number"] == 2
        self.rally = ~self.serves & ~self.returns
        self.missed = column["outcome"] == "error"
        self.good = np.isin(column["outcome"], ("in_play", "winner"))

    def serves_number(self, number: int) -> Array:
        chosen: Array = self.serves & (self.column["serve_number"] == number)
        return chosen

    def serving(self) -> Serving:
        first, second = self.serves_number(1), self.serves_number(2)
        decisive = (first & ~self.missed) | second
        return Serving(
            share(first, ~self.missed),
            share(decisive, self.column["outcome"] == "winner"),
            share(decisive, self.missed),
            mean(self.column["won"][decisive]),
        )

    def serve_speed_kmh(self, number: int) -> float:
        return mean(self.column["speed_kmh"][self.serves_number(number) & ~self.missed])

    def miss_share(self, among: Array) -> float:
        return share(among & (self.good | self.missed), self.missed)

    def median_depth(self, among: Array) -> float:
        """Of the balls that land in."""
        depth = self.column["bounce_y"]
        return median(depth[among & self.good & (depth < court.BASELINE + court.BALL_RADIUS)])

    def cross_court_share(self) -> float:
        """Of the good balls after the serve that are hit from a side."""
        start, landing = self.column["contact_x"], self.column["bounce_x"]
        sided = ~self.serves & self.good & (np.abs(start) > _CLEARLY_TO_A_SIDE) & (landing != 0)
        return share(sided & np.isfinite(landing), start * landing < 0)

    def recovery_depth(self, among: Array) -> float:
        """The median distance behind the baseline, net play apart."""
        depth = -self.column["recovery_y"][among] - court.BASELINE
        return median(depth[depth > -_NET_PLAY])

    def right_half_share(self, among: Array) -> float:
        """Of good balls: those that land on the hitter's right, a right-hander's backhand side."""
        landing = self.column["bounce_x"]
        return share(among & self.good & np.isfinite(landing), landing > 0)

    def rally_length_shares(self) -> list[float]:
        """Over RALLY_LENGTHS. The last shot counts, in or not. It takes both players' shots."""
        source, point = self.column["source"], self.column["point"]
        last = np.append((point[1:] != point[:-1]) | (source[1:] != source[:-1]), True)
        lengths = self.column["number"][last[: len(point)]]
        counts = np.histogram(lengths, _RALLY_EDGES)[0]
        return [
            float(count / counts.sum()) if counts.sum() >= FEWEST else math.nan for count in counts
        ]

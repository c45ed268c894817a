"""Adjusts what cannot be read off the data, until simulated points give the real figures.

No outcome is set: only how hard a serve is to read and to return, scatter, speed over the ground,
and how readily the net is taken.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import logit

from core.analysis.play_counts import PlayCounts
from core.analysis.ratings import Strength
from core.base.arrays import Array
from core.base.settings import Values

FIGURES = {
    "aces": "served",
    "serve_won": "served",
    "net_shots": "rally_shots",
    "return_won": "returned",
    "lost_on_return": "served",
    "winners": "served",
    "rally_errors": "rally_shots",
}
"""Each is a share of these counts, and is fitted in log-odds."""
_LIMITS = {
    "serve.disguise": (-0.3, 0.4),
    "serve.weight": (-3.0, 3.0),
    "net.approach": (0.005, 0.6),
    "returns.scatter": (0.6, 5.0),
    "rally.scatter": (0.6, 4.5),
    "movement.top_speed": (4.0, 8.0),
}
"""Those of a profile, or nearer, so that thin data gives nobody who never misses."""
_BY_RATIO = ("net.approach", "returns.scatter", "rally.scatter")
"""Their offsets are logarithms."""
_SLOPE_DOUBT = 0.3
"""The share by which a slope may be wrong for another player, or far from the tour's values."""


class Lever(NamedTuple):
    """Values of a profile that move together, and how the figures respond."""

    keys: dict[str, float]
    """Each moves by this much for a unit of the lever."""
    figure: str
    """The one that it is there to fit."""
    slopes: dict[str, float]
    """Log-odds for a unit of the lever: central differences, at the men's tour on hard courts."""
    largest_step: float


_SERVE_AND_NET = (
    Lever(
        {"serve.disguise": 1},
        "aces",
        {"aces": 12, "serve_won": 1.7, "lost_on_return": -1, "winners": -1.7},
        0.15,
    ),
    Lever({"serve.weight": 1}, "serve_won", {"serve_won": 0.21, "lost_on_return": 0.27}, 1.5),
    Lever({"net.approach": 1}, "net_shots", {"net_shots": 0.7, "winners": 0.1}, 1.0),
)
FOR_A_PLAYER = (
    *_SERVE_AND_NET,
    Lever(
        {"returns.scatter": 1, "rally.scatter": 0.7},
        "return_won",
        {"return_won": -1.4, "serve_won": -0.9},
        0.35,
    ),
)
"""Against the tour's average player."""
FOR_A_TOUR = (
    *_SERVE_AND_NET,
    Lever(
        {"returns.scatter": 1},
        "lost_on_return",
        {"lost_on_return": 2.35, "serve_won": 0.7, "winners": -0.6},
        0.2,
    ),
    Lever(
        {"rally.scatter": 1},
        "rally_errors",
        {"rally_errors": 2.6, "serve_won": -0.2, "winners": -1.8},
        0.2,
    ),
    Lever(
        {"movement.top_speed": 1},
        "winners",
        {"winners": -0.41, "aces": -0.6, "serve_won": -0.1},
        0.5,
    ),
)
"""For both players at once."""


def wanted_figures(strength: Strength) -> dict[str, float]:
    return {name: getattr(strength, name) for name in ("aces", "serve_won", "return_won")}


def serves_in(strength: Strength) -> Values:
    """These need no fit: a serve's scatter is worked out from them."""
    return {"serve.first.lands_in": strength.first_in, "serve.second.lands_in": strength.second_in}


class Trial(NamedTuple):
    """The figures (log-odds) that some offsets of the levers gave, with their variances."""

    offsets: Array
    figures: Array
    variances: Array


class StrengthFit:
    """`play` simulates so many points with some values changed. `wanted` are shares; a lever whose
    figure is not among them stays as it is in `start`."""

    def __init__(
        self,
        levers: Sequence[Lever],
        start: Values,
        wanted: dict[str, float],
        play: Callable[[Values, int], PlayCounts],
    ) -> None:
        self._levers = [each for each in levers if 0 < wanted.get(each.figure, math.nan) < 1]
        self._start, self._play = start, play
        self._names = [lever.figure for lever in self._levers]
        self.wanted: Array = logit([wanted[name] for name in self._names])
        self._slopes = np.array(
            [[lever.slopes.get(name, 0.0) for lever in self._levers] for name in self._names]
        )
        self.offsets: Array = np.zeros(len(self._levers))
        self._trials: list[Trial] = []

    @property
    def values(self) -> Values:
        values = {}
        for lever, offset in zip(self._levers, self.offsets.tolist(), strict=True):
            for key, scale in lever.keys.items():
                was, (low, high) = self._start[key], _LIMITS[key]
                moved = was * math.exp(scale * offset) if key in _BY_RATIO else was + scale * offset
                values[key] = min(max(moved, low), high)
        return values

    def assume(self, figures: dict[str, float], deviation: float) -> None:
        """Take it that the present values give about these shares, to so many log-odds."""
        found = logit([figures[name] for name in self._names])
        self._step(Trial(self.offsets, found, np.full(len(found), deviation**2)))

    def simulate(self, points: int) -> None:
        counts = self._play(self.values, points)
        hits = np.array([counts[name] + 0.5 for name in self._names])
        misses = np.array([counts[FIGURES[name]] + 1 for name in self._names]) - hits
        self._step(Trial(self.offsets, np.log(hits / misses), 1 / hits + 1 / misses))

    def _step(self, trial: Trial) -> None:
        """A Newton step from the mean of all the trials, each carried along the slopes to here."""
        if not self._levers:
            return
        self._trials.append(trial)
        offsets, figures, variances = map(np.array, zip(*self._trials, strict=True))
        moves = (trial.offsets - offsets)[:, None] * self._slopes
        weights = 1 / (variances + ((_SLOPE_DOUBT * moves) ** 2).sum(axis=2))
        here = np.average(figures + moves.sum(axis=2), axis=0, weights=weights)
        largest = np.array([lever.largest_step for lever in self._levers])
        step = np.linalg.solve(self._slopes, self.wanted - here).clip(-largest, largest)
        self.offsets = (trial.offsets + step).clip(*self._bounds())

    def _bounds(self) -> Array:
        """(2, levers): the offsets at which each lever's first value is at its limits."""
        bounds = []
        for lever in self._levers:
            key, scale = next(iter(lever.keys.items()))
            limits, was = np.array(_LIMITS[key]), self._start[key]
            bounds.append(
                (np.log(limits / max(was, 1e-3)) if key in _BY_RATIO else limits - was) / scale
            )
        return np.transpose(bounds)

"""Single random draws, without the overhead of NumPy's array functions."""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

_SLOWEST_KMH = 25
"""A wide profile could otherwise give a speed at which no ball crosses the net."""


def pick(weights: Sequence[float], random: np.random.Generator) -> int:
    """An index, drawn in proportion to its weight."""
    totals = list(accumulate(weights))
    return min(bisect(totals, random.random() * totals[-1]), len(totals) - 1)


def within_two_deviations(mean: float, deviation: float, random: np.random.Generator) -> float:
    """A speed in km/h, from a normal distribution that is clipped at two deviations."""
    return max(mean + deviation * min(max(random.standard_normal(), -2), 2), _SLOWEST_KMH)

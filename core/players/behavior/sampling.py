"""Single random draws, without the overhead of NumPy's array functions."""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate

import numpy as np


def pick(weights: Sequence[float], random: np.random.Generator) -> int:
    """An index, drawn in proportion to its weight."""
    totals = list(accumulate(weights))
    return min(bisect(totals, random.random() * totals[-1]), len(totals) - 1)


def within_two_deviations(mean: float, deviation: float, random: np.random.Generator) -> float:
    return max(mean + deviation * min(max(random.standard_normal(), -2), 2), 25)

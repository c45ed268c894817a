"""How far a figure of play would move if other matches, or other points, had been sampled."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np

from core.analysis.figures import Figures, Serving
from core.base.arrays import Array
from core.library.shot_table import ServeTotals, ShotRecord

MARGIN_ERRORS = 2
"""Standard errors in a margin. A true match falls outside it about one time in 20."""
_GROUPS = 20
"""For the jackknife. With this many, an error is itself known to about a sixth."""
_RESAMPLES = 4000
"""Enough to find a 95th percentile to about 2%."""


def margin(*errors: float) -> float:
    """For a difference between independent figures. An error that is not known adds nothing."""
    return MARGIN_ERRORS * math.hypot(*filter(math.isfinite, errors))


def standard_errors(
    shots: Sequence[ShotRecord], measures: Mapping[str, Callable[[Figures], float]]
) -> dict[str, float]:
    """Of each measure, in its unit; NaN where too few shots give it.

    It is the larger of two jackknife estimates. One leaves out whole points, because the shots of
    a rally are alike. The other leaves out whole matches, and so holds the match-to-match spread.
    """
    estimates = []
    for units in ([(s.source, s.point) for s in shots], [s.source for s in shots]):
        groups = _groups(units)
        samples = [
            Figures([shot for shot, group in zip(shots, groups, strict=True) if group != left_out])
            for left_out in range(max(groups) + 1 if any(groups) else 0)
        ]
        estimates.append([_jackknife(list(map(each, samples))) for each in measures.values()])
    return dict(zip(measures, np.fmax.reduce(estimates).tolist(), strict=True))


def serving_errors(matches: Sequence[ServeTotals]) -> Serving:
    """Of `Serving.of_totals`: from the spread between matches, and no less than the binomial."""
    points, errors = np.array([row.points for row in matches]), {}
    for field, share in vars(Serving.of_totals(matches)).items():
        surplus = np.array([getattr(row, field) for row in matches]) - share * points
        between = (surplus**2).sum() * len(points) / max(len(points) - 1, 1)
        errors[field] = float(
            np.sqrt(max(between, points.sum() * share * (1 - share))) / points.sum()
        )
    return Serving(**errors)


def rally_lengths_error(shares: Array, rallies: int) -> float:
    """Of the total variation between the true `shares` and those counted in so many rallies."""
    counted = np.random.default_rng(0).multinomial(rallies, shares / shares.sum(), _RESAMPLES)
    return distance_error(np.abs(counted / rallies - shares).sum(axis=1) / 2)


def distance_error(resampled: Array) -> float:
    """A distance is never negative, so it has no bell curve. This is the error whose margin holds
    95% of the distances that resampling alone gives."""
    return float(np.percentile(resampled, 95)) / MARGIN_ERRORS


def _groups(units: Sequence[Hashable]) -> list[int]:
    """Runs of consecutive units. Dealing them out in turn could follow the order of serve."""
    numbers = {unit: number for number, unit in enumerate(dict.fromkeys(units))}
    return [numbers[unit] * min(_GROUPS, len(numbers)) // len(numbers) for unit in units]


def _jackknife(values: Sequence[float]) -> float:
    """`values` are a figure with each group left out in turn."""
    return float(np.sqrt((len(values) - 1) * np.var(values))) if values else math.nan

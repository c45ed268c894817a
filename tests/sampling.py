"""Tolerances for tests that count random events, or that compare a short run with real play."""

import math

import pytest

STANDARD_ERRORS = 3
"""Chance alone fails one such check in 370, so a change of seeds seldom fails any."""

REAL_RALLY_SHOTS = pytest.approx(5.05, abs=2 * 1.0)
"""A match's mean, within two deviations: from 78 men's hard-court matches charted in 2012."""
REAL_SERVE_POINTS_WON = pytest.approx(0.642, abs=2 * 0.089)
"""Likewise, from 3,346 charted totals of one man's serving in one hard-court match."""


def sampled_share(share, *counts):
    """Equals a share that was counted in one sample of this size, or in each of two."""
    error = math.sqrt(sum(share * (1 - share) / count for count in counts))
    return pytest.approx(share, abs=STANDARD_ERRORS * error)

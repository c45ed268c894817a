import math

import numpy as np
import pytest

from core.analysis.realism import MEASURES
from core.analysis.sampling_error import (
    margin,
    rally_lengths_error,
    serving_errors,
    standard_errors,
)
from core.library.shot_table import ServeTotals, ShotRecord

SPEED = {"speed": MEASURES["first_serve_kmh"].of}


def serves(speeds_by_match):
    serve = "a", "b", "hard", "serve", "in_play", 1, 1
    return [
        ShotRecord(*serve, speed_kmh=speed, point=point, source=str(match))
        for match, speeds in enumerate(speeds_by_match)
        for point, speed in enumerate(speeds)
    ]


def test_the_error_of_a_mean_comes_from_the_points_of_one_match_or_the_spread_of_many():
    speeds = np.random.default_rng(0).normal(180, 8, (20, 40))
    by_hand = speeds.mean(axis=1).std(ddof=1) / math.sqrt(20)
    assert standard_errors(serves([speeds.ravel()]), SPEED)["speed"] == pytest.approx(by_hand)
    speeds = speeds.reshape(2, 400) + np.array([[0], [10]])
    by_hand = np.ptp(speeds.mean(axis=1)) / 2
    assert standard_errors(serves(speeds), SPEED)["speed"] == pytest.approx(by_hand)


@pytest.mark.parametrize("count", [0, 1, 29])
def test_too_few_shots_have_no_error_and_widen_no_margin(count):
    error = standard_errors(serves([[180.0] * count]), SPEED)["speed"]
    assert math.isnan(error) and margin(3, error, 4) == 10


def test_serve_totals_have_at_least_the_binomial_error():
    def totals(*won):
        return [ServeTotals("a", "b", "hard", 100, 5, 3, 60, each) for each in won]

    assert serving_errors(totals(50)).won == pytest.approx(0.05)
    assert serving_errors(totals(50, 50, 50, 50)).won == pytest.approx(0.025)
    assert serving_errors(totals(30, 70)).won == pytest.approx(0.2)


def test_with_two_lengths_of_rally_the_margin_is_the_binomial_s_95_percent_interval():
    found = margin(rally_lengths_error(np.array([0.5, 0.5, 0]), 10_000))
    assert found == pytest.approx(1.96 * 0.005, rel=0.05)

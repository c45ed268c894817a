"""Ratings, on a made-up tour whose true strengths are known."""

import numpy as np
import pytest
from scipy.special import expit, logit

from core.analysis.evidence import usual_strength
from core.analysis.ratings import Ratings
from core.library.shot_table import ServeTotals

USUAL = usual_strength("men")
POINTS = 80


def match(random, first, second, skill, date=20220101, surface="hard"):
    for server, returner in ((first, second), (second, first)):
        won = random.binomial(POINTS, expit(logit(0.64) + skill[server] - skill[returner]))
        yield ServeTotals(server, returner, surface, POINTS, 6, 3, 50, won, date, match="results:x")


@pytest.fixture(scope="module")
def tour():
    random = np.random.default_rng(0)
    skill = {f"p{k}": each for k, each in enumerate(np.linspace(-0.25, 0.25, 40))}
    pairs = [random.choice(list(skill), 2, replace=False).tolist() for _ in range(1500)]
    return random, skill, [row for pair in pairs for row in match(random, *pair, skill)]


def share_won(ratings, player, surface="hard"):
    strength = ratings.strength(player, surface)
    return (strength.serve_won + strength.return_won) / 2


def test_ratings_recover_the_order_of_the_players(tour):
    _, skill, totals = tour
    ratings = Ratings(totals, [], USUAL)
    assert np.corrcoef([share_won(ratings, each) for each in skill], [*skill.values()])[0, 1] > 0.97
    assert ratings.strength(None, "hard").serve_won == pytest.approx(0.64, abs=0.005)
    assert ratings.strength("nobody", "clay") == pytest.approx(USUAL["clay"])


def test_a_record_against_the_best_is_adjusted_and_a_thin_one_is_shrunk(tour):
    random, skill, totals = tour
    skill = skill | {"tested": 0.0}
    hard_draw = [row for k in range(80) for row in match(random, "tested", f"p{35 + k % 5}", skill)]
    whitewash = [
        ServeTotals("thin", "p20", "hard", 40, 6, 0, 30, 36, 20220101),
        ServeTotals("p20", "thin", "hard", 40, 0, 3, 20, 12, 20220101),
    ]
    ratings = Ratings([*totals, *hard_draw, *whitewash], [], USUAL)
    raw = np.mean([row.won / POINTS for row in hard_draw if row.player == "tested"])
    assert raw < 0.6 and share_won(ratings, "tested") == pytest.approx(0.5, abs=0.015)
    assert 0.51 < share_won(ratings, "thin") < 0.55


def test_later_matches_count_for_more_and_a_surface_has_its_own_rating(tour):
    random, skill, totals = tour
    rows = [
        row
        for level, date, surface in ((-0.2, 20200101, "hard"), (0.2, 20220101, "hard"))
        for k in range(150)
        for row in match(random, "risen", f"p{k % 40}", skill | {"risen": level}, date, surface)
    ]
    rows += [
        row
        for k in range(200)
        for level, surface in ((0.0, "hard"), (0.3, "clay"))
        for row in match(random, "dirt", f"p{k % 40}", skill | {"dirt": level}, 20220101, surface)
    ]
    ratings = Ratings([*totals, *rows], [], USUAL)
    assert share_won(ratings, "risen") > 0.52
    assert share_won(ratings, "dirt", "clay") > share_won(ratings, "dirt") + 0.01

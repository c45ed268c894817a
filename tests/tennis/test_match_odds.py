from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.tennis.match_odds import match_scores, set_scores
from core.tennis.scoring import Rules, Score
from tests.sampling import sampled_share

SHARES = st.floats(0.2, 0.9).map(np.array)


@given(SHARES, SHARES, st.sampled_from([1, 3, 5]))
def test_the_chances_add_up_and_swapping_the_players_mirrors_them(first, second, best_of):
    assert sum(set_scores(first, second).values()) == pytest.approx(1)
    scores, swapped = match_scores(first, second, best_of), match_scores(second, first, best_of)
    assert sum(scores.values()) == pytest.approx(1)
    assert all(swapped[score[::-1]] == pytest.approx(each) for score, each in scores.items())


def test_they_are_those_of_matches_scored_point_by_point():
    random, serve, matches = np.random.default_rng(0), (0.68, 0.63), 1200
    results, first_sets = Counter(), Counter()
    for index in range(matches):
        score, opener = Score(Rules(3)), index % 2
        while score.winner is None:
            held = random.random() < serve[score.server ^ opener]
            score = score.after(score.server if held else 1 - score.server)
        results[score.sets_won[:: 1 - 2 * opener]] += 1
        first_sets[score.sets[0][:: 1 - 2 * opener]] += 1
    shares = list(map(np.array, serve))
    for counted, chances in (
        (results, match_scores(*shares, 3)),
        (first_sets, set_scores(*shares)),
    ):
        assert counted.keys() <= chances.keys()
        for score, chance in ((s, float(c)) for s, c in chances.items() if c > 0.02):
            assert counted[score] / matches == sampled_share(chance, matches)

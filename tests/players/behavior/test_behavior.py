from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV, LeaveOneOut
from sklearn.neighbors import KernelDensity

from core.library.shot_table import ShotRecord
from core.players.behavior.density import Density, cross_validated_bandwidth
from core.players.behavior.observed import closest_shots
from core.players.behavior.player_model import PlayerModel
from core.players.behavior.profile_files import tour_profile
from core.players.behavior.state import UNKNOWN, RallyHistory, ServeState, ShotGoal, ShotState
from core.synthesis.ball import strike
from core.tennis.court import lands_in
from core.tennis.strokes import STROKES
from tests.sampling import sampled_share

STATE = ShotState((0, -13), (2, -13), 1.0, (0, 13), (0, 13), (1.5, -8), 1.6, 1.25, 0)
HANDS = {"a": "right", "b": "right", "c": "right", "lefty": "left"}


def shots(count, opponent="b", x=3.0, recovery=(1.0, -14.0), **changes):
    random = np.random.default_rng(count)
    return [
        replace(
            ShotRecord(
                "a", opponent, "hard", "forehand", "in_play", 3, 0, contact_x=2, contact_y=-13
            ),
            ground_speed=random.normal(20, 1),
            bounce_x=random.normal(x, 0.2),
            bounce_y=random.normal(9, 0.2),
            recovery_x=recovery[0],
            recovery_y=recovery[1],
            **changes,
        )
        for _ in range(count)
    ]


def model(records, opponent="b"):
    return PlayerModel(tour_profile(), records, opponent, HANDS)


def placements(player, state=STATE, count=3000):
    random = np.random.default_rng(0)
    return np.array([player.shot(state, "forehand", random).placement for _ in range(count)])


def test_the_point_state_has_the_paper_s_1080_values():
    places = list(product((-3, 0, 3), (5, 12)))
    states = product(places, places, places, places, (0.5, 1.5, 2.5, 3.5, 9))
    descriptors = {ShotState((0, 0), a, 1, b, c, d, v, 1, 0).descriptor for a, b, c, d, v in states}
    assert len(descriptors) == 1080


def test_back_off_gives_up_features_in_the_paper_s_order_and_never_the_player_s_region():
    # Row 0 matches; 1-4 differ in speed, bounce, start, opponent; 5 in two; 6 in the
    # player's region.
    states = np.vstack([np.zeros(5), np.eye(5)[:4], [1, 1, 0, 0, 0], np.eye(5)[4]]).astype(int)
    for first in range(7):
        found, _ = closest_shots(states, (0,) * 5, np.arange(7) >= first)
        assert found.tolist() == ([first] if first < 6 else [])
    assert len(closest_shots(np.full((1, 5), UNKNOWN), (1,) * 5, np.ones(1, bool))[0]) == 1


def test_the_bandwidth_is_the_one_that_refitting_without_each_point_picks():
    points = np.random.default_rng(1).normal(0, 1.2, (25, 2))
    grid = GridSearchCV(KernelDensity(), {"bandwidth": np.geomspace(0.3, 2, 9)}, cv=LeaveOneOut())
    assert cross_validated_bandwidth(points, 0.3, 2) == grid.fit(points).best_params_["bandwidth"]


def test_samples_under_a_tenth_of_the_peak_are_rejected():
    density = Density(np.array([[0.0]] * 19 + [[10.0]]), 1.0)
    random = np.random.default_rng(0)
    drawn = np.abs([density.sample(random) for _ in range(3000)])
    assert density.mode == pytest.approx([0], abs=1e-6)
    assert 2.0 < drawn.max() <= np.sqrt(2 * np.log(10))


def test_models_are_specific_to_the_opponent_and_then_to_their_hand():
    records = shots(400, "b", x=3) + shots(401, "lefty", x=-3)
    assert np.median(placements(model(records, "b"))[:, 0]) > 2.5
    assert np.median(placements(model(records, "c"))[:, 0]) > 2.5
    assert np.median(placements(model(records, "lefty"))[:, 0]) < -2.5


def test_a_few_shots_have_little_weight():
    """A set of n shots has the weight n / (n + 40), and the profile has the rest."""
    none, few, many = (
        np.mean(np.linalg.norm(placements(model(shots(count))) - (3, 9), axis=1) < 0.8)
        for count in (0, 3, 400)
    )
    assert few == sampled_share(none + (many - none) * (3 / 43) / (400 / 440), 3000, 3000)
    assert few != sampled_share(none, 3000, 3000)


def test_a_reel_of_winners_does_not_remove_errors_and_pressure_adds_them():
    def misses(player, state=STATE):
        return np.mean([not lands_in(*place) for place in placements(player, state)])

    assert misses(model(shots(400, outcome="winner"))) == sampled_share(
        misses(model([])), 3000, 3000
    )
    assert misses(model([]), STATE._replace(pressure=1.5)) > 1.4 * misses(model([]))


def test_stroke_approach_and_recovery_follow_the_recorded_shots():
    goal, random = ShotGoal(20, (3, 9)), np.random.default_rng(0)
    records = shots(300, stroke="forehand_slice") + shots(
        100, recovery=(0.5, -3), stroke="forehand_slice"
    )
    player = model(records + shots(40, recovery=(-3, -12)))
    assert STROKES[np.argmax(player.stroke_shares(STATE))] == "forehand_slice"
    assert np.mean([player.approaches(STATE, goal, random) for _ in range(2000)]) == sampled_share(
        0.21, 2000
    )
    assert player.recovery(STATE, goal, approach=False) == pytest.approx((1, -14), abs=0.25)
    assert player.recovery(STATE, goal, approach=True) == pytest.approx((0.5, -3), abs=0.25)


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize("side", ["deuce", "ad"])
def test_serves_land_in_as_often_as_the_profile_says(number, side):
    player, random = model([]), np.random.default_rng(0)
    share = player.prior.server.figures(number).lands_in
    contact = 0.8 if side == "deuce" else -0.8, -11.3, 2.85
    toss = ServeState(contact, RallyHistory(side, number))
    goals = [player.serve(toss, random) for _ in range(4000)]
    calls = [strike(contact, goal, "hard", side).call for goal in goals]
    served = len(calls) - calls.count("let")
    assert calls.count("in") / served == sampled_share(share, served)


def test_another_surface_says_where_across_a_player_recovers_but_not_how_deep():
    goal = ShotGoal(20, (3, 9), 1500)
    usual, same, other = (
        model(records).recovery(STATE, goal, approach=False)
        for records in ([], *(shots(400, recovery=(2, -16), surface=on) for on in ("hard", "clay")))
    )
    assert other == pytest.approx((same[0], usual[1])) and same[1] < usual[1] - 1

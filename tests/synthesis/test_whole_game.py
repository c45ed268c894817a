"""Net play, lobs, drop shots, lets and net cords."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis.play_counts import count_rollouts
from core.library.library import Library
from core.players.behavior.player_model import PlayerModel
from core.players.behavior.profile_files import tour_profile
from core.players.behavior.state import (
    FRONT_OF_COURT,
    HALF_VOLLEY_SECONDS,
    LOWEST_OVERHEAD,
    ShotGoal,
)
from core.synthesis.ball import strike
from core.synthesis.ball_path import ball_events, ball_positions
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.rollout import Rollout
from core.tennis.court import SERVICE_LINE
from core.tennis.flight import CORD_GIVES, fly
from core.tennis.point import Point
from core.tennis.rules import broken_rules
from tests.sampling import sampled_share
from tests.synthesis.legal import assert_legal

POINTS = 700


@pytest.fixture(scope="module")
def matchup(tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("game"))
    return prepare_matchup(library, "federer", "nadal", Setup("grass"))


@pytest.fixture(scope="module")
def points(matchup):
    return [point for point, _ in matchup.points(POINTS, seed=3)]


def test_every_kind_of_shot_is_played_and_is_what_its_name_says(points):
    seen = Counter()
    for point in points:
        assert_legal(point)
        for before, shot in zip(point.shots, point.shots[1:], strict=False):
            seen[shot.kind] += 1
            flight, other = shot.flight(point.surface), point.opponent_of(shot.player)
            if shot.kind == "lob" and shot.bounce and not shot.net_cord:
                assert flight.path[:, 2].max() > LOWEST_OVERHEAD
            elif shot.kind == "drop" and shot.bounce:
                assert abs(shot.bounce[1]) < SERVICE_LINE + 1 and shot.speed_kmh < 80
            elif shot.kind == "half_volley":
                assert 0 < shot.time - before.bounce_time < HALF_VOLLEY_SECONDS + 0.05
            elif shot.kind == "passing":
                assert abs(point.position_of(other, shot.time)[1]) < FRONT_OF_COURT + 1
            elif shot.kind == "approach" and shot.outcome == "in_play":
                assert abs(shot.recovery[1]) < abs(shot.contact[1]) + 0.5
    assert min(seen[kind] for kind in ("lob", "drop", "approach", "passing", "half_volley")) >= 3


def test_points_for_video_and_rollouts_play_the_same_game(matchup, points):
    first, second = count_rollouts(matchup.rollout, 3000, 0)
    counts = first.plus(second)
    shown = {
        "with_let": sum(bool(point.lets) for point in points),
        "with_net_cord": sum(any(shot.net_cord for shot in point.shots) for point in points),
        "with_net_shot": sum(
            any(shot.stroke.endswith(("volley", "overhead")) for shot in point.shots)
            for point in points
        ),
        "winners": sum(len(p.shots) > 1 and p.shots[-1].outcome == "winner" for p in points),
    }
    for name, count in shown.items():
        assert count and count / POINTS == sampled_share(counts.share(name), POINTS, 3000), name


def test_a_let_is_served_again_after_a_cut_and_costs_no_fault(points):
    with_lets = [point for point in points if point.lets]
    assert any(not point.faults for point in with_lets)
    for point in with_lets:
        assert len(point.cuts) == len(point.lets) + min(len(point.faults), 1)
        let = point.lets[0]
        cut = min(cut for cut in point.cuts if cut > let.time)
        assert ball_positions(point, np.array([cut - 0.1]))[0, 1] * let.contact[1] < 0
        assert any(e.meets == "barrier" and let.time < e.time < cut for e in ball_events(point))
        assert Point.model_validate_json(point.model_dump_json()) == point


def test_the_rules_refuse_a_let_that_is_played_and_a_net_cord_that_is_none(points):
    point = next(point for point in points if point.lets and len(point.shots) > 1)
    clean = point.shots[1].model_copy(update={"net_cord": True})
    changes = {
        "shots[1].net_cord": {"shots": [point.shots[0], clean, *point.shots[2:]]},
        "lets[0]": {"lets": [point.shots[0]]},
        "cuts": {"lets": [], "cuts": [1.0, *point.cuts]},
    }
    for place, change in changes.items():
        assert place in dict(broken_rules(point.model_copy(update=change)))


@given(st.floats(0.001, CORD_GIVES), st.floats(14, 32), st.floats(-3, 3), st.floats(-1500, 3000))
def test_a_net_cord_goes_over_and_loses_speed(too_low, speed, x, spin):
    ball = strike((1.0, -12.0, 1.0), ShotGoal(speed, (x, 8.0), spin, cord=too_low), "hard")
    assert ball.flight.clips_cord and ball.flight.bounce[1] > 0
    sample = int(ball.flight.net_time * 100)
    before, after = (np.diff(ball.flight.path[k : k + 2, 1])[0] for k in (sample - 1, sample + 1))
    assert 0 < after < before
    # A stored shot that is not marked as a net cord is netted, as it always was.
    assert fly(ball.contact, ball.velocity, ball.spin_rpm, "hard").net_clearance < 0


def test_a_profile_s_rates_are_the_ones_that_are_played():
    usual = tour_profile()
    net = usual.net.model_copy(update={"serve_and_volley": 0.9, "lob_from_back": 0.04})
    rally = usual.rally.model_copy(update={"drop_shot": 0.04})
    models = [
        PlayerModel(profile, [], "", {"": "right"})
        for profile in (usual.model_copy(update={"net": net, "rally": rally}), usual)
    ]
    keen, plain = count_rollouts(Rollout(tuple(models), "hard"), 2000, 0)
    assert keen["net_shots"] > 1.5 * plain["net_shots"]
    from_back = keen["rally_shots"] - keen["net_shots"]
    assert 0.03 < keen["lob"] / from_back < 0.06 and 0.025 < keen["drop"] / from_back < 0.055

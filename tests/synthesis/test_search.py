import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.players.behavior.state import ShotGoal
from core.synthesis.ball import strike
from core.synthesis.costs import correction_costs
from tests.synthesis.plain_search import (
    fast_search,
    plain_search,
    random_clips,
    random_query,
    search_over,
)


def test_the_compiled_search_picks_the_clip_that_a_plain_loop_picks():
    random = np.random.default_rng(3)
    clips = random_clips(200, random)
    search = search_over(clips, rows=1)
    for flight, stance, wish in (random_query(random) for _ in range(25)):
        choice = fast_search(search, flight, stance, wish)
        assert choice.clip.id == plain_search(clips, flight, wish).id
        assert choice.contact[:2] == pytest.approx(flight.at(choice.reaction_seconds)[:2])


def test_corrections_cost_more_against_the_recorded_direction_and_for_a_slow_clip():
    assert correction_costs(2.0, 0.0, 2.0, 0.0) == pytest.approx((0, 0))
    assert correction_costs(2.0, 0.0, -2.0, 0.0)[1] > 1.5
    assert correction_costs(0.3, 0.0, 1.1, 0.0)[0] > 3 * correction_costs(4.0, 0.0, 4.8, 0.0)[0]


@given(
    st.floats(6, 45), st.floats(-4, 4), st.floats(2, 11.5), st.floats(0.3, 2.8), st.floats(1, 15)
)
def test_a_ball_goes_to_its_placement_or_into_the_net_as_drawn(speed, x, y, height, back):
    contact = (1.0, -back, height)
    good = strike(contact, ShotGoal(speed, (x, y), 1500), "hard")
    assert good.call == "in"
    assert good.flight.bounce == pytest.approx((x, y), abs=0.05)
    assert strike(contact, ShotGoal(speed, (x, 0.0), 1500), "hard").call == "net"

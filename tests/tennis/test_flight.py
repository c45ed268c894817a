import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.tennis.court import BALL_RADIUS, lands_in
from core.tennis.flight import STEP, fly
from core.tennis.flight_fit import fit_flight
from core.tennis.launch import clearance, ground_speed_for, launch
from core.world.ballistics import GRAVITY

CONTACT = np.array([1.0, -12.0, 1.0])
SURFACES = st.sampled_from(["grass", "hard", "clay"])


@given(st.floats(-4, 4), st.floats(2, 12), st.floats(0.6, 2.5), st.floats(-3000, 4000), SURFACES)
def test_a_launched_ball_lands_where_and_when_it_was_sent(x, y, seconds, spin, surface):
    velocity = np.array(launch(tuple(CONTACT), (x, y), seconds, spin))
    flight = fly(CONTACT, velocity, spin, surface, net=False)
    assert flight.bounce == pytest.approx((x, y), abs=0.03)
    assert flight.bounce_time == pytest.approx(seconds, abs=0.003)


@given(st.floats(5, 55), st.floats(-8, 14), st.floats(-3000, 3000), SURFACES)
def test_a_ball_never_gains_energy_or_sinks_into_the_ground(forward, up, spin, surface):
    path = fly(CONTACT, np.array([0, forward, up]), spin, surface).path
    energy = (np.diff(path, axis=0) ** 2).sum(axis=1) / STEP**2 / 2 + GRAVITY * path[1:, 2]
    assert energy.max() <= energy[0] + 1
    assert path[:, 2].min() >= BALL_RADIUS - 1e-9


def test_topspin_dips_and_underspin_floats():
    depths = [
        fly(CONTACT, np.array([0, 28, 4.5]), spin, "hard").bounce[1] for spin in (2500, 0, -1500)
    ]
    assert depths[0] + 2 < depths[1] < depths[2] - 2


def test_drag_matches_the_closed_form_for_a_level_ball():
    drag_per_metre = 0.55 * 1.21 * np.pi * 0.032**2 / (2 * 0.057)
    flown = fly(CONTACT, np.array([0, 50, 1.0]), 0, "hard").at(0.2)[1] - CONTACT[1]
    assert flown == pytest.approx(np.log1p(drag_per_metre * 50 * 0.2) / drag_per_metre, rel=1e-3)


def test_clay_is_slow_and_high_and_grass_fast_and_low():
    def after_bounce(surface):
        flight = fly(CONTACT, np.array([0, 33, 4.2]), 1500, surface)
        return flight.at(flight.bounce_time + 0.3)

    grass, hard, clay = map(after_bounce, ("grass", "hard", "clay"))
    assert grass[2] < hard[2] < clay[2]
    assert grass[1] > hard[1] > clay[1]


def test_a_low_ball_stays_on_its_own_side_of_the_net():
    flight = fly(CONTACT, np.array([0, 35, 1.2]), 0, "hard")
    assert flight.net_clearance < 0
    assert flight.path[:, 1].max() <= 0


@pytest.mark.parametrize(("reply", "seconds"), [("forehand", 1.3), ("forehand_volley", 0.6)])
def test_a_flight_is_recovered_from_its_two_contacts(reply, seconds):
    true = fly(CONTACT, np.array(launch(tuple(CONTACT), (-2.0, 8.5), 0.92, 2200.0)), 2200, "hard")
    fitted = fit_flight(CONTACT, true.at(seconds), seconds, "forehand", reply, "hard")
    assert fitted.flight.bounce == pytest.approx(true.bounce, abs=0.3)


def test_contacts_that_no_legal_flight_joins_give_no_fit():
    assert fit_flight(CONTACT, np.array([0, -3.0, 1]), 1.0, "forehand", "forehand", "hard") is None


@pytest.mark.parametrize(
    ("x", "y", "serve_from", "good"),
    [
        (4.14, 11.9, None, True),
        (4.2, 5, None, False),
        (0, 12, None, False),
        (-2, 6.4, "deuce", True),
        (2, 5, "deuce", False),
        (2, 5, "ad", True),
        (2, 6.5, "ad", False),
    ],
)
def test_line_calls(x, y, serve_from, good):
    assert lands_in(x, y, serve_from) == good


@given(st.floats(-4, 4), st.floats(5, 11.5), st.floats(22, 45), st.floats(-1500, 3000))
def test_a_launch_can_be_asked_for_by_its_speed_off_the_racket(x, y, off_racket, spin):
    start = tuple(CONTACT)
    speed = ground_speed_for(start, (x, y), off_racket + 4, spin)
    velocity = np.array(launch(start, (x, y), np.hypot(x - 1, y + 12) / speed, spin))
    assert np.linalg.norm(velocity) == pytest.approx(off_racket + 4, rel=0.01)
    flown = fly(CONTACT, velocity, spin, "hard", net=False)
    assert clearance(start, (x, y), speed, spin) == pytest.approx(flown.net_clearance, abs=0.02)

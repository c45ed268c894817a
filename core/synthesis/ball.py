"""Hits the ball: from a contact point and a goal to a flight, and the line call on it."""

import math
from typing import Literal, NamedTuple

import numpy as np

from core.base.arrays import Array
from core.players.behavior.state import ShotGoal
from core.tennis.court import Side, Surface, lands_in
from core.tennis.flight import CORD_GIVES, Flight, fly
from core.tennis.launch import LONGEST_FLIGHT, Point2, Point3, clearance, clearing_speed, launch
from core.tennis.point import Outcome

_LEAST_CLEARANCE = 0.005
"""Metres over the cord. Rounding the launch cannot then put a good ball into the net."""
_INTO_THE_NET = -0.08
"""Metres of clearance: far enough below the cord to be clearly netted."""
_CORD_MARGIN, _CORD_ROUNDS = 0.002, 6
"""Metres by which a net cord stays clear of missing the cord and of being netted; and tries."""
_FLIGHT_SECONDS = 5.0
"""Long enough for a lob's second bounce."""
_NETTED_DEPTHS = (6.0, 5.0, 4.0, 3.0, 2.2, 1.5, 0.9, 0.4, 0.01)
"""Metres past the net to aim at, in turn. The deepest that is netted changes the shot least."""


class BallInFlight(NamedTuple):
    """A struck ball: its goal, contact (3,) in metres, velocity (3,) in m/s, flight and line
    call."""

    goal: ShotGoal
    """In the hitter's frame; everything else is in court space."""
    contact: Array
    velocity: Array
    spin_rpm: float
    flight: Flight
    call: Literal["in", "out", "net", "let"]

    @property
    def dead(self) -> Outcome | None:
        """Its outcome, if the opponent need not play it. A let's is 'in_play'."""
        return None if self.call == "in" else "in_play" if self.call == "let" else self.call


def strike(
    contact: Point3, goal: ShotGoal, surface: Surface, serve_from: Side | None = None
) -> BallInFlight:
    """Values are rounded as the Point will hold them, so that it reproduces the flight exactly."""
    contact, spin = _rounded(contact), float(round(goal.spin_rpm))
    turn = -math.copysign(1, contact[1])
    target, speed = (goal.placement[0] * turn, goal.placement[1] * turn), goal.ground_speed
    if goal.placement[1] <= 0:
        # Shorten the shot along its line until it no longer clears the cord.
        at_net, length = target[0], math.hypot(target[0] - contact[0], contact[1])
        for beyond in _NETTED_DEPTHS:
            share = beyond / length
            target = at_net + share * (at_net - contact[0]), -share * contact[1]
            if clearance(contact, target, speed, spin) < _INTO_THE_NET:
                break
    start, velocity = np.array(contact), _launched(contact, target, speed, spin)
    if goal.cord and goal.placement[1] > 0:
        velocity = _onto_the_cord(start, velocity, spin, surface, goal.cord)
    flight = fly(
        start, velocity, spin, surface, _FLIGHT_SECONDS, while_live=True, cord=goal.cord > 0
    )
    if flight.net_clearance < _LEAST_CLEARANCE and goal.placement[1] > 0 and not goal.cord:
        # Speed and placement are drawn apart. Where they disagree, the placement stands.
        speed = clearing_speed(contact, target, speed, spin, _LEAST_CLEARANCE)
        velocity = _launched(contact, target, speed, spin)
        flight = fly(start, velocity, spin, surface, _FLIGHT_SECONDS, while_live=True)
    if flight.net_clearance < 0:
        return BallInFlight(goal, start, velocity, spin, flight, "net")
    x, y = flight.bounce.tolist()
    if not lands_in(round(x, 3) * turn, round(y, 3) * turn, serve_from):
        return BallInFlight(goal, start, velocity, spin, flight, "out")
    is_let = serve_from and flight.clips_cord
    return BallInFlight(goal, start, velocity, spin, flight, "let" if is_let else "in")


def _launched(contact: Point3, target: Point2, speed: float, spin: float) -> Array:
    seconds = min(math.dist(target, contact[:2]) / speed, LONGEST_FLIGHT)
    return np.array(_rounded(launch(contact, target, seconds, spin)))


def _onto_the_cord(
    start: Array, velocity: Array, spin: float, surface: Surface, too_low: float
) -> Array:
    """The same launch, raised or lowered until it is so many metres too low at the net."""
    too_low = min(max(too_low, _CORD_MARGIN), CORD_GIVES - _CORD_MARGIN)
    for _ in range(_CORD_ROUNDS):
        flight = fly(start, velocity, spin, surface, _FLIGHT_SECONDS, while_live=True, net=False)
        miss = flight.net_clearance + too_low
        if flight.net_time > flight.bounce_time or abs(miss) < _CORD_MARGIN / 2:
            break
        velocity[2] = round(velocity[2] - miss / flight.net_time, 3)
    return velocity


def _rounded(vector: Point3) -> Point3:
    return (
        round(vector[0] * 1000) / 1000,
        round(vector[1] * 1000) / 1000,
        round(vector[2] * 1000) / 1000,
    )

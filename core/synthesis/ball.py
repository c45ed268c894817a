"""Hits the ball: from a contact point and a goal to a flight, and the line call on it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.arrays import Array
from core.behavior.state import ShotGoal
from core.tennis.court import Side, Surface, lands_in
from core.tennis.flight import Flight, fly, launch

_LEAST_CLEARANCE = 0.04
_SLOWING = 0.95
_LONGEST_FLIGHT = 3.2
_FLIGHT_SECONDS = 4.6


@dataclass(frozen=True)
class Ball:
    goal: ShotGoal
    """In the hitter's frame; everything else is in court space."""
    contact: Array
    velocity: Array
    spin_rpm: float
    flight: Flight
    call: Literal["in", "out", "net"]


def strike(
    contact: Array,
    goal: ShotGoal,
    spin_rpm: float,
    surface: Surface,
    serve_from: Side | None = None,
) -> Ball:
    """Values are rounded as the Point will hold them, so that it reproduces the flight exactly."""
    contact, spin_rpm = contact.round(3), round(spin_rpm)
    turn = -math.copysign(1, contact[1])
    target = np.array(goal.placement) * turn

    def flown(target: Array, speed: float) -> tuple[Array, Flight]:
        seconds = min(math.hypot(*(target - contact[:2])) / speed, _LONGEST_FLIGHT)
        velocity = launch(contact, target, seconds, spin_rpm).round(3)
        return velocity, fly(contact, velocity, spin_rpm, surface, _FLIGHT_SECONDS)

    if goal.placement[1] > 0:
        # Speed and placement are drawn apart. Where they disagree, the placement stands.
        for tries in range(70):
            velocity, flight = flown(target, goal.ground_speed * _SLOWING**tries)
            if flight.net_clearance >= _LEAST_CLEARANCE:
                break
    else:
        # Shorten the shot along its line until it no longer clears the cord.
        heading = (target - contact[:2]) / math.hypot(*(target - contact[:2]))
        for beyond in (6.0, 5.0, 4.0, 3.0, 2.2, 1.5, 0.9, 0.4, 0.0):
            velocity, flight = flown(target + heading * beyond, goal.ground_speed)
            if flight.net_clearance < -0.08:
                break
    if flight.net_clearance < 0:
        return Ball(goal, contact, velocity, spin_rpm, flight, "net")
    x, y = (flight.bounce.round(3) * turn).tolist()
    return Ball(
        goal, contact, velocity, spin_rpm, flight, "in" if lands_in(x, y, serve_from) else "out"
    )

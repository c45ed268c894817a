"""A spinning ball under gravity, drag and Magnus lift (Vid2Player section 5), and its bounce.

Spin is topspin or underspin only, so a flight stays in one upright plane: `along` and `up` are the
velocity in that plane. Spin is the speed of the ball's surface. All three are in m/s.
"""

import math
from typing import NamedTuple

from core.base.arrays import compiled

GRAVITY = 9.81
"""m/s²"""
AIR_DENSITY = 1.21
"""kg/m³"""
_MOST_SPEED_LOST = 0.7
"""The share of its ground speed that a bounce can take, so that a steep ball still goes on."""


class BallPhysics(NamedTuple):
    """What one kind of ball brings to the equations."""

    air_factor: float
    """Per metre: the air's density times the cross-section, over twice the mass."""
    drag: float
    """The drag coefficient."""
    inertia: float
    """The moment of inertia, in units of mass times radius squared."""
    squash: float
    """Speed that a gripping ball loses by deforming, per unit of the ground's push."""


@compiled
def acceleration(ball: BallPhysics, along: float, up: float, spin: float) -> tuple[float, float]:
    """The paper's equations of motion. Topspin turns the lift downward."""
    speed = math.sqrt(along * along + up * up)
    lift = -spin / (2 * abs(spin) + speed + 1e-9)
    return (
        -ball.air_factor * speed * (ball.drag * along + lift * up),
        ball.air_factor * speed * (lift * along - ball.drag * up) - GRAVITY,
    )


@compiled
def rebound(
    ball: BallPhysics, along: float, up: float, spin: float, restitution: float, friction: float
) -> tuple[float, float, float]:
    """Velocity and spin after a bounce: friction acts until the ball rolls or leaves the ground."""
    push = (1 + restitution) * abs(up)
    to_roll = (along - spin) * ball.inertia / (1 + ball.inertia)
    loss = min(max(to_roll + ball.squash * push, 0.0), friction * push, _MOST_SPEED_LOST * along)
    return along - loss, -restitution * up, min(spin + loss / ball.inertia, along - loss)


@compiled
def advance(
    ball: BallPhysics, along: float, up: float, spin: float, seconds: float
) -> tuple[float, float, float, float]:
    """One midpoint step: the distance covered along and up, and the new velocity."""
    slowing, falling = acceleration(ball, along, up, spin)
    mid_along, mid_up = along + slowing * seconds / 2, up + falling * seconds / 2
    slowing, falling = acceleration(ball, mid_along, mid_up, spin)
    return mid_along * seconds, mid_up * seconds, along + slowing * seconds, up + falling * seconds

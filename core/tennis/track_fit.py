"""Fits speed and spin to a few tracked points of one flight, when their times are not known.

The arc up to the bounce fixes only the ratio of downward pull to speed squared, so a fast ball with
topspin and a slow one without look alike. How high the ball comes up afterwards tells them apart.
"""

import math
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, compiled
from core.tennis.court import BALL_RADIUS, Surface
from core.tennis.flight import BOUNCE, SURFACE_SPEED_PER_RPM, TENNIS_BALL
from core.world.ballistics import acceleration, rebound

# Metres by which a tracked height may plausibly differ from the model's.
_ERROR_IN_FLIGHT = 0.03
_ERROR_AFTER_BOUNCE = 0.09
_STEP = 1.5
"""Metres over the ground between the integrator's steps."""
_FIRST_SPEED, _FIRST_LOFT = 28.0, 0.2
"""The solver starts from a typical drive: m/s, and its slope above the line to the bounce."""
_FIRST_DAMPING = 1e-3
"""Relative to the normal matrix's diagonal. Small, because the problem is nearly linear."""
_ROUNDS = 25
"""Solver steps, at most."""
_NUDGE = 1e-4
"""For the finite differences, in the solver's own variables."""
_LARGEST_STEP = 0.4
"""In the log of the speed, so that one step cannot leave the plausible speeds."""
_DAMPING_DOWN = 10
"""The damping is divided by this after a step that helps."""
_CONVERGED = 1e-3
"""A fall in the sum of squared residuals that is too small to go on for."""
_DAMPING_UP, _LEAST_DAMPING = 30, 1e-4
"""After a step that does not help, the damping grows by this factor, to at least this."""
_SLOWEST_ALONG = 0.5
"""m/s. Steps are by distance, so a wild guess must not bring the ball to a stop."""
_FASTEST_FALL = -60.0
"""m/s. Keeps a wild guess finite."""


class FlightPrior(NamedTuple):
    """What is known of a launch before the fit: spin in rpm and speed in km/h, each with its
    standard deviation."""

    spin_rpm: float
    spin_error: float
    speed_kmh: float = 110.0
    speed_error: float = 100.0


class TrackFit(NamedTuple):
    """The speed off the racket and the spin that best explain a tracked flight."""

    speed_kmh: float
    spin_rpm: float
    seconds: float
    """From the contact to the bounce."""
    misfit: float
    """The length of the residual vector: about 1 for a good fit."""


def fit_track(
    contact: Array,
    before: Array,
    bounce: Array,
    after: Array,
    belief: FlightPrior,
    surface: Surface,
) -> TrackFit:
    """`before` and `after` (n, 3) are the points on either side of the bounce (3,), in order."""
    points = np.vstack([before, (bounce[0], bounce[1], BALL_RADIUS), after])
    distances = np.hypot(points[:, 0] - contact[0], points[:, 1] - contact[1])
    arc = np.column_stack([distances, points[:, 2] - contact[2]])
    return TrackFit(*_fit(arc, len(before), np.array(belief, float), *BOUNCE[surface]))


@compiled
def _fit(
    arc: Array, bounce: int, belief: Array, restitution: float, friction: float
) -> tuple[float, float, float, float]:
    """Damped Gauss-Newton on the log of the speed along, the launch slope and the spin in krpm."""
    values = np.array(
        [math.log(_FIRST_SPEED), arc[bounce, 1] / arc[bounce, 0] + _FIRST_LOFT, belief[0] / 1000]
    )
    misses = _residuals(values, arc, bounce, belief, restitution, friction)[0]
    slopes = np.empty((3, len(misses)))
    damping = _FIRST_DAMPING
    for _ in range(_ROUNDS):
        for axis in range(3):
            nudged = values.copy()
            nudged[axis] += _NUDGE
            moved = _residuals(nudged, arc, bounce, belief, restitution, friction)[0]
            slopes[axis] = (moved - misses) / _NUDGE
        normal = slopes @ slopes.T
        if not np.isfinite(normal).all():
            return 0.0, 0.0, 0.0, np.inf
        step = np.linalg.solve(normal + np.diag(damping * np.diag(normal) + 1e-9), -slopes @ misses)
        step /= max(abs(step[0]) / _LARGEST_STEP, 1.0)
        tried = _residuals(values + step, arc, bounce, belief, restitution, friction)[0]
        gain = (misses**2).sum() - (tried**2).sum()
        if gain > 0:
            values, misses, damping = values + step, tried, damping / _DAMPING_DOWN
            if gain < _CONVERGED:
                break
        else:
            damping = max(damping * _DAMPING_UP, _LEAST_DAMPING)
    seconds = _residuals(values, arc, bounce, belief, restitution, friction)[1]
    speed_kmh = 3.6 * math.exp(values[0]) * math.hypot(1, values[1])
    return speed_kmh, 1000 * values[2], seconds, math.sqrt((misses**2).sum())


@compiled
def _residuals(
    values: Array, arc: Array, bounce: int, belief: Array, restitution: float, friction: float
) -> tuple[Array, float]:
    along = math.exp(values[0])
    up, spin = along * values[1], 1000 * values[2] * SURFACE_SPEED_PER_RPM
    misses = np.empty(len(arc) + 2)
    misses[-2] = (1000 * values[2] - belief[0]) / belief[1]
    misses[-1] = (3.6 * math.hypot(along, up) - belief[2]) / belief[3]
    distance = height = time = landed = 0.0
    for point in range(len(arc)):
        steps = int(abs(arc[point, 0] - distance) / _STEP) + 1
        run = (arc[point, 0] - distance) / steps
        for _ in range(steps):
            slowing, falling = acceleration(TENNIS_BALL, along, up, spin)
            half = run / along / 2
            mid_along, mid_up = max(along + slowing * half, _SLOWEST_ALONG), up + falling * half
            slowing, falling = acceleration(TENNIS_BALL, mid_along, mid_up, spin)
            seconds = run / mid_along
            height, time = height + mid_up * seconds, time + seconds
            along, up = (
                max(along + slowing * seconds, _SLOWEST_ALONG),
                max(up + falling * seconds, _FASTEST_FALL),
            )
        distance = arc[point, 0]
        error = _ERROR_IN_FLIGHT if point <= bounce else _ERROR_AFTER_BOUNCE
        misses[point] = (height - arc[point, 1]) / error
        if point == bounce:
            along, up, spin = rebound(TENNIS_BALL, along, up, spin, restitution, friction)
            height, landed = arc[point, 1], time
    return misses, landed

"""Solves for launches: the velocity that reaches a place, and whether it gets over the net.

Places are in court space, from either end. A ground speed is the average up to the bounce.
"""

import math
from typing import TypeAlias

from core.base.arrays import compiled
from core.tennis.court import BALL_RADIUS, NET_POST, net_height
from core.tennis.flight import SURFACE_SPEED_PER_RPM, TENNIS_BALL, mean_ground_speed
from core.world.ballistics import GRAVITY, advance

Point3: TypeAlias = tuple[float, float, float]
Point2: TypeAlias = tuple[float, float]

LONGEST_FLIGHT = 3.2
"""Seconds to the bounce. Slower launches are capped here, which is a very high lob."""
_LOB_SECONDS = 1.5
"""In the air: the flattest lob."""
_STEP = 0.04
"""Seconds. Coarser than a stored flight's step, because the solver integrates many times."""
_SLOWING = 0.95
"""Share of its speed that a shot keeps after each try that does not clear the net."""
_SHORTEST_DISTANCE = 0.1
"""Metres. Keeps a formula from dividing by a distance of zero."""
_SLOWEST_SHARE = 0.8
"""Of the ground speed of a 45° launch in a vacuum. Below it the solver would find the high lob."""
_SPEED_ROUNDS = 8
"""Corrections of the ground speed, at most."""
_SPEED_PRECISION = 5e-5
"""Relative. Finer than the 0.1 km/h to which a Point stores a speed."""
_SLOWING_ROUNDS = 40
"""Tries to clear the net, at most."""
_SLOWINGS_PER_METRE, _MOST_EXTRA_SLOWINGS = 4, 3
"""A shot that is far too low is slowed several times at once, which saves tries."""
_FIRST_DEPTH = 5.0
"""Metres past the net at which the search for the shortest serve starts."""
_GRAZING = 0.01
"""Metres over the cord that count as grazing it."""
_USUAL_SLOPE = 0.17
"""Metres of net clearance per metre of depth, assumed until two tries give a secant."""
_LEAST_SLOPE, _LEAST_DEPTH, _MOST_DEPTH = 0.05, 1.0, 12.0
"""Bounds on that slope, and on the depth in metres, which keep the secant method on the court."""
_NEWTON_ROUNDS = 12
"""Newton steps, at most."""
_LANDING_PRECISION = 3e-4
"""Metres. Finer than the millimetres to which a Point stores a bounce."""
_NUDGE = 0.01
"""m/s, for the finite differences."""


@compiled
def launch(contact: Point3, target: Point2, seconds: float, spin_rpm: float) -> Point3:
    """The velocity that lands a ball on `target` after `seconds`."""
    dx, dy = target[0] - contact[0], target[1] - contact[1]
    distance = max(math.hypot(dx, dy), 1e-6)
    along, up = _shoot(
        distance, BALL_RADIUS - contact[2], seconds, spin_rpm * SURFACE_SPEED_PER_RPM
    )
    return along * dx / distance, along * dy / distance, up


@compiled
def ground_speed_for(contact: Point3, target: Point2, off_racket: float, spin_rpm: float) -> float:
    """Of the flatter flight that leaves at this speed, or of the slowest that carries that far."""
    distance = max(math.hypot(target[0] - contact[0], target[1] - contact[1]), _SHORTEST_DISTANCE)
    slowest = _SLOWEST_SHARE * math.sqrt(GRAVITY * distance / 2)
    speed = max(mean_ground_speed(off_racket, distance), slowest)
    for _ in range(_SPEED_ROUNDS):
        x, y, z = launch(contact, target, distance / speed, spin_rpm)
        ratio = off_racket / math.sqrt(x * x + y * y + z * z)
        speed = max(speed * ratio, slowest)
        if abs(ratio - 1) < _SPEED_PRECISION:
            break
    return speed


def lob_ground_speed(contact: Point3, target: Point2, off_racket: float, spin_rpm: float) -> float:
    """Of the lob, at least _LOB_SECONDS in the air, whose speed off the racket is nearest this."""
    distance = math.dist(target, contact[:2])

    def miss(seconds: float) -> float:
        return abs(math.hypot(*launch(contact, target, seconds, spin_rpm)) - off_racket)

    steps = range(int((LONGEST_FLIGHT - _LOB_SECONDS) / _STEP))
    return distance / min((_LOB_SECONDS + _STEP * step for step in steps), key=miss)


@compiled
def clearance(contact: Point3, target: Point2, ground_speed: float, spin_rpm: float) -> float:
    """Metres by which a ball sent to `target` passes over the cord."""
    distance = math.hypot(target[0] - contact[0], target[1] - contact[1])
    spin = spin_rpm * SURFACE_SPEED_PER_RPM
    seconds = min(distance / ground_speed, LONGEST_FLIGHT)
    along, up = _shoot(distance, BALL_RADIUS - contact[2], seconds, spin)
    share = contact[1] / (contact[1] - target[1])
    left, height = share * distance, contact[2]
    while left > 1e-3 and height > -1:
        run, rise, along, up = advance(TENNIS_BALL, along, up, spin, min(_STEP, left / along))
        left, height = left - run, height + rise
    across = contact[0] + share * (target[0] - contact[0])
    return height - BALL_RADIUS - (net_height(across) if abs(across) < NET_POST else 0.0)


@compiled
def clearing_speed(
    contact: Point3, target: Point2, ground_speed: float, spin_rpm: float, margin: float
) -> float:
    """The ground speed, lowered as far as it takes to pass `margin` over the net."""
    for _ in range(_SLOWING_ROUNDS):
        short = margin - clearance(contact, target, ground_speed, spin_rpm)
        if short <= 0:
            break
        ground_speed *= _SLOWING ** (1 + min(_SLOWINGS_PER_METRE * short, _MOST_EXTRA_SLOWINGS))
    return ground_speed


@compiled
def shortest_depth(contact: Point3, x: float, off_racket: float, spin_rpm: float) -> float:
    """From the near end: the depth at which a ball of this speed lands after grazing the net."""
    depth, other, other_gap = _FIRST_DEPTH, 0.0, 0.0
    for attempt in range(3):
        speed = mean_ground_speed(off_racket, math.hypot(x - contact[0], depth - contact[1]))
        gap = clearance(contact, (x, depth), speed, spin_rpm) - _GRAZING
        slope = (gap - other_gap) / (depth - other) if attempt and depth != other else _USUAL_SLOPE
        other, other_gap = depth, gap
        depth = min(max(depth - gap / max(slope, _LEAST_SLOPE), _LEAST_DEPTH), _MOST_DEPTH)
    return depth


@compiled
def _carry(along: float, up: float, spin: float, seconds: float) -> tuple[float, float]:
    """How far along and up a ball goes in a time, with no ground in the way."""
    steps = int(seconds / _STEP) + 1
    distance = height = 0.0
    for _ in range(steps):
        run, rise, along, up = advance(TENNIS_BALL, along, up, spin, seconds / steps)
        distance, height = distance + run, height + rise
    return distance, height


@compiled
def _shoot(distance: float, drop: float, seconds: float, spin: float) -> tuple[float, float]:
    """Newton's method on the two launch speeds."""
    along = distance / seconds / mean_ground_speed(1.0, distance)
    up = drop / seconds + GRAVITY * seconds / 2
    for _ in range(_NEWTON_ROUNDS):
        run, rise = _carry(along, up, spin, seconds)
        if abs(run - distance) + abs(rise - drop) < _LANDING_PRECISION:
            break
        run_a, rise_a = _carry(along + _NUDGE, up, spin, seconds)
        run_u, rise_u = _carry(along, up + _NUDGE, spin, seconds)
        a, b, c, d = run_a - run, run_u - run, rise_a - rise, rise_u - rise
        scale = _NUDGE / (a * d - b * c)
        along += scale * (d * (distance - run) - b * (drop - rise))
        up += scale * (a * (drop - rise) - c * (distance - run))
    return along, up

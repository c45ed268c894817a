"""Fits a flight to the spots that one camera saw of it.

Gravity, the hitter's position and the court give the depth that the camera does not. A trace has
eleven values: the contact (3), the velocity (3), spin, a sideways curve, and three by which the
bounce differs from the surface's usual one: in speed along, speed up, and direction.
"""

import math
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, compiled
from core.capture.annotation.arcs import Spots, miss_parts
from core.tennis.court import BALL_RADIUS, SINGLES_SIDELINE, net_height
from core.tennis.flight import TENNIS_BALL
from core.world.ballistics import advance, rebound

STEP = 0.02
SECONDS = 4.8
VALUES = 11
_NUDGES = np.array([1e-3, 1e-3, 1e-3, 5e-3, 5e-3, 5e-3, 1e-2, 1e-2, 1e-3, 1e-3, 1e-3])
_RULES = 9
_INLIER = 1.5
_LOOK_AHEAD = 0.45
"""Seconds beyond the spots that a trace has, in which it may pick up more."""
_GATE_PER_SECOND = 16.0


class Expected(NamedTuple):
    """What is known of a shot before the ball is looked at."""

    usual: Array
    """(VALUES,)"""
    spread: Array
    depth: tuple[float, float]
    """Of the landing: usual and spread."""
    bounce: tuple[float, float]
    """The surface's restitution and friction."""
    reply: Array
    """Seconds, place (3) and spread (3) of the next contact; zeros if it is not known."""


class Fit(NamedTuple):
    """One flight, and how well it explains the spots. `values` are the fitted parameters, and
    `path` is in metres of court space."""

    values: Array
    path: Array
    """(n, 3): every STEP seconds."""
    events: Array
    """x, y and time of the landing; the clearance over the net; the time of the second bounce."""
    oddness: float
    """Half the squared distance from what was expected."""
    spots: Array
    gains: Array
    """Of each of `spots`: its weight, less for its distance from the path."""


@compiled
def flown(
    values: Array, bounce: tuple[float, float], seconds: float, ground: bool
) -> tuple[Array, Array]:
    """Path and events, at least until the landing. Without `ground` the ball falls through it."""
    path, events = np.empty((int(SECONDS / STEP) + 2, 3)), np.array([0, 0, SECONDS, -1.0, SECONDS])
    x, y, z, up, spin, curve = values[0], values[1], values[2], values[5], values[6], values[7]
    along, landed = max(math.hypot(values[3], values[4]), 1.0), False
    dx, dy = values[3] / along, values[4] / along
    for sample in range(len(path)):
        path[sample, 0], path[sample, 1], path[sample, 2] = x, y, z
        if landed and sample * STEP > seconds + STEP:
            return path[: sample + 1], events
        run, rise, next_along, next_up = advance(TENNIS_BALL, along, up, spin, STEP)
        if y * (y + dy * run) <= 0 and dy != 0 and not landed:
            events[3] = z - rise * y / (dy * run) - BALL_RADIUS - net_height(x)
        if z + rise < BALL_RADIUS and rise < 0 and (ground or not landed):
            part = min(max((BALL_RADIUS - z) / rise, 0.0), 1.0)
            if landed:
                events[4] = min(events[4], (sample + part) * STEP)
            else:
                events[0], events[1], events[2] = (
                    x + dx * run * part,
                    y + dy * run * part,
                    (sample + part) * STEP,
                )
            if ground:
                x, y, z = x + dx * run * part, y + dy * run * part, BALL_RADIUS
                along, up, spin = rebound(
                    TENNIS_BALL,
                    along + part * (next_along - along),
                    up + part * (next_up - up),
                    spin,
                    *bounce,
                )
                if not landed:
                    along, up, curve = max(along * values[8], 0.5), up * values[9], 0.0
                    dx, dy = dx - values[10] * dy, dy + values[10] * dx
                run, rise, next_along, next_up = advance(
                    TENNIS_BALL, along, up, spin, (1 - part) * STEP
                )
            landed = True
        turn = curve * STEP / max(along, 5.0)
        x, y, z, dx, dy = x + dx * run, y + dy * run, z + rise, dx - turn * dy, dy + turn * dx
        along, up = next_along, next_up
    if not landed:
        events[0], events[1] = x, y
    return path, events


@compiled
def place_at(path: Array, seconds: float) -> tuple[float, float, float]:
    at = min(max(seconds / STEP, 0.0), len(path) - 1.000001)
    k, part = int(at), at - int(at)
    return (
        path[k, 0] + part * (path[k + 1, 0] - path[k, 0]),
        path[k, 1] + part * (path[k + 1, 1] - path[k, 1]),
        path[k, 2] + part * (path[k + 1, 2] - path[k, 2]),
    )


@compiled
def pixel_at(path: Array, seconds: float, view: Array) -> tuple[float, float]:
    x, y, z = place_at(path, seconds)
    depth = max(view[2, 0] * x + view[2, 1] * y + view[2, 2] * z + view[2, 3], 1.0)
    return (
        (view[0, 0] * x + view[0, 1] * y + view[0, 2] * z + view[0, 3]) / depth,
        (view[1, 0] * x + view[1, 1] * y + view[1, 2] * z + view[1, 3]) / depth,
    )


@compiled
def _miss(path: Array, seconds: float, view: Array, u: float, v: float) -> tuple[float, float]:
    here, later = pixel_at(path, seconds, view), pixel_at(path, seconds + STEP, view)
    return miss_parts(
        u - here[0], v - here[1], (later[0] - here[0]) / STEP, (later[1] - here[1]) / STEP
    )


@compiled
def _residuals(values: Array, expected: Expected, seen: Array, view: Array, ground: bool) -> Array:
    """`seen` is (n, 3): seconds since the contact, and the pixel. Its residuals come last, in
    pairs."""
    last, reply = seen[-1, 0] if len(seen) else 0.0, expected.reply
    path, events = flown(values, expected.bounce, max(last, reply[0]) + STEP, ground)
    out = np.zeros(VALUES + _RULES + 2 * len(seen))
    out[:VALUES] = (values - expected.usual) / expected.spread
    rules, toward = out[VALUES:], -math.copysign(1, expected.usual[1])
    rules[0] = max(abs(values[0] - expected.usual[0]) - 1.7 * expected.spread[0], 0) / 0.15
    rules[1] = max(0.2 - values[2], 0) / 0.05
    # A ball may be netted, so what that costs has a limit.
    rules[2] = 2.4 * math.tanh(max(0.05 - events[3], 0) / 0.4)
    rules[3] = (toward * events[1] - expected.depth[0]) / expected.depth[1]
    rules[4] = max(abs(events[0]) - SINGLES_SIDELINE, 0) / 0.9
    rules[5] = 0 if ground else max(last - events[2] - 0.03, 0) / 0.03
    if reply[0] > 0:
        for axis, reached in enumerate(place_at(path, reply[0])):
            rules[6 + axis] = (reached - reply[1 + axis]) / reply[4 + axis]
    for k in range(len(seen)):
        rules[_RULES + 2 * k], rules[_RULES + 2 * k + 1] = _miss(
            path, seen[k, 0], view, seen[k, 1], seen[k, 2]
        )
    return out


@compiled
def _robust(residuals: Array, weights: Array, leeway: float) -> tuple[float, Array]:
    """The cost under a Cauchy loss on the spots, and the factor that it puts on each residual."""
    factors, first = np.ones(len(residuals)), VALUES + _RULES
    cost = 0.5 * (residuals[:first] ** 2).sum()
    for k in range(len(weights)):
        squared = (residuals[first + 2 * k] ** 2 + residuals[first + 2 * k + 1] ** 2) / leeway**2
        cost += 1.5 * weights[k] * leeway**2 * math.log1p(squared)
        factors[first + 2 * k : first + 2 * k + 2] = math.sqrt(3 * weights[k] / (1 + squared))
    return cost, factors


@compiled
def _descend(
    values: Array,
    expected: Expected,
    seen: Array,
    weights: Array,
    view: Array,
    ground: bool,
    leeway: float,
) -> Array:
    """Levenberg-Marquardt, while the leeway for stray spots narrows."""
    residuals, damping = _residuals(values, expected, seen, view, ground), 1e-4
    slopes = np.zeros((VALUES, len(residuals)))
    for _ in range(14):
        cost, factors = _robust(residuals, weights, leeway)
        for k in range(VALUES):
            nudged = values.copy()
            nudged[k] += _NUDGES[k]
            slopes[k] = (
                (_residuals(nudged, expected, seen, view, ground) - residuals)
                * factors
                / _NUDGES[k]
            )
        normal, gradient, gained = slopes @ slopes.T, slopes @ (residuals * factors), 0.0
        for _ in range(5):
            tried = values - np.linalg.solve(normal + damping * np.diag(np.diag(normal)), gradient)
            after = _residuals(tried, expected, seen, view, ground)
            gained = cost - _robust(after, weights, leeway)[0]
            if gained > 0:
                values, residuals, damping = tried, after, damping / 8
                break
            damping = 10 * damping + 1e-5
        if leeway <= 1 and gained < 0.05:
            break
        leeway = max(leeway / 3, 1.0)
    return values


@compiled
def _seen(spots: Spots, chosen: Array, time: float) -> Array:
    seen = np.empty((len(chosen), 3))
    seen[:, 0], seen[:, 1:] = spots.time[chosen] - time, spots.pixel[chosen]
    return seen


@compiled
def _near_path(
    path: Array,
    spots: Spots,
    time: float,
    view: Array,
    span: tuple[float, float],
    sure: tuple[float, float],
) -> tuple[Array, Array]:
    """The best spot of each frame in `span`, with its gain. The gate widens away from `sure`."""
    chosen, gains, count = np.empty(400, np.int64), np.empty(400), 0
    for spot in range(
        np.searchsorted(spots.time, time + span[0]), np.searchsorted(spots.time, time + span[1])
    ):
        since = spots.time[spot] - time
        gate = _INLIER + _GATE_PER_SECOND * max(sure[0] - since, since - sure[1], 0)
        along, beside = _miss(path, since, view, spots.pixel[spot, 0], spots.pixel[spot, 1])
        gain = spots.weight[spot] * (1 - (along**2 + beside**2) / gate**2)
        again = count > 0 and spots.frame[chosen[count - 1]] == spots.frame[spot]
        if gain > (gains[count - 1] if again else 0) and count < len(chosen):
            count += not again
            chosen[count - 1], gains[count - 1] = spot, gain
    return chosen[:count], gains[:count]


@compiled
def _judged(
    values: Array,
    expected: Expected,
    spots: Spots,
    time: float,
    view: Array,
    span: tuple[float, float],
) -> Fit:
    path, events = flown(values, expected.bounce, SECONDS, True)
    chosen, gains = _near_path(path, spots, time, view, span, span)
    oddness = 0.5 * (_residuals(values, expected, np.empty((0, 3)), view, True) ** 2).sum()
    return Fit(values, path, events, oddness, chosen, gains)


@compiled
def fit_arc(
    start: Array, expected: Expected, spots: Spots, arc: Array, time: float, view: Array
) -> Fit:
    """The flight from a contact at `time` that has this arc before its bounce."""
    seen = _seen(spots, arc, time)
    values = _descend(start, expected, seen, spots.weight[arc], view, False, 27.0)
    return _judged(values, expected, spots, time, view, (seen[0, 0] - 1e-3, seen[-1, 0] + 1e-3))


@compiled
def follow(
    fit: Fit, expected: Expected, spots: Spots, time: float, view: Array, until: float
) -> Fit:
    """The fit with all the other spots that lie on its way, up to `until` seconds after the
    contact."""
    for _ in range(5):
        if not len(fit.spots):
            break
        sure = spots.time[fit.spots[0]] - time, spots.time[fit.spots[-1]] - time
        span = (
            max(sure[0] - _LOOK_AHEAD, 0.01),
            min(sure[1] + _LOOK_AHEAD, until, fit.events[4], SECONDS - STEP),
        )
        chosen = _near_path(fit.path, spots, time, view, span, sure)[0]
        values = _descend(
            fit.values, expected, _seen(spots, chosen, time), spots.weight[chosen], view, True, 3.0
        )
        wider = _judged(values, expected, spots, time, view, span)
        gained = wider.gains.sum() - wider.oddness - fit.gains.sum() + fit.oddness
        if gained > 0:
            fit = wider
        if gained < 1:
            break
    return fit


@compiled
def attach(fit: Fit, arc: Array, expected: Expected, spots: Spots, time: float, view: Array) -> Fit:
    """The fit, bent to take in a later arc as well."""
    chosen = np.append(fit.spots[spots.time[fit.spots] < spots.time[arc[0]]], arc)
    seen = _seen(spots, chosen, time)
    values = _descend(fit.values, expected, seen, spots.weight[chosen], view, True, 27.0)
    return _judged(values, expected, spots, time, view, (0.01, seen[-1, 0] + 1e-3))

"""Recovers a flight from the two contacts at its ends (Vid2Player section 5, figure 4)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from core.base.arrays import Array
from core.tennis import court
from core.tennis.court import Surface
from core.tennis.flight import Flight, fly
from core.tennis.launch import launch
from core.tennis.strokes import TYPICAL_SPIN_RPM, Stroke, is_volley

# How far each figure may plausibly be off; a residual is the miss divided by this.
_ALONG_ERROR = 0.5
_HEIGHT_ERROR = 0.2
_SPIN_ERROR_RPM = 900.0
_RULE_ERROR = 0.05
_ACROSS_ERROR = 0.35
_SEEN_ERRORS = np.array([0.08, 0.2, 0.015])
"""Of a tracked landing: x, y and time."""
_BOUNCE_SHARE = {"serve": (0.555, 0.06), "rally": (0.70, 0.085)}
"""When the bounce comes, as a share of the time between two hits: median and spread over the
Wimbledon and US Open points labelled by Hong et al. (2022)."""
_LEAST_CLEARANCE = 0.03
_WORST_FIT = 4.5


class Landing(NamedTuple):
    """What the tracked ball shows of a flight."""

    x: float
    y: float
    seconds: float
    """Since the contact."""
    spin_rpm: float


@dataclass(frozen=True)
class FittedFlight:
    flight: Flight
    velocity: Array
    spin_rpm: float
    misfit: float
    """The length of the residual vector: about 1 for a good fit."""


def fit_flight(
    start: Array,
    stop: Array,
    seconds: float,
    stroke: Stroke,
    reply: Stroke,
    surface: Surface,
    seen: Landing | None = None,
) -> FittedFlight | None:
    """The legal flight from one contact (3,) to the next, or None when none comes close.

    Two contacts fix two of the three unknowns. The third comes from where the ball is `seen` to
    land, or else from soft priors:
    the stroke's typical spin and the usual moment of the bounce. An overhead may be hit before or
    after the bounce, and both are tried.
    """
    if seen and not is_volley(reply):
        fit = _fit(start, stop, seconds, stroke, surface, seen, bounces=True)
        if fit.misfit < 2 * _WORST_FIT and fit.flight.net_clearance > 0:
            return fit
    cases = [False, True] if reply == "overhead" else [not is_volley(reply)]
    fits = [_fit(start, stop, seconds, stroke, surface, None, bounces=bounces) for bounces in cases]
    best = min(fits, key=lambda fit: fit.misfit)
    return best if best.misfit < _WORST_FIT and best.flight.net_clearance > 0 else None


def flight_to(start: Array, seen: Landing, surface: Surface) -> FittedFlight | None:
    """Of a shot that nobody returned."""
    velocity = np.array(launch(tuple(start), (seen.x, seen.y), seen.seconds, seen.spin_rpm))
    flight = fly(start, velocity, seen.spin_rpm, surface)
    return FittedFlight(flight, velocity, seen.spin_rpm, 0.0) if flight.net_clearance > 0 else None


def _fit(
    start: Array,
    stop: Array,
    seconds: float,
    stroke: Stroke,
    surface: Surface,
    seen: Landing | None,
    *,
    bounces: bool,
) -> FittedFlight:
    distance = float(np.linalg.norm((stop - start)[:2]))
    heading = (stop - start)[:2] / distance
    sideways = np.array([-heading[1], heading[0]])
    usual_spin = seen.spin_rpm if seen else TYPICAL_SPIN_RPM[stroke]
    deepest = court.SERVICE_LINE if stroke == "serve" else court.BASELINE
    usual_share, share_error = _BOUNCE_SHARE["serve" if stroke == "serve" else "rally"]

    def flown(values: Array) -> tuple[Flight, Array]:
        velocity = np.append(heading * values[0] + sideways * values[3], values[1])
        return fly(start, velocity, values[2], surface, seconds + 2.5, net=False), velocity

    def residuals(values: Array) -> Array:
        flight = flown(values)[0]
        miss = flight.at(seconds) - stop
        landing = min(flight.bounce_time, seconds + 2.5)
        x, y = flight.at(landing)[:2]
        broken = [
            _LEAST_CLEARANCE - flight.net_clearance,
            5 * (landing - seconds + 0.03 if bounces else seconds - landing),
            5 * (seconds - min(flight.second_bounce_time, seconds)),
            bounces * (abs(y) - deepest),
            bounces * 0.3 * (abs(x) - court.SINGLES_SIDELINE),
        ]
        lands = [bounces * (landing / seconds - usual_share) / share_error]
        if seen:
            lands = list((np.array([x, y, landing]) - seen[:3]) / _SEEN_ERRORS)
        return np.array(
            [
                miss[:2] @ heading / _ALONG_ERROR,
                miss[:2] @ sideways / _ACROSS_ERROR,
                miss[2] / _HEIGHT_ERROR,
                (values[2] - usual_spin) / _SPIN_ERROR_RPM,
                *lands,
                *np.maximum(broken, 0) / _RULE_ERROR,
            ]
        )

    # Shares of the distance and of the time at which the ball might land.
    guesses = [(0.65, 0.55), (0.8, 0.7), (0.92, 0.87)] if bounces else [(1.15, 1.2), (1.4, 1.5)]
    if seen:
        guesses = [(float(np.linalg.norm(seen[:2] - start[:2])) / distance, seen.seconds / seconds)]
    results = []
    for far, late in guesses:
        target = start[:2] + heading * distance * far
        guess = launch(tuple(start), tuple(target), seconds * late, float(usual_spin))
        values = [np.hypot(guess[0], guess[1]), guess[2], usual_spin, 0]
        results.append(least_squares(residuals, values, x_scale=(1, 0.3, 300, 0.3), max_nfev=30))
    best = min(results, key=lambda result: result.cost)
    return FittedFlight(*flown(best.x), float(best.x[2]), float(np.sqrt(2 * best.cost)))

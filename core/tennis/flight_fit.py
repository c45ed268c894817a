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
"""Metres along the line between the contacts."""
_HEIGHT_ERROR = 0.2
"""Metres."""
_SPIN_ERROR_RPM = 900.0
_RULE_ERROR = 0.05
"""Metres by which a rule of play may be broken. It is small, so that rules outweigh priors."""
_ACROSS_ERROR = 0.35
"""Metres to the side of that line."""
_SEEN_ERRORS = np.array([0.08, 0.2, 0.015])
"""Of a tracked landing: x and y in metres, and the time in seconds."""
_BOUNCE_SHARE = {"serve": (0.555, 0.06), "rally": (0.70, 0.085)}
"""When the bounce comes, as a share of the time between two hits: median and spread over the
Wimbledon and US Open points labelled by Hong et al. (2022)."""
_LEAST_CLEARANCE = 0.03
"""Metres over the net, since the ball was seen to cross it."""
_WORST_FIT = 4.5
"""Length of the residual vector above which no legal flight is taken to join the contacts."""
_FOLLOWED_PAST_REPLY = 2.5
"""Seconds. Long enough to find where a volleyed ball would have landed."""
_METRES_PER_SECOND_LATE, _BOUNCE_BEFORE_REPLY = 5, 0.03
"""Turns a bounce on the wrong side of the reply into a residual in metres; and the least seconds
from a bounce to the reply."""
_WIDE_WEIGHT = 0.3
"""A metre wide counts this share of a metre long, since the two contacts already fix the line."""
_BOUNCE_GUESSES = [(0.65, 0.55), (0.8, 0.7), (0.92, 0.87)]
_VOLLEY_GUESSES = [(1.15, 1.2), (1.4, 1.5)]
"""Starts for the solver: shares of the distance and of the time at which the ball might land."""
_SOLVER_SCALES, _SOLVER_EVALUATIONS = (1, 0.3, 300, 0.3), 30
"""Typical steps in speed along and up (m/s), spin (rpm) and speed sideways; and a cap on the
work."""


class Landing(NamedTuple):
    """Where (metres, court space) and when a tracked ball landed, and its estimated spin."""

    x: float
    y: float
    seconds: float
    """Since the contact."""
    spin_rpm: float


@dataclass(frozen=True)
class FittedFlight:
    """A flight, with the launch that gives it: a velocity (3,) in m/s, and the spin."""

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
        return fly(
            start, velocity, values[2], surface, seconds + _FOLLOWED_PAST_REPLY, net=False
        ), velocity

    def residuals(values: Array) -> Array:
        flight = flown(values)[0]
        miss = flight.at(seconds) - stop
        landing = min(flight.bounce_time, seconds + _FOLLOWED_PAST_REPLY)
        x, y = flight.at(landing)[:2]
        broken = [
            _LEAST_CLEARANCE - flight.net_clearance,
            _METRES_PER_SECOND_LATE
            * (landing - seconds + _BOUNCE_BEFORE_REPLY if bounces else seconds - landing),
            _METRES_PER_SECOND_LATE * (seconds - min(flight.second_bounce_time, seconds)),
            bounces * (abs(y) - deepest),
            bounces * _WIDE_WEIGHT * (abs(x) - court.SINGLES_SIDELINE),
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

    guesses = _BOUNCE_GUESSES if bounces else _VOLLEY_GUESSES
    if seen:
        guesses = [(float(np.linalg.norm(seen[:2] - start[:2])) / distance, seen.seconds / seconds)]
    results = []
    for far, late in guesses:
        target = start[:2] + heading * distance * far
        guess = launch(tuple(start), tuple(target), seconds * late, float(usual_spin))
        values = [np.hypot(guess[0], guess[1]), guess[2], usual_spin, 0]
        results.append(
            least_squares(residuals, values, x_scale=_SOLVER_SCALES, max_nfev=_SOLVER_EVALUATIONS)
        )
    best = min(results, key=lambda result: result.cost)
    return FittedFlight(*flown(best.x), float(best.x[2]), float(np.sqrt(2 * best.cost)))

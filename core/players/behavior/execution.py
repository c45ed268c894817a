"""From where a player aims to where the ball goes. No miss is decided: scatter and flight make it.

A ball that comes off too long or wide is out. One that comes off too short for its speed has been
launched too low, and the net is in its way.
"""

import math
from typing import NamedTuple

import numpy as np

from core.players.behavior.state import ShotGoal
from core.tennis.flight import CORD_GIVES, mean_ground_speed
from core.tennis.launch import clearance, clearing_speed
from core.tennis.strokes import Kind

_MARGIN_OVER_NET = 0.22
"""Metres by which an intended shot clears the cord, at least."""
_TAILS = 5
"""Degrees of freedom of the scatter along the court: mishits are commoner than a bell curve has."""
_ACROSS = 0.5
"""The scatter across the court, as a share of that along it."""
_FULL_LENGTH = 21.0
"""Metres over the ground of a baseline drive, for which a profile gives its figures."""
_FULL_SPEED = 24.0
"""m/s: the ground speed of that drive."""
_NEAREST_LANDING = 0.3
"""Metres past the net. A ball that would land nearer is netted."""
_SCATTER_LENGTH_POWER = 0.6
"""Scatter grows with a shot's length, but less than in proportion."""
_SCATTER_AT_REST, _SCATTER_FROM_SPEED = 0.45, 0.55
"""Shares of the scatter along the court that any shot has, and that come with speed."""
_MOST_OVERHIT = 4.5
"""Metres. Cuts the distribution's long tail, so that balls land inside the walls."""
_WIDEST_LANDING = 7.0
"""Metres from the centre line, for the same reason."""
WIDEST_NET_HIT = 5.5
"""Metres from the centre line. A netted ball has to hit between the posts."""


class Aim(NamedTuple):
    """An intended shot: where it should land (metres, in the hitter's frame), its speed off the
    racket and spin, its scatter in metres, and its disguise in seconds."""

    x: float
    depth: float
    speed_kmh: float
    spin_rpm: float
    scatter: float
    """Along the court, for a shot of full length and speed."""
    disguise: float = 0.0
    weight: float = 0.0
    kind: Kind = "drive"


def intended(aim: Aim, contact: tuple[float, float, float]) -> ShotGoal:
    """The shot without scatter, slowed if it has to be to clear the net."""
    length = math.hypot(aim.x - contact[0], aim.depth - contact[1])
    speed = mean_ground_speed(aim.speed_kmh / 3.6, length)
    speed = clearing_speed(contact, (aim.x, aim.depth), speed, aim.spin_rpm, _MARGIN_OVER_NET)
    return ShotGoal(speed, (aim.x, aim.depth), aim.spin_rpm, aim.disguise, aim.weight, aim.kind)


def execute(aim: Aim, contact: tuple[float, float, float], random: np.random.Generator) -> ShotGoal:
    goal = intended(aim, contact)
    length = math.hypot(aim.x - contact[0], aim.depth - contact[1])
    scatter = aim.scatter * (length / _FULL_LENGTH) ** _SCATTER_LENGTH_POWER
    along = (
        scatter
        * (_SCATTER_AT_REST + _SCATTER_FROM_SPEED * goal.ground_speed / _FULL_SPEED)
        * random.standard_t(_TAILS)
    )
    along = min(along, _MOST_OVERHIT)
    sideways = _ACROSS * scatter * random.standard_normal()
    x = aim.x + along * (aim.x - contact[0]) / length + sideways
    return flown(goal, contact, min(max(x, -_WIDEST_LANDING), _WIDEST_LANDING), aim.depth + along)


def flown(goal: ShotGoal, contact: tuple[float, float, float], x: float, depth: float) -> ShotGoal:
    """The goal moved to this landing place, or to the net if the flight there does not clear it."""
    landing = x, max(depth, _NEAREST_LANDING)
    over = clearance(contact, landing, goal.ground_speed, goal.spin_rpm)
    if -CORD_GIVES < over < 0 and depth == landing[1]:
        return goal._replace(placement=landing, cord=-over)
    if over < 0 or depth < landing[1]:
        at_net = contact[0] + (x - contact[0]) * -contact[1] / (landing[1] - contact[1])
        landing = min(max(at_net, -WIDEST_NET_HIT), WIDEST_NET_HIT), 0.0
    return goal._replace(placement=landing)

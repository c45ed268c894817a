"""Draws serves from a profile's figures. Faults come from scatter and flight, as in a rally."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from core.players.behavior.execution import flown
from core.players.behavior.profile import Serve, Serves
from core.players.behavior.sampling import pick, within_two_deviations
from core.players.behavior.state import ShotGoal
from core.tennis import court
from core.tennis.court import Side
from core.tennis.flight import CORD_GIVES, mean_ground_speed
from core.tennis.launch import shortest_depth

_NORMAL = NormalDist()
_SCATTER_ACROSS = {1: 0.46, 2: 0.5}
"""Metres of standard deviation, for a first and a second serve."""
_AIM_OUTSIDE_MARGIN = {1: 0.1, 2: 0.0}
"""The serves that miss wide are not in the measured margin, so the aim is nearer the line."""
_BODY_SCATTER = 0.45
"""The same for a serve at the body."""
_NARROWEST_WINDOW = 0.9
"""Metres of the service box's depth that even the fastest serve can land in."""
_SERVICE_LINE = court.SERVICE_LINE + court.BALL_RADIUS
_SECOND_SERVE_DISGUISE = 0.3
"""Share of the first serve's disguise. A second serve is easier to read."""
_LEVEL = 0.99
"""The share of a serve's speed that is along the ground."""
_MOST_IN = 0.998
"""Share of serves of the right length. At 1 the normal quantile would be infinite."""
_CLEARANCE_PER_METRE = 0.17
"""Metres over the net, for each metre of a serve's depth."""
_CORDS_THAT_ARE_LETS = 0.75
"""The share of the serves off the cord that land in."""
_LONGEST_FAULT = 9.5
"""Metres past the net. Cuts the distribution's tail."""


class Server:
    """Draws one player's serves, against an opponent of a known hand."""

    def __init__(self, serves: Serves, *, against_left: bool) -> None:
        self._serves = serves
        self._against_left = against_left

    def figures(self, number: int) -> Serve:
        return self._serves.first if number == 1 else self._serves.second

    def direction_shares(self, side: Side, number: int) -> Sequence[float]:
        figures = self.figures(number)
        directions = figures.against_left if self._against_left else figures.against_right
        return directions.deuce if side == "deuce" else directions.ad

    def with_effect(self, goal: ShotGoal, number: int) -> ShotGoal:
        """With this server's disguise and weight."""
        disguise = self._serves.disguise * (1 if number == 1 else _SECOND_SERVE_DISGUISE)
        return goal._replace(disguise=disguise, weight=self._serves.weight)

    def serve(
        self,
        contact: tuple[float, float, float],
        side: Side,
        number: int,
        random: np.random.Generator,
        shares: Sequence[float] | None = None,
        aim: float | None = None,
    ) -> ShotGoal:
        """The server aims midway between the shortest depth that clears the net and the line.

        `aim` is in metres from the centre line, and takes the place of the drawn direction.
        """
        figures, scatter = self.figures(number), _SCATTER_ACROSS[number]
        shares = shares or self.direction_shares(side, number)
        margin, direction = figures.margin - _AIM_OUTSIDE_MARGIN[number], pick(shares, random)
        if aim is None:
            aim = (court.SINGLES_SIDELINE - margin, court.SINGLES_SIDELINE / 2, margin)[direction]
        across = aim + (_BODY_SCATTER if direction == 1 else scatter) * random.standard_normal()
        x = -across if side == "deuce" else across
        off_racket = within_two_deviations(*figures.speed_kmh, random) / 3.6 * _LEVEL
        shortest = shortest_depth(contact, x, off_racket, figures.spin_rpm)
        shortest = min(shortest, _SERVICE_LINE - _NARROWEST_WINDOW)
        # The scatter along the court is the one at which the profile's share of serves lands in.
        wide = (1 - shares[1] / sum(shares)) * _NORMAL.cdf(-(margin + court.BALL_RADIUS) / scatter)
        inside = _deviations(figures.lands_in / (1 - wide))
        # Lets are served again, and so do not count.
        cord = 2 * CORD_GIVES / _CLEARANCE_PER_METRE / (_SERVICE_LINE - shortest)
        lets = _CORDS_THAT_ARE_LETS * (_NORMAL.cdf(inside * (1 + cord)) - _NORMAL.cdf(inside))
        inside = _deviations(figures.lands_in * (1 - lets) / (1 - wide))
        share = 0.5 + random.standard_normal() / (2 * inside)
        depth = min(shortest + share * (_SERVICE_LINE - shortest), _LONGEST_FAULT)
        length = math.hypot(x - contact[0], max(depth, shortest) - contact[1])
        speed = mean_ground_speed(off_racket, length)
        goal = self.with_effect(ShotGoal(speed, (x, depth), figures.spin_rpm), number)
        too_low = (shortest - depth) * _CLEARANCE_PER_METRE
        if too_low <= 0:
            return goal
        return goal._replace(cord=too_low) if too_low < CORD_GIVES else flown(goal, contact, x, 0.0)


def _deviations(share: float) -> float:
    """From the mean, within which this share of a normal distribution lies."""
    return _NORMAL.inv_cdf(0.5 + min(share, _MOST_IN) / 2)

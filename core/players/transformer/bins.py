"""A shot as a chain of classes (SportsNGEN section 3.2): the bins, and nucleus sampling.

Bins end on the lines, so that the result says exactly which of them are possible. Across the court
they run toward the hitter's forehand side.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.tennis import court

GOOD, NET, OUT = range(3)
_SIDELINE, _SERVICE_LINE, _BASELINE = (
    line + court.BALL_RADIUS
    for line in (court.SINGLES_SIDELINE, court.SERVICE_LINE, court.BASELINE)
)
_BEYOND = np.array([0.25, 0.55, 0.9, 1.4, 2.1, 3.0])
"""Metres past a line: the edges of the bins for balls that are out, which widen as those get
rarer."""
_EDGE_SHARE, _INNER_SHARE = 0.02, 0.96
"""Of a bin's width: what is left out at each edge, and what is drawn from."""


class Bins:
    """n intervals of one quantity, in its unit: `edges` (n + 1,) and `centres` (n,)."""

    def __init__(self, *edges: Array) -> None:
        self.edges: Array = np.concatenate(edges)
        self.centres: Array = (self.edges[1:] + self.edges[:-1]) / 2

    def __len__(self) -> int:
        return len(self.centres)

    def index(self, values: Array) -> Array:
        """-1 for NaN. A value beyond the ends goes into the outermost bin."""
        found = np.searchsorted(self.edges[1:-1], values)
        return np.where(np.isnan(values), -1, found)

    def inside(self, index: Array, uniform: Array) -> Array:
        """Kept a few millimetres from the edges, which rounding of the flight could cross."""
        share = _EDGE_SHARE + _INNER_SHARE * uniform
        values: Array = self.edges[index] + share * np.diff(self.edges)[index]
        return values


ACROSS = Bins(
    -_SIDELINE - _BEYOND[::-1], np.linspace(-_SIDELINE, _SIDELINE, 25), _SIDELINE + _BEYOND
)
"""Metres from the centre line."""
ALONG = Bins(
    np.array([0.6, 1.4, 2.1, 2.7]),
    np.linspace(3.2, _SERVICE_LINE, 9),
    np.linspace(_SERVICE_LINE, _BASELINE, 13)[1:],
    _BASELINE + _BEYOND,
)
"""Metres from the net."""
SPEED = Bins(np.linspace(6, 54, 41))
"""m/s over the ground."""
SPIN = Bins(np.linspace(-3000, 5500, 18))
"""rpm."""
IN_COURT = np.abs(ACROSS.centres) < _SIDELINE, ALONG.centres < _BASELINE


class Chain(NamedTuple):
    """The choices made for each of n shots, in their order; -1 where one is not known."""

    cut: Array
    """1 for underspin."""
    result: Array
    across: Array
    along: Array
    speed: Array
    spin: Array


CLASSES = {"cut": 2, "result": 3}
CLASSES |= {"across": len(ACROSS), "along": len(ALONG), "speed": len(SPEED), "spin": len(SPIN)}


def possible(head: str, chain: Chain, box: Array) -> Array:
    """(n, classes): what the earlier choices leave open. Only a miss has its result drawn. A ball
    in the net is drawn as the good ball that it was meant to be. `box` is the sign
    of a serve's box across the court, else 0."""
    out = (chain.result == OUT)[:, None]
    wide = ~IN_COURT[0] | (ACROSS.centres * box[:, None] < 0)
    allowed: Array = np.ones((len(box), CLASSES[head]), bool)
    if head == "result":
        allowed[:, GOOD] = False
    elif head == "across":
        allowed = out | ~wide
    elif head == "along":
        long = ALONG.centres > np.where(box[:, None], _SERVICE_LINE, _BASELINE)
        allowed = np.where(out, long | wide[np.arange(len(box)), chain.across, None], ~long)
    elif head == "spin":
        allowed = (chain.cut[:, None] < 0) | ((SPIN.centres < 0) == chain.cut[:, None])
    return allowed


def draw(shares: Array, uniform: Array, top_p: float = 1.0) -> Array:
    """A class for each row of (n, classes), from the fewest that hold `top_p` of it together."""
    if top_p < 1:
        ordered = -np.sort(-shares, axis=1)
        totals = ordered.cumsum(axis=1)
        needed = (totals < top_p * totals[:, -1:]).sum(axis=1)
        shares = shares * (shares >= ordered[np.arange(len(shares)), needed, None])
    totals = shares.cumsum(axis=1, dtype=float)
    chosen: Array = (totals <= uniform[:, None] * totals[:, -1:]).sum(axis=1)
    return chosen

"""A ball in a Timeline."""

from collections.abc import Callable
from typing import NamedTuple

from core.base.arrays import Array


class Ball(NamedTuple):
    """One ball, from the first frame to the last."""

    positions: Callable[[Array], Array]
    """(n, 3) at any n times, since it is drawn between frames too; NaN while it is not seen."""
    radius: float
    colour: tuple[int, int, int]
    """BGR."""

"""A ball in a Timeline."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from core.base.arrays import Array

Vector: TypeAlias = tuple[float, float, float]
Meeting: TypeAlias = Literal["ground", "barrier"]


class BallEvent(NamedTuple):
    """A ball meets the ground or the field's barrier."""

    meets: Meeting
    time: float
    """On the clock of the ball's `positions`."""
    place: Vector
    velocity: Vector
    """Just before, in real m/s on any clock."""


class Ball(NamedTuple):
    """One ball, from the first frame to the last."""

    positions: Callable[[Array], Array]
    """(n, 3) at any n times, since it is drawn between frames too; NaN while it is not seen."""
    radius: float
    colour: tuple[int, int, int]
    """BGR, in the light that an upright body gets."""
    events: tuple[BallEvent, ...] = ()
    dust: tuple[int, int, int] | None = None
    """BGR of what a bounce raises from loose ground, which also keeps the ball's marks."""
    felt: bool = False
    """Whether it has a nap and a seam, which a close camera shows."""
    pace: float = 1.0
    """Real seconds in one second of its clock."""

    def retimed(self, start: float, speed: float = 1.0) -> "Ball":
        """The same ball on a clock that reads 0 at its `start`, and on which one second lasts
        `speed` of its own. What happened before `start` has a negative time, so marks stay."""
        return self._replace(
            positions=lambda times: self.positions(start + speed * times),
            events=tuple(each._replace(time=(each.time - start) / speed) for each in self.events),
            pace=self.pace * speed,
        )

"""Where the four stands are. Rows are numbered by level, which is the same all round the bowl."""

import math
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.tennis.court import RUN_BACK, RUN_SIDE, WALL_BACK, WALL_SIDE
from core.world.camera import Camera

# Metres.
ROW_DEPTH, ROW_RISE, SEAT_WIDTH = 0.85, 0.39, 0.54
LOWEST_FLOOR, WALL_ABOVE_FLOOR, WALL_THICKNESS = 0.39, 0.64, 0.22
_HEADROOM = 0.5
"""Above a wall, for the front row."""
LEVELS = 28
_FIRST_LEVEL_AT_THE_ENDS = 4


class Stand(NamedTuple):
    """One side of the bowl. Its own frame is metres along it, back from its wall, and up."""

    name: str
    degrees: int
    """How far its seats are turned to the left, from facing +y."""
    away: float
    """Metres from the middle of the court to its wall."""
    first_level: int

    @property
    def is_end(self) -> bool:
        return self.first_level > 0

    @property
    def axes(self) -> Array:
        """(3, 3): to the right as seen from the court, away from the court, and up."""
        x, y = self._outward
        return np.array([(y, -x, 0), (x, y, 0), (0, 0, 1.0)])

    @property
    def wall_height(self) -> float:
        return floor(self.first_level) + WALL_ABOVE_FLOOR

    def back(self, level: float) -> float:
        return (level - self.first_level) * ROW_DEPTH

    def half_length(self, level: float) -> float:
        if self.is_end:
            return WALL_SIDE + level * ROW_DEPTH
        return WALL_BACK + max(level - _FIRST_LEVEL_AT_THE_ENDS, 0) * ROW_DEPTH

    def at(self, places: Array) -> Array:
        """From its own frame (..., 3) to court space."""
        found: Array = (places + np.array([0, self.away, 0])) @ self.axes
        return found

    def strip(self, half: float, foot: tuple[float, float], top: tuple[float, float]) -> Array:
        """(4, 3), clockwise from the top left. Each edge is metres back and up."""
        return self.at(np.array([(-half, *top), (half, *top), (half, *foot), (-half, *foot)]))

    def rake(self) -> Array:
        """(4, 3): the slope from the top of its wall, through the chests of its spectators."""
        top = self.back(LEVELS), floor(LEVELS) + WALL_ABOVE_FLOOR
        return self.strip(self.half_length(LEVELS), (0, self.wall_height), top)

    def is_shown(self, camera: Camera) -> bool:
        """It is left out where it would hide a player's feet from a camera in or behind it."""
        behind = self.metres_behind(camera)
        room = self.away - (RUN_BACK if self.is_end else RUN_SIDE)
        return behind <= 0 or camera.z * room / (behind + room) > self.wall_height + _HEADROOM

    def metres_behind(self, camera: Camera) -> float:
        """How far behind its wall a camera is. From the court's side it is negative."""
        return self._outward[0] * camera.x + self._outward[1] * camera.y - self.away

    @property
    def _outward(self) -> tuple[int, int]:
        angle = math.radians(self.degrees)
        return round(math.sin(angle)), round(-math.cos(angle))


FAR = Stand("far", 180, WALL_BACK, _FIRST_LEVEL_AT_THE_ENDS)
NEAR = Stand("near", 0, WALL_BACK, _FIRST_LEVEL_AT_THE_ENDS)
LEFT, RIGHT = Stand("left", -90, WALL_SIDE, 0), Stand("right", 90, WALL_SIDE, 0)
STANDS = FAR, RIGHT, NEAR, LEFT


def floor(level: float) -> float:
    return LOWEST_FLOOR + level * ROW_RISE

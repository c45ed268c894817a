"""A Field is the place where a Timeline happens: a court, a pitch or a stage, and all around it.

Field space is in metres. The origin is on the ground, in the middle; x runs to the main camera's
right, y away from it, and z up.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

from core.base.arrays import Array
from core.world.camera import Camera
from core.world.light import Light

PictureSize: TypeAlias = tuple[int, int]
"""Width and height in pixels, both even."""
Box: TypeAlias = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels."""


class TexturedQuad(NamedTuple):
    """A flat picture that stands or lies in field space."""

    name: str
    pixels: Array
    """(height, width, 3) uint8 BGR; or premultiplied BGRA, for one that is seen through."""
    corners: Array
    """(4, 3): clockwise from the top left, as it is seen."""
    lit: bool = True
    """False where the picture already holds its light and shade."""


class Markings(NamedTuple):
    """The painted lines."""

    corners: Array
    """(lines, 4, 3), anticlockwise from above."""
    colour: tuple[int, int, int]
    """BGR."""


class Plate(NamedTuple):
    """The empty field, as one camera sees it."""

    image: Array
    """(height, width, 3) uint8 BGR."""
    occlusion: Array
    """(height, width) uint8: how much the barrier hides of what is behind it."""


class Logo(NamedTuple):
    """A broadcaster's mark. It keeps its place in the picture wherever the camera turns."""

    pixels: Array
    """(height, width, 4) uint8, BGR premultiplied by alpha."""
    left: int
    top: int

    @property
    def box(self) -> Box:
        return self.left, self.top, self.left + self.pixels.shape[1], self.top + len(self.pixels)


class BurntIn(NamedTuple):
    """What a broadcaster had laid over the footage that a field was made from."""

    logos: tuple[Logo, ...] = ()
    marks: tuple[Box, ...] = ()
    """Where a logo is or may be, which captions keep clear of."""


class Scenery(Protocol):
    """The looks of a field. Each part is made when it is asked for, because that is slow."""

    def main_camera(self, size: PictureSize) -> Camera:
        """The usual view. Scenery from footage can be seen only from this camera's place."""

    def plate(
        self, camera: Camera, size: PictureSize, *, moving: bool, logos: bool = True
    ) -> Plate:
        """A `moving` camera asks for one in each frame, and may get a quicker, rougher one.

        Without `logos` it shows what is behind them, for a caller that moves the picture itself.
        """

    def burnt_in(self, size: PictureSize) -> BurntIn:
        """In a picture of this size."""

    def geometry(self) -> tuple[list[TexturedQuad], Markings]:
        """The field in 3D."""


@dataclass(frozen=True)
class Field:
    """Scenery, and what the compositor must know to put actors into it."""

    scenery: Scenery
    light: Light
    barrier_y: float | None = None
    """Where something that partly hides the actors, such as a net, runs across the field."""
    softness: float = 0.5
    """How much the picture's lens and compression blur what is drawn: a standard deviation, in
    pixels."""

    def is_behind_barrier(self, y: float, camera: Camera) -> bool:
        line = self.barrier_y
        return line is not None and bool((y - line) * (camera.y - line) < 0)

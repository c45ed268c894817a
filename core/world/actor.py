"""An Actor is one person in a Timeline: a posed body, real frames that were cut out, or both."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from core.base.arrays import Array
from core.world.camera import Camera
from core.world.light import Light
from core.world.mesh import TexturedMesh


class Appearance(Protocol):
    """A body's surfaces and colours, which may change with its pose and with the view of it."""

    def meshes(self, frame: int, camera: Camera, pixels_per_metre: float) -> Sequence[TexturedMesh]:
        """As detailed as that scale needs: the body, and then anything that it holds."""

    def usual_meshes(self) -> Sequence[TexturedMesh]:
        """The same for any frame and any view."""


class BodyTrack(NamedTuple):
    """An appearance, and its pose in each frame.

    A point p of a mesh that follows a bone goes to turn @ (p - the bone's origin) + place.
    """

    appearance: Appearance
    turn: Array
    """(frames, bones, 3, 3). It may also scale and mirror, alike for every bone and frame."""
    place: Array
    """(frames, bones, 3). The first bone is the root."""
    joints: Array
    """(frames, 26, 3), in the order of skeleton.py."""
    bone_names: Sequence[str]
    bone_parents: Mapping[int, int]
    """Of every bone but the root. A parent comes before its children."""
    light: Light | None = None
    """What it is seen in, if not the field's. Its shadow is still cast by the field's lamps."""
    held: Array | None = None
    """(frames, 3): the far end of whatever it holds, which a join lines up with a sprite's."""
    filmed: bool = False
    """Whether its textures are real pixels."""


class HeldRacket(NamedTuple):
    """A racket to draw behind a sprite, which has lost all or part of its own to blur."""

    ends: Array
    """(3, 2, 2): a frame before, now and a frame after, the sprite's pixel of the fist and that of
    the middle of the head."""
    colour: tuple[int, int, int]
    """BGR."""
    opacity: float
    contact: tuple[float, float, float] | None = None
    """In field space, if it meets a ball in this frame."""


class Sprite(NamedTuple):
    """One real frame of a person, cut out. Places are pixels of the video that it came from."""

    pixels: Array
    """(height, width, 4) uint8, BGR premultiplied by alpha."""
    corner: tuple[float, float]
    """Its left and top."""
    pose: Array
    """(26, 3): pixels and confidence."""
    root: tuple[float, float]
    """The ground under the person."""
    pixels_per_metre: float
    """At the root."""
    joints: Array
    """(26, 3): metres from the root, along the field's axes. They cast the shadow."""
    racket: HeldRacket | None = None


class SpriteTrack(Protocol):
    """The sprite of each frame. Each is read when it is asked for. None stands for the body."""

    def sprite(self, frame: int) -> Sprite | None: ...

    def outgoing(self, frame: int) -> tuple[Sprite | None, float] | None:
        """During a join: the old clip's sprite, and how far the join has got, from 0 to 1."""


@dataclass(frozen=True, eq=False)
class Actor:
    """One person. They are drawn from their sprites where they have any, and else as their body."""

    id: str
    """Unique in the Timeline. It begins the names of their bones in glTF."""
    name: str
    position: Array
    """(frames, 2): on the ground."""
    body: BodyTrack | None = None
    sprites: SpriteTrack | None = None
    filmed_in: Light | None = None
    """The light that real pixels hold. In another, they are relit."""
    filmed_skin: tuple[int, int, int] | None = None
    """BGR of their skin in that light."""

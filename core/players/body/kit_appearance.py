"""A stand-in's Appearance: the body in a kit, whose creases follow the twist of the trunk."""

from collections.abc import Sequence
from functools import lru_cache

import cv2
import numpy as np

from core.base.arrays import Array
from core.players.body import rig
from core.players.body.kit_texture import kit_texture
from core.players.body.racket import racket_mesh
from core.players.body.shape import Detail, Shape, body_mesh
from core.tennis.look import Kit, StandIn
from core.world.actor import BodyTrack
from core.world.camera import Camera
from core.world.mesh import TexturedMesh

_LEVELS: list[tuple[float, Detail, int]] = [(80, "coarse", 128), (210, "usual", 256)]
"""Up to so many pixels a metre: the mesh's detail and the texture's size."""
_FINEST: tuple[Detail, int] = ("fine", 512)
_FULL_TWIST = 0.35
"""Radians between the hips and the shoulders."""
_TWIST_STEPS = 4


def level_of_detail(pixels_per_metre: float) -> tuple[Detail, int]:
    return next((level[1:] for level in _LEVELS if pixels_per_metre <= level[0]), _FINEST)


class KitAppearance:
    """One figure in its kit, through one motion."""

    def __init__(self, figure: StandIn, bones: rig.Bones, *, racket: bool = True) -> None:
        self._kit, self._shape = figure.kit, Shape.of(figure.kit, figure.tour, figure.build)
        self._held = [racket_mesh(figure.kit.racket, figure.height)] if racket else []
        hips, chest = bones.turn[:, rig.PELVIS], bones.turn[:, rig.CHEST]
        twist = (hips[..., 1] * chest[..., 0]).sum(axis=1) / np.square(hips[..., 0]).sum(axis=1)
        self._twists = np.rint(_TWIST_STEPS * (twist / _FULL_TWIST).clip(-1, 1)).astype(int)

    def meshes(self, frame: int, camera: Camera, pixels_per_metre: float) -> Sequence[TexturedMesh]:
        detail, size = level_of_detail(pixels_per_metre)
        texture = _twisted(self._kit, self._shape, size, int(self._twists[frame]))
        return [TexturedMesh(body_mesh(self._shape, detail), texture), *self._held]

    def usual_meshes(self) -> Sequence[TexturedMesh]:
        texture = kit_texture(self._kit, self._shape, _FINEST[1])
        return [TexturedMesh(body_mesh(self._shape, _FINEST[0]), texture), *self._held]


def kit_body(figure: StandIn, bones: rig.Bones, *, racket: bool = True) -> BodyTrack:
    appearance = KitAppearance(figure, bones, racket=racket)
    return BodyTrack(appearance, *bones, rig.joints(bones), rig.BONES, rig.PARENTS)


@lru_cache(40)
def _twisted(kit: Kit, shape: Shape, size: int, step: int) -> Array:
    plain = kit_texture(kit, shape, size)
    if not step:
        return plain
    share, twisted = abs(step) / _TWIST_STEPS, kit_texture(kit, shape, size, int(np.sign(step)))
    return cv2.addWeighted(plain, 1 - share, twisted, share, 0)

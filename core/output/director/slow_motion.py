"""Poses between a body's frames, for slow motion. Bones turn along splines, and keep their
lengths."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from core.base.arrays import Array
from core.players.body import rig
from core.world.actor import Actor, Appearance, BodyTrack
from core.world.camera import Camera
from core.world.mesh import TexturedMesh


@dataclass(frozen=True, eq=False)
class _Retimed:
    """An Appearance whose frames are another's `sources`."""

    appearance: Appearance
    sources: Array

    def meshes(self, frame: int, camera: Camera, pixels_per_metre: float) -> Sequence[TexturedMesh]:
        return self.appearance.meshes(int(self.sources[frame]), camera, pixels_per_metre)

    def usual_meshes(self) -> Sequence[TexturedMesh]:
        return self.appearance.usual_meshes()


def slowed(actor: Actor, frames: Array) -> Actor:
    """The actor's body at rising `frames`, which need not be whole and must span no cut."""
    body = actor.body
    assert body, "Only a body has poses between its frames."
    keys = np.arange(int(frames[0]), int(np.ceil(frames[-1])) + 1)
    bones = rig.Bones(body.turn, body.place).at(keys)
    bones = (
        _between(bones, frames - keys[0]) if len(keys) > 1 else bones.at(np.zeros(len(frames), int))
    )
    return reposed(actor, bones, np.rint(frames).astype(int))


def reposed(actor: Actor, bones: rig.Bones, sources: Array) -> Actor:
    """In other poses, and dressed as in the frames `sources` of its own."""
    assert actor.body
    body: BodyTrack = actor.body._replace(
        appearance=_Retimed(actor.body.appearance, sources),
        turn=bones.turn,
        place=bones.place,
        joints=rig.joints(bones),
    )
    return Actor(actor.id, actor.name, bones.place[:, rig.PELVIS, :2], body)


def _between(bones: rig.Bones, frames: Array) -> rig.Bones:
    keys, count = np.arange(len(bones.turn)), len(rig.BONES)
    # Dividing by a negative scale makes a rotation of a mirror image too.
    scale = np.cbrt(np.linalg.det(bones.turn[0]))[:, None, None]
    turns = Rotation.from_matrix((bones.turn / scale).reshape(-1, 3, 3)).as_quat()
    turns = turns.reshape(-1, count, 4)
    flips = np.where((turns[1:] * turns[:-1]).sum(axis=2) < 0, -1, 1)
    turns[1:] *= flips.cumprod(axis=0)[..., None]
    turn = Rotation.from_quat(CubicSpline(keys, turns)(frames).reshape(-1, 4)).as_matrix()
    turn = turn.reshape(-1, count, 3, 3) * scale
    place = CubicSpline(keys, bones.place)(frames)
    for bone, parent in rig.PARENTS.items():
        offset = bones.place[:, bone] - bones.place[:, parent]
        local = CubicSpline(keys, np.linalg.solve(bones.turn[:, parent], offset[..., None]))
        place[:, bone] = place[:, parent] + (turn[:, parent] @ local(frames))[..., 0]
    return rig.Bones(turn, place)

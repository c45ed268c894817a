"""An avatar's Appearance: each part of the body takes its pixels from the real frames that are
nearest in pose and view, and the baked texture shows wherever those did not see."""

from collections.abc import Sequence
from functools import lru_cache

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel, unit
from core.library.avatar import NO_CHANGE, Avatar
from core.players.body import rig
from core.players.body.kit_appearance import level_of_detail
from core.players.body.loft import ATLAS_UNITS
from core.players.body.racket import racket_mesh
from core.players.body.shape import Detail, Girths, Shape, body_lofts, body_mesh
from core.world.actor import BodyTrack
from core.world.camera import Camera
from core.world.mesh import SkinnedMesh, TexturedMesh

_BLENDED = 3
"""Views. Each one's weight falls to 0 as the next nearest overtakes it, so none ever pops in."""
_UP_WEIGHT = 1.2
"""Of which way is up for a bone, against the way from which it is seen."""
_FAR_VIEW = 0.95
"""The distance between features, about radians, at which a view has half its strength."""
_PER_HALVING = 0.12
"""Added to a view's squared distance when it has half the pixels a metre that are wanted."""
_SHARP_ENOUGH = 1.5
"""Times a view's own scale, up to which it is shown in full."""
_TRUNK = {rig.CHEST: 0.6, rig.PELVIS: 0.25, rig.UPPER_ARM: 0.075, rig.UPPER_ARM + 1: 0.075}
_HIPS = {rig.PELVIS: 0.5, rig.THIGH: 0.25, rig.THIGH + 1: 0.25}
_LIMB_BONES = {
    "sleeve": {rig.UPPER_ARM: 1.0},
    "arm": {rig.UPPER_ARM: 0.5, rig.FOREARM: 0.5},
    "leg": {rig.THIGH: 0.4, rig.SHIN: 0.6},
    "shoe": {rig.FOOT: 1.0},
}
"""Whose pose decides how a surface looks. Hands are too small and quick to have been seen well."""


def view_features(turn: Array, place: Array, eyes: Array) -> Array:
    """(n, bones, 6): the way to the camera and the way up, in each bone's own frame."""
    toward = unit(eyes - place[:, rig.PELVIS])
    seen = unit((toward[:, None, None] @ turn)[:, :, 0])
    return np.concatenate([seen, _UP_WEIGHT * unit(turn[:, :, 2])], axis=2)


def shape_of(avatar: Avatar) -> Shape:
    figure = avatar.figure
    girths = Girths(*avatar.girths.tolist())
    return Shape.of(figure.kit, figure.tour)._replace(girths=girths, cap=False)


class AvatarAppearance:
    """One avatar through one motion."""

    def __init__(self, avatar: Avatar, bones: rig.Bones) -> None:
        self._avatar, self._bones, self._shape = avatar, bones, shape_of(avatar)
        self._racket = racket_mesh(avatar.figure.kit.racket, avatar.figure.height)
        self._charts, self._shares = _charts_and_bones(self._shape)

    def meshes(self, frame: int, camera: Camera, pixels_per_metre: float) -> Sequence[TexturedMesh]:
        avatar, (detail, size) = self._avatar, level_of_detail(pixels_per_metre)
        turn, place = self._bones.at(slice(frame, frame + 1))
        own = view_features(turn, place, np.array([camera.x, camera.y, camera.z]))[0]
        coarser = _PER_HALVING * np.log2(pixels_per_metre / avatar.view_scales).clip(0, 2)
        base, views = _at_size(avatar, min(size, len(avatar.texture)))
        chosen, weights = _nearest(own, avatar.view_features, self._shares, coarser)
        # A blurred view would only spoil a sharper picture.
        weights *= np.minimum(_SHARP_ENOUGH * avatar.view_scales[chosen] / pixels_per_metre, 1) ** 2
        texture = _blended(base, views, self._charts, chosen, weights)
        return [TexturedMesh(_matt_mesh(self._shape, detail), texture), self._racket]

    def usual_meshes(self) -> Sequence[TexturedMesh]:
        texture = cv2.cvtColor(self._avatar.texture, cv2.COLOR_BGR2BGRA)
        return [TexturedMesh(_matt_mesh(self._shape, "fine"), texture), self._racket]


def avatar_body(avatar: Avatar, bones: rig.Bones) -> BodyTrack:
    appearance = AvatarAppearance(avatar, bones)
    return BodyTrack(
        appearance,
        *bones,
        rig.joints(bones),
        rig.BONES,
        rig.PARENTS,
        held=bones.sweet_spot,
        filmed=True,
    )


@lru_cache(16)
def _matt_mesh(shape: Shape, detail: Detail) -> SkinnedMesh:
    """Real pixels have their own sheen."""
    mesh = body_mesh(shape, detail)
    return mesh._replace(sheen=np.zeros_like(mesh.sheen))


@lru_cache(6)
def _at_size(avatar: Avatar, size: int) -> tuple[Array, Array]:
    """The texture (size, size, 4), and the views (views, size, size, 4)."""
    pictures = np.array(
        [
            cv2.cvtColor(
                cv2.resize(each, (size, size), interpolation=cv2.INTER_AREA), cv2.COLOR_BGR2BGRA
            )
            for each in (avatar.texture, *avatar.views)
        ]
    )
    return pictures[0], pictures[1:]


@lru_cache(8)
def _charts_and_bones(shape: Shape) -> tuple[Array, Array]:
    """The charts (n, 4) that take views, and each bone's share (n, bones) in choosing them."""
    charts, shares = [], []
    for loft in body_lofts(shape):
        whole = {"shirt": _TRUNK, "shorts": _HIPS, "skirt": _HIPS, "head": {rig.HEAD: 1.0}}
        limb = {bone + (not loft.inward): w for bone, w in _LIMB_BONES.get(loft.name, {}).items()}
        if bones := whole.get(loft.name, limb):
            charts.append(loft.chart)
            shares.append([bones.get(bone, 0.0) for bone in range(len(rig.BONES))])
    return np.array(charts), np.array(shares)


@float_kernel
def _nearest(own: Array, views: Array, shares: Array, handicaps: Array) -> tuple[Array, Array]:
    """For each chart, the indices and the weights of _BLENDED views."""
    apart = np.zeros(views.shape[:2])
    for view in range(len(views)):
        for bone in range(len(own)):
            for k in range(own.shape[1]):
                apart[view, bone] += (views[view, bone, k] - own[bone, k]) ** 2
    chosen, weights = np.zeros((len(shares), _BLENDED), np.int64), np.zeros((len(shares), _BLENDED))
    for chart in range(len(shares)):
        squares = handicaps.copy()
        for used in np.flatnonzero(shares[chart]):
            squares += shares[chart, used] * apart[:, used]
        order = np.argsort(squares)
        beyond = squares[order[min(_BLENDED, len(order) - 1)]] + 1e-6
        for rank in range(min(_BLENDED, len(order))):
            chosen[chart, rank] = order[rank]
            weights[chart, rank] = (beyond - squares[order[rank]]) / (squares[order[rank]] + 0.01)
        strength = 1 / (1 + (squares[order[0]] / _FAR_VIEW**2) ** 2)
        weights[chart] *= strength / weights[chart].sum()
    return chosen, weights


@float_kernel
def _blended(base: Array, views: Array, charts: Array, chosen: Array, weights: Array) -> Array:
    texture, size = base.copy(), len(base)
    levels, changes = texture.reshape(size, -1), views.reshape(len(views), size, -1)
    for chart in range(len(charts)):
        left, top, width, height = charts[chart] * size // ATLAS_UNITS
        wa, wb, wc = (64 * weights[chart] + 0.5).astype(np.int16)
        offset = np.int16(32 - NO_CHANGE * (wa + wb + wc))
        for row in range(top, top + height):
            line = levels[row, 4 * left : 4 * (left + width)]
            a = changes[chosen[chart, 0], row, 4 * left :]
            b = changes[chosen[chart, 1], row, 4 * left :]
            c = changes[chosen[chart, 2], row, 4 * left :]
            for k in range(len(line)):
                change = np.int16(wa * a[k] + wb * b[k] + wc * c[k] + offset) >> 6
                line[k] = min(max(np.int16(line[k] + change), 0), 255)
    return texture

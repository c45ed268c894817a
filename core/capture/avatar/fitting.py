"""Fits the body's pose in each frame, and its one shape, to a player's mattes.

Each pass draws the body, looks along the normals of its outline for the matte's edge, and moves
the joints across the picture to close the gaps. What is left over, alike in every frame, is girth.
Once the body has colours, further passes line those up too, which places hems and crossing arms.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array, float_kernel, unit
from core.capture.avatar.gaps import Gaps, colour_gaps, outline_gaps
from core.capture.avatar.sightings import PlayerFrame
from core.players.body import rig
from core.players.body.controls import smoothstep
from core.players.body.retargeting import follow
from core.players.body.rig import REFERENCE_HEIGHT, Bones
from core.players.body.shape import GIRTH_OF, Girths, Shape, body_lofts, body_mesh
from core.tennis.strokes import Hand
from core.world import skeleton as s
from core.world.mesh import SkinnedMesh, bone_matrices, skinned, winding
from core.world.zbuffer import EMPTY, ZBuffer, projected, rasterise

_NODES = [s.PELVIS, s.NECK, s.HEAD, *s.ELBOWS, *s.WRISTS, *s.KNEES, *s.ANKLES, *s.TOES]
"""The joints that are moved. The rest follow them."""
_FOLLOWERS = {
    s.PELVIS: s.HIPS,
    s.NECK: s.SHOULDERS,
    **{ankle: [heel] for ankle, heel in zip(s.ANKLES, s.HEELS, strict=True)},
}
_SEARCH_METRES = (0.16, 0.12, 0.09, 0.07, 0.06)
"""How far the matte's edge is looked for, in each pass."""
_OFF_LIFTED, _OFF_EDGE = 0.05, 0.04
"""Standard deviations in metres: of a lifted joint, and of one vertex of the outline. Neighbouring
vertices err together, so the second is larger than one alone would need."""
_ALIGNING_PASSES, _ALIGNING_METRES = 3, 0.06
_COLOUR_WEIGHT = 1.2
"""Of a vertex on a sharp change of colour, against one on the outline."""
_RADII = Girths(trunk=0.15, shorts=0.1, legs=0.055, arms=0.045, head=0.09, shoes=0.05)
"""Metres: what a girth of 1 more adds to each part's outline."""
_SURE_KEYPOINT = (0.15, 0.5)
"""Confidences between which a keypoint takes over from the lifted joint."""
_FOOT_METRES = 0.26
_LEG_SLACK = 1.1
"""A leg is seldom straight and square to the camera at once."""
_GIRTH_RANGE = (0.88, Girths(trunk=1.16, shorts=1.2, legs=1.22, arms=1.18, head=1.07, shoes=1.1))
"""A blurred matte is wider than its player."""
_FEW_VERTICES = 80
"""Of an outline, over all frames. With this many a girth changes by half of what they ask for."""


class FittedBody(NamedTuple):
    """The body in each of n sightings."""

    shape: Shape
    bones: Bones
    overlaps: Array
    """(n,): the intersection over the union of its outline and the matte."""
    moved: Array
    """(n, nodes, 2): metres right and down, from the frame's keypoints."""


def posed(sightings: Sequence[PlayerFrame], joints: Array, height: float, hand: Hand) -> Bones:
    toward = np.array([each.toward for each in sightings])
    return follow(joints, height, hand, toward)


def on_keypoints(sighting: PlayerFrame) -> Array:
    """(26, 3): the lifted joints, moved across the picture to this frame's own keypoints. Lifting
    smooths over time, and so lags behind a quick limb."""
    camera, keypoints = sighting.camera, sighting.keypoints
    seen = camera.project(sighting.joints)
    for limbs in (s.ARMS, s.LEGS):
        keypoints = s.match_sides(keypoints, seen, limbs)
    trust = smoothstep(keypoints[:, 2:], *_SURE_KEYPOINT)
    trust[s.HEAD] = trust[s.NECK]
    right, down = unit(np.linalg.inv(camera.matrix[:, :3]).T[:2])
    shift = trust * (keypoints[:, :2] - seen) / sighting.pixels_per_metre
    joints: Array = sighting.joints + shift @ np.array([right, down])
    return joints


class BodyFitter:
    """For one player's frames. The height is in metres."""

    def __init__(self, frames: Sequence[PlayerFrame], height: float, hand: Hand) -> None:
        self._frames, self._height, self._hand = frames, height, hand
        eyes = np.array([(each.camera.x, each.camera.y, each.camera.z) for each in frames])
        self._start = _at_height(np.array(list(map(on_keypoints, frames))), eyes, height)
        away = unit(self._start[:, s.PELVIS] - eyes)
        right = unit(np.cross(away, (0, 0, 1)))
        self._axes = np.stack([right, np.cross(away, right), away], axis=1)

    def to_mattes(self, shape: Shape, *, reshape: bool = True) -> FittedBody:
        """Without `reshape`, only the poses are fitted."""
        shape, bones, moved = self._fitted(shape, _SEARCH_METRES, reshape=reshape)
        return FittedBody(shape, bones, overlaps(self._frames, shape, bones), moved)

    def poses(self, shape: Shape) -> Bones:
        """The same in fewer passes, for a shape that is known."""
        return self._fitted(shape, _SEARCH_METRES[::2], reshape=False)[1]

    def _fitted(
        self, shape: Shape, searches: Sequence[float], *, reshape: bool
    ) -> tuple[Shape, Bones, Array]:
        moved = np.zeros((len(self._frames), len(_NODES), 2))
        bones = self._posed(moved, posed(self._frames, self._start, self._height, self._hand))
        for index, search in enumerate(searches):
            moved, girths = self._step(shape, bones, moved, search, None)
            shape = shape._replace(girths=girths) if reshape and index else shape
            bones = self._posed(moved, bones)
        return shape, bones, moved

    def to_colours(self, fitted: FittedBody, texture: Array) -> FittedBody:
        shape, bones, _, moved = fitted
        uv = body_mesh(shape, "coarse").uv[None] * len(texture) - 0.5
        blurred = cv2.blur(texture, (len(texture) // 40 | 1,) * 2)
        colours = cv2.remap(blurred, uv[..., 0], uv[..., 1], cv2.INTER_LINEAR)[0]
        for _ in range(_ALIGNING_PASSES):
            moved = self._step(shape, bones, moved, _ALIGNING_METRES, colours)[0]
            bones = self._posed(moved, bones)
        return FittedBody(shape, bones, overlaps(self._frames, shape, bones), moved)

    def _posed(self, moved: Array, last: Bones) -> Bones:
        joints = _moved(self._start, moved, self._axes, last, self._height)
        return posed(self._frames, joints, self._height, self._hand)

    def _step(
        self, shape: Shape, bones: Bones, moved: Array, search: float, colours: Array | None
    ) -> tuple[Array, Girths]:
        """One pass over the frames: the nodes' new places, and the girths that fit the rest."""
        mesh, moved, totals = body_mesh(shape, "coarse"), moved.copy(), np.zeros((2, len(_RADII)))
        shares, parts = _node_shares(mesh, self._hand), _girth_of_vertices(shape)
        for row, matrices in enumerate(bone_matrices(mesh, *bones)):
            frame, (points, normals) = self._frames[row], skinned(mesh, matrices)
            seen, normals = projected(points, frame.camera.matrix), normals @ self._axes[row].T
            buffer = rasterise(seen, mesh.triangles, winding(matrices))
            gaps = edges = outline_gaps(frame, seen, normals, buffer, search)
            if colours is not None:
                more = colour_gaps(frame, seen, normals, buffer, colours)
                more = more._replace(weights=_COLOUR_WEIGHT * more.weights)
                gaps = Gaps(*map(np.concatenate, zip(edges, more, strict=True)))
            step, left = _node_step(shares, gaps, moved[row], search)
            moved[row] += step
            left = left[: len(edges.vertices)]
            weight = (frame.pixels_per_metre / 100) ** 2 / (1 + (2 * left / search) ** 2)
            totals += [
                np.bincount(parts[edges.vertices], w, len(_RADII)) for w in (weight * left, weight)
            ]
        girths = np.add(shape.girths, totals[0] / (totals[1] + _FEW_VERTICES) / _RADII)
        return moved, Girths(*girths.clip(*_GIRTH_RANGE).round(3).tolist())


def overlaps(sightings: Sequence[PlayerFrame], shape: Shape, bones: Bones) -> Array:
    mesh, found = body_mesh(shape, "coarse"), []
    for each, matrices in zip(sightings, bone_matrices(mesh, *bones), strict=True):
        seen = projected(skinned(mesh, matrices)[0], each.camera.matrix)
        found.append(_overlap(rasterise(seen, mesh.triangles, winding(matrices)), each.pixels))
    return np.array(found)


def _at_height(joints: Array, eyes: Array, height: float) -> Array:
    """One camera cannot tell size from distance. Where the legs look too long for someone of this
    height, the pose is brought nearer and shrunk, which leaves its picture as it is."""
    sight = unit(joints[:, s.PELVIS] - eyes)[:, None, None]
    bones = np.diff(joints[:, s.LEGS[:3]], axis=1)
    flat = np.linalg.norm(bones - sight * (bones * sight).sum(axis=3, keepdims=True), axis=3)
    excess = flat.sum(axis=1).max(axis=1) * _LEG_SLACK / (sum(rig.LEG) * height / REFERENCE_HEIGHT)
    nearer: Array = (joints - eyes[:, None]) / excess.clip(1, 1.15)[:, None, None] + eyes[:, None]
    return nearer


def _node_step(shares: Array, gaps: Gaps, moved: Array, search: float) -> tuple[Array, Array]:
    """The nodes' further move (nodes, 2), by robust least squares, and the gaps that it leaves."""
    rows = (shares[gaps.vertices, :, None] * gaps.directions[:, None]).reshape(-1, moved.size)
    left, stiffness = gaps.metres, np.eye(moved.size) / _OFF_LIFTED**2
    for _ in range(2):
        weighted = rows.T * gaps.weights / (_OFF_EDGE**2 * (1 + (2 * left / search) ** 2))
        step = np.linalg.solve(
            weighted @ rows + stiffness, weighted @ gaps.metres - stiffness @ moved.ravel()
        )
        left = gaps.metres - rows @ step
    return step.reshape(-1, 2), left


def _moved(lifted: Array, moved: Array, axes: Array, bones: Bones, height: float) -> Array:
    """The lifted joints after the nodes' moves. Each then slides along its line of sight until its
    bone has the body's length, so that the body can reach it."""
    joints, scale = lifted.copy(), height / REFERENCE_HEIGHT
    for node, shift in zip(_NODES, (moved @ axes[:, :2]).transpose(1, 0, 2), strict=True):
        joints[:, [node, *_FOLLOWERS.get(node, [])]] += shift[:, None]
    sight, own = axes[:, None, 2], rig.joints(bones)

    def slide(
        parents: Sequence[int], children: Sequence[int], also: list[int], length: float
    ) -> None:
        bone = joints[:, children] - joints[:, parents]
        depth = (bone * sight).sum(axis=2, keepdims=True)
        flat = np.square(bone).sum(axis=2, keepdims=True) - depth**2
        wanted = np.sign(depth) * np.sqrt(np.maximum((scale * length) ** 2 - flat, 0))
        shift = (wanted - depth) * sight
        joints[:, [*children, *also]] += np.tile(shift, (1, len(also) // len(children) + 1, 1))

    slide([s.PELVIS], [s.NECK], [s.HEAD, *s.ARMS.flat], rig.NECK_BASE[2] - rig.PELVIS_HEIGHT)
    for pair, trunk in ((s.HIPS, s.PELVIS), (s.SHOULDERS, s.NECK)):
        joints[:, pair] = own[:, pair] + (joints[:, trunk] - own[:, trunk])[:, None]
    for chain, lengths in ((s.ARMS, rig.ARM), (s.LEGS, rig.LEG)):
        for link, length in enumerate(lengths):
            slide(chain[link], chain[link + 1], list(chain[link + 2 :].flat), length)
    slide(s.HEELS, s.TOES, [], _FOOT_METRES)
    return joints


def _node_shares(mesh: SkinnedMesh, hand: Hand) -> Array:
    """(vertices, nodes): how much of each node's move a vertex makes."""
    spans = {
        **dict.fromkeys((rig.PELVIS, rig.SPINE, rig.CHEST), (s.PELVIS, s.NECK, 2, 0.98, 1.545)),
        **dict.fromkeys((rig.NECK, rig.HEAD), (s.NECK, s.HEAD, 2, 1.545, 1.85)),
    }
    for side in (0, 1):
        # A left-hander is the body's mirror image.
        _, elbow, wrist, _, knee, ankle, toe, *_ = (*s.ARMS, *s.LEGS)
        seen = side if hand == "right" else 1 - side
        spans |= {
            rig.COLLARBONE + side: (s.NECK, s.NECK, 2, 0, 1),
            rig.UPPER_ARM + side: (s.NECK, elbow[seen], 2, 1.485, 1.175),
            rig.FOREARM + side: (elbow[seen], wrist[seen], 2, 1.175, 0.91),
            rig.HAND + side: (elbow[seen], wrist[seen], 2, 1.175, 0.91),
            rig.THIGH + side: (s.PELVIS, knee[seen], 2, 0.98, 0.53),
            rig.SHIN + side: (knee[seen], ankle[seen], 2, 0.53, 0.085),
            rig.FOOT + side: (ankle[seen], toe[seen], 1, -0.06, 0.2),
            rig.TOES + side: (ankle[seen], toe[seen], 1, -0.06, 0.2),
        }
    shares = np.zeros((len(mesh.vertices), len(_NODES)))
    for bone, (first, second, axis, start, stop) in spans.items():
        weight = (mesh.weights * (mesh.bones == bone)).sum(axis=1)
        along = ((mesh.vertices[:, axis] - start) / (stop - start)).clip(0, 1.3)
        shares[:, _NODES.index(first)] += weight * (1 - along)
        shares[:, _NODES.index(second)] += weight * along
    return shares


def _girth_of_vertices(shape: Shape) -> Array:
    lofts = body_lofts(shape, "coarse")
    fields = [Girths._fields.index(GIRTH_OF[loft.name]) for loft in lofts]
    return np.repeat(fields, [loft.points[..., 0].size for loft in lofts])


@float_kernel
def _overlap(buffer: ZBuffer, sprite: Array) -> float:
    both, body, samples = 0.0, 0.0, buffer.samples
    for down in range(samples.shape[0]):
        for across in range(samples.shape[1]):
            if samples[down, across] != EMPTY:
                row, column = buffer.top + down // 2, buffer.left + across // 2
                body += 0.25
                if 0 <= row < sprite.shape[0] and 0 <= column < sprite.shape[1]:
                    both += 0.25 * (sprite[row, column, 3] > 127)
    return float(both / max(body + (sprite[:, :, 3] > 127).sum() - both, 1.0))

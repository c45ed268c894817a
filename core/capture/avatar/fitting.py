"""Fits the body's pose in each frame, and its one shape, to a player's mattes.

Each pass draws the body, looks along the normals of its outline for the matte's edge, and moves
the joints across the picture to close the gaps. What is left over, alike in every frame, is girth.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, float_kernel, unit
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
_OUTLINE_COSINE = 0.5
"""A vertex whose normal is nearer than this to the line of sight is not on the outline."""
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


def fit_body(
    sightings: Sequence[PlayerFrame],
    shape: Shape,
    height: float,
    hand: Hand,
    *,
    reshape: bool = True,
) -> FittedBody:
    """Without `reshape`, only the poses are fitted."""
    lifted = np.array(list(map(on_keypoints, sightings)))
    eyes = np.array([(each.camera.x, each.camera.y, each.camera.z) for each in sightings])
    lifted = _at_height(lifted, eyes, height)
    away = unit(lifted[:, s.PELVIS] - eyes)
    right = unit(np.cross(away, (0, 0, 1)))
    axes = np.stack([right, np.cross(away, right), away], axis=1)
    moved, bones = (
        np.zeros((len(sightings), len(_NODES), 2)),
        posed(sightings, lifted, height, hand),
    )
    bones = posed(sightings, _moved(lifted, moved, axes, bones, height), height, hand)
    for index, search in enumerate(_SEARCH_METRES):
        mesh = body_mesh(shape, "coarse")
        shares, parts = _node_shares(mesh, hand), _girth_of_vertices(shape)
        gaps = np.zeros((2, len(_RADII)))
        for row, (each, matrices) in enumerate(
            zip(sightings, bone_matrices(mesh, *bones), strict=True)
        ):
            vertices, normals, distances = _outline_gaps(each, mesh, matrices, axes[row], search)
            step, left = _node_step(shares[vertices], normals, distances, moved[row], search)
            moved[row] += step
            weight = (each.pixels_per_metre / 100) ** 2 / (1 + (2 * left / search) ** 2)
            gaps += [np.bincount(parts[vertices], w, len(_RADII)) for w in (weight * left, weight)]
        if reshape and index:
            girths = np.add(shape.girths, gaps[0] / (gaps[1] + _FEW_VERTICES) / _RADII)
            shape = shape._replace(girths=Girths(*girths.clip(*_GIRTH_RANGE).round(3).tolist()))
        bones = posed(sightings, _moved(lifted, moved, axes, bones, height), height, hand)
    return FittedBody(shape, bones, overlaps(sightings, shape, bones))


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


def _outline_gaps(
    sighting: PlayerFrame, mesh: SkinnedMesh, matrices: Array, axes: Array, search: float
) -> tuple[Array, Array, Array]:
    """The vertices of the outline that find an edge, their normals in the picture (n, 2), and the
    metres along those to the edge."""
    points, normals = skinned(mesh, matrices)
    seen, metre = projected(points, sighting.camera.matrix), sighting.pixels_per_metre
    normals = normals @ axes.T
    vertices = np.flatnonzero(np.abs(normals[:, 2]) < _OUTLINE_COSINE)
    normals = unit(normals[vertices, :2])
    buffer = rasterise(seen, mesh.triangles, winding(matrices))
    gaps, found = _edge_gaps(seen[vertices], normals, buffer, sighting.pixels, search * metre)
    return vertices[found], normals[found], gaps[found] / metre


def _node_step(
    shares: Array, normals: Array, gaps: Array, moved: Array, search: float
) -> tuple[Array, Array]:
    """The nodes' further move (nodes, 2), by robust least squares, and the gaps that it leaves."""
    rows = (shares[:, :, None] * normals[:, None]).reshape(len(gaps), moved.size)
    left, stiffness = gaps, np.eye(moved.size) / _OFF_LIFTED**2
    for _ in range(2):
        weighted = rows.T / (_OFF_EDGE**2 * (1 + (2 * left / search) ** 2))
        step = np.linalg.solve(
            weighted @ rows + stiffness, weighted @ gaps - stiffness @ moved.ravel()
        )
        left = gaps - rows @ step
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
def _edge_gaps(
    seen: Array, normals: Array, buffer: ZBuffer, sprite: Array, search: float
) -> tuple[Array, Array]:
    """Pixels along each normal to the nearest place where the matte ends, and whether the vertex
    is on the body's outline and has one."""
    gaps, found, samples = np.zeros(len(seen)), np.zeros(len(seen), np.bool_), buffer.samples
    for row in range(len(seen) if samples.size else 0):
        u, v, du, dv = seen[row, 0], seen[row, 1], normals[row, 0], normals[row, 1]
        across, down = int(2 * (u + du - buffer.left) + 1), int(2 * (v + dv - buffer.top) + 1)
        if samples[down, across] != EMPTY:
            continue
        before = _alpha(sprite, u, v) - 127.5
        way = 1 if before > 0 else -1
        for step in range(1, int(search) + 2):
            now = _alpha(sprite, u + way * step * du, v + way * step * dv) - 127.5
            if now * way <= 0:
                gaps[row], found[row] = way * (step - now / (now - before)), True
                break
            before = now
    return gaps, found


@float_kernel
def _alpha(sprite: Array, u: float, v: float) -> float:
    column, row, total = int(u + 1000) - 1000, int(v + 1000) - 1000, 0.0
    for down in (0, 1):
        for across in (0, 1):
            if 0 <= row + down < sprite.shape[0] and 0 <= column + across < sprite.shape[1]:
                share = (1 - abs(u - column - across)) * (1 - abs(v - row - down))
                total += share * sprite[row + down, column + across, 3]
    return total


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

"""A Point as an animated glTF scene. glTF has y up: court space's (x, y, z) is its (x, z, -y)."""

import math
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from core.base.arrays import Array, unit
from core.base.files import published, require_writable
from core.errors import InputError
from core.library.assets import AssetCache
from core.library.library import Library
from core.output.export.glb import Glb
from core.output.programme import check_clips
from core.output.stadium import scenery
from core.output.stadium.ground import line_corners
from core.output.stadium.plate import BROADCAST_CAMERA
from core.players.behavior.roster import Roster
from core.players.body import rig
from core.players.body.mesh import build_mesh
from core.synthesis.ball_path import ball_positions
from core.synthesis.bodies import Body, body_of, figure_of, stadium_of
from core.tennis.court import BALL_RADIUS, ENDS
from core.tennis.look import bgr
from core.tennis.point import FRAME_RATE, Point

TO_GLTF = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_BALL_KEYS = 4
"""For each frame, so that a bounce reaches the ground."""
_BALL_COLOUR = np.array([60, 240, 220])
_PAINT = 0.004
"""Metres above the ground, so that a viewer does not confuse the two."""
_STRINGS = 0.35


def export_gltf(library: Library, point: Point, out: Path, *, force: bool = False) -> None:
    if out.suffix.lower() != ".glb":
        raise InputError(f"{out} does not end in .glb.", "Name a binary glTF file for --out.")
    require_writable(out, force=force)
    check_clips(library, point, "The Point")
    times, roster = np.arange(point.frame_count) / FRAME_RATE, Roster(library)
    glb = Glb(f"{point.name_of(point.near)} v {point.name_of(point.far)} (simulation)", times)
    stadium = stadium_of(library, point)
    for flat in scenery.ground(stadium), scenery.net(stadium), *scenery.stands(stadium):
        _add_flat(glb, flat)
    _add_lines(glb, stadium.lines)
    _add_ball(glb, point)
    for end in ENDS:
        part = point.part(end)
        takes = {move.take for move in part.moves if part.look.footage}
        shelf = AssetCache({take: library.take_path(take) for take in takes})
        _add_player(glb, part.look.name, end, body_of(part, figure_of(roster, point, end), shelf))
    camera = BROADCAST_CAMERA
    glb.node(
        "broadcast camera",
        camera=glb.lens(2 * math.atan(camera.centre_v / camera.focal_px)),
        translation=(TO_GLTF @ (camera.x, camera.y, camera.z)).tolist(),
        rotation=Rotation.from_euler("x", -camera.tilt).as_quat().tolist(),
    )
    with published(out) as draft:
        draft.write_bytes(glb.packed())


def _add_flat(glb: Glb, flat: scenery.TexturedQuad) -> None:
    """A stand has one side, so that a viewer outside the stadium looks through it."""
    corners = flat.corners @ TO_GLTF.T
    mesh = glb.mesh(
        flat.name,
        {glb.picture(flat.pixels, lit="stand" not in flat.name): np.array([(0, 3, 2), (0, 2, 1)])},
        POSITION=corners,
        NORMAL=np.tile(unit(np.cross(corners[3] - corners[0], corners[1] - corners[0])), (4, 1)),
        TEXCOORD_0=np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)]),
    )
    glb.node("court" if flat.name == "ground" else flat.name, mesh=mesh)


def _add_lines(glb: Glb, colour: str) -> None:
    corners = (line_corners().reshape(-1, 3) + np.array((0, 0, _PAINT))) @ TO_GLTF.T
    triangles = np.arange(0, len(corners), 4)[:, None, None] + np.array([(0, 1, 2), (0, 2, 3)])
    parts, up = (
        {glb.paint(np.array(bgr(colour))): triangles},
        np.tile((0, 1.0, 0), (len(corners), 1)),
    )
    glb.node("lines", mesh=glb.mesh("lines", parts, POSITION=corners, NORMAL=up))


def _add_ball(glb: Glb, point: Point) -> None:
    """It shrinks to nothing while the server holds it."""
    turns = np.arange(120) + 0.5
    height, angle = 1 - turns / 60, turns * math.pi * (3 - math.sqrt(5))
    ring = np.sqrt(1 - height**2)
    sphere = np.column_stack([ring * np.cos(angle), height, ring * np.sin(angle)])
    triangles = ConvexHull(sphere).simplices
    inward = np.linalg.det(sphere[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    parts = {glb.paint(_BALL_COLOUR): triangles}
    node = glb.node(
        "ball", mesh=glb.mesh("ball", parts, POSITION=BALL_RADIUS * sphere, NORMAL=sphere)
    )
    times = np.arange(_BALL_KEYS * (point.frame_count - 1) + 1) / (_BALL_KEYS * FRAME_RATE)
    places = ball_positions(point, times)
    shown = np.isfinite(places[:, 0])
    places = np.column_stack([np.interp(times, times[shown], axis) for axis in places[shown].T])
    keys = glb.values(times[:, None])
    glb.animate(node, "translation", places @ TO_GLTF.T, keys)
    glb.animate(node, "scale", np.where(shown[:, None], np.ones(3), 1e-4), keys, "STEP")


def _add_player(glb: Glb, name: str, end: str, body: Body) -> None:
    """The bones' size, and a left-handed stand-in's mirroring, go into the mesh. That leaves them
    plain rotations."""
    mesh, (turn, place) = build_mesh(body.figure.kit, body.figure.tour), body.bones
    volume = np.linalg.det(turn[0, 0])
    shape = np.cbrt(abs(volume)) * np.diag([np.sign(volume), 1, 1])
    turn, place = TO_GLTF @ turn @ np.linalg.inv(TO_GLTF @ shape), place @ TO_GLTF.T
    parents = rig.PARENTS.copy()
    # A left-hander from footage is not mirrored, and holds the racket in the figure's left hand.
    parents[rig.RACKET] -= body.figure.hand == "left" and volume > 0
    joints = [0] * len(rig.BONES)
    for bone in (rig.PELVIS, *parents):
        parent = parents.get(bone)
        own, at = turn[:, bone], place[:, bone]
        if parent is not None:
            back = turn[:, parent].transpose(0, 2, 1)
            own, at = back @ own, (back @ (at - place[:, parent])[..., None])[..., 0]
        label = rig.BONES[bone].translate(str.maketrans("LR", "RL") if volume < 0 else {})
        joints[bone] = glb.node(f"{end} {label}", None if parent is None else joints[parent])
        glb.animate(joints[bone], "translation", at)
        glb.animate(joints[bone], "rotation", _quaternions(own))
    binds = np.tile(np.eye(4), (len(joints), 1, 1))
    binds[:, :3, 3] = -rig.REST @ (TO_GLTF @ shape).T
    colours, which = np.unique(mesh.colours, axis=0, return_inverse=True)
    parts = {
        glb.paint(colour[:3], _STRINGS if colour[3] else 1): mesh.triangles[which == index][
            :, :: int(np.sign(volume))
        ]
        for index, colour in enumerate(colours)
    }
    weights, bones = np.zeros((len(mesh.weights), 4)), np.zeros((len(mesh.weights), 4), np.uint8)
    weights[:, 1] = mesh.weights * (mesh.bones[:, 0] != mesh.bones[:, 1])
    weights[:, 0] = 1 - weights[:, 1]
    bones[:, :2] = mesh.bones * (weights[:, :2] > 0)
    normals = np.where(np.linalg.norm(mesh.normals, axis=1, keepdims=True) > 0.1, mesh.normals, 1)
    skinned = glb.mesh(
        name,
        parts,
        POSITION=mesh.vertices @ (TO_GLTF @ shape).T,
        NORMAL=unit(normals @ (TO_GLTF @ shape).T),
        JOINTS_0=bones,
        WEIGHTS_0=weights,
    )
    glb.node(name, mesh=skinned, skin=glb.skin(name, joints, binds))


def _quaternions(turns: Array) -> Array:
    """Each on the side nearer the one before, so that no viewer goes the long way round."""
    found = Rotation.from_matrix(turns).as_quat()
    flips = np.where((found[1:] * found[:-1]).sum(axis=1) < 0, -1, 1)
    found[1:] *= np.cumprod(flips)[:, None]
    return np.asarray(found)

"""A Timeline as animated glTF. glTF has y up: field space's (x, y, z) is its (x, z, -y)."""

import math

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from core.base.arrays import Array, unit
from core.output.export.glb import Glb
from core.world.actor import Actor
from core.world.ball import Ball
from core.world.field import Markings, TexturedQuad
from core.world.mesh import TexturedMesh
from core.world.timeline import CameraShot, Timeline

TO_GLTF = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_BALL_KEYS = 4
"""For each frame, so that a bounce reaches the ground."""
_BALL_VERTICES = 120
_HIDDEN_SCALE = 1e-4
_PAINT = 0.004
"""Metres above the ground, so that a viewer does not confuse the two."""


def timeline_glb(timeline: Timeline) -> bytes:
    """Every actor needs a body. Overlays and sounds are left out."""
    glb = Glb(timeline.title, np.arange(timeline.frame_count) / timeline.frame_rate)
    quads, markings = timeline.field.scenery.geometry()
    for quad in quads:
        _add_quad(glb, quad)
    _add_lines(glb, markings)
    rate = _BALL_KEYS * timeline.frame_rate
    for index, ball in enumerate(timeline.balls):
        times = np.arange(_BALL_KEYS * (timeline.frame_count - 1) + 1) / rate
        _add_ball(glb, f"ball {index + 1}" if index else "ball", ball, times)
    for actor in timeline.actors:
        _add_actor(glb, actor)
    for shot in timeline.shots:
        _add_camera(glb, shot, timeline)
    return glb.packed()


def _add_camera(glb: Glb, shot: CameraShot, timeline: Timeline) -> None:
    """It keeps its first frame's lens, which glTF cannot animate."""
    cameras = shot.cameras
    places = np.array([(each.x, each.y, each.z) for each in cameras]) @ TO_GLTF.T
    angles = [(-each.pan, -each.tilt, each.roll) for each in cameras]
    turns = _quaternions(Rotation.from_euler("YXZ", angles).as_matrix())
    node = glb.node(
        f"{shot.name} camera",
        camera=glb.lens(2 * math.atan(timeline.size[1] / 2 / cameras[0].focal_px)),
        translation=places[0].tolist(),
        rotation=turns[0].tolist(),
    )
    if shot.moving:
        times = (shot.first_frame + np.arange(len(cameras))) / timeline.frame_rate
        keys = glb.values(times[:, None])
        glb.animate(node, "translation", places, keys)
        glb.animate(node, "rotation", turns, keys)


def _add_quad(glb: Glb, quad: TexturedQuad) -> None:
    """It has one side, so that a viewer outside a stadium looks through its stands."""
    corners = quad.corners @ TO_GLTF.T
    mesh = glb.mesh(
        quad.name,
        {glb.picture(quad.pixels, lit=quad.lit): np.array([(0, 3, 2), (0, 2, 1)])},
        POSITION=corners,
        NORMAL=np.tile(unit(np.cross(corners[3] - corners[0], corners[1] - corners[0])), (4, 1)),
        TEXCOORD_0=np.array([(0.0, 0), (1, 0), (1, 1), (0, 1)]),
    )
    glb.node(quad.name, mesh=mesh)


def _add_lines(glb: Glb, markings: Markings) -> None:
    corners = (markings.corners.reshape(-1, 3) + np.array((0, 0, _PAINT))) @ TO_GLTF.T
    triangles = np.arange(0, len(corners), 4)[:, None, None] + np.array([(0, 1, 2), (0, 2, 3)])
    parts, up = (
        {glb.paint(np.array(markings.colour)): triangles},
        np.tile((0, 1.0, 0), (len(corners), 1)),
    )
    glb.node("lines", mesh=glb.mesh("lines", parts, POSITION=corners, NORMAL=up))


def _add_ball(glb: Glb, name: str, ball: Ball, times: Array) -> None:
    """It shrinks to nothing while it is not seen."""
    turns = np.arange(_BALL_VERTICES) + 0.5
    height, angle = 1 - 2 * turns / _BALL_VERTICES, turns * math.pi * (3 - math.sqrt(5))
    ring = np.sqrt(1 - height**2)
    sphere = np.column_stack([ring * np.cos(angle), height, ring * np.sin(angle)])
    triangles = ConvexHull(sphere).simplices
    inward = np.linalg.det(sphere[triangles]) < 0
    triangles[inward] = triangles[inward, ::-1]
    parts = {glb.paint(np.array(ball.colour)): triangles}
    node = glb.node(name, mesh=glb.mesh(name, parts, POSITION=ball.radius * sphere, NORMAL=sphere))
    places = ball.positions(times)
    shown = np.isfinite(places[:, 0])
    places = np.column_stack([np.interp(times, times[shown], axis) for axis in places[shown].T])
    keys = glb.values(times[:, None])
    glb.animate(node, "translation", places @ TO_GLTF.T, keys)
    glb.animate(node, "scale", np.where(shown[:, None], np.ones(3), _HIDDEN_SCALE), keys, "STEP")


def _add_actor(glb: Glb, actor: Actor) -> None:
    """The bones' size, and any mirroring, go into the mesh. That leaves them
    plain rotations."""
    assert actor.body, "Sprites have no shape to export."
    (appearance, turn, place, _, names, parents, *_), name = actor.body, actor.name
    volume = np.linalg.det(turn[0, 0])
    shape = np.cbrt(abs(volume)) * np.diag([np.sign(volume), 1, 1])
    turn, place = TO_GLTF @ turn @ np.linalg.inv(TO_GLTF @ shape), place @ TO_GLTF.T
    joints = [0] * len(names)
    for bone in (0, *parents):
        parent = parents.get(bone)
        own, at = turn[:, bone], place[:, bone]
        if parent is not None:
            back = turn[:, parent].transpose(0, 2, 1)
            own, at = back @ own, (back @ (at - place[:, parent])[..., None])[..., 0]
        label = names[bone].translate(str.maketrans("LR", "RL") if volume < 0 else {})
        joints[bone] = glb.node(f"{actor.id} {label}", None if parent is None else joints[parent])
        glb.animate(joints[bone], "translation", at)
        glb.animate(joints[bone], "rotation", _quaternions(own))
    meshes, binds = appearance.usual_meshes(), np.tile(np.eye(4), (len(joints), 1, 1))
    binds[:, :3, 3] = -meshes[0].mesh.bone_origins @ (TO_GLTF @ shape).T
    skin = glb.skin(name, joints, binds)
    for index, each in enumerate(meshes):
        label = f"{name} equipment {index}" if index else name
        glb.node(label, mesh=_add_mesh(glb, label, each, TO_GLTF @ shape), skin=skin)


def _add_mesh(glb: Glb, name: str, textured: TexturedMesh, axes: Array) -> int:
    mesh, texture = textured
    opaque = texture[..., 3].min() == 255
    material = glb.picture(texture[..., :3] if opaque else texture, lit=True)
    normals = np.where(np.linalg.norm(mesh.normals, axis=1, keepdims=True) > 0.1, mesh.normals, 1)
    return glb.mesh(
        name,
        {material: mesh.triangles[:, :: int(np.sign(np.linalg.det(axes)))]},
        POSITION=mesh.vertices @ axes.T,
        NORMAL=unit(normals @ axes.T),
        TEXCOORD_0=mesh.uv,
        JOINTS_0=(mesh.bones * (mesh.weights > 0)).astype(np.uint8),
        WEIGHTS_0=mesh.weights,
    )


def _quaternions(turns: Array) -> Array:
    """Each on the side nearer the one before, so that no viewer goes the long way round."""
    found = Rotation.from_matrix(turns).as_quat()
    flips = np.where((found[1:] * found[:-1]).sum(axis=1) < 0, -1, 1)
    found[1:] *= np.cumprod(flips)[:, None]
    return np.asarray(found)

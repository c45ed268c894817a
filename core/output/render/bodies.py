"""Draws a body in one frame, with what it holds."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.output.render.layer import Layer, over
from core.output.render.lens import through_lens
from core.output.render.raster import hide_behind, pixel_motion, shade
from core.world.actor import BodyTrack
from core.world.camera import Camera
from core.world.light import Light
from core.world.lighting import NO_SHADOWS, ShadowMap, light_rows, shadow_map, vertex_light
from core.world.mesh import bone_matrices, skinned, winding
from core.world.timeline import CameraShot
from core.world.zbuffer import projected, rasterise

_FINEST_SHADOW_METRES, _SHADOW_CELL_PX = 0.012, 2.0
_SHARP_SHADOW_METRES = 0.3
"""A shadow whose edge is wider than this is too vague to fall on a body's own limbs."""
_CUT_METRES = 0.6
"""A body that moves further than this in one frame has been cut to, and is not smeared."""
_NEAREST_METRES = 1.0


class DrawnBody(NamedTuple):
    """The body, and what the key light sees of it if that light casts a sharp shadow."""

    layer: Layer
    shadow: ShadowMap | None


def draw_body(
    body: BodyTrack, frame: int, shot: CameraShot, light: Light, softness: float = 0.0
) -> DrawnBody:
    """`softness` is as in a Field."""
    camera, root = shot.camera(frame), body.place[frame, 0].tolist()
    nothing = DrawnBody(Layer(np.zeros((0, 0, 4), np.uint8), 0, 0), None)
    if camera.depth(*root) < _NEAREST_METRES:
        return nothing
    metre = camera.pixels_per_metre(*root)
    meshes = body.appearance.meshes(frame, camera, metre)
    frames = [_neighbour(body, shot, frame, -1), frame, _neighbour(body, shot, frame, 1)]
    before, now, after = bone_matrices(meshes[0].mesh, body.turn[frames], body.place[frames])
    exposure = (
        _to_pixels(before, shot.camera(frames[0])),
        _to_pixels(after, shot.camera(frames[2])),
        shot.shutter / max(frames[2] - frames[0], 1),
    )
    sign, eye = winding(now), np.array([camera.x, camera.y, camera.z])
    cell = max(_FINEST_SHADOW_METRES, _SHADOW_CELL_PX / metre)
    posed = [skinned(mesh, now) for mesh, _ in meshes]
    key = None
    if not body.light and light.lamps[0].softness < _SHARP_SHADOW_METRES:
        key = shadow_map(posed[0][0], meshes[0].mesh.triangles, sign, light.lamps[0], cell)
    light = body.light or light
    rows = light_rows(light, 1.0 if body.filmed else light.on_paint)
    layers, first = [], None
    for (mesh, texture), (vertices, normals) in zip(meshes, posed, strict=True):
        seen = projected(vertices, camera.matrix)
        buffer = rasterise(seen, mesh.triangles, sign)
        if not buffer.samples.size:
            return nothing
        if first is None:
            first = buffer
        else:
            hide_behind(buffer, first)
        lit = vertex_light(vertices, normals, mesh.sheen, eye, rows, key or NO_SHADOWS)
        motion = pixel_motion(mesh, *exposure)
        layers.append(Layer(*shade(buffer, mesh, texture, seen, lit, motion)))
    layer = over(layers)
    if softness:
        layer = through_lens(layer, softness, filmed=body.filmed)
    return DrawnBody(layer, key)


def _neighbour(body: BodyTrack, shot: CameraShot, frame: int, step: int) -> int:
    other = frame + step
    in_shot = not shot.moving or 0 <= other - shot.first_frame < len(shot.cameras)
    if not (in_shot and 0 <= other < len(body.place)):
        return frame
    x, y, _ = (body.place[other, 0] - body.place[frame, 0]).tolist()
    return other if x * x + y * y < _CUT_METRES**2 else frame


def _to_pixels(matrices: Array, camera: Camera) -> Array:
    found = camera.matrix[:, :3] @ matrices
    found[..., 3] += camera.matrix[:, 3]
    return np.asarray(found, np.float32)

"""The racket's mesh and texture. The middle of the grip is at the origin, the shaft runs along z,
and the strings face y."""

from functools import lru_cache

import numpy as np

from core.base.arrays import Array, unit
from core.players.body import rig
from core.players.body.loft import Chart, Loft, mesh_of
from core.tennis.look import bgr
from core.world.mesh import TexturedMesh

LENGTH = 0.686
"""Metres, whatever the player's height."""
_BELOW_GRIP, _HANDLE, _THROAT = 0.066, 0.2, 0.11
_HOOP = (0.127, 0.168)
"""Half the width and half the length, to the middle of the beam."""
_BEAM = (0.007, 0.012)
"""Half the beam's width, in the strings' plane, and half its depth."""
_HANDLE_RADIUS = 0.017
_TEXTURE_SIZE = 64
_FRAME, _GRIP, _STRINGS = Chart(0, 0, 16, 64), Chart(16, 0, 16, 64), Chart(32, 0, 32, 64)
_GRIP_BGR, _STRINGS_BGR = (196, 198, 200), (130, 142, 142)
_STRINGS_COVER = 0.16
"""Of the face: 16 by 19 strings of 1.3 mm."""


@lru_cache(32)
def racket_mesh(colour: str, height: float) -> TexturedMesh:
    """For the bones of a player this tall, which scale it by that height. It is shrunk to match,
    about its sweet spot, so that it keeps its true length and the hand slides up the grip."""
    tip = LENGTH - _BELOW_GRIP
    centre = np.array([0, 0, tip - _BEAM[0] - _HOOP[1]])
    around = np.linspace(-np.pi / 2, 1.5 * np.pi, 21)
    hoop = centre + np.outer(np.cos(around), (_HOOP[0], 0, 0))
    hoop += np.outer(np.sin(around), (0, 0, _HOOP[1]))
    top = _HANDLE - _BELOW_GRIP
    handle = np.array([(0, 0, -_BELOW_GRIP), (0, 0, top)])
    lofts = [_pipe(hoop, _BEAM, _FRAME), _pipe(handle, (_HANDLE_RADIUS,) * 2, _GRIP)]
    for x, _, z in hoop[[2, -3]]:
        arm = np.array([(0.1 * x, 0, top), (0.35 * x, 0, top + _THROAT), (x, 0, z)])
        lofts.append(_pipe(arm, _BEAM, _FRAME))
    face = np.stack([hoop, centre + 1e-3 * (hoop - centre)])
    lofts += [_loft(face, _STRINGS, 0.0, inward) for inward in (False, True)]
    mesh = mesh_of(lofts)
    spot = np.array([0, 0, rig.GRIP_TO_SWEET_SPOT], np.float32)
    vertices = spot + (mesh.vertices - spot) * np.float32(rig.REFERENCE_HEIGHT / height)
    return TexturedMesh(mesh._replace(vertices=vertices), _texture(colour))


def _pipe(path: Array, radii: tuple[float, float], chart: Chart) -> Loft:
    sideways = radii[0] * np.cross(unit(np.gradient(path, axis=0)), (0, 1, 0))
    front = np.tile((0, radii[1], 0), (len(path), 1))
    corners = [sideways + front, front - sideways, -sideways - front, sideways - front]
    return _loft(path[:, None] + np.stack([*corners, corners[0]], axis=1), chart, 0.3, False)


def _loft(points: Array, chart: Chart, sheen: float, inward: bool) -> Loft:
    weights = np.zeros((*points.shape[:2], len(rig.BONES)))
    weights[..., rig.RACKET] = 1
    # Away from the chart's edge, which a small texture would blur into the next.
    inner = Chart(chart.left + 4, chart.top, chart.width - 8, chart.height)
    return Loft("racket", inner, points, np.linspace(0, 1, len(points)), weights, sheen, inward)


def _texture(colour: str) -> Array:
    texture = np.zeros((_TEXTURE_SIZE, _TEXTURE_SIZE, 4))
    texture[_FRAME.texels(_TEXTURE_SIZE)] = (*bgr(colour), 255)
    # A pale flash at three and nine o'clock, as most frames have.
    for first in (12, 44):
        texture[first : first + 8, : _FRAME.width, :3] += 0.4 * (235 - np.array(bgr(colour)))
    texture[_GRIP.texels(_TEXTURE_SIZE)] = (*_GRIP_BGR, 255)
    texture[_STRINGS.texels(_TEXTURE_SIZE)] = _STRINGS_COVER * np.array((*_STRINGS_BGR, 255))
    return texture.round().astype(np.uint8)

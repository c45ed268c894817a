"""A drawn stadium as flat pictures in court space, for a 3D file."""

import math
from collections import Counter
from functools import lru_cache

import cv2
import numpy as np

from core.library.stadium_files import Stadium
from core.output.stadium.furniture import Furnishing, furniture
from core.output.stadium.ground import ground
from core.output.stadium.layout import STANDS, Stand
from core.output.stadium.net import net
from core.output.stadium.outlines import texel_mapping
from core.output.stadium.raster import SceneBuffer, facing_camera
from core.output.stadium.stands import stands_picture
from core.output.stadium.walls import wall
from core.world.field import TexturedQuad

_CROWD_PER_METRE, _NET_PER_METRE, _FURNITURE_PER_METRE = 30, 120, 70
_CROWD_TILT = math.radians(30)
"""From so far above, the crowd is little stretched on its slope, and reads from any side."""


@lru_cache(2)
def stadium_quads(stadium: Stadium) -> list[TexturedQuad]:
    quads = [ground(stadium).quad, net(stadium, _NET_PER_METRE)]
    for stand in STANDS:
        quads += [wall(stadium, stand), _slope(stadium, stand)]
    counts: Counter[str] = Counter()
    for thing in furniture(stadium):
        counts[thing.name] += 1
        quads.append(_cutout(thing, f"{thing.name} {counts[thing.name]}"))
    return quads


def _slope(stadium: Stadium, stand: Stand) -> TexturedQuad:
    """Its crowd, as they look from high across the court."""
    corners = stand.rake()
    width, tall = np.linalg.norm(corners[1] - corners[0]), corners[0, 2] - corners[3, 2]
    size = round(width * _CROWD_PER_METRE), round(2.1 * tall * _CROWD_PER_METRE)
    camera = facing_camera(corners.mean(axis=0), stand.degrees, _CROWD_TILT, _CROWD_PER_METRE, size)
    picture = stands_picture(stadium, camera, size, (stand,), haze=False)
    quad = TexturedQuad(f"{stand.name} stand", picture, corners, lit=False)
    flags, mapping = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, texel_mapping(quad, camera)
    pixels = cv2.warpPerspective(picture, mapping, size, None, flags, cv2.BORDER_REPLICATE)
    return quad._replace(pixels=pixels)


def _cutout(thing: Furnishing, name: str) -> TexturedQuad:
    """Against an end wall it faces the court, and elsewhere the main camera."""
    degrees = thing.stand.degrees if thing.stand and thing.stand.is_end else 180
    low, high = thing.corners.min(axis=0), thing.corners.max(axis=0)
    middle, extent = (low + high) / 2, (high - low) * (1, 0, 1)
    width, _, height = np.ceil(extent * _FURNITURE_PER_METRE).astype(int).tolist()
    camera = facing_camera(middle, degrees, 0, _FURNITURE_PER_METRE, (width, height))
    buffer = SceneBuffer(camera, (0, 0, width, height))
    thing.draw(buffer)
    right = 1 if degrees else -1
    corners = np.array([(-right, 0, 1), (right, 0, 1), (right, 0, -1), (-right, 0, -1)])
    return TexturedQuad(name, buffer.layer().pixels, middle + corners * extent / 2, lit=False)

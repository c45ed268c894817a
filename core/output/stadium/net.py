"""The net: a picture of its mesh, band, strap and banners, and its posts."""

from functools import lru_cache

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.lettering import TITLE, Board, advertisement, logo
from core.output.stadium.solids import Solid
from core.tennis import court
from core.tennis.look import bgr
from core.world.camera import Camera
from core.world.field import TexturedQuad

# Metres.
_TALL = 1.1
_MESH, _CORD, _BAND, _STRAP, _HEM = 0.047, 0.0062, 0.062, 0.05, 0.035
_BANNER_X, _BANNER_Z, _BANNER_SIZE = 5.7, 0.58, (1.12, 0.56)
_PER_METRE = 240
_CORD_COLOUR, _BAND_COLOUR, _WOOD = (26, 25, 22), (232, 234, 234), (62, 122, 176)
_TITLE_OPACITY = 0.34


@lru_cache(8)
def net(stadium: Stadium, per_metre: int = _PER_METRE, *, from_far: bool = False) -> TexturedQuad:
    """Its words read from the near end, unless `from_far`."""
    half = -court.NET_POST if from_far else court.NET_POST
    corners = np.array([(-half, 0, _TALL), (half, 0, _TALL), (half, 0, 0), (-half, 0, 0)])
    scale = per_metre / _PER_METRE
    pixels = cv2.resize(_picture(stadium), None, None, scale, scale, cv2.INTER_AREA)
    return TexturedQuad("net", pixels, corners)


def net_from(stadium: Stadium, camera: Camera, sharpness: float) -> TexturedQuad:
    """With about `sharpness` texels for each of the camera's pixels."""
    wanted = sharpness * camera.focal_px / np.linalg.norm((camera.x, camera.y, camera.z))
    per_metre = min((_PER_METRE // n for n in (1, 2, 3, 4, 6)), key=lambda n: abs(n - wanted))
    return net(stadium, per_metre, from_far=camera.y > 0)


def net_post(stadium: Stadium) -> Solid:
    post, top = Solid(), court.NET_POST_HEIGHT + 0.03
    dark = 0.7 * np.array(bgr(stadium.walls))
    post.rod((0, 0, 0), (0, 0, top), 0.05, _WOOD if stadium.surface == "grass" else dark)
    post.rod((0, 0, 0), (0, 0, 0.14), 0.062, dark)
    post.lump((0, 0, top), (0.05, 0.05, 0.025), (130, 140, 146), rings=5)
    post.tubing([(0, 0, 0.8), (0, -0.12, 0.8), (0, -0.12, 0.68)], 0.012, (130, 140, 146))
    return post


@lru_cache(3)
def _picture(stadium: Stadium) -> Array:
    rows, columns = round(_TALL * _PER_METRE), round(2 * court.NET_POST * _PER_METRE)
    x = (np.arange(columns, dtype=np.float32)[None] + 0.5 - columns / 2) / _PER_METRE
    z = (rows - 0.5 - np.arange(rows, dtype=np.float32)[:, None]) / _PER_METRE
    top = np.array([court.net_height(each) for each in x[0].tolist()], np.float32)

    def within(distance: Array, width: float) -> Array:
        cover: Array = ((width / 2 - np.abs(distance)) * _PER_METRE + 0.5).clip(0, 1)
        return cover

    # The mesh hangs from the cord, and is pulled a little out of square.
    across = x + 0.006 * np.sin(2.1 * x + 4 * z) + 0.004 * np.sin(5.3 * x)
    down = z - (top - 1) * z + 0.004 * np.sin(3.7 * x)
    mesh = np.maximum(*(within(each % _MESH - _MESH / 2, _CORD) for each in (across, down)))
    mesh *= 1 + 0.25 * np.exp(-(top - z).clip(0) / 0.25)
    picture = np.zeros((rows, columns, 4), np.float32)

    def lay(colour: Array | tuple[int, int, int], cover: Array) -> None:
        alpha = (cover.clip(0, 1) * (top - z + 0.004 > 0)).astype(np.float32)
        for channel in range(4):
            level = 255 if channel == 3 else np.asarray(colour, np.float32)[..., channel]
            picture[..., channel] += alpha * (level - picture[..., channel])

    edges = within(z - 0.025, _HEM) + within(np.abs(x) - court.NET_POST + 0.09, _HEM)
    lay(_CORD_COLOUR, mesh + 0.05 + edges)
    lay((120, 124, 124), within(np.abs(x) - court.SINGLES_STICK, 0.03) + 0 * z)
    if stadium.banners:
        blank = Board(2 * court.NET_POST, _TALL, (0, 0, 0), _PER_METRE)
        title = blank.paint(logo(stadium.title, TITLE), 0, 0.27, (2.9, 0.3), (255, 255, 255))
        lay(_BAND_COLOUR, _TITLE_OPACITY * (0.6 + mesh) * title.pixels[..., 0] / 255)
        banners = Board(2 * court.NET_POST, _TALL, bgr(stadium.banners), _PER_METRE)
        for side in (-1, 1):
            cover = advertisement(stadium.boards, 0)
            banners.paint(cover, side * _BANNER_X, _BANNER_Z, (1.0, 0.3), _BAND_COLOUR)
        wide, tall = _BANNER_SIZE
        lay(banners.pixels, within(np.abs(x) - _BANNER_X, wide) * within(z - _BANNER_Z, tall))
    lay((205, 208, 208), within(x, _STRAP) + 0 * z)
    creases = 0.95 + 0.025 * np.sin(9 * x) * np.sin(23 * x) - 0.16 * ((top - z) / _BAND).clip(0, 1)
    lay(creases[..., None] * np.add(_BAND_COLOUR, 14), within(top - z - _BAND / 2, _BAND))
    return picture.clip(0, 255).astype(np.uint8)

"""A drawn stadium for cameras that pan: with a crowd that can move, or with a shallow focus."""

import cv2
import numpy as np
from scipy.spatial import KDTree

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.ground import ground_picture
from core.output.stadium.lens import televised
from core.output.stadium.net import net_from
from core.output.stadium.outlines import lay_over, layer_cover, quad_layer
from core.output.stadium.plate import furniture_layer
from core.output.stadium.stands import crowd_layers, stands_layer, taken_seats
from core.tennis.court import WALL_BACK, WALL_SIDE
from core.world.camera import Camera
from core.world.field import PictureSize, Plate
from core.world.timeline import CrowdPictures, Focus, Panorama

_SEEN_CHANGE = 7
"""Levels by which a pixel has to differ between two postures to move with its spectator."""
_SEAT_CELL_METRES, _BOWL_METRES = 0.1, 45
_COARSER = 3
"""What is out of focus is drawn this many times smaller."""
_BEHIND_THE_WALL = 1.15
"""The background is blurred as if it were this many times as far away as the wall."""


def crowd_panorama(
    stadium: Stadium, camera: Camera, size: PictureSize, video_height: int
) -> Panorama:
    floor = ground_picture(stadium, camera, size, video_height)
    things, pictures = furniture_layer(stadium, camera, size), []
    nearest = np.zeros(size[::-1], np.float32)
    for layer, nearness in crowd_layers(stadium, camera, size):
        picture = floor.copy()
        lay_over(picture, layer)
        lay_over(picture, things)
        pictures.append(televised(picture))
        np.maximum(nearest, nearness, out=nearest)
    seats, rises = taken_seats(stadium, camera)
    crowd = CrowdPictures(pictures, _owners(pictures, nearest, camera, seats), rises)
    return Panorama(camera, Plate(pictures[0], _net_cover(stadium, camera, size)), crowd)


def deep_panorama(
    stadium: Stadium, camera: Camera, size: PictureSize, video_height: int
) -> Panorama:
    """All in focus, for a camera that no stand is in front of."""
    picture = ground_picture(stadium, camera, size, video_height)
    lay_over(picture, stands_layer(stadium, camera, size))
    lay_over(picture, furniture_layer(stadium, camera, size))
    return Panorama(camera, Plate(televised(picture), _net_cover(stadium, camera, size)))


def shallow_panorama(
    stadium: Stadium, camera: Camera, size: PictureSize, video_height: int, focus: Focus
) -> Panorama:
    """For a camera inside the walls. The ground is sharp where it is in focus, and nothing else."""
    sharp = ground_picture(stadium, camera, size, video_height)
    small = size[0] // _COARSER, size[1] // _COARSER
    sharp = sharp[: _COARSER * small[1], : _COARSER * small[0]].copy()
    size, view = (sharp.shape[1], len(sharp)), camera.resized(1 / _COARSER)
    coarse = cv2.resize(sharp, small, interpolation=cv2.INTER_AREA)
    stands, things = stands_layer(stadium, view, small), furniture_layer(stadium, view, small)
    lay_over(coarse, stands)
    lay_over(coarse, things)
    standing = cv2.dilate(np.maximum(stands.pixels[..., 3], things.pixels[..., 3]), np.ones((7, 7)))
    widest = float(focus.blur_px(view, np.array(1 / (_BEHIND_THE_WALL * _to_the_wall(view)))))
    widest = max(widest, 0.5)
    ground = np.linalg.inv(view.ground)[2]
    nearness = ground[0] * np.arange(small[0]) + ground[1] * np.arange(small[1])[:, None]
    blur = focus.blur_px(view, nearness + ground[2]) / widest
    blur = np.maximum(blur, cv2.blur(standing, (5, 5)) / 255).clip(0, 1).astype(np.float32)
    half, whole = (_blurred(coarse, share * widest) for share in (0.4, 1))
    soft = _mixed(half, whole, 2 * blur - 1)
    soft = cv2.resize(soft, size, interpolation=cv2.INTER_CUBIC)
    picture = _mixed(sharp, soft, cv2.resize(2 * blur, size))
    cover = cv2.resize(_net_cover(stadium, view, small), size)
    return Panorama(camera, Plate(picture, cover))


def _blurred(picture: Array, pixels: float) -> Array:
    """A lens spreads light, not levels, so bright things grow."""
    light = cv2.GaussianBlur(np.square(picture, dtype=np.float32), (0, 0), pixels)
    return cv2.convertScaleAbs(np.sqrt(light))


def _mixed(first: Array, second: Array, share: Array) -> Array:
    share = share.clip(0, 1)
    return cv2.blendLinear(first, second, 1 - share, share)


def _to_the_wall(camera: Camera) -> float:
    """Metres, in the direction of the camera's pan."""
    ahead = np.array([np.sin(camera.pan), np.cos(camera.pan)]) + 1e-9
    walls = np.copysign((WALL_SIDE, WALL_BACK), ahead)
    return float(((walls - (camera.x, camera.y)) / ahead).min())


def _net_cover(stadium: Stadium, camera: Camera, size: PictureSize) -> Array:
    cover = layer_cover(quad_layer(net_from(stadium, camera, 1), camera, size), size)
    return cv2.GaussianBlur(cover, (3, 3), 0)


def _owners(pictures: list[Array], nearest: Array, camera: Camera, seats: Array) -> Array:
    """A pixel that changes goes with the seat of whatever comes nearest in it."""
    changed: Array = np.zeros(nearest.shape, np.uint8)
    for picture in pictures[1:]:
        changed = cv2.max(
            changed, cv2.cvtColor(cv2.absdiff(picture, pictures[0]), cv2.COLOR_BGR2GRAY)
        )
    around = np.ones((3, 3), np.uint8)
    nearest = cv2.dilate(nearest, around)
    rows, columns = np.nonzero((cv2.dilate(changed, around) > _SEEN_CHANGE) & (nearest > 0))
    back, depth = np.linalg.inv(camera.matrix[:, :3]), 1 / nearest[rows, columns]
    side = round(2 * _BOWL_METRES / _SEAT_CELL_METRES)
    x, y = (
        ((eye + depth * (a * columns + b * rows + c) + _BOWL_METRES) / _SEAT_CELL_METRES).astype(
            int
        )
        for eye, (a, b, c) in zip((camera.x, camera.y), back[:2], strict=True)
    )
    cells = x.clip(0, side - 1) * side + y.clip(0, side - 1)
    used, seat_of = np.flatnonzero(np.bincount(cells)), np.zeros(side * side, np.int32)
    middles = (np.column_stack(np.divmod(used, side)) + 0.5) * _SEAT_CELL_METRES - _BOWL_METRES
    seat_of[used] = KDTree(seats).query(middles)[1]
    owners = np.full(nearest.shape, -1, np.int32)
    owners[rows, columns] = seat_of[cells]
    return owners

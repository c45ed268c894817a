"""Makes a venue's clean plate from a take's backdrop, and reads the surface off it."""

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.take import Backdrop, Take
from core.library.venue import Venue
from core.tennis import court
from core.tennis.court import Surface
from core.world.camera import Camera, transform
from core.world.field import Box

_PAINT_MARGIN = 0.2
"""Metres around the court that are filled together with it, so that its lines are included."""


def plate_penalty(take: Take) -> float:
    """Lower is better: a still, wide, centred camera, and time for the players to move aside."""
    camera = take.camera(len(take.times) // 2)
    width = take.frame_size[0]
    motion = np.ptp(take.cameras[:, 3:5], axis=0).sum() * camera.focal_px / width
    motion += np.ptp(take.cameras[:, 0]) / camera.focal_px / 2
    off_centre = abs(camera.project(np.zeros(2))[0] / width - 0.5)
    zoom = camera.pixels_per_metre(0, 0) * 2 * court.DOUBLES_SIDELINE / width
    return float(10 * motion + 5 * off_centre + 3 * zoom + 1 / (np.ptp(take.times) + 0.1))


def clean_plate(backdrop: Backdrop, size: tuple[int, int], picture: Box | None = None) -> Venue:
    """Crop the backdrop to the frame, or to its `picture` between bars, and fill what was never
    seen."""
    left = round(backdrop.camera.centre_u - (size[0] - 1) / 2)
    top = round(backdrop.camera.centre_v - (size[1] - 1) / 2)
    if picture:
        left, top, size = (
            left + picture[0],
            top + picture[1],
            (picture[2] - picture[0], picture[3] - picture[1]),
        )
    width, height = size
    camera = backdrop.camera.resized(1, -left, -top)
    window = np.s_[top : top + height, left : left + width]
    plate = backdrop.image[window].astype(np.float32)
    # The stored backdrop's compression rings around its holes.
    hole = cv2.dilate(cv2.bitwise_not(backdrop.known[window]), np.ones((9, 9), np.uint8)) > 0
    flip = camera.ground @ np.diag([-1.0, 1, 1]) @ np.linalg.inv(camera.ground)
    mirrored = cv2.warpPerspective(plate, flip, size, borderMode=cv2.BORDER_REPLICATE)
    mirror_seen = cv2.warpPerspective((~hole).astype(np.uint8), flip, size) > 0
    on_court = _court_mask(camera, size)
    surroundings = cv2.dilate(hole.view(np.uint8), np.ones((height // 12 | 1,) * 2, np.uint8))
    for x, y, across, down, _ in cv2.connectedComponentsWithStats(surroundings)[2][1:]:
        part = np.s_[y : y + down, x : x + across]
        _fill(plate[part], hole[part], on_court[part], mirrored[part], mirror_seen[part])
    return Venue(plate.round().clip(0, 255).astype(np.uint8), camera)


def _fill(plate: Array, hole: Array, on_court: Array, mirrored: Array, mirror_seen: Array) -> None:
    """Fill holes in place. A court is the same on both sides, lines included, but for the light."""
    filled = _smooth_fill(plate, ~hole & ~on_court)
    if (hole & on_court).any():
        plain = ~hole & on_court & mirror_seen & (np.abs(plate - mirrored).max(axis=2) < 40)
        relit = mirrored + _smooth_fill(plate - mirrored, plain)
        inside = np.where(mirror_seen[..., None], relit, _smooth_fill(plate, ~hole & on_court))
        filled[on_court] = inside[on_court]
    plate[hole] = filled[hole]


def court_colours(backdrop: Backdrop) -> Array:
    """(2, 3) BGR: the typical colour inside the court, and just outside it."""
    along = np.linspace(-11, -2, 10)
    colours = []
    for across in ((-3.0, -1.5, 1.5, 3.0), (-6.4, -6.0, 6.0, 6.4)):
        points = np.array([(x, y) for x in across for y in along])
        limit = np.array(backdrop.image.shape[1::-1]) - 1
        u, v = transform(backdrop.camera.ground, points).clip(0, limit).astype(int).T
        colours.append(np.median(backdrop.image[v, u], axis=0))
    return np.array(colours)


def guess_surface(colours: Array) -> Surface:
    """Clay is orange and grass yellow-green, inside the lines and out. Hard courts are painted."""
    hues = 2.0 * cv2.cvtColor(colours[None].astype(np.uint8), cv2.COLOR_BGR2HSV)[0, :, 0]
    if ((hues < 32) | (hues > 355)).all():
        return "clay"
    return "grass" if ((hues > 45) & (hues < 100)).all() else "hard"


def _court_mask(camera: Camera, size: tuple[int, int]) -> Array:
    corners = court.KEYPOINTS[[0, 1, 3, 2]]
    outline = camera.project(corners + np.sign(corners) * _PAINT_MARGIN)
    mask = np.zeros(size[::-1], np.uint8)
    return cv2.fillConvexPoly(mask, outline.round().astype(np.int32), 1) > 0


def _smooth_fill(image: Array, known: Array) -> Array:
    """Spread the known pixels' colours smoothly over the rest, coarse to fine."""
    weight: Array = known.astype(np.float32)
    levels: list[tuple[Array, Array]] = [(image * weight[..., None], weight)]
    while min(levels[-1][1].shape) > 2:
        levels.append((cv2.pyrDown(levels[-1][0]), cv2.pyrDown(levels[-1][1])))
    filled = levels[-1][0] / np.maximum(levels[-1][1], 1e-6)[..., None]
    for colour, weight in levels[-2::-1]:
        coarse = cv2.pyrUp(filled, dstsize=weight.shape[::-1])
        trust = np.minimum(2 * weight, 1)[..., None]
        filled = colour / np.maximum(weight, 1e-6)[..., None] * trust + coarse * (1 - trust)
    return np.asarray(filled)

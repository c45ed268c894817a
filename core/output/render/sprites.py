"""Places a sprite on the venue, and blends two at a transition (Vid2Player section 8.1)."""

import cv2
import numpy as np

from core.base.arrays import Array
from core.base.warping import warp
from core.output.render.layer import DrawnActor, Layer, bounds
from core.output.render.resample import resample
from core.world import skeleton
from core.world.actor import Sprite
from core.world.camera import Camera

_SURE_JOINT = 0.25
_FURTHEST_PULL = 0.5
"""Metres. Joints further apart than this are more likely misplaced than worth warping to."""
_WARP_MARGIN_METRES = 0.1
_DISSOLVE_SPEED = 1.6
"""Times that of the warp, so that few frames show two sets of limbs."""


def place(sprite: Sprite, position: Array, camera: Camera) -> DrawnActor:
    """Translate by tau and scale by sigma, so that the sprite's root lands on `position`."""
    (x, y), (u, v), metre = position.tolist(), sprite.root, sprite.pixels_per_metre
    sigma, root = camera.pixels_per_metre(x, y) / metre, camera.pixel(x, y)
    tau = root[0] - sigma * u, root[1] - sigma * v
    pose = sprite.pose * np.array((sigma, sigma, 1)) + np.array((*tau, 0))
    across, down, columns, rows = (
        sigma * each for each in (*sprite.corner, *sprite.pixels.shape[1::-1])
    )
    corner = across + tau[0], down + tau[1]
    left, top, width, height = bounds([corner, (corner[0] + columns, corner[1] + rows)], 2)
    if not sprite.pixels.size:
        return DrawnActor(Layer(np.zeros((height, width, 4), np.uint8), left, top), pose, position)
    pixels = resample(sprite.pixels, sigma, corner[0] - left, corner[1] - top, width, height)
    return DrawnActor(Layer(pixels, left, top), pose, position)


def transition(
    old: DrawnActor, new: DrawnActor, progress: float, pixels_per_metre: float
) -> DrawnActor:
    """Warp both figures to a pose between theirs, and dissolve from the old to the new."""
    before = facing_alike(old, new).pose
    between = before + progress * (new.pose - before)
    joints = np.array([*skeleton.BODY, *skeleton.TOES])
    apart = np.linalg.norm(new.pose[joints, :2] - before[joints, :2], axis=1) / pixels_per_metre
    sure = np.minimum(before[joints, 2], new.pose[joints, 2]) > _SURE_JOINT
    joints = joints[sure & (apart < _FURTHEST_PULL)]
    left, top, pictures = common_window(
        old.layer, new.layer, _WARP_MARGIN_METRES * pixels_per_metre
    )
    if len(joints) >= 3:
        pictures = [
            warp(pixels, pose[joints, :2] - (left, top), between[joints, :2] - (left, top))
            for pixels, pose in zip(pictures, (before, new.pose), strict=True)
        ]
    pixels = dissolved(pictures[0], pictures[1], progress)
    return DrawnActor(Layer(pixels, left, top), between, new.position)


def facing_alike(old: DrawnActor, new: DrawnActor) -> DrawnActor:
    """`old`, with left and right named as in `new`. The estimator confuses them."""
    pose = old.pose
    for limbs in (skeleton.ARMS, skeleton.LEGS):
        pose = skeleton.match_sides(pose, new.pose, limbs)
    return old._replace(pose=pose)


def common_window(old: Layer, new: Layer, margin: float) -> tuple[int, int, list[Array]]:
    """The left and top of a window that holds both, and each one's pixels in it."""
    corners = [corner for x in (old, new) for corner in ((x.left, x.top), (x.right, x.bottom))]
    left, top, width, height = bounds(np.array(corners), margin)
    pictures: list[Array] = [np.zeros((height, width, 4), np.uint8) for _ in range(2)]
    for pixels, x in zip(pictures, (old, new), strict=True):
        pixels[x.top - top : x.bottom - top, x.left - left : x.right - left] = x.pixels
    return left, top, pictures


def dissolved(old: Array, new: Array, progress: float) -> Array:
    share = float(np.clip(0.5 + _DISSOLVE_SPEED * (progress - 0.5), 0, 1))
    return cv2.addWeighted(old, 1 - share, new, share, 0)

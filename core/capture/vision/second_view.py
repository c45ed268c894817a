"""Finds a second camera's place, and in its pictures the players whom the first has located."""

import math
from dataclasses import replace

import cv2
import numpy as np
from scipy.optimize import least_squares

from core.base.arrays import Array
from core.capture.vision.networks import Perception
from core.errors import InputError
from core.tennis import court
from core.world import skeleton
from core.world.camera import Camera

_MARGIN = 0.15
_WORST_CORNER = 0.01
"""Of the picture's width."""


def camera_at_corners(corners: Array, size: tuple[int, int]) -> Camera:
    """A fixed camera anywhere around the court. The corners are named as the main camera has them:
    far left, far right, near left, near right."""
    ground = np.column_stack([court.KEYPOINTS[:4], np.zeros(4)])
    centre = (size[0] - 1) / 2, (size[1] - 1) / 2

    def posed(values: Array) -> Camera:
        return Camera(math.exp(values[0]), *centre, *values[1:])

    def fitted(angle: float) -> tuple[float, Camera]:
        start = [math.log(size[0]), angle, 0.3, 0, -30 * math.sin(angle), -30 * math.cos(angle), 9]
        found = least_squares(
            lambda values: (posed(values).project(ground) - corners).ravel(),
            start,
            bounds=([5, -9, -1, -0.5, -200, -200, 0.5], [11, 9, 2, 0.5, 200, 200, 200]),
            x_scale="jac",
        )
        return float(np.abs(found.fun).max()), posed(found.x)

    miss, camera = min(map(fitted, np.arange(-4, 4) * math.pi / 4), key=lambda each: each[0])
    if miss > _WORST_CORNER * size[0]:
        raise InputError(
            "No camera sees the court with those second corners.",
            "Give them in the order far left, far right, near left, near right, as the main "
            "camera has them.",
        )
    return camera


def from_the_other_end(camera: Camera) -> Camera:
    """The court looks the same from both ends, so the court finder cannot tell."""
    return replace(camera, pan=camera.pan + math.pi, x=-camera.x, y=-camera.y)


def pose_near(image: Array, camera: Camera, joints: Array, networks: Perception) -> Array:
    """(26, 3): of the person where these joints (26, 3) should appear; zeros if that is out of the
    picture."""
    pixels, metre = camera.project(joints), camera.pixels_per_metre(*joints[skeleton.PELVIS])
    hips = pixels[skeleton.PELVIS]
    if metre <= 0 or (hips < 0).any() or (hips >= image.shape[1::-1]).any():
        return np.zeros((skeleton.JOINTS, 3))
    left, top, width, height = cv2.boundingRect(pixels.astype(np.float32))
    box = np.array([left, top, left + width, top + height]) + _MARGIN * metre * np.array(
        [-1, -1, 1, 1]
    )
    (pose,) = networks.poses(image, [box])
    pose[(pose[:, :2] < 0).any(axis=1) | (pose[:, :2] >= image.shape[1::-1]).any(axis=1), 2] = 0
    return pose

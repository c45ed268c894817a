"""Draws a blurred racket from a sprite's hand to where its head is."""

import cv2
import numpy as np

from core.base.arrays import Array
from core.output.render.layer import DrawnActor, Layer, bounds
from core.world import skeleton
from core.world.actor import RacketBlur
from core.world.camera import Camera

# Metres.
_HEAD = (0.17, 0.125)
_GRIP_TO_HEAD = 0.52
_FRAME_WIDTH = 0.028
_FURTHEST_WRIST, _ARM_SHORT_OF_GRIP, _CHEST_BELOW_NECK, _MARGIN = 0.2, 0.1, 0.3, 0.05
_LEAST_FORESHORTENED = 0.7
"""The share of its length that the head keeps when the racket points at the camera."""
_SOFTNESS_PX = 0.5
# Premultiplied BGRA.
_FRAME = (48, 42, 44, 255)
_STRINGS = (70, 68, 68, 80)
_OVERSAMPLING = 3


def racket_layer(racket: RacketBlur, actor: DrawnActor, camera: Camera) -> Layer:
    metre, heads = camera.pixels_per_metre(*racket.contact), camera.project(racket.heads)
    grip = _grip(actor, heads.mean(axis=0), metre)
    if not racket.at_contact:
        reach = np.linalg.norm(heads - grip, axis=1, keepdims=True)
        heads = grip + (heads - grip) * np.minimum(_GRIP_TO_HEAD * metre / (reach + 1e-6), 1)
    left, top, width, height = bounds(np.vstack([heads, grip]), (_HEAD[0] + _MARGIN) * metre)
    total: Array = np.zeros((height, width, 4), np.float32)
    for head in heads:
        large = np.zeros((height * _OVERSAMPLING, width * _OVERSAMPLING, 4), np.uint8)
        ends = (np.array([grip, head]) - (left, top) + 0.5) * _OVERSAMPLING
        _draw(large, ends[0], ends[1], metre * _OVERSAMPLING)
        total += cv2.resize(large, (width, height), interpolation=cv2.INTER_AREA)
    total = cv2.GaussianBlur(total, (3, 3), _SOFTNESS_PX)
    return Layer((total * (racket.opacity / len(heads))).astype(np.uint8), left, top)


def _grip(actor: DrawnActor, head: Array, metre: float) -> Array:
    """The wrist that is a racket's length from the head, or a place on the way to the shoulders."""
    wrists = actor.pose[skeleton.WRISTS, :2]
    distances = np.linalg.norm(wrists - head, axis=1) / metre
    if distances.min() < _GRIP_TO_HEAD + _FURTHEST_WRIST:
        return np.asarray(wrists[distances.argmin()])
    inward = actor.pose[skeleton.NECK, :2] + np.array([0, _CHEST_BELOW_NECK * metre]) - head
    return np.asarray(
        head
        + inward * (_GRIP_TO_HEAD + _ARM_SHORT_OF_GRIP) * metre / (np.linalg.norm(inward) + 1e-6)
    )


def _draw(image: Array, grip: Array, head: Array, metre: float) -> None:
    length = float(np.linalg.norm(head - grip)) + 1e-6
    along = (head - grip) / length
    half_length = (
        _HEAD[0] * metre * min(max(length / (_GRIP_TO_HEAD * metre), _LEAST_FORESHORTENED), 1)
    )
    outline = (
        head.tolist(),
        (2 * half_length, 2 * _HEAD[1] * metre),
        np.degrees(np.arctan2(*along[::-1])),
    )
    thickness = max(round(_FRAME_WIDTH * metre), 1)
    cv2.ellipse(image, outline, _STRINGS, -1)
    cv2.ellipse(image, outline, _FRAME, thickness)
    throat = head - along * min(half_length, length)
    cv2.line(image, grip.astype(int).tolist(), throat.astype(int).tolist(), _FRAME, thickness + 1)

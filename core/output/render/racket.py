"""Draws the racket through the ball.

At contact a racket moves so fast that broadcast compression leaves almost nothing of it for the
matte to keep. For those few frames a blurred one is drawn from the hand to the contact point.
"""

import cv2
import numpy as np

from core.base.arrays import Array
from core.output.render.layer import Layer, bounds
from core.output.render.sprites import DrawnActor
from core.tennis.point import FRAME_RATE, Shot
from core.tennis.strokes import is_overarm
from core.world import skeleton
from core.world.camera import Camera

_OPACITY = {-1: 0.35, 0: 0.8, 1: 0.3}
"""By frames from the contact."""
# Metres.
_HEAD = (0.17, 0.125)
_GRIP_TO_HEAD = 0.52
_FRAME_WIDTH = 0.028
_FRAME = (48, 42, 44, 255)
_STRINGS = (70, 68, 68, 80)
_EXPOSURE = np.linspace(-0.006, 0.006, 4)
_OVERSAMPLING = 3


def racket_layer(shot: Shot, time: float, figure: DrawnActor, camera: Camera) -> Layer | None:
    frames = round((time - shot.time) * FRAME_RATE)
    if frames not in _OPACITY:
        return None
    metre = camera.pixels_per_metre(*shot.contact)
    heads = camera.project(np.array([_head(shot, frames / FRAME_RATE + dt) for dt in _EXPOSURE]))
    grip = _grip(figure, heads.mean(axis=0), metre)
    if frames:
        reach = np.linalg.norm(heads - grip, axis=1, keepdims=True)
        heads = grip + (heads - grip) * np.minimum(_GRIP_TO_HEAD * metre / (reach + 1e-6), 1)
    left, top, width, height = bounds(np.vstack([heads, grip]), (_HEAD[0] + 0.05) * metre)
    total: Array = np.zeros((height, width, 4), np.float32)
    for head in heads:
        large = np.zeros((height * _OVERSAMPLING, width * _OVERSAMPLING, 4), np.uint8)
        ends = (np.array([grip, head]) - (left, top) + 0.5) * _OVERSAMPLING
        _draw(large, ends[0], ends[1], metre * _OVERSAMPLING)
        total += cv2.resize(large, (width, height), interpolation=cv2.INTER_AREA)
    total = cv2.GaussianBlur(total, (3, 3), 0.5)
    return Layer((total * (_OPACITY[frames] / len(heads))).astype(np.uint8), left, top)


def _head(shot: Shot, seconds: float) -> Array:
    """The racket's head near contact: toward the net, and upward for topspin."""
    forward = -np.sign(shot.contact[1]) * 9 * seconds
    if is_overarm(shot.stroke):
        rise = -120 * seconds**2
    else:
        rise = (4.5 if shot.spin_rpm > 0 else -2) * seconds
    head: Array = np.array(shot.contact) + np.array([0, forward, rise])
    return head


def _grip(figure: DrawnActor, head: Array, metre: float) -> Array:
    """The wrist that is a racket's length from the head, or a place on the way to the shoulders."""
    wrists = figure.pose[skeleton.WRISTS, :2]
    distances = np.linalg.norm(wrists - head, axis=1) / metre
    if distances.min() < _GRIP_TO_HEAD + 0.2:
        return np.asarray(wrists[distances.argmin()])
    inward = figure.pose[skeleton.NECK, :2] + np.array([0, 0.3 * metre]) - head
    return np.asarray(
        head + inward * (_GRIP_TO_HEAD + 0.1) * metre / (np.linalg.norm(inward) + 1e-6)
    )


def _draw(image: Array, grip: Array, head: Array, metre: float) -> None:
    length = float(np.linalg.norm(head - grip)) + 1e-6
    along = (head - grip) / length
    half_length = _HEAD[0] * metre * min(max(length / (_GRIP_TO_HEAD * metre), 0.7), 1)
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

"""Estimates where the racket meets the ball, and which hand holds it, from the 2D pose.

How far along the court the hand is comes half from the lifted skeleton, and half from how far in
front players usually meet the ball: at a contact the arm is at its most blurred. That plane and the
camera give its height, and the racket's head lies a racket's length beyond.
"""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Array
from core.library.take import Take
from core.tennis.court import End, facing
from core.tennis.strokes import Hand, Stroke, is_overarm, racket_side
from core.world import skeleton

# Metres.
WRIST_TO_SWEET_SPOT = 0.5
_HAND_IN_FRONT = 0.35
_SIDEWAYS = (0.65, 1.55)
_HEIGHT = (0.25, 2.2)
_OVERARM_HEIGHT = (2.4, 3.15)
_SERVE_FROM_NET = 11.35
# A label may be off by this many seconds; the arm's reach tells which frame is the contact.
_LABEL_SLACK = 0.045
_OVERARM_LABEL_SLACK = 0.085


@dataclass(frozen=True)
class ContactEstimate:
    """When and where the racket meets the ball, in seconds and metres."""

    time: float
    """On the take's clock."""
    point: Array
    """(3,): court space."""


def estimate_contact(
    take: Take, end: End, time: float, stroke: Stroke, hand: Hand
) -> ContactEstimate:
    """The contact of the shot that is labelled at `time`."""
    if is_overarm(stroke):
        return _overarm_contact(take, end, time, stroke)
    side = racket_side(stroke, hand) * facing(end)

    def reach(frame: int) -> float:
        joints = _joints(take, end, frame, _HAND_IN_FRONT)
        sideways = (side * joints[skeleton.WRISTS, 0]).max() - side * joints[skeleton.PELVIS, 0]
        return float(sideways - 1.5 * abs(take.times[frame] - time))

    frame = max(_frames_around(take, time, _LABEL_SLACK), key=reach)
    joints = _joints(take, end, frame, _HAND_IN_FRONT)
    wrist = joints[skeleton.WRISTS][(side * joints[skeleton.WRISTS, 0]).argmax()]
    # The racket lies about level at hip height, and tilts with the hand above or below it.
    tilt = np.clip(0.9 * (wrist[2] - 1.0), -0.6, 1.2)
    shaft = np.array([side, 0.25 * facing(end), tilt])
    head = wrist + WRIST_TO_SWEET_SPOT * shaft / np.linalg.norm(shaft)
    body = take.tracks[end].position[frame, 0]
    head[0] = body + side * np.clip(side * (head[0] - body), *_SIDEWAYS)
    head[2] = np.clip(head[2], *_HEIGHT)
    return ContactEstimate(float(take.times[frame]), head)


def right_hand_evidence(take: Take, end: End, time: float, stroke: Stroke) -> float:
    """Positive when this swing looks right-handed: forehands are met on the racket hand's side."""
    weight = 0.1 if is_overarm(stroke) else 1.0
    offsets = []
    for frame in _frames_around(take, time - 0.06, 0.07):
        joints = _joints(take, end, frame, _HAND_IN_FRONT)
        sideways = joints[skeleton.WRISTS, 0] - joints[skeleton.PELVIS, 0]
        offsets.append(sideways[np.abs(sideways).argmax()])
    return float(weight * np.mean(offsets) * facing(end) * racket_side(stroke, "right"))


def _overarm_contact(take: Take, end: End, time: float, stroke: Stroke) -> ContactEstimate:
    in_front = _HAND_IN_FRONT
    if stroke == "serve":
        # Serves are all hit from much the same depth.
        in_front = -facing(end) * take.position_at(end, time)[1] - _SERVE_FROM_NET

    def height(frame: int) -> float:
        highest = _joints(take, end, frame, in_front)[skeleton.WRISTS, 2].max()
        return float(highest - 2.5 * abs(take.times[frame] - time))

    frame = max(_frames_around(take, time, _OVERARM_LABEL_SLACK), key=height)
    joints = _joints(take, end, frame, in_front)
    wrist = joints[skeleton.WRISTS][joints[skeleton.WRISTS, 2].argmax()]
    neck = joints[skeleton.NECK]
    if wrist[2] < neck[2] + 0.3:
        # The arm is too blurred for the estimator: it is stretched out above the shoulders.
        wrist = neck + np.array([0, 0, 0.6])
    head = wrist + np.array([0, 0, WRIST_TO_SWEET_SPOT])
    head[2] = np.clip(head[2], *_OVERARM_HEIGHT)
    return ContactEstimate(float(take.times[frame]), head)


def _frames_around(take: Take, time: float, seconds: float) -> list[int]:
    frames: list[int] = np.flatnonzero(np.abs(take.times - time) <= seconds).tolist()
    return frames or [take.frame_at(time)]


def _joints(take: Take, end: End, frame: int, in_front: float) -> Array:
    """(26, 3): the pose, with each joint on its own upright plane in front of the player."""
    track = take.tracks[end]
    y = (track.position[frame, 1] + facing(end) * in_front + track.joints[frame, :, 1:2]) / 2
    return take.camera(frame).to_upright_plane(track.pose[frame, :, :2], y)

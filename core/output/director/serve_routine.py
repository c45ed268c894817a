"""A server's routine at the line: they lean over, bounce the ball, and come up ready.

It is made from the pose in which the main camera then finds them, so the cut matches.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.output.director.slow_motion import reposed
from core.players.body import limbs, rig
from core.players.body.controls import smoothstep
from core.tennis.court import BALL_RADIUS
from core.world.actor import Actor

BOUNCE_SECONDS = (0.64, 1.44)
"""When the ball meets the ground: on whole frames, so that it is seen to."""
_DOWN_SECONDS, _UP_SECONDS = 0.23, 0.3
_RISES_SECONDS = (1.85, 2.5)
_LEAN_RADIANS, _NOD_RADIANS, _DIP_RADIANS = 0.3, 0.35, 0.06
_HAND = np.array([-0.1, 0.36, -0.44])
"""Metres from the base of the neck, level, in the frame of the chest."""
_PUSH_METRES, _PUSH_SECONDS = 0.13, 0.14
_IN_THE_FINGERS = np.array([0.0, 0.02, -0.04])
_ELBOW = np.array([-0.7, -0.6, -0.3])
_ABOVE_THE_WAIST = list(range(rig.SPINE, rig.THIGH))


class ServeRoutine(NamedTuple):
    """The server, and their ball (frames, 3) in court space."""

    server: Actor
    ball: Array


def serve_routine(actor: Actor, frame: int, times: Array) -> ServeRoutine:
    """It ends in the actor's pose at `frame`."""
    assert actor.body
    sources = np.full(len(times), frame)
    bones = rig.Bones(actor.body.turn, actor.body.place).at(sources)
    volume = float(np.linalg.det(bones.turn[0, rig.PELVIS]))
    axes = np.diag([np.sign(volume), 1, 1]) * abs(volume) ** (1 / 3)
    bones = bones.transformed(np.linalg.inv(axes))
    ready = bones.carried(rig.HAND, rig.REST[rig.HAND] + rig.FIST * (-1, 1, 1))
    level = limbs.frame_from(np.array([(0, 0, 1.0)]), bones.turn[:1, rig.CHEST, :, 0])[0]
    busy = 1 - smoothstep(times, *_RISES_SECONDS)
    since = times[:, None] - BOUNCE_SECONDS
    push = np.exp(-(((since + _DOWN_SECONDS - 0.06) / _PUSH_SECONDS) ** 2)).sum(axis=1)
    _lean(bones, level, busy * (_LEAN_RADIANS + _DIP_RADIANS * push), busy * _NOD_RADIANS)
    over = bones.carried(rig.CHEST, rig.NECK_BASE) + level @ _HAND
    over[:, 2] -= _PUSH_METRES * push
    fist, ones = ready + busy[:, None] * (over - ready), np.ones((len(times), 1))
    limbs.pose_collarbone(bones, 0, fist)
    limbs.pose_arm(bones, 0, fist, ones * (level @ _ELBOW), ones * level[:, 1], 0 * ones)
    ball = (fist + level @ _IN_THE_FINGERS) @ axes
    for bounce in BOUNCE_SECONDS:
        down, up = (times - bounce) / _DOWN_SECONDS + 1, (bounce - times) / _UP_SECONDS + 1
        share = np.minimum(down, up).clip(0, 1)
        # It is thrown, so it leaves the hand at some speed and gathers more.
        ball[:, 2] += (BALL_RADIUS - ball[:, 2]) * share * (0.55 + 0.45 * share)
    return ServeRoutine(reposed(actor, bones.transformed(axes), sources), ball)


def _lean(bones: rig.Bones, level: Array, trunk: Array, head: Array) -> None:
    """Forward, by radians in each frame. The racket arm goes with the trunk."""
    bend, nod = (level @ rig.about(0, -each) @ level.T for each in (trunk, head))
    waist, upper = bones.place[:, [rig.PELVIS]], _ABOVE_THE_WAIST
    bones.turn[:, upper] = bend[:, None] @ bones.turn[:, upper]
    bones.place[:, upper] = waist + (bones.place[:, upper] - waist) @ bend.transpose(0, 2, 1)
    bones.turn[:, rig.HEAD] = nod @ bones.turn[:, rig.HEAD]

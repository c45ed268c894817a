"""Turns the body to its movement: side steps face the net, and a sprint faces where it goes."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.players.body import controls as c
from core.players.body.controls import smoothstep, turned_about_z
from core.players.body.posing import Feet
from core.world.ballistics import GRAVITY

_BREAKS_INTO_A_RUN = (1.5, 3.3)
"""m/s"""
_RUNNING_STANCE = 0.1
_RUNNING_DROP = 0.1
_LEAN_PER_G = 0.3
_FEET_BEHIND_PER_G = 0.3
_STRONGEST_PUSH = 0.9


def adapt_to_path(controls: Array, position: Array, step: float) -> Array:
    """Change `controls` for a path (n, 2) sampled every `step` seconds. Gives how far it is a
    run."""
    velocity = gaussian_filter1d(np.gradient(position, step, axis=0), 0.06 / step, axis=0)
    speed = np.linalg.norm(velocity, axis=1)
    run = gaussian_filter1d(smoothstep(speed, *_BREAKS_INTO_A_RUN), 0.07 / step)
    across, forward = (velocity / np.maximum(speed, 0.5)[:, None]).T
    # Going straight back, a player back-pedals rather than turn away from the net.
    heading = gaussian_filter1d(-np.pi / 2 * across * (1 - 0.25 * forward), 0.06 / step)
    free = 1 - controls[:, c.BUSY]

    hips = run * (0.3 + 0.55 * free) * (heading - controls[:, c.HIPS])
    shoulders = run * free * (0.68 * heading - controls[:, c.SHOULDERS])
    controls[:, c.HIPS] += hips
    controls[:, c.SHOULDERS] += shoulders
    controls[:, c.DROP] += run * free * (_RUNNING_DROP - controls[:, c.DROP])
    controls[:, c.BEND] -= run * free * 0.35 * controls[:, c.BEND]
    controls[:, c.GRIP] *= 1 - smoothstep(run * free, 0.2, 0.7)
    controls[:, c.HAND] += (run * free)[:, None] * (0.2, -0.12, -0.02)
    controls[:, c.OTHER] += (run * free)[:, None] * (-0.13, -0.2, -0.04)
    controls[:, c.SHAFT] += (run * free)[:, None] * (0.3, -0.1, 0.1)
    for channel in (c.HAND, c.SHAFT, c.FACE, c.OTHER):
        controls[:, channel] = turned_about_z(controls[:, channel], shoulders)

    push = gaussian_filter1d(np.gradient(velocity, step, axis=0), 0.07 / step, axis=0) / GRAVITY
    push *= np.minimum(_STRONGEST_PUSH / (np.linalg.norm(push, axis=1, keepdims=True) + 1e-6), 1)
    controls[:, c.LEAN] += (_LEAN_PER_G * push + 0.025 * velocity) * (0.3 + 0.7 * free)[:, None]
    for foot, turn, side in zip(c.FEET, c.FOOT_TURNS, (-1, 1), strict=True):
        narrow = turned_about_z(
            np.tile((side * _RUNNING_STANCE, 0, 0), (len(run), 1)), controls[:, c.HIPS]
        )
        controls[:, foot] += (run * (0.6 + 0.4 * free))[:, None] * (narrow - controls[:, foot])
        controls[:, foot][:, :2] -= _FEET_BEHIND_PER_G * push * (1 - controls[:, c.CALM, None])
        controls[:, turn] += run * (controls[:, c.HIPS] - controls[:, turn])
    running: Array = run
    return running


def swing_arms(controls: Array, feet: Feet, run: Array) -> None:
    """Each free arm swings against the leg on its side."""
    stride = turned_about_z(feet.ankle[:, 0] - feet.ankle[:, 1], -controls[:, c.HIPS])[:, 1]
    stride *= np.maximum(run, 0.8 * controls[:, c.CALM]) * (1 - controls[:, c.BUSY])
    forward = turned_about_z(np.tile((0, 1, 0.3), (len(run), 1)), controls[:, c.SHOULDERS])
    controls[:, c.HAND] += 0.17 * stride[:, None] * forward
    controls[:, c.OTHER] -= 0.3 * stride[:, None] * forward
    controls[:, c.SHOULDERS] += 0.14 * stride


def turn_away(controls: Array) -> None:
    """Turn each pose as a whole, by its AWAY."""
    angle = controls[:, c.AWAY]
    controls[:, [c.HIPS, c.SHOULDERS, *c.FOOT_TURNS]] += angle[:, None]
    for channel in (c.HAND, c.SHAFT, c.FACE, c.OTHER, *c.FEET):
        controls[:, channel] = turned_about_z(controls[:, channel], angle)

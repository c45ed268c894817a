"""Puts a swing's trunk and arms on matched footwork, with a split step and swinging arms."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.players.body import controls as c
from core.players.body.controls import smoothstep, window
from core.players.body.matching import Cues, matched
from core.players.body.swings import sampled, still
from core.tennis.point import FRAME_RATE

_SWING_DECIDES = {c.SHOULDERS: 1.0, c.HIPS: 0.6, c.TILT: 0.4, c.BEND: 0.4, c.DROP: 0.45}
"""How much of each channel comes from the swing at its height. The rest goes with the legs."""
_FURTHEST_TWIST = 0.85
"""Radians between the hips and the shoulders, or a foot."""
_FASTEST_TURN = 0.13
"""Radians a frame. A quicker turn is mostly a jump between recordings."""
_WALKS_BELOW = (2.2, 1.5)
_BREAKS_INTO_A_RUN = (1.2, 3.0)
_TOO_FAST_TO_SPLIT = (3.0, 2.0)
"""m/s"""
_SPLIT, _SPLIT_SHARE = (-0.22, -0.04, 0.24, 0.42), 0.7
"""Seconds from the opponent's hit, and how much of the legs is then the mean split step."""
_RACKET_ARM_SWING = 0.55
"""Of a free arm's."""
_STRAYS, _STRAYS_FOR = 0.2, 0.3
"""Metres by which the pelvis leaves the path to move as the recorded one did, and seconds."""
_SWAY, _SWAY_RATE = 0.04, 4.4
"""Metres and radians a second, of a receiver who waits."""


def on_the_move(controls: Array, position: Array, cues: Cues) -> tuple[Array, Array]:
    """The controls with legs that follow a path (n,) of x + iy, and the path of the pelvis."""
    facing = np.exp(1j * controls[:, c.AWAY])
    velocity = gaussian_filter1d(np.gradient(position), 1, mode="nearest") * FRAME_RATE / facing
    speed, times = np.abs(velocity), np.arange(len(position)) / FRAME_RATE
    controls = controls.copy()
    controls[:, c.CALM] *= gaussian_filter1d(smoothstep(speed, *_WALKS_BELOW), 2)
    legs = matched(velocity, controls[:, c.CALM], cues)
    turns = [c.HIPS, c.SHOULDERS, *c.FOOT_TURNS]
    changes = c.spread(np.diff(legs[:, turns], axis=0), _FASTEST_TURN, 3.5)
    legs[1:, turns] = legs[0, turns] + np.cumsum(changes, axis=0)
    for time in cues.splits:
        _split_step(legs, times - time, speed)
    own, busy = controls[:, c.OWN_LEGS], controls[:, c.BUSY]
    for channel, share in _SWING_DECIDES.items():
        recorded = gaussian_filter1d(legs[:, channel], 0.7, mode="nearest")
        weight = np.maximum(own, share * busy)
        controls[:, channel] = recorded + weight * (controls[:, channel] - recorded)
    twist = controls[:, c.HIPS] - controls[:, c.SHOULDERS]
    controls[:, c.HIPS] -= twist - twist.clip(-_FURTHEST_TWIST, _FURTHEST_TWIST)
    surplus = own * c.plane(controls, c.VELOCITY)
    surplus += (1 - own) * (c.plane(legs, c.VELOCITY) - velocity)
    controls[:, c.LEGS] += (1 - own[:, None]) * (legs - controls)[:, c.LEGS]
    # The feet turn with the hips, where the swing has turned those.
    toes = controls[:, c.FOOT_TURNS] - controls[:, c.HIPS, None]
    controls[:, c.FOOT_TURNS] -= toes - toes.clip(-_FURTHEST_TWIST, _FURTHEST_TWIST)
    _swing_arms(controls, velocity)
    waiting = own * (1 - busy) * _SWAY * np.sin(_SWAY_RATE * times)
    controls[:, c.TILT] += waiting
    return c.turned(controls, controls[:, c.AWAY]), position + _stray(surplus * facing) + waiting


def _split_step(legs: Array, since: Array, speed: Array) -> None:
    during = (since > _SPLIT[0]) & (since < _SPLIT[3])
    slow = smoothstep(speed[np.abs(since).argmin()], *_TOO_FAST_TO_SPLIT)
    weight = _SPLIT_SHARE * slow * window(since[during], _SPLIT)
    change = weight[:, None] * (sampled("split", since[during]) - legs[during])
    change[:, c.VELOCITY] = 0
    legs[during] += change


def _swing_arms(controls: Array, velocity: Array) -> None:
    """Each free arm swings against the leg on its side. In side steps the racket stays ready."""
    forward = 1j * np.exp(1j * controls[:, c.HIPS])
    stride = ((c.plane(controls, c.FEET[0]) - c.plane(controls, c.FEET[1])) / forward).real
    stride = gaussian_filter1d(stride, 1.2, mode="nearest")
    calm, free = controls[:, c.CALM], 1 - controls[:, c.BUSY]
    pace = 0.5 * (np.abs(velocity) + np.abs((velocity / forward).real))
    run = gaussian_filter1d(smoothstep(pace, *_BREAKS_INTO_A_RUN), 2.5) * free * (1 - calm)
    controls[:, c.ARMS] += run[:, None] * (_carried("run", stride) - controls[:, c.ARMS])
    walking = _carried("walk", stride) - still("ease")[c.ARMS]
    controls[:, c.ARMS] += (calm * free)[:, None] * walking


def _carried(name: str, stride: Array) -> Array:
    """The arms, for how far the left foot is ahead of the right."""
    arms, playing = sampled(name, stride), slice(c.HAND.start, c.ELBOW.stop)
    arms[:, playing] = sampled(name, _RACKET_ARM_SWING * stride)[:, playing]
    return arms[:, c.ARMS]


def _stray(surplus: Array) -> Array:
    """Where a pelvis is from its path if it has this surplus of velocity, and is drawn back."""
    gone = np.cumsum(surplus) / FRAME_RATE
    stray = gone - gaussian_filter1d(gone, _STRAYS_FOR * FRAME_RATE, mode="nearest")
    limited: Array = stray / np.hypot(1, np.abs(stray) / _STRAYS)
    return limited

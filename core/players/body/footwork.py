"""Plans every step along a finished path, so that a planted foot never slides.

The controls say where each foot would like to be. A foot stays where it landed until the body has
moved on, and then steps to where it will want to be. Split steps, leaps and the set position of a
stroke are fixed first, and ordinary steps fill the time between them. Places are complex, x + iy.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from core.base.arrays import Array
from core.players.body import controls as c
from core.players.body.controls import smoothstep
from core.players.body.posing import Feet
from core.players.body.rig import ANKLE_HEIGHT, BALL_OF_FOOT, LEG, PELVIS_HEIGHT

SPLIT_STEP = (-0.1, 0.13)
"""Off the ground, in seconds from the opponent's hit."""
_SPLIT_HEIGHT = 0.075
_SET = (-0.1, 0.16)
"""Both feet stay down for this long around a contact, unless it is on the run."""
_ON_THE_RUN = 2.0
_STEPS_A_SECOND = (3.9, 0.1)
"""At a standstill, and more for each m/s."""
_STROLLING = 0.5
_LEFT_BEHIND = 0.42
"""Metres from where it wants to be at which a foot leaves the ground."""
_NOT_WORTH_A_STEP = 0.075
_SHORTEST_STEP = 0.13
_LONGEST_LEG = 0.985 * sum(LEG)
_HEEL_RISES_AT = 0.84
_STEEPEST_FOOT = 1.05


class Fixed(NamedTuple):
    """A stretch of time in which the feet take no ordinary steps."""

    start: float
    stop: float
    leaps: tuple[tuple[float, float], ...] = ()
    """When the left and the right foot are off the ground."""
    height: float = 0.0
    """Added to the authored path of a leap."""


class _Footstep(NamedTuple):
    lift: float
    land: float
    target: complex
    height: float
    follows_controls: bool = False


def split_step(time: float) -> Fixed:
    lift, land = time + SPLIT_STEP[0], time + SPLIT_STEP[1]
    return Fixed(lift, land, ((lift, land), (lift, land)), _SPLIT_HEIGHT)


def set_position(time: float) -> Fixed:
    return Fixed(time + _SET[0], time + _SET[1])


class Footwork:
    """The steps of both feet along one path. Times are seconds, and places are metres."""

    def __init__(self, times: Array, position: Array, controls: Array, fixed: list[Fixed]) -> None:
        """`fixed` is in order of importance: one that overlaps an earlier one is dropped."""
        self._times, self._controls = times, controls
        self._root = position[:, 0] + 1j * position[:, 1]
        self._velocity = np.gradient(self._root, times)
        self._wanted = [
            self._root
            + controls[:, foot] @ (1, 1j, 0)
            + BALL_OF_FOOT * 1j * np.exp(1j * controls[:, turn])
            for foot, turn in zip(c.FEET, c.FOOT_TURNS, strict=True)
        ]
        pace = _STEPS_A_SECOND[0] + _STEPS_A_SECOND[1] * np.abs(self._velocity)
        pace *= 1 - _STROLLING * controls[:, c.CALM] * smoothstep(np.abs(self._velocity), 1.5, 0.5)
        self._phase = np.cumsum(pace) * (times[1] - times[0])
        self._steps = [
            [_Footstep(times[0] - 1, times[0] - 0.5, want[0], 0)] for want in self._wanted
        ]
        self._hops = np.zeros(len(times))
        now = float(times[0])
        for block in [*self._chosen(fixed), Fixed(times[-1] + 0.1, times[-1] + 0.1)]:
            self._fill(now, block)
            self._leap(block)
            now = block.stop

    def feet(self) -> Feet:
        """Also moves the pelvis in the controls: up with a hop, and down to keep both feet down."""
        controls, step = self._controls, self._times[1] - self._times[0]
        toes, lifts, swings = (
            np.stack(each, axis=1) for each in zip(*map(self._foot, (0, 1)), strict=True)
        )
        turn = controls[:, c.FOOT_TURNS]
        pointing = 1j * np.exp(1j * turn)
        controls[:, c.DROP] -= self._hops + 0.25 * gaussian_filter1d(
            lifts.min(axis=1), 0.03 / step
        ).clip(0, 0.1)
        pelvis = self._root + controls[:, c.SHIFT] @ (1, 1j)
        hips = pelvis[:, None] + 0.095 * np.exp(1j * controls[:, c.HIPS, None]) * (-1, 1)

        def ankles(pitch: Array) -> tuple[Array, Array]:
            back = BALL_OF_FOOT * np.cos(pitch) - ANKLE_HEIGHT * np.sin(pitch)
            return toes - pointing * back, lifts + BALL_OF_FOOT * np.sin(
                pitch
            ) + ANKLE_HEIGHT * np.cos(pitch)

        # The heel of a foot that trails, or that the body rises from, comes off the ground.
        flat, flat_height = ankles(np.zeros_like(turn))
        hip_height = (PELVIS_HEIGHT - controls[:, c.DROP])[:, None]
        stretch = np.hypot(np.abs(flat - hips), hip_height - flat_height) - _HEEL_RISES_AT
        trailing = ((hips - flat) / pointing).real
        pitch = 6 * np.maximum(stretch, 0) * smoothstep(trailing, -0.25, 0.05) + 1.3 * np.maximum(
            trailing - 0.12, 0
        )
        pitch = (pitch * (1 - 0.75 * controls[:, c.CALM, None]) + swings).clip(0, _STEEPEST_FOOT)
        ankle, height = ankles(pitch)
        allowed = height + np.sqrt(
            np.maximum(_LONGEST_LEG**2 - (np.abs(ankle - hips) + 0.03) ** 2, 0.2)
        )
        sink = np.where(lifts < 0.02, hip_height - allowed, 0).max(axis=1).clip(0)
        smooth = gaussian_filter1d(maximum_filter1d(sink, round(0.1 / step) | 1), 0.04 / step)
        controls[:, c.DROP] += np.maximum(sink, smooth)
        return Feet(np.stack([ankle.real, ankle.imag, height], axis=2), turn, pitch)

    def _chosen(self, fixed: list[Fixed]) -> list[Fixed]:
        kept: list[Fixed] = []
        for block in fixed:
            during = (self._times >= block.start) & (self._times <= block.stop)
            authored = bool(block.leaps) and not block.height
            steady = during.any() and np.abs(self._velocity[during]).max() < _ON_THE_RUN
            clear = all(
                block.stop + _SHORTEST_STEP < other.start or other.stop < block.start
                for other in kept
            )
            if authored or (steady and clear):
                kept.append(block)
        return sorted(kept)

    def _at(self, values: Array, time: float) -> complex:
        return complex(np.interp(time, self._times, values))

    def _leap(self, block: Fixed) -> None:
        for foot, (lift, land) in enumerate(block.leaps):
            target = self._at(self._wanted[foot], land + 0.06)
            self._steps[foot].append(
                _Footstep(lift, land, target, block.height, follows_controls=True)
            )
        if block.height:
            share = (self._times - block.start) / (block.stop - block.start)
            # Up with the feet, then down into the knees before pushing off.
            self._hops += (
                block.height * np.sin(np.pi * share.clip(0, 2)) * np.where(share < 1, 1.2, 0.6)
            )

    def _fill(self, start: float, block: Fixed) -> None:
        """Alternating steps from `start` until the block begins."""
        first, last = np.interp([start, block.start], self._times, self._phase)
        count = min(max(round(last - first), 2), int((block.start - start) / _SHORTEST_STEP))
        if count < 1:
            return
        beats = np.interp(np.linspace(first, last, count + 1), self._phase, self._times).tolist()
        foot = self._first_foot(beats[1])
        for beat in range(1, count + 1):
            land, speed = beats[beat], abs(self._at(self._velocity, beats[beat]))
            stands = min(0.5 * (land - beats[beat - 1]), 0.8 * _LEFT_BEHIND / max(speed, 0.1))
            setting = beat >= count - 1 and not block.leaps and speed < _ON_THE_RUN
            middle = (block.start + block.stop) / 2 if setting else land + stands
            self._step(foot, beats[beat - 1], land, self._at(self._wanted[foot], middle), speed)
            foot = 1 - foot

    def _first_foot(self, time: float) -> int:
        """The one that leads in a side step; when already moving, the one left further behind."""
        velocity = self._at(self._velocity, time)
        behind = [
            abs(self._at(self._wanted[foot], time) - self._steps[foot][-1].target)
            for foot in (0, 1)
        ]
        if abs(behind[0] - behind[1]) > 0.15 or abs(velocity) > _ON_THE_RUN:
            return int(behind[1] > behind[0])
        return int(velocity.real > 0)

    def _step(self, foot: int, latest: float, land: float, target: complex, speed: float) -> None:
        before = self._steps[foot][-1]
        length = abs(target - before.target)
        if length < _NOT_WORTH_A_STEP:
            return
        soonest = min(max(before.land + 0.07, land - 0.48), latest)
        away = np.abs(self._wanted[foot] - before.target) > _LEFT_BEHIND
        away &= (self._times >= soonest) & (self._times < latest) & (speed > 1.2)
        lift = float(self._times[away.argmax()]) if away.any() else latest
        height = min(0.02 + 0.055 * length + 0.008 * speed**2, 0.3)
        self._steps[foot].append(_Footstep(max(lift, before.land), land, target, height))

    def _foot(self, foot: int) -> tuple[Array, Array, Array]:
        """The ball of the foot on the ground, its height, and how far a swing points the toes."""
        times, steps, wanted = self._times, self._steps[foot], self._wanted[foot]
        toe, lift, pitch = (
            np.full(len(times), steps[0].target),
            np.zeros(len(times)),
            np.zeros(len(times)),
        )
        for before, step in pairwise(steps):
            first, last = np.searchsorted(times, (step.lift, step.land))
            share = (times[first:last] - step.lift) / (step.land - step.lift)
            eased, toe[last:] = smoothstep(share, 0, 1), step.target
            lift[first:last] = step.height * np.sin(np.pi * share**0.8)
            if step.follows_controls:
                off = (
                    before.target - self._at(wanted, step.lift),
                    step.target - self._at(wanted, step.land),
                )
                toe[first:last] = wanted[first:last] + off[0] + eased * (off[1] - off[0])
                lift[first:last] += self._controls[first:last, c.FEET[foot]][:, 2]
            else:
                toe[first:last] = before.target + eased * (step.target - before.target)
            pitch[first:last] = (3.5 * lift[first:last]).clip(0, 0.9) * (1 - share**2)
        return toe, lift, pitch

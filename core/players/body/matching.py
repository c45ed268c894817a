"""Motion matching: the recorded footwork that best follows a path, its hits and its split steps.

Every few frames a beam search either plays on or jumps to a like pose in another recording. Costs
are whole numbers, so that every machine makes the same choices.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import binary_opening

from core.base.arrays import Array
from core.players.body import controls as c
from core.players.body.curves import channels_of, fitted, through
from core.tennis.point import FRAME_RATE

_STEP = 4
"""Frames between choices, and over which a jump is faded."""
_CANDIDATES, _BEAM = 160, 16
_AT_ONCE, _NAME_BITS = 16, 20
_JUMP_COST = 900
_AHEAD = {-5: 9.0, 0: 17.0, 4: 14.0, 9: 7.0}
"""Frames from now, and the weight for each m/s of the velocity then."""
_STROKE_PHASES = np.array([-0.55, -0.3, -0.08, 0.12, 0.36])
_STROKE_WEIGHTS, _STROKE_WIDTH = np.array([14, 24, 32, 32, 20]), 0.13
_SPLIT_PHASES, _SPLIT_WEIGHT = np.array([-0.05, 0.2]), 20
_LANDING, _LANDING_WEIGHT = 0.55, 25
_DROP_WEIGHT, _USUAL_DROP = 130, 0.2
_CALM_WEIGHT = 70
_SPRINT, _SPRINT_WEIGHT = (2.4, 4.0), 50
"""m/s over which lifted legs are trusted less: they blur, and are often taken for each other."""
_FLOATING_WEIGHT, _LONGEST_STEP, _LONGEST_LEAP = 45, 15, 7
"""Against frames in which a foot, or both, has been off the ground for more frames than these."""
_KEEPS_FACING = {c.HIPS: 0.15, c.SHOULDERS: 0.35}
"""The share of a runner's heading that is given up to watch the net."""
_FOOT_WEIGHT, _FOOT_STEP_WEIGHT, _PLANTED_WEIGHT = 75, 110, 9
_TRUNK_WEIGHTS = {c.HIPS: 30, c.SHOULDERS: 20, c.TILT: 55, c.BEND: 35, c.DROP: 150}


class Cues(NamedTuple):
    """What footwork answers to besides the path. Times are seconds from the first frame."""

    hits: Sequence[Sequence[float]]
    """Each has a time, 1 on the right or -1 on the left, and the DROP that its height asks for."""
    splits: Sequence[float]
    """When the opponent hits."""
    serves: Sequence[float]


class _Recordings(NamedTuple):
    controls: Array
    """(frames, CHANNELS): every recording, end to end."""
    features: Array
    """What each frame is compared with a path by, and last the sum of their squares."""
    poses: Array
    """Likewise, what two frames are compared by at a jump."""
    goes_on: Array
    """(frames,) bool: whether a recording has another step after this frame."""
    entries: Array
    """The frames that can be jumped to."""
    offered: Array
    """Their features, as columns."""


def matched(velocity: Array, calm: Array, cues: Cues) -> Array:
    """(n, CHANNELS): a trunk and legs for frames with this `velocity` (x + iy) and CALM."""
    recordings, count = _recordings(), len(velocity)
    choices = np.minimum(np.arange(0, count + _STEP, _STEP), count - 1)
    path = _cheapest(recordings, _features(velocity, calm, cues, np.zeros(count))[choices])
    step, since = np.divmod(np.arange(count), _STEP)
    leaving = recordings.controls[path[step] + since]
    coming = recordings.controls[path[step + 1] + since - _STEP]
    controls: Array = leaving + c.smoothstep(since, 0, _STEP)[:, None] * (coming - leaving)
    return controls


def _cheapest(recordings: _Recordings, wanted: Array) -> Array:
    """The frame of the recordings for each row of features."""
    features, poses, goes_on = recordings.features, recordings.poses, recordings.goes_on
    rows = np.column_stack([-2 * wanted, np.ones(len(wanted), np.float32)])
    beam, total, steps = np.zeros(0, int), np.zeros(0), []
    for row, (frames, cost) in zip(rows, _candidates(recordings, rows), strict=True):
        before = np.zeros(_CANDIDATES, int)
        if len(beam):
            onward = beam + _STEP
            here, there = poses[onward], poses[frames]
            jumps = there[:, :-1] @ (-2 * here[:, :-1].T) + (total + here[:, -1])
            before = jumps.argmin(axis=1)
            cost = cost + jumps[np.arange(_CANDIDATES), before] + there[:, -1] + _JUMP_COST
            plays_on = goes_on[onward].nonzero()[0]
            onward = onward[plays_on]
            frames = np.concatenate([frames, onward])
            cost = np.concatenate([cost, total[plays_on] + features[onward] @ row])
            before = np.concatenate([before, plays_on])
        kept = cost.argsort(kind="stable")[:_BEAM]
        beam, total = frames[kept], cost[kept]
        steps.append((beam, before[kept]))
    path, chosen = [], 0
    for beam, before in reversed(steps):
        path.append(beam[chosen])
        chosen = before[chosen]
    return np.array(path[::-1])


def _candidates(recordings: _Recordings, rows: Array) -> Iterator[tuple[Array, Array]]:
    """For each row, the frames that suit it best and their costs, in order."""
    entries = recordings.entries
    for first in range(0, len(rows), _AT_ONCE):
        # The low bits name the entry, which breaks ties and saves sorting indices.
        costs = (rows[first : first + _AT_ONCE] @ recordings.offered).astype(np.int64)
        costs <<= _NAME_BITS
        costs += entries
        costs.partition(_CANDIDATES, axis=1)
        best = np.sort(costs[:, :_CANDIDATES], axis=1)
        yield from zip(best & (2**_NAME_BITS - 1), (best >> _NAME_BITS).astype(float), strict=True)


def _features(velocity: Array, calm: Array, cues: Cues, doubt: Array) -> Array:
    frames = np.arange(len(velocity))
    times = frames / FRAME_RATE

    def near(events: Array | Sequence[float], phases: Array) -> Array:
        """(n, phases, events)"""
        since = times[:, None, None] - phases[:, None] - np.array(events)
        bumps: Array = np.exp(-0.5 * np.minimum((since / _STROKE_WIDTH) ** 2, 50))
        return bumps

    # Between points the speeds are lower, and a small difference matters more.
    ahead = (1 + calm[:, None]) * np.column_stack(
        [weight * velocity[(frames + by).clip(0, frames[-1])] for by, weight in _AHEAD.items()]
    )
    at, side, drop = np.reshape(cues.hits, (-1, 3)).T
    columns = [
        ahead.real,
        ahead.imag,
        _STROKE_WEIGHTS * (near(at, _STROKE_PHASES) @ side),
        _DROP_WEIGHT * near(at, np.zeros(1)) @ (drop - _USUAL_DROP),
        _SPLIT_WEIGHT * near(cues.splits, _SPLIT_PHASES).sum(axis=2),
        _LANDING_WEIGHT * near(cues.serves, np.array([_LANDING])).sum(axis=2),
        _CALM_WEIGHT * calm,
        doubt,
    ]
    return _whole(columns)


def _pose_features(controls: Array) -> Array:
    feet = np.column_stack([controls[:, foot][:, :2] for foot in c.FEET])
    columns = [
        _FOOT_WEIGHT * feet,
        2 * _FOOT_STEP_WEIGHT * np.gradient(feet, axis=0),
        _PLANTED_WEIGHT * controls[:, c.PLANTED],
        controls[:, list(_TRUNK_WEIGHTS)] * list(_TRUNK_WEIGHTS.values()),
    ]
    return _whole(columns)


def _whole(columns: list[Array]) -> Array:
    """Small enough that float32 holds every sum of their products exactly."""
    whole: Array = np.rint(np.column_stack(columns)).clip(-250, 250).astype(np.float32)
    return whole


def _with_squares(features: Array) -> Array:
    return np.column_stack([features, (features * features).sum(axis=1)])


@cache
def _recordings() -> _Recordings:
    clips = [each for entry in fitted("footwork")["clip"] for each in _versions(entry)]
    inside = [
        np.minimum(np.arange(len(clip)), np.arange(len(clip))[::-1]) >= _STEP for clip, _ in clips
    ]
    goes_on = np.concatenate(inside)
    entries = np.flatnonzero(goes_on)[::2]
    features = _with_squares(np.concatenate([features for _, features in clips]))
    return _Recordings(
        np.concatenate([clip for clip, _ in clips]),
        features,
        _with_squares(np.concatenate([_pose_features(clip) for clip, _ in clips])),
        goes_on,
        entries,
        np.ascontiguousarray(features[entries].T),
    )


def _versions(entry: dict[str, Any]) -> Iterator[tuple[Array, Array]]:
    """The controls and features of a recording at each of its paces and headings, and mirrored."""
    channels = channels_of(entry)
    for pace in entry.get("paces", [1]):
        # People change their speed as much by the length of their steps as by their rate.
        share, count = np.sqrt(pace), round(entry["frames"] / np.sqrt(pace))
        clip, along = np.zeros((count, c.CHANNELS)), np.linspace(0, 1, count)
        for channel, values in channels.items():
            clip[:, channel] = through(values, along * (len(values) - 1))
        clip[:, c.VELOCITY] *= pace
        clip[:, [foot.start + 1 for foot in c.FEET] + [*c.LIFTS, *c.FOOT_PITCHES, c.DROP]] *= share
        calm = np.full(count, float(entry.get("calm", False)))
        hits = np.reshape(entry.get("hits", []), (-1, 3))
        doubt = _doubt(clip, lifted="paces" not in entry)
        for heading, side in product(entry.get("headings", [0]), (1, -1)):
            version = c.turned(clip, np.full(count, np.radians(heading)))
            for channel, given_up in _KEEPS_FACING.items():
                version[:, channel] -= given_up * np.radians(heading)
            version = version if side > 0 else c.mirrored(version)
            cues = Cues(
                (hits * (1, side, 1)).tolist(), entry.get("splits", []), entry.get("serves", [])
            )
            velocity = c.plane(version, c.VELOCITY)
            yield version, _features(velocity, calm, cues, doubt)


def _doubt(clip: Array, *, lifted: bool) -> Array:
    """(n,): a cost of using each frame at all."""
    up = clip[:, c.PLANTED] < 0.5
    floating = binary_opening(up, np.ones((_LONGEST_STEP, 1))).any(axis=1)
    floating |= binary_opening(up.all(axis=1), np.ones(_LONGEST_LEAP))
    sprint = c.smoothstep(np.abs(c.plane(clip, c.VELOCITY)), *_SPRINT)
    doubt: Array = lifted * np.hypot(_FLOATING_WEIGHT * floating, _SPRINT_WEIGHT * sprint)
    return doubt

"""A stand-in's clips: the generated shot cycles, for one figure at one end."""

import math
from functools import cache, lru_cache

import numpy as np

from core.base.arrays import Array
from core.library.clip_set import NO_CONTACT, ClipSet, Cycle, normalised_poses
from core.players.body import rig
from core.players.body.animation import to_court
from core.players.body.cycles import HOLD_SECONDS, KINDS, WAIT_SECONDS, Cycles, all_cycles, cycle_of
from core.players.body.posing import standing
from core.players.body.rig import REFERENCE_HEIGHT
from core.players.body.swings import controls_at, swing_name
from core.tennis.court import BASELINE, End
from core.tennis.look import Backhand, Finish, StandIn
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES

_POSE_SECONDS = 0.2
"""Between the poses that are kept for clip search."""
_CAMERA_TILT = 0.28
"""Radians. Poses are compared as a broadcast camera would see them."""
_IN_FRONT = {"serve": 0.45, "overhead": 0.3, "forehand_volley": 0.5, "backhand_volley": 0.55}
"""Metres from the body to the contact, toward the net, for the strokes that differ from the
usual."""
_USUALLY_IN_FRONT = 0.4
_SERVES_FROM = (0.5, 1.2)
"""Metres from the centre mark: the range over which the serves are spread."""
_SERVES_BEHIND = 0.42
"""Metres behind the baseline, which avoids a foot fault."""
_LONGEST_RETURN = 1.3
"""Seconds to the contact. A slower cycle cannot be the return of a serve."""
_PATH_MARGIN = 0.1
"""Seconds sampled past the longest cycle, so that its end can be interpolated."""


@lru_cache(16)
def stand_in_clips(figure: StandIn, end: End) -> ClipSet:
    return _clip_set(
        all_cycles(),
        figure,
        end,
        _all_paths(),
        _all_joints(figure.backhand, figure.forehand_finish),
    )


def stand_in_cycle(figure: StandIn, end: End, cycle_id: str) -> Cycle:
    """The clip that an id spells out, whether or not this release's library has it."""
    cycle = cycle_of(cycle_id)
    return _clip_set(
        cycle, figure, end, _paths(cycle), _joints(cycle, figure.backhand, figure.forehand_finish)
    )[0]


def measured_cycle(figure: StandIn, end: End, cycle: Cycles) -> Cycle:
    """The clip of a cycle that was made for one occasion, with its moves in court space."""
    across, along = np.sign(to_court(figure, end).diagonal()[:2])
    reaction, recovery = (
        across * way.real + 1j * along * way.imag for way in (cycle.reaction, cycle.recovery)
    )
    return stand_in_cycle(figure, end, cycle._replace(reaction=reaction, recovery=recovery).id(0))


def _clip_set(
    cycles: Cycles, figure: StandIn, end: End, paths: Array, motions: tuple[Array, Array]
) -> ClipSet:
    axes = to_court(figure, end).diagonal()
    count, hits = len(cycles.kind), cycles.kind < len(STROKES)
    serves, scale = cycles.kind == KINDS.index("serve"), figure.height / REFERENCE_HEIGHT
    origin = np.full(count, -1j * (BASELINE + _SERVES_BEHIND))
    origin[serves] += np.linspace(*_SERVES_FROM, serves.sum()) * (-1) ** np.arange(serves.sum())
    own = origin[:, None] + paths
    in_front = np.array([_IN_FRONT.get(kind, _USUALLY_IN_FRONT) for kind in KINDS])[cycles.kind]
    racket = origin + cycles.reaction + scale * (cycles.beside + 1j * in_front)
    signs, duration = np.sign(axes), cycles.contact_time + cycles.recovery_seconds
    joints, rows = motions
    x, y, z = np.moveaxis(joints * axes, -1, 0)
    poses = normalised_poses(
        np.stack([x, -z * math.cos(_CAMERA_TILT) - y * math.sin(_CAMERA_TILT)], axis=-1)
    )
    return ClipSet(
        names=lambda index: (cycles.id(index),) * 2,
        stroke=np.where(hits, cycles.kind, NO_CONTACT),
        start=np.zeros(count),
        duration=duration,
        earliest=np.where(serves, 0, -WAIT_SECONDS),
        latest=duration + HOLD_SECONDS,
        contact_time=np.where(cycles.kind == KINDS.index("ease"), np.nan, cycles.contact_time),
        contact=np.column_stack([racket.real, racket.imag, scale * cycles.height]) * signs,
        bounce=np.full(count, np.nan, complex),
        ground_speed=np.full(count, np.nan),
        returns_serve=hits & ~serves & (cycles.contact_time < _LONGEST_RETURN),
        ends_point=~hits,
        first=np.zeros(count),
        paths=signs[0] * own.real + 1j * signs[1] * own.imag,
        poses=poses[rows],
        pose_seconds=_POSE_SECONDS,
    )


@cache
def _all_paths() -> Array:
    return _paths(all_cycles())


@cache
def _all_joints(backhand: Backhand, finish: Finish) -> tuple[Array, Array]:
    return _joints(all_cycles(), backhand, finish)


def _longest(cycles: Cycles) -> float:
    return float((cycles.contact_time + cycles.recovery_seconds).max()) + HOLD_SECONDS


def _paths(cycles: Cycles) -> Array:
    return cycles.paths(np.arange(0, _longest(cycles) + _PATH_MARGIN, 1 / FRAME_RATE))


def _joints(cycles: Cycles, backhand: Backhand, finish: Finish) -> tuple[Array, Array]:
    """(motions, samples, 26, 3) about the root, and which motion each cycle has.

    Before steps are planned, a cycle's poses depend only on its kind and the time of its contact.
    """
    times = np.arange(0, _longest(cycles) - HOLD_SECONDS, _POSE_SECONDS)
    motions, rows = np.unique(
        np.column_stack([cycles.kind, cycles.contact_time]), axis=0, return_inverse=True
    )
    controls = np.concatenate(
        [
            controls_at(swing_name(KINDS[int(kind)], backhand, finish), contact, times)
            for kind, contact in motions
        ]
    )
    joints = rig.joints(standing(controls))
    return joints.reshape(len(motions), len(times), -1, 3), rows

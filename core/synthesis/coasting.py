"""Finds movement without a swing: chasing a ball that is not reached, stopping, or recovering."""

import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from core.base.arrays import Array, compiled
from core.library.clip_set import NO_CONTACT, ClipSet, Cycle, as_pairs
from core.synthesis.costs import pose_cost, velocity_cost
from core.synthesis.stance import Stance
from core.synthesis.tuning import CostWeights, SearchLimits, tuning
from core.tennis.court import RUN_BACK, RUN_SIDE

Purpose: TypeAlias = Literal["chase", "stop", "recover"]
FOLLOW_THROUGH = 0.5
"""Seconds after contact in which a clip is still swinging."""

_STEP = 0.2
"""Seconds between entries into a clip, and between the samples of a span's path."""
_HORIZON = np.arange(0, 3.01, _STEP)
"""Seconds from an entry for which its path is known."""
_SHORTEST = 0.4
"""Seconds. A shorter span is not worth its join."""
_MOST_RECOVERIES = 150
"""Mid-rally clips that are searched. This and the budget of rows bound the time of a search."""
_ENTRY_BUDGET = 1200
_CHASE, _STOP, _RECOVER = range(3)
_WRONG_KIND = {"chase": (0.0, 1.2, 1.5), "stop": (0.8, 0.0, 1.5), "recover": (1.0, 1.0, 0.0)}
"""For each purpose, the cost of using each kind of span."""
_PER_METRE_ASTRAY = 0.6
"""The cost of ending away from the goal."""
_PER_SECOND_SHORT = 1.5
"""The cost of a span that ends early, and so needs another join."""
_PER_METRE_TOO_CLOSE = 6.0
"""The cost of nearing the ball, the net or a wall. It is the highest, since that looks wrong."""
_PER_SECOND_MISTIMED = 2.5
"""The cost of a lunge that comes before or after the ball."""
_MOST_ENTRIES = 8
"""Into any one clip."""
_CHASE_SECONDS = 0.5
"""Where no clip has a lunge, this much of the start of a clip with no swing counts as a chase."""
_CLOSEST_TO_NET = 1
"""Metres. Nearer, a player would seem to touch it."""
_WRONG_SIDE = 2.0
"""The cost of lunging away from the ball."""


class Miss(NamedTuple):
    """A ball that the player must be seen not to reach: where it passes (x + iy, court space),
    when, and how many metres the player stays from it."""

    place: complex
    seconds: float
    """From now until it is there."""
    margin: float


class CoastingSpan(NamedTuple):
    """A way into a clip without a swing: the seconds on its clock, and how badly it fits."""

    clip: Cycle
    entry_time: float
    cost: float

    def moved(self, seconds: float) -> complex:
        """Metres, as far as the clip goes."""
        clip, entry = self.clip, self.entry_time
        return clip.position_at(min(entry + seconds, clip.latest)) - clip.position_at(entry)


_NO_MISS = Miss(0j, 0.0, 0.0)


class _Stretches(NamedTuple):
    clip: Array
    entry_time: Array
    pose: Array
    velocity: Array
    lasts: Array
    """Seconds for which it can be played, at the slowest."""
    kind: Array
    paths: Array
    """(n, len(_HORIZON)): from the entry."""
    lunge_time: Array
    lunge_side: Array


class Coasting:
    """The spans of one player's clips that have no swing, as columns to search."""

    def __init__(self, clips: ClipSet, limits: SearchLimits) -> None:
        self._clips = clips
        plain = np.flatnonzero(~clips.ends_point)
        chosen = np.append(
            np.flatnonzero(clips.ends_point), plain[:: len(plain) // _MOST_RECOVERIES + 1]
        )
        swings, last = clips.stroke[chosen] != NO_CONTACT, clips.latest[chosen] - _SHORTEST
        first = np.where(swings, np.minimum(clips.contact_time[chosen] + FOLLOW_THROUGH, last), 0)
        times = first[:, None] + _STEP * np.arange(
            min(max(_ENTRY_BUDGET // len(chosen), 1), _MOST_ENTRIES)
        )
        row, step = np.nonzero(times <= np.maximum(last, first)[:, None] + 1e-6)
        clip, time, swings = chosen[row], times[row, step], swings[row]
        paths = clips.positions(
            clip[:, None], np.minimum(time[:, None] + _HORIZON, clips.latest[clip, None])
        )
        lunge_time = np.where(swings, np.nan, clips.contact_time[clip])
        has_lunges = np.isfinite(lunge_time).any()
        chases = np.isfinite(lunge_time) if has_lunges else ~swings & (time < _CHASE_SECONDS)
        self._stretches = _Stretches(
            clip,
            time,
            clips.poses_at(clip, time),
            as_pairs(clips.velocities(clip, time)),
            (clips.latest[clip] - time) / limits.slowest_rate,
            np.where(chases, _CHASE, np.where(clips.ends_point[clip], _STOP, _RECOVER)),
            paths - paths[:, :1],
            lunge_time - time,
            clips.contact[clip, 0] - clips.positions(clip, np.nan_to_num(lunge_time)).real,
        )

    def best(
        self, stance: Stance, seconds: float, goal: complex, purpose: Purpose, miss: Miss | None
    ) -> CoastingSpan:
        """The one that continues the present motion and heads toward `goal` for `seconds`."""
        rows = self._stretches
        row, cost = _cheapest(
            rows, stance, seconds, goal, _WRONG_KIND[purpose], miss or _NO_MISS, tuning().weights
        )
        return CoastingSpan(self._clips[int(rows.clip[row])], float(rows.entry_time[row]), cost)


@compiled
def _cheapest(
    rows: _Stretches,
    stance: Stance,
    seconds: float,
    goal: complex,
    wrong_kind: tuple[float, float, float],
    miss: Miss,
    weights: CostWeights,
) -> tuple[int, float]:
    here = complex(stance.position[0], stance.position[1])
    ends, passes = (
        min(round(seconds / _STEP), len(_HORIZON) - 1),
        min(round(miss.seconds / _STEP), len(_HORIZON) - 1),
    )
    best, least = 0, math.inf
    for row in range(len(rows.clip)):
        arrival = here + rows.paths[row, ends]
        depth = arrival.imag * math.copysign(1.0, here.imag)
        trespass = max(_CLOSEST_TO_NET - depth, depth - RUN_BACK, abs(arrival.real) - RUN_SIDE, 0.0)
        cost = wrong_kind[rows.kind[row]] + _PER_METRE_ASTRAY * abs(arrival - goal)
        if miss.seconds > 0:
            to_ball = miss.place - here - rows.paths[row, passes]
            trespass += max(miss.margin - abs(to_ball), 0.0)
            if not math.isnan(rows.lunge_time[row]):
                cost += _PER_SECOND_MISTIMED * abs(rows.lunge_time[row] - miss.seconds)
                cost += _WRONG_SIDE * (to_ball.real * rows.lunge_side[row] < 0)
        cost += _PER_METRE_TOO_CLOSE * trespass + _PER_SECOND_SHORT * max(
            seconds - rows.lasts[row], 0.0
        )
        cost += weights.velocity * velocity_cost(stance.velocity, rows.velocity, row)
        if cost < least:
            cost += weights.pose * pose_cost(stance.pose, rows.pose[row])
            if cost < least:
                best, least = row, cost
    return best, least

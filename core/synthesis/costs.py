"""The terms of a clip's cost (Vid2Player sections 7.1 to 7.3), compiled to run over every row."""

import math
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array, compiled
from core.players.behavior.state import Place
from core.synthesis.entries import AFTER_BOUNCE, BEFORE_BOUNCE, Entries
from core.synthesis.reach import CLEAR_OF_BOUNCE, CLEAR_OF_NET, SWING_ROOM
from core.synthesis.tuning import CostWeights
from core.tennis.court import RUN_BACK, RUN_SIDE
from core.tennis.flight import STEP

_UNNOTICED_JOLT = 1.5
"""m/s. A smaller change of velocity at a join is not seen."""
_SLIDE_PER_JOLT = 0.15
"""Seconds. Turns a larger change into the metres of sliding that look as bad."""
_STANDING = 0.6
"""Metres. Movements much shorter than this have no direction or speed to speak of."""
_BEND_AT_ONCE = 0.1
"""Metres by which even the shortest arc may be bent. Each second of arc allows a metre more."""
_UNKNOWN_SPEED_GAP, _UNKNOWN_PLACEMENT_GAP = 4.0, 4.0
"""m/s and metres. A clip whose ball was not tracked counts as an average match for the goal."""


class Incoming(NamedTuple):
    """The ball to be hit: its path (n, 3) in court space, and seconds from the opponent's
    contact."""

    path: Array
    net_time: float
    bounce_time: float
    second_bounce_time: float
    must_bounce: bool
    bends: bool
    """Whether the ball's last arc has to be bent to the racket's height."""


class ClipQuery(NamedTuple):
    """The behavior goals B*, and the MotionState that the clip has to continue from. Metres and m/s
    in court space; `stroke` is an index into STROKES."""

    stroke: int
    ground_speed: float
    placement: Place
    recovery: Place
    ends_point: bool
    seconds: float
    """When the player would choose to meet the ball."""
    position: Place
    velocity: Place
    pose: Array


@compiled
def contact_errors(rows: Entries, ball: Incoming, position: Place, height_limit: float) -> Array:
    """(n, 3): e_c of equations 1 and 2, or inf for a row that cannot legally meet the ball."""
    errors = np.full((len(rows.clip), 3), np.inf)
    for row in range(len(rows.clip)):
        time, timing = rows.reaction_seconds[row], rows.timing[row]
        sample = round(time / STEP)
        if time <= ball.net_time or time >= ball.second_bounce_time or sample >= len(ball.path):
            continue
        bounced = time > ball.bounce_time
        if abs(time - ball.bounce_time) < CLEAR_OF_BOUNCE or (ball.must_bounce and not bounced):
            continue
        if timing == (BEFORE_BOUNCE if bounced else AFTER_BOUNCE):
            continue
        x, y, z = ball.path[sample, 0], ball.path[sample, 1], ball.path[sample, 2]
        if not CLEAR_OF_NET < abs(y) < RUN_BACK - SWING_ROOM or abs(x) > RUN_SIDE:
            continue
        # The last arc is bent to the racket's height, and a short arc hides less of a bend.
        arc = time - (ball.bounce_time if bounced else ball.net_time)
        if abs(z - rows.racket[row, 2]) <= (
            min(height_limit, _BEND_AT_ONCE + arc) if ball.bends else height_limit
        ):
            errors[row, 0] = x - (position[0] + rows.reaction[row, 0] + rows.racket[row, 0])
            errors[row, 1] = y - (position[1] + rows.reaction[row, 1] + rows.racket[row, 1])
            errors[row, 2] = z - rows.racket[row, 2]
    return errors


@compiled
def row_strains(rows: Entries, errors: Array, velocity: Place) -> Array:
    """(n,): how much sliding each row would show, in metres: |e_c2d|, and an abrupt change
    of pace."""
    strains = np.empty(len(rows.clip))
    for row in range(len(rows.clip)):
        jolt = max(velocity_cost(velocity, rows.velocity, row) - _UNNOTICED_JOLT, 0.0)
        strains[row] = math.sqrt(errors[row, 0] ** 2 + errors[row, 1] ** 2) + _SLIDE_PER_JOLT * jolt
    return strains


@compiled
def velocity_cost(current: Place, entries: Array, row: int) -> float:
    """C_velo"""
    return math.sqrt((current[0] - entries[row, 0]) ** 2 + (current[1] - entries[row, 1]) ** 2)


@compiled
def pose_cost(current: Array, entry: Array) -> float:
    """C_pose: the mean distance between matching joints."""
    total = 0.0
    for joint in range(len(current)):
        du, dv = current[joint, 0] - entry[joint, 0], current[joint, 1] - entry[joint, 1]
        total += math.sqrt(du * du + dv * dv)
    return total / len(current)


@compiled
def correction_costs(
    recorded_x: float, recorded_y: float, corrected_x: float, corrected_y: float
) -> tuple[float, float]:
    """The speed and direction terms of C_react and C_recover, both 0 for no correction.

    The paper's ratio and cosine are undefined for a player who stands still, so both movements are
    given a common third component of _STANDING.
    """
    recorded = math.sqrt(recorded_x**2 + recorded_y**2 + _STANDING**2)
    corrected = math.sqrt(corrected_x**2 + corrected_y**2 + _STANDING**2)
    along = recorded_x * corrected_x + recorded_y * corrected_y + _STANDING**2
    return max(corrected / recorded, recorded / corrected) - 1, 1 - along / (recorded * corrected)


@compiled
def shot_costs(rows: Entries, row: int, wish: ClipQuery, x: float, y: float) -> tuple[float, float]:
    """C_shot's speed and placement for a player who hits from (x, y). Unknown counts as
    middling."""
    if math.isnan(rows.ground_speed[row]):
        return _UNKNOWN_SPEED_GAP, _UNKNOWN_PLACEMENT_GAP
    across = wish.placement[0] - (x + rows.placement[row, 0])
    along = wish.placement[1] - (y + rows.placement[row, 1])
    return abs(rows.ground_speed[row] - wish.ground_speed), math.sqrt(across**2 + along**2)


@compiled
def total_costs(
    rows: Entries, errors: Array, allowed: Array, wish: ClipQuery, uses: Array, weights: CostWeights
) -> Array:
    """(n,): the weighted sum, or inf for another stroke (C_shot,type) or a row not `allowed`."""
    costs = np.full(len(rows.clip), np.inf)
    for row in range(len(rows.clip)):
        if rows.stroke[row] != wish.stroke or not allowed[row]:
            continue
        moved_x, moved_y = rows.reaction[row, 0], rows.reaction[row, 1]
        react = correction_costs(
            moved_x, moved_y, moved_x + errors[row, 0], moved_y + errors[row, 1]
        )
        x = wish.position[0] + moved_x + errors[row, 0]
        y = wish.position[1] + moved_y + errors[row, 1]
        recover = correction_costs(
            rows.recovery[row, 0], rows.recovery[row, 1], wish.recovery[0] - x, wish.recovery[1] - y
        )
        shot = shot_costs(rows, row, wish, x, y)
        costs[row] = (
            weights.pose * pose_cost(wish.pose, rows.pose[row])
            + weights.velocity * velocity_cost(wish.velocity, rows.velocity, row)
            + weights.contact_height * abs(errors[row, 2])
            + weights.reaction_speed * react[0]
            + weights.reaction_direction * react[1]
            + weights.shot_speed * shot[0]
            + weights.shot_placement * shot[1]
            + weights.correction * math.sqrt(errors[row, 0] ** 2 + errors[row, 1] ** 2)
            + weights.retiming * abs(math.log(rows.rate[row]))
            + weights.timing * abs(rows.reaction_seconds[row] - wish.seconds)
            + weights.off_cycle * abs(rows.entry_time[row])
            + weights.repeat * uses[rows.clip[row]]
        )
        if not wish.ends_point:
            costs[row] += (
                weights.recovery_speed * recover[0] + weights.recovery_direction * recover[1]
            )
            costs[row] += weights.ends_point * rows.ends_point[row]
    return costs


@compiled
def least_strain_by_stroke(rows: Entries, strains: Array, strokes: int) -> Array:
    least = np.full(strokes, np.inf)
    for row in range(len(rows.clip)):
        least[rows.stroke[row]] = min(least[rows.stroke[row]], strains[row])
    return least

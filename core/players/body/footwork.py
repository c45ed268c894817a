"""Holds each planted foot still, and lets the steps between make up the difference.

The controls say where each foot would like to be, and when it is down. Places are x + iy.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from core.base.arrays import Array
from core.players.body import controls as c
from core.players.body.controls import smoothstep, window
from core.players.body.curves import fitted
from core.players.body.posing import Feet, placed_feet
from core.players.body.rig import BALL_OF_FOOT, LEG, PELVIS_HEIGHT, REST, THIGH
from core.tennis.point import FRAME_RATE

_LEFT_BEHIND = (0.3, 0.36)
"""Metres that the left and the right foot's wish may move before it takes an extra step. They
differ, so that the feet do not go together."""
_NOT_WORTH_A_STEP = 0.07
_SHORTEST_STEP = 3
"""Frames."""
_OFF_THE_GROUND = 0.05
_CLEARANCE = (0.018, 0.012, 0.08)
"""Metres by which a moving foot clears the ground: at least, for each m/s, and at most."""
_PIVOTS = 0.5
"""The share of its recorded turning that a planted foot keeps."""
_LONGEST_LEG = 0.99 * sum(LEG)
_FOLDED_LEG = 0.47
"""Metres below the hips that a sole stays, so that a runner who stoops does not kick up."""
_HEEL_RISES_AT, _HEEL_RISE, _STEEPEST_FOOT = 0.87, 7.0, 1.15
"""Metres from the hip to the ankle, radians for each metre beyond, and radians."""
_BRAKES_FROM = {False: 3.0, True: 2.2}
"""m/s from which a stop at a ball is a lunge, and on clay a slide."""
_BRAKING = {False: (-0.2, 0.0, 0.2, 0.44), True: (-0.36, -0.16, 0.22, 0.46)}
"""Seconds from the contact: when the legs start to spread, have, start to gather, have."""
_STOPS_WITHIN = 11
"""Frames."""
_DRAGGED_PITCH = 0.7


def brake(controls: Array, position: Array, hits: list[float], *, clay: bool) -> Array:
    """Spread the legs wherever a run ends at a ball. Gives (n, 2): which feet slide."""
    velocity, frames = np.gradient(position) * FRAME_RATE, np.arange(len(position))
    sliding, edges = np.zeros((len(position), 2), bool), _BRAKING[clay]
    stance = fitted("footwork")["lunge"]
    for hit in hits:
        frame = round(hit * FRAME_RATE)
        if not 3 <= frame < len(position) - _STOPS_WITHIN:
            continue
        speed = abs(velocity[frame - 3])
        way = velocity[frame - 3] / max(speed, 1e-6)
        stops = (velocity[frame : frame + _STOPS_WITHIN] / way).real.min() < 0.25 * speed
        if speed < _BRAKES_FROM[clay] or not stops or way.imag < -0.6:
            continue
        since = (frames - frame) / FRAME_RATE
        weight, down = window(since, edges), (since > edges[1] - 0.01) & (since < edges[2] + 0.05)
        feet = [c.plane(controls, foot) for foot in c.FEET]
        lead = int(((feet[1] - feet[0])[down].mean() / way).real > 0)
        for side, along in ((lead, stance["lead"]), (1 - lead, -stance["trail"])):
            across = (feet[side][down].mean() / way).imag
            wanted = way * (along + 1j * np.clip(across, -0.2, 0.2))
            c.set_plane(controls, c.FEET[side], feet[side] + weight * (wanted - feet[side]))
            controls[:, c.LIFTS[side]] *= 1 - weight
            pitch = 0 if side == lead else _DRAGGED_PITCH
            controls[:, c.FOOT_PITCHES[side]] += weight * (
                pitch - controls[:, c.FOOT_PITCHES[side]]
            )
            controls[(since > edges[0] + 0.06) & (since < edges[1]), c.PLANTED[side]] = 0
            moving = (velocity / way).real > 0.5
            controls[down, c.PLANTED[side]] = ~moving[down] | (side == lead and not clay)
            sliding[:, side] |= down & moving & clay
        controls[:, c.DROP] += weight * np.maximum(stance["drop"] - controls[:, c.DROP], 0)
    return sliding


def plant_feet(controls: Array, position: Array, sliding: Array) -> Feet:
    """Also lowers the pelvis in the controls, wherever a leg would be too short."""
    flat, lift, turn, down = (
        np.column_stack(each)
        for each in zip(*(_foot(controls, position, sliding, side) for side in (0, 1)), strict=True)
    )
    across = REST[THIGH + 1, 0] * np.exp(1j * controls[:, c.HIPS, None]) * (-1, 1)
    hips, height = position[:, None] + across, PELVIS_HEIGHT - controls[:, c.DROP, None]

    lift = np.minimum(lift, np.maximum(height - _FOLDED_LEG, _CLEARANCE[2]))

    def legs(feet: Feet) -> tuple[Array, Array]:
        return np.abs(feet.ankle[..., :2] @ (1, 1j) - hips), height - feet.ankle[..., 2]

    # The heel of a foot that the body leaves behind, or rises from, comes off the ground.
    pitch = controls[:, c.FOOT_PITCHES]
    stretch = np.hypot(*legs(placed_feet(flat, lift, turn, pitch))) - _HEEL_RISES_AT
    behind = ((hips - flat) / (1j * np.exp(1j * turn))).real
    rise = _HEEL_RISE * stretch.clip(0, 0.1) * smoothstep(behind, -0.25, 0.0)
    rise *= 1 - 0.8 * controls[:, c.CALM, None]
    pitch = np.minimum(pitch + gaussian_filter1d(rise, 0.8, axis=0), _STEEPEST_FOOT)
    feet = placed_feet(flat, lift, turn, pitch)
    away, above = legs(feet)
    short = above - np.sqrt(np.maximum(_LONGEST_LEG**2 - (away + 0.01) ** 2, 0.1))
    sink = np.where(down | sliding, short, 0).max(axis=1).clip(0)
    controls[:, c.DROP] += np.maximum(sink, gaussian_filter1d(maximum_filter1d(sink, 3), 1.3))
    return feet


def _foot(
    controls: Array, position: Array, sliding: Array, side: int
) -> tuple[Array, Array, Array, Array]:
    """Its place if it were flat, its lift, its turn, and whether it is planted."""
    turn, lift = controls[:, c.FOOT_TURNS[side]], controls[:, c.LIFTS[side]]
    ball = position + c.plane(controls, c.FEET[side]) + BALL_OF_FOOT * 1j * np.exp(1j * turn)
    down = (controls[:, c.PLANTED[side]] > 0.5) & (lift < _OFF_THE_GROUND) & ~sliding[:, side]
    stances = _stances(ball, down, _LEFT_BEHIND[side])
    frames, down = np.arange(len(ball)), np.zeros(len(ball), bool)
    held, held_turn = ball.copy(), turn.copy()
    for first, stop in stances:
        down[first:stop] = True
        held[first:stop] = ball[first:stop].sum() / (stop - first)
        held_turn[first:stop] = turn[first:stop].sum() / (stop - first)
    if stances:
        ball = ball + np.interp(frames, frames[down], (held - ball)[down])
        turn = turn + (1 - _PIVOTS) * np.interp(frames, frames[down], (held_turn - turn)[down])
    least, for_speed, most = _CLEARANCE
    clearance = np.minimum(least + for_speed * FRAME_RATE * np.abs(np.gradient(ball)), most)
    grounded = down | sliding[:, side]
    rising = np.convolve(~grounded, (0.25, 0.5, 0.25))[1:-1]
    lift = ~grounded * np.maximum(lift, rising**2 * clearance)
    return ball - BALL_OF_FOOT * 1j * np.exp(1j * turn), lift, turn, down


def _stances(wanted: Array, down: Array, left_behind: float) -> list[tuple[int, int]]:
    """The first frame and the stop of each. No step is too short to be seen, or too quick."""
    edges = np.flatnonzero(np.diff(down, prepend=False, append=False)).reshape(-1, 2).tolist()
    joined: list[list[int]] = []
    for first, stop in edges:
        gap = first - joined[-1][1] if joined else _SHORTEST_STEP
        if (
            gap < _SHORTEST_STEP
            and abs(wanted[first] - wanted[first - gap - 1]) < _NOT_WORTH_A_STEP
        ):
            joined[-1][1] = stop
        else:
            joined.append([first, stop])
    stances: list[tuple[int, int]] = []
    for first, stop in joined:
        if stances and first - stances[-1][1] < _SHORTEST_STEP:
            before, lifted = stances.pop()
            stances.append((before, max(before + 1, (lifted + first - _SHORTEST_STEP + 1) // 2)))
            first = max(first, stances[-1][1] + _SHORTEST_STEP)
        while first < stop:
            gone = np.abs(wanted[first:stop] - wanted[first]) > left_behind
            leaves = first + max(int(gone.argmax()) - 1, 2) if gone.any() else stop
            stances.append((first, min(leaves, stop)))
            first = leaves + _SHORTEST_STEP + 1
    return stances

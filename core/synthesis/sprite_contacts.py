"""Brings a sprite's hand within a racket's length of each ball, by timing and by the body.

A clip's contact is only an estimate, and falls between its frames. So the frame that suits the
ball best is shown at the contact, and the player moves sideways by whatever is still missing.
"""

import numpy as np

from core.base.arrays import Array
from core.library.take import Take
from core.players.body.controls import smoothstep
from core.players.body.rig import GRIP_TO_SWEET_SPOT
from core.synthesis.trajectory import RootTrajectory
from core.tennis.court import End
from core.tennis.point import FRAME_RATE, Shot
from core.tennis.strokes import Hand
from core.world import skeleton

_FRAMES_TRIED = np.arange(-2, 3)
_PER_FRAME = 0.1
"""Metres out of reach that are as bad as one frame of changed timing."""
_OFF_OWN_RACKET = 0.4
"""The weight of the distance from the ball to a real racket that the sprite shows."""
_RETIMED_FRAMES, _MOVED_FRAMES = 7, 10
"""On each side of the contact."""
_FURTHEST_MOVE = 0.35
_REACH = GRIP_TO_SWEET_SPOT + 0.05
"""Metres. A ball may be met a little beyond the middle of the strings."""


def racket_in(take: Take, end: End, frame: int, hand: Hand) -> Array | None:
    """(5,) as in Track.rackets, but shown if either hand's is: the hands are sometimes confused."""
    rackets = take.tracks[end].rackets
    if not len(rackets) or np.isnan(rackets[frame]).any():
        return None
    return np.append(rackets[frame, int(hand == "right"), :4], rackets[frame, :, 4].max())


def nearest_wrist(take: Take, end: End, frame: int, pixel: Array) -> Array:
    wrists = take.tracks[end].pose[frame, skeleton.WRISTS, :2]
    return np.asarray(wrists[np.linalg.norm(wrists - pixel, axis=1).argmin()])


def ball_in(take: Take, end: End, frame: int, shot: Shot, position: Array) -> Array:
    """The take's pixel at which the ball is met, when its player is shown at `position`."""
    shift = np.append(take.tracks[end].position[frame] - position, 0)
    return take.camera(frame).project(shot.contact + shift)


def reach_for(shot: Shot, trajectory: RootTrajectory, take: Take, end: End, hand: Hand) -> None:
    """Changes the trajectory around this hit, which a clip of `take` plays."""
    at = min(round(shot.time * FRAME_RATE), len(trajectory.times) - 1)
    usual = take.frame_at(trajectory.take_time[at])
    frames = np.unique((usual + _FRAMES_TRIED).clip(0, len(take.times) - 1))
    frames = frames[take.tracks[end].whole[frames] | (frames == usual)]
    gaps, costs = [], _PER_FRAME * np.abs(frames - usual)
    for row, frame in enumerate(frames.tolist()):
        ball = ball_in(take, end, frame, shot, trajectory.position[at])
        metre, racket = take.roots(end)[frame, 2], racket_in(take, end, frame, hand)
        fist = nearest_wrist(take, end, frame, ball) if racket is None else racket[:2]
        gaps.append((ball - fist) / metre)
        costs[row] += max(float(np.hypot(*gaps[-1])) - _REACH, 0)
        if racket is not None:
            costs[row] += _OFF_OWN_RACKET * racket[4] * np.hypot(*(ball - racket[2:4])) / metre
    best, since = int(costs.argmin()), np.abs(np.arange(len(trajectory.times)) - at)
    move = trajectory.segments[trajectory.segment_of[at]].move
    same = np.array([each.move.take == move.take for each in trajectory.segments])
    later = (take.times[frames[best]] - take.times[usual]) * smoothstep(since, _RETIMED_FRAMES, 0)
    times = trajectory.take_time + later * same[trajectory.segment_of]
    trajectory.take_time = np.where(
        take.tracks[end].whole[take.frames_at(times)], times, trajectory.take_time
    )
    across, down = gaps[best].tolist()
    missing = abs(across) - np.sqrt(max(_REACH**2 - down**2, 0))
    step = np.copysign(np.clip(missing, 0, _FURTHEST_MOVE), across)
    trajectory.position[:, 0] += step * smoothstep(since, _MOVED_FRAMES, 1)

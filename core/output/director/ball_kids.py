"""Ball kids who watch the ball, shift their weight, run for a dead ball and offer a new one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium import poses
from core.output.stadium.furniture import BACK_BALL_KID_X, CHAIR_X
from core.output.stadium.layout import FAR, NEAR
from core.players.body import rig
from core.players.body.controls import smoothstep
from core.players.body.kit_appearance import kit_body
from core.synthesis.ball_path import ball_positions
from core.tennis.court import BASELINE, WALL_BACK
from core.tennis.look import Kit, StandIn
from core.tennis.point import Point
from core.world.actor import Actor
from core.world.camera import Camera

_HEIGHT_METRES = 1.64
_REACTION_SECONDS, _GET_UP_SECONDS = 0.25, 0.35
_RUN_METRES_PER_SECOND, _SPEEDING_SECONDS, _STRIDE_METRES = 4.6, 0.45, 2.3
_ARM_METRES, _SLOWING_METRES = 0.5, 1.2
_CLEAR_OF_THE_WALL_METRES, _CLEAR_OF_THE_NET_METRES, _CLEAR_OF_PLAYERS_METRES = 1.2, 0.6, 1.0
_AT_THE_NET_METRES, _AT_THE_BACK_METRES = 3.0, BASELINE + 2
"""From the net: a dead ball nearer than the first, or beyond the second, is fetched."""
_GLANCES_SECONDS = np.array([0.1, 0.25, 0.4, 0.55])
"""The eyes follow the mean of where the ball was so long ago."""
_FURTHEST_GAZE_DEGREES, _SWAY_DEGREES, _SWAY_SECONDS = 55, 3.0, 5.3
_STOOPING = poses.Pose(
    0.62, 62, ((-0.25, 0.25, 0.5), (0.1, 0.55, 0.1)), ((-0.15, 0.25, 0.085), (0.15, -0.35, 0.12))
)
_OFFERING = poses.AT_EASE._replace(fists=((-0.36, 0.12, 0.95), (0.24, 0.12, 2.05)))


class _Post(NamedTuple):
    x: float
    y: float
    degrees: float
    """To the left, from facing +y."""
    pose: poses.Pose


class _Errand(NamedTuple):
    """From when the ball is dead until the scene ends, in seconds; and who goes where for it."""

    start: float
    stop: float
    post: _Post | None
    target: Array


_NET_POSTS = _Post(CHAIR_X + 0.2, -1.0, -90, poses.KNEELING), _Post(7.2, 0.8, 90, poses.KNEELING)
_BACK_POSTS = tuple(
    _Post(side * BACK_BALL_KID_X, end * (WALL_BACK - 0.35), 90 + 90 * end, poses.AT_EASE)
    for end in (-1, 1)
    for side in (-1, 1)
)


def ball_kids(point: Point, stadium: Stadium, times: Array, camera: Camera) -> list[Actor]:
    """At any times of the Point. Like the furniture, they go with a stand that is left out."""
    errands, actors = list(_errands(point)), []
    seen = ball_positions(point, (times[:, None] - _GLANCES_SECONDS).ravel())[:, :2]
    seen = np.where(np.isnan(seen), point.position_of(point.server, 0), seen)
    watched = seen.reshape(len(times), -1, 2).mean(axis=1)
    for index, post in enumerate((*_NET_POSTS, *_BACK_POSTS)):
        if post in _BACK_POSTS and not (FAR if post.y > 0 else NEAR).is_shown(camera):
            continue
        serving_end = post.y * point.position_of(point.server, 0)[1] > 0 and post in _BACK_POSTS
        bones = _moved(post, times, watched, errands, index, offers=serving_end)
        body = kit_body(_figure(stadium, index), bones, racket=False)
        actors.append(Actor(f"ball kid {index + 1}", "Ball kid", bones.place[:, 0, :2], body))
    return actors


def _errands(point: Point) -> Iterator[_Errand]:
    for shot in (hit for hit in point.hits if not hit.is_returned):
        stop = min((cut for cut in point.cuts if cut > shot.time), default=point.duration)
        flight = shot.flight(point.surface)
        dead = flight.net_time if shot.outcome == "net" else flight.bounce_time + 0.5
        x, y, _ = ball_positions(point, np.array([stop - 0.05]))[0].tolist()
        post = None
        if abs(y) < _AT_THE_NET_METRES:
            post, y = _NET_POSTS[y > 0], math.copysign(max(abs(y), _CLEAR_OF_THE_NET_METRES), y)
        elif abs(y) > _AT_THE_BACK_METRES:
            post = min(_BACK_POSTS, key=lambda each: math.dist(each[:2], (x, y)))
            y = math.copysign(min(abs(y), WALL_BACK - _CLEAR_OF_THE_WALL_METRES), y)
        if post:
            route = np.linspace(post[:2], (x, y), 20)[:, None]
            players = [point.position_of(each, stop - 0.05) for each in point.score.players]
            if np.linalg.norm(route - players, axis=2).min() < _CLEAR_OF_PLAYERS_METRES:
                post = None
        yield _Errand(shot.time + dead + _REACTION_SECONDS, stop - 1e-6, post, np.array([x, y]))


def _moved(
    post: _Post, times: Array, watched: Array, errands: list[_Errand], index: int, *, offers: bool
) -> rig.Bones:
    rows = np.tile(poses.as_row(post.pose), (len(times), 1))
    place = np.tile(np.array(post[:2]), (len(times), 1))
    heading = np.full(len(times), math.radians(post.degrees))
    rows[:, poses.TILT] = _SWAY_DEGREES * np.sin(2 * np.pi * times / _SWAY_SECONDS + 2.4 * index)
    for errand in errands:
        during = (times > errand.start) & (times < errand.stop)
        since = times[during] - errand.start
        if errand.post == post:
            way = errand.target - post[:2]
            length = float(np.linalg.norm(way)) + 1e-6
            rows[during], run = _fetching(rows[during], since, max(length - _ARM_METRES, 1e-3))
            place[during] += run[:, None] * way / length
            turn = _wrapped(np.arctan2(-way[0], way[1]) - heading[during])
            heading[during] += turn * smoothstep(since, 0, _GET_UP_SECONDS)
        elif offers:
            raised = smoothstep(since - 0.25 * (index % 2), 0.2, 0.7)[:, None]
            rows[during] += raised * (poses.as_row(_OFFERING) - rows[during])
    x, y = (watched - place).T
    gaze = np.degrees(_wrapped(np.arctan2(-x, y) - heading))
    rows[:, poses.GAZE] = _FURTHEST_GAZE_DEGREES * np.tanh(gaze / _FURTHEST_GAZE_DEGREES)
    bones, axes = (
        poses.posed_rows(rows),
        rig.about(2, heading) * _HEIGHT_METRES / rig.REFERENCE_HEIGHT,
    )
    ground = np.pad(place, ((0, 0), (0, 1)))[:, None]
    return rig.Bones(axes[:, None] @ bones.turn, bones.place @ axes.transpose(0, 2, 1) + ground)


def _fetching(rows: Array, since: Array, metres: float) -> tuple[Array, Array]:
    """The poses of a run that ends in a stoop, and the metres covered."""
    free = _RUN_METRES_PER_SECOND * (
        since + _SPEEDING_SECONDS * np.expm1(-since / _SPEEDING_SECONDS)
    )
    slowing = min(_SLOWING_METRES, metres)
    late = (free - metres + slowing).clip(0)
    run = free - late - slowing * np.expm1(-late / slowing)
    phase = 2 * np.pi * run[:, None] / _STRIDE_METRES + (0, np.pi)
    swing, side = np.sin(phase), np.ones_like(phase) * (-1, 1)
    running = rows.copy()
    running[:, poses.PELVIS], running[:, poses.BEND] = 0.88 + 0.04 * swing[:, 0] ** 2, 24
    fists = 0.25 * side, 0.28 - 0.27 * swing, 1.0 - 0.12 * swing
    ankles = 0.1 * side, 0.46 * swing - 0.08, 0.085 + 0.33 * np.cos(phase + 0.7).clip(0)
    running[:, poses.FISTS] = np.stack(fists, axis=2).reshape(-1, 6)
    running[:, poses.ANKLES] = np.stack(ankles, axis=2).reshape(-1, 6)
    rows = rows + smoothstep(since, 0, _GET_UP_SECONDS)[:, None] * (running - rows)
    stooped = smoothstep(late / slowing, 0.5, 2.2)[:, None]
    return rows + stooped * (poses.as_row(_STOOPING) - rows), run


def _wrapped(radians: Array) -> Array:
    return (radians + np.pi) % (2 * np.pi) - np.pi


def _figure(stadium: Stadium, index: int) -> StandIn:
    skin, hair = (("#cc9474", "#35261b"), ("#8f6044", "#1a130f"))[index % 2]
    kit = Kit(
        shirt=stadium.officials,
        shorts="#1e263a",
        shoes="#deddda",
        trim=stadium.officials,
        racket="#000000",
        skin=skin,
        hair=hair,
        hairstyle="short",
        headwear="cap",
        sleeves=True,
        skirt=False,
    )
    style = {"hand": "right", "backhand": "two-handed", "forehand_finish": "across", "tour": "men"}
    return StandIn.model_validate(style | {"height": _HEIGHT_METRES, "kit": kit})

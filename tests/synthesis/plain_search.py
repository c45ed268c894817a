"""Clip search as the paper writes it, one clip at a time: the reference for the compiled search."""

from collections import Counter

import numpy as np

from core.library.clip import Clip
from core.library.clip_set import footage_clip_set, normalised_poses
from core.library.take import Take, Track
from core.players.behavior.state import ShotGoal
from core.synthesis.ball import strike
from core.synthesis.costs import ClipQuery
from core.synthesis.reach import ANY_TIME
from core.synthesis.search import ClipSearch
from core.synthesis.stance import Stance
from core.synthesis.tuning import tuning
from core.tennis.strokes import STROKES
from core.world.camera import Camera

CAMERA = Camera(1700, 639.5, 359.5, 0, 0.3, 0, 0, -32, 10)
GROUNDSTROKES = ["forehand", "backhand"]


def random_clips(count, random):
    """Near-end clips with random movement, pose, timing and racket position."""
    clips = []
    for index in range(count):
        frames = int(random.integers(22, 42))
        times = np.arange(frames + 31) / 25
        turns = random.normal((0, -13), (2, 0.8), (3, 2))
        keys = times[[0, frames, -1]]
        position = np.column_stack([np.interp(times, keys, turns[:, axis]) for axis in (0, 1)])
        pose = np.ones((len(times), 26, 3))
        pose[..., :2] = CAMERA.project(position)[:, None] + random.normal(0, 20, (26, 2))
        track = Track(position, pose, np.zeros((len(times), 4), int), np.ones(len(times), bool))
        cameras = np.tile(CAMERA.vector(), (len(times), 1))
        side = int(random.integers(2))
        x, y = turns[1] + (1 - 2 * side, 0.4)
        clips.append(
            Clip(
                id=f"clip-{index}",
                take=Take(f"take-{index}", times, cameras, {"near": track, "far": track}),
                end="near",
                player="a",
                start=0.0,
                duration=times[-1],
                earliest=0.0,
                latest=times[-1],
                stroke=GROUNDSTROKES[side],
                outcome="in_play",
                contact_time=times[frames],
                contact=(x, y, random.uniform(0.6, 1.5)),
                bounce_time=times[frames] + 0.9,
                bounce=(random.uniform(-4, 4), random.uniform(6, 11)),
                returns_serve=False,
                ends_point=False,
            )
        )
    return clips


def search_over(clips, **limits):
    return ClipSearch(
        footage_clip_set(clips), tuning().limits.model_copy(update=limits | {"timing_window": 9})
    )


def random_query(random):
    goal = ShotGoal(random.uniform(20, 26), (random.uniform(-3, 3), random.uniform(7, 10)), 2000)
    flight = strike((random.uniform(-3, 3), 12.5, 1.0), goal, "hard").flight
    position, velocity = tuple(random.normal((0, -13), 0.7)), tuple(random.normal(0, 1, 2))
    stance = Stance(position, velocity, random.normal(0, 0.3, (14, 2)).astype(np.float32))
    stroke = STROKES.index(GROUNDSTROKES[random.integers(2)])
    return flight, stance, ClipQuery(stroke, 24.0, (2.0, 9.0), (0.0, -13.2), False, 1.3, *stance)


def fast_search(search, flight, stance, wish):
    options = search.options(flight, stance, wish.seconds, ANY_TIME, must_bounce=False)
    return search.best(options, wish, 99.0, Counter())


def plain_search(clips, flight, wish):
    return min(clips, key=lambda clip: plain_cost(clip, flight, wish))


def plain_cost(clip, flight, wish):
    """The cost of playing a groundstroke's clip as it was recorded."""
    weights, time = tuning().weights, clip.contact_time
    if STROKES.index(clip.stroke) != wish.stroke:
        return np.inf
    start, at_contact, stop = clip.position_at(np.array([0, time, clip.duration]))
    ball = flight.at(time)
    error = ball - (np.append(wish.position - start, 0) + clip.contact)
    if (
        not flight.bounce_time + 0.07 <= time < flight.second_bounce_time
        or abs(ball[1]) >= 16.5
        or abs(error[2]) > min(tuning().limits.contact_height, 0.1 + time - flight.bounce_time)
    ):
        return np.inf
    position = wish.position + at_contact - start + error[:2]
    reaction = _correction(at_contact - start, position - wish.position)
    recovery = _correction(stop - at_contact, wish.recovery - position)
    speed = np.linalg.norm(np.subtract(clip.bounce, clip.contact[:2])) / (clip.bounce_time - time)
    pose = normalised_poses(clip.take.root_relative_poses(clip.end)[0])
    velocity = (clip.position_at(0.04) - clip.position_at(-0.04)) / 0.08
    return (
        weights.pose * np.linalg.norm(wish.pose - pose, axis=1).mean()
        + weights.velocity * np.linalg.norm(wish.velocity - velocity)
        + weights.timing * abs(time - wish.seconds)
        + weights.contact_height * abs(error[2])
        + weights.correction * np.linalg.norm(error[:2])
        + np.dot((weights.reaction_speed, weights.reaction_direction), reaction)
        + np.dot((weights.recovery_speed, weights.recovery_direction), recovery)
        + weights.shot_speed * abs(speed - wish.ground_speed)
        + weights.shot_placement
        * np.linalg.norm(wish.placement - (clip.bounce + position - at_contact))
    )


def _correction(recorded, corrected):
    recorded, corrected = np.append(recorded, 0.6), np.append(corrected, 0.6)
    a, b = np.linalg.norm(recorded), np.linalg.norm(corrected)
    return max(a / b, b / a) - 1, 1 - recorded @ corrected / (a * b)

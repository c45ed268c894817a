"""Lays a player's clips out as columns for search.

A row is one way to play a clip: entered at some moment, at some rate. A thin library gets many
rows per clip, and a large one needs few.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Array
from core.library.clip import Clip
from core.synthesis.stance import body_poses, velocities
from core.synthesis.tuning import tuning
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES, is_volley

AFTER_BOUNCE, BEFORE_BOUNCE, EITHER = 0, 1, 2
_ROW_BUDGET = 3000
_SHORTEST_REACTION = 0.4
_ENTRY_SHIFTS = (0.0, 0.2, -0.2, 0.4, -0.4, 0.6, 0.8, -0.6, 1.1, 1.4)
"""Seconds after the clip's own ready moment, the most natural first."""


class Entries(NamedTuple):
    """One value per row. Vectors are in court space."""

    clip: Array
    """Index into the clips that the rows were made from."""
    stroke: Array
    """Index into STROKES."""
    timing: Array
    """AFTER_BOUNCE, BEFORE_BOUNCE or EITHER."""
    entry_time: Array
    """On the clip's clock."""
    reaction_seconds: Array
    """t_c as played, in whole frames."""
    rate: Array
    pose: Array
    """(n, 14, 2) at the entry."""
    velocity: Array
    """(n, 2) at the entry."""
    reaction: Array
    """(n, 2): x_p(t_c) - x_p(0)."""
    racket: Array
    """(n, 3): the contact point, from the player's position at contact."""
    recovery: Array
    """(n, 2): x_p(t_r) - x_p(t_c)."""
    ground_speed: Array
    placement: Array
    """(n, 2): the bounce, from the player's position at contact. NaN, like the speed, if
    unknown."""
    ends_point: Array


def build_entries(clips: list[Clip]) -> Entries:
    """Rows for clips that have a contact and are not serves. There must be at least one."""
    per_clip = max(_ROW_BUDGET // len(clips), 1)
    parts = [_clip_rows(index, clip, per_clip) for index, clip in enumerate(clips)]
    return Entries(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _ways_to_play(clip: Clip, contact_time: float, most: int) -> Array:
    """(n, 2): entry time and reaction seconds, the least altered first."""
    limits = tuning().limits
    ways = []
    for shift in _ENTRY_SHIFTS[:most]:
        recorded = contact_time - shift
        if shift < clip.earliest or (shift and recorded < _SHORTEST_REACTION):
            continue
        fewest = int(np.ceil(recorded / limits.fastest_rate * FRAME_RATE))
        for frames in range(fewest, int(recorded / limits.slowest_rate * FRAME_RATE) + 1):
            seconds = frames / FRAME_RATE
            ways.append((abs(shift) + 4 * abs(np.log(recorded / seconds)), shift, seconds))
    return np.array(sorted(ways)[:most])[:, 1:]


def _clip_rows(index: int, clip: Clip, most: int) -> Entries:
    assert clip.stroke and clip.contact and clip.contact_time is not None
    entry_time, seconds = _ways_to_play(clip, clip.contact_time, most).T
    rate = (clip.contact_time - entry_time) / seconds
    at_contact = clip.position_at(clip.contact_time)
    # A point's last clip runs on long after any reply would have come.
    recovery_time = min(clip.duration, clip.contact_time + 1.3 if clip.ends_point else np.inf)
    bounce, speed = np.full(2, np.nan), np.nan
    if clip.bounce and clip.bounce_time:
        bounce = np.array(clip.bounce)
        speed = np.hypot(*(bounce - clip.contact[:2])) / (clip.bounce_time - clip.contact_time)
    timing = BEFORE_BOUNCE if is_volley(clip.stroke) else AFTER_BOUNCE

    def each(value: Array | float) -> Array:
        return np.repeat(np.asarray(value)[None], len(rate), axis=0)

    return Entries(
        clip=each(index),
        stroke=each(STROKES.index(clip.stroke)),
        timing=each(EITHER if clip.stroke == "overhead" else timing),
        entry_time=entry_time,
        reaction_seconds=seconds,
        rate=rate,
        pose=body_poses(clip.take, clip.end, clip.start + entry_time),
        velocity=velocities(clip.take, clip.end, clip.start + entry_time) * rate[:, None],
        reaction=at_contact - clip.position_at(entry_time),
        racket=each(np.array(clip.contact) - np.append(at_contact, 0)),
        recovery=each(clip.position_at(recovery_time) - at_contact),
        ground_speed=each(speed),
        placement=each(bounce - at_contact),
        ends_point=each(clip.ends_point),
    )

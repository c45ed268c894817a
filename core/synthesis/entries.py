"""Lays a player's clips out as columns for search.

A row is one way to play a clip: entered at some moment, at some rate. A thin library gets many
rows per clip, and a large one needs few.
"""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.library.clip_set import ClipSet, as_pairs
from core.synthesis.tuning import SearchLimits
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES, is_volley

AFTER_BOUNCE, BEFORE_BOUNCE, EITHER = 0, 1, 2
_SHORTEST_REACTION = 0.4
"""Seconds. A clip that is entered late must still show this much before its contact."""
_FRAMES_MORE = np.arange(-10, 13)
"""Frames by which a reaction may be shortened or lengthened."""
_USUAL_RECOVERY = 1.3
"""Seconds: the usual time from one hit to the next."""
_SECONDS_PER_LOG_RATE = 4
"""Ranks ways to play a clip: a change of rate by 10% is as bad as entering 0.4 s off."""


class Entries(NamedTuple):
    """Ways to play a player's clips, as columns of n rows. Metres and seconds, in court space."""

    clip: Array
    """Index into the ClipSet."""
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


def build_entries(clips: ClipSet, limits: SearchLimits) -> Entries:
    """Rows for the clips that have a contact and are not serves, in order of reaction time."""
    hitting = np.flatnonzero(clips.stroke > STROKES.index("serve"))
    clip, entry_time, seconds = _ways_to_play(clips, hitting, limits)
    contact_time, stroke = clips.contact_time[clip], clips.stroke[clip]
    rate = (contact_time - entry_time) / seconds
    at_contact = clips.positions(clip, contact_time)
    # A point's last clip runs on long after any reply would have come.
    recovered = np.minimum(
        clips.duration[clip],
        np.where(clips.ends_point[clip], contact_time + _USUAL_RECOVERY, np.inf),
    )
    timings = [EITHER if name == "overhead" else int(is_volley(name)) for name in STROKES]
    return Entries(
        clip=clip,
        stroke=stroke,
        timing=np.take(timings, stroke),
        entry_time=entry_time,
        reaction_seconds=seconds,
        rate=rate,
        pose=clips.poses_at(clip, entry_time),
        velocity=as_pairs(clips.velocities(clip, entry_time) * rate),
        reaction=as_pairs(at_contact - clips.positions(clip, entry_time)),
        racket=clips.contact[clip] - np.column_stack([as_pairs(at_contact), np.zeros(len(clip))]),
        recovery=as_pairs(clips.positions(clip, recovered) - at_contact),
        ground_speed=clips.ground_speed[clip],
        placement=as_pairs(clips.bounce[clip] - at_contact),
        ends_point=clips.ends_point[clip],
    )


def _ways_to_play(
    clips: ClipSet, chosen: Array, limits: SearchLimits
) -> tuple[Array, Array, Array]:
    """Clip, entry time and reaction seconds of each clip's least altered ways."""
    shifts = np.array(limits.entry_shifts)[:, None]
    recorded = clips.contact_time[chosen, None, None] - shifts
    seconds = (np.rint(recorded * FRAME_RATE) + _FRAMES_MORE).clip(1) / FRAME_RATE
    rate = np.maximum(recorded, 1e-3) / seconds
    possible = (rate >= limits.slowest_rate) & (rate <= limits.fastest_rate)
    possible &= shifts >= clips.earliest[chosen, None, None]
    possible &= (shifts == 0) | (recorded >= _SHORTEST_REACTION)
    altered = np.where(
        possible, np.abs(shifts) + _SECONDS_PER_LOG_RATE * np.abs(np.log(rate)), np.inf
    ).reshape(len(chosen), -1)
    best = altered.argsort(axis=1, kind="stable")[:, : max(limits.rows // len(chosen), 1)]
    row, rank = np.nonzero(np.take_along_axis(altered, best, axis=1) < np.inf)
    shift, more = np.divmod(best[row, rank], len(_FRAMES_MORE))
    order = seconds[row, shift, more].argsort(kind="stable")
    return chosen[row][order], shifts[shift, 0][order], seconds[row, shift, more][order]

"""A Point's players as 3D figures, whether they are stand-ins or come from footage."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.capture.lifting.anatomy import height_of
from core.capture.lifting.lift import joints_of
from core.library.assets import AssetCache
from core.library.library import Library
from core.library.stadium_files import Stadium, stadium, stadium_names
from core.library.take import Take
from core.output.render.stand_in_actor import animate
from core.players.behavior.roster import Roster
from core.players.body.animation import Contact
from core.players.body.controls import smoothstep
from core.players.body.retargeting import retarget
from core.players.body.rig import Bones
from core.synthesis.sprite_track import footage_course
from core.tennis.court import End, facing
from core.tennis.look import StandIn, bgr, from_bgr
from core.tennis.point import FRAME_RATE, PlayerMotion, Point
from core.world import skeleton

_JOIN_SECONDS = 0.3
_UNLIT = 1.15
"""Colours in footage include their shading, which the figure gets again."""
_SKIN = np.array([0.85, 1.08, 1.45])
"""A hall's coloured light tints and dims skin, so footage gives only a part of its brightness."""
_PALE_HEAD = 135


class Body(NamedTuple):
    figure: StandIn
    bones: Bones
    """In court space, for each frame."""


def figure_of(roster: Roster, point: Point, end: End) -> StandIn:
    """For a player from footage: their profile's figure, in the footage's colours."""
    look = point.looks[end]
    if look.stand_in:
        return look.stand_in
    person = roster.guest(getattr(point, end).removesuffix("-2"))
    figure = roster.profile(person, point.surface).stand_in
    colours = roster.library.take(point.motion[end][0].take).tracks[end].usual_colours()
    if look.colours:
        colours = np.array(list(map(bgr, look.colours.get("near") or look.colours[end])))
    if np.isnan(colours).any():
        return figure
    head, shirt, shorts = map(from_bgr, _UNLIT * colours[:3])
    skin = from_bgr(_SKIN * 155 * min(colours[3].max() / 155, 1) ** 0.4)
    kit = {"shirt": shirt, "shorts": shorts, "skin": skin}
    kit |= {"headwear": "cap", "trim": head} if colours[0].min() > _PALE_HEAD else {}
    return figure.model_copy(update={"kit": figure.kit.model_copy(update=kit)})


def stadium_of(library: Library, point: Point) -> Stadium:
    """A venue from footage has one viewpoint, so the drawn stadium of its surface stands in."""
    drawn = point.venue in stadium_names(library.home)
    return stadium(library.home, point.venue if drawn else point.surface)


def body_of(part: PlayerMotion, figure: StandIn, shelf: AssetCache) -> Body:
    if part.look.stand_in:
        return Body(figure, animate(part, figure)[1])
    takes = [shelf.take(move.take) for move in part.moves]
    course = footage_course(part, takes)
    lifted = {take.id: take for take in takes}
    about = {key: _about_the_root(take, part.end) for key, take in lifted.items()}
    # Each take's skeleton has its own size, as far as it could be measured. The figure has one.
    heights = {key: max(height_of(each), 1.0) for key, each in about.items()}
    height = round(float(np.median(list(heights.values())).clip(1.4, 2.2)), 3)

    def pose(leg: int, times: Array) -> Array:
        take = takes[leg]
        place = np.interp(course.legs[leg].take_times(times), take.times, range(len(take.times)))
        frame = np.minimum(place.astype(int), len(take.times) - 2)
        before, after = about[take.id][frame], about[take.id][frame + 1]
        between: Array = before + (place - frame)[:, None, None] * (after - before)
        return between * height / heights[take.id]

    joints = np.concatenate(
        [pose(leg, course.times[course.leg_of == leg]) for leg in range(len(takes))]
    )
    for join in course.joins:
        at = np.array([part.moves[join].start])
        since = course.times - at
        fading = (since > -1e-6) * smoothstep(since, _JOIN_SECONDS, 0)
        joints += fading[:, None, None] * (pose(join - 1, at) - pose(join, at))
    joints[..., :2] += course.position[:, None]
    contacts = [Contact(shot.time, shot.contact) for shot in part.hits]
    bones = retarget(joints, height, figure.hand, facing(part.end), course.times, contacts)
    return Body(figure.model_copy(update={"height": height}), bones)


def steady_path(body: Body, cuts: list[float], seconds: float) -> Array:
    """(frames, 2): where the body is, smoothed within each scene."""
    scenes = np.split(body.bones.place[:, 0, :2], [round(cut * FRAME_RATE) for cut in cuts])
    width = seconds * FRAME_RATE
    return np.concatenate([gaussian_filter1d(each, width, 0, mode="nearest") for each in scenes])


def _about_the_root(take: Take, end: End) -> Array:
    joints = joints_of(take, end)
    hips = gaussian_filter1d(joints[:, skeleton.PELVIS, :2], 1.2, axis=0, mode="nearest")
    joints[..., :2] -= hips[:, None]
    return joints

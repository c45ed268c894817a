"""A Point's players as 3D figures, whether they are stand-ins or come from footage."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Array
from core.capture.lifting.anatomy import height_of
from core.capture.lifting.lift import joints_of
from core.library.assets import AssetCache
from core.library.take import Take
from core.players.behavior.roster import Roster
from core.players.body.animation import Contact
from core.players.body.controls import smoothstep
from core.players.body.kit_appearance import kit_body
from core.players.body.retargeting import retarget
from core.players.body.rig import Bones
from core.synthesis.sprite_track import footage_trajectory
from core.synthesis.stand_in_motion import animate
from core.synthesis.trajectory import RootTrajectory
from core.tennis.court import End, facing
from core.tennis.look import StandIn, bgr, from_bgr
from core.tennis.point import PlayerMotion, Point
from core.tennis.strokes import Hand
from core.world import skeleton
from core.world.timeline import Actor

_JOIN_SECONDS = 0.3
_UNLIT = 1.15
"""Colours in footage include their shading, which the figure gets again."""
_SKIN = np.array([0.85, 1.08, 1.45])
"""A hall's coloured light tints and dims skin, so footage gives only a part of its brightness."""
_PALE_SKIN_LEVEL, _SKIN_GAMMA = 155, 0.4
_PALE_HEAD = 135
"""A head whose every channel is above this level wears a cap."""
_HEIGHTS = (1.4, 2.2)
"""Metres that a figure can be."""
_ROOT_SMOOTHING_FRAMES = 1.2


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
    skin = from_bgr(
        _SKIN * _PALE_SKIN_LEVEL * min(colours[3].max() / _PALE_SKIN_LEVEL, 1) ** _SKIN_GAMMA
    )
    kit = {"shirt": shirt, "shorts": shorts, "skin": skin}
    kit |= {"headwear": "cap", "trim": head} if colours[0].min() > _PALE_HEAD else {}
    return figure.model_copy(update={"kit": figure.kit.model_copy(update=kit)})


def body_actor(motion: PlayerMotion, figure: StandIn, assets: AssetCache) -> Actor:
    """A stand-in is animated. A player from footage moves as they were lifted."""
    if motion.look.stand_in:
        trajectory, bones = animate(motion, figure)
    else:
        trajectory, bones = _lifted(motion, figure.hand, assets)
    return Actor(motion.end, motion.look.name, trajectory.position, kit_body(figure, bones))


def _lifted(motion: PlayerMotion, hand: Hand, assets: AssetCache) -> tuple[RootTrajectory, Bones]:
    takes = [assets.take(move.take) for move in motion.moves]
    trajectory = footage_trajectory(motion, takes)
    lifted = {take.id: take for take in takes}
    about = {key: _about_the_root(take, motion.end) for key, take in lifted.items()}
    # Each take's skeleton has its own size, as far as it could be measured. The figure has one.
    heights = {key: max(height_of(each), 1.0) for key, each in about.items()}
    height = round(float(np.median(list(heights.values())).clip(*_HEIGHTS)), 3)

    def pose(segment: int, times: Array) -> Array:
        take = takes[segment]
        place = np.interp(
            trajectory.segments[segment].take_times(times), take.times, range(len(take.times))
        )
        frame = np.minimum(place.astype(int), len(take.times) - 2)
        before, after = about[take.id][frame], about[take.id][frame + 1]
        between: Array = before + (place - frame)[:, None, None] * (after - before)
        return between * height / heights[take.id]

    joints = np.concatenate(
        [
            pose(segment, trajectory.times[trajectory.segment_of == segment])
            for segment in range(len(takes))
        ]
    )
    for join in trajectory.joins:
        at = np.array([motion.moves[join].start])
        since = trajectory.times - at
        fading = (since > -1e-6) * smoothstep(since, _JOIN_SECONDS, 0)
        joints += fading[:, None, None] * (pose(join - 1, at) - pose(join, at))
    joints[..., :2] += trajectory.position[:, None]
    contacts = [Contact(shot.time, shot.contact) for shot in motion.hits]
    return trajectory, retarget(
        joints, height, hand, facing(motion.end), trajectory.times, contacts
    )


def _about_the_root(take: Take, end: End) -> Array:
    joints = joints_of(take, end)
    hips = gaussian_filter1d(
        joints[:, skeleton.PELVIS, :2], _ROOT_SMOOTHING_FRAMES, axis=0, mode="nearest"
    )
    joints[..., :2] -= hips[:, None]
    return joints

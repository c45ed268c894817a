"""Turns Points and drills into Timelines, seen by the field's main camera and with no overlays."""

from functools import partial

from core.library.assets import AssetCache
from core.synthesis.actors import player_actor
from core.synthesis.ball_path import ball_events, ball_positions
from core.synthesis.sounds import point_sounds
from core.tennis.court import BALL_RADIUS, ENDS
from core.tennis.point import FRAME_RATE, PlayerMotion, Point
from core.world.ball import Ball
from core.world.field import Field, PictureSize
from core.world.timeline import CameraShot, Timeline

TENNIS_BALL_BGR = (85, 228, 200)
_CLAY_DUST_BGR = (125, 165, 228)


def point_ball(point: Point) -> Ball:
    dust = _CLAY_DUST_BGR if point.surface == "clay" else None
    positions = partial(ball_positions, point)
    return Ball(positions, BALL_RADIUS, TENNIS_BALL_BGR, ball_events(point), dust, felt=True)


def point_timeline(
    point: Point,
    field: Field,
    size: PictureSize,
    assets: AssetCache,
    *,
    in_3d: bool = False,
) -> Timeline:
    """With `in_3d`, players from footage are their avatars throughout, which any camera can see."""
    return Timeline(
        title=f"{point.name_of(point.near)} v {point.name_of(point.far)} (simulation)",
        field=field,
        size=size,
        frame_rate=FRAME_RATE,
        frame_count=point.frame_count,
        actors=[player_actor(point.part(end), assets, in_3d=in_3d) for end in ENDS],
        shots=[_main_shot(field, size)],
        balls=[point_ball(point)],
        sounds=point_sounds(point),
    )


def drill_timeline(
    motion: PlayerMotion, field: Field, size: PictureSize, assets: AssetCache
) -> Timeline:
    """One player, with no ball and no sound."""
    return Timeline(
        title=f"{motion.look.name} (simulation)",
        field=field,
        size=size,
        frame_rate=FRAME_RATE,
        frame_count=motion.frame_count,
        actors=[player_actor(motion, assets)],
        shots=[_main_shot(field, size)],
    )


def _main_shot(field: Field, size: PictureSize) -> CameraShot:
    return CameraShot("broadcast", [field.scenery.main_camera(size)])

"""Turns Points and drills into Timelines, seen by the field's main camera and with no overlays."""

from collections.abc import Mapping
from functools import partial

from core.library.assets import AssetCache
from core.synthesis.ball_path import ball_positions
from core.synthesis.bodies import body_actor
from core.synthesis.sounds import point_sounds
from core.synthesis.sprite_track import sprite_actor
from core.tennis.court import BALL_RADIUS, ENDS, End
from core.tennis.look import StandIn
from core.tennis.point import FRAME_RATE, PlayerMotion, Point
from core.world.field import Field, PictureSize
from core.world.timeline import Actor, Ball, CameraShot, Timeline

_BALL_BGR = (95, 248, 228)


def point_timeline(
    point: Point,
    field: Field,
    size: PictureSize,
    assets: AssetCache,
    figures: Mapping[End, StandIn] | None = None,
) -> Timeline:
    """With `figures`, players from footage become those figures, which any camera can see."""
    return Timeline(
        title=f"{point.name_of(point.near)} v {point.name_of(point.far)} (simulation)",
        field=field,
        size=size,
        frame_rate=FRAME_RATE,
        frame_count=point.frame_count,
        actors=[_actor(point.part(end), assets, (figures or {}).get(end)) for end in ENDS],
        shots=[_main_shot(field, size)],
        balls=[Ball(partial(ball_positions, point), BALL_RADIUS, _BALL_BGR)],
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
        actors=[_actor(motion, assets)],
        shots=[_main_shot(field, size)],
    )


def _actor(motion: PlayerMotion, assets: AssetCache, figure: StandIn | None = None) -> Actor:
    figure = figure or motion.look.stand_in
    return body_actor(motion, figure, assets) if figure else sprite_actor(motion, assets)


def _main_shot(field: Field, size: PictureSize) -> CameraShot:
    return CameraShot("broadcast", [field.scenery.main_camera(size)])

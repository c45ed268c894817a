"""A player's moves as an Actor: a stand-in, or real clips with the avatar in between."""

from core.library.assets import AssetCache
from core.players.body.avatar_appearance import avatar_body
from core.players.body.cycles import is_cycle
from core.players.body.kit_appearance import kit_body
from core.synthesis.footage_looks import filmed_light
from core.synthesis.footage_motion import footage_bones
from core.synthesis.sprite_track import ClipSprites, footage_trajectory
from core.synthesis.stand_in_motion import animate
from core.tennis.look import bgr
from core.tennis.point import PlayerMotion
from core.world.actor import Actor
from core.world.light import FLOODLIGHT


def needs_body(motion: PlayerMotion, *, in_3d: bool) -> bool:
    return in_3d or any(is_cycle(move.take) for move in motion.moves)


def player_actor(motion: PlayerMotion, assets: AssetCache, *, in_3d: bool = False) -> Actor:
    """`in_3d` leaves the sprites out, which only the main camera can show."""
    look = motion.look
    if look.stand_in:
        trajectory, bones = animate(motion, look.stand_in)
        return Actor(motion.end, look.name, trajectory.position, kit_body(look.stand_in, bones))
    trajectory, body = footage_trajectory(motion, assets), None
    if needs_body(motion, in_3d=in_3d):
        bones = footage_bones(motion, trajectory, assets)
        body = (
            avatar_body(assets.avatar(look.avatar), bones)
            if look.avatar
            else kit_body(look.body, bones)
        )
    sprites = None if in_3d or look.avatar_only else ClipSprites(motion, trajectory, assets)
    light = look.light and filmed_light(look.light)
    # Real pixels keep the light that they were filmed in, until they are relit as a whole.
    if body and (sprites or light):
        body = body._replace(light=FLOODLIGHT)
    skin = bgr(look.figure.kit.skin) if look.figure else None
    return Actor(motion.end, look.name, trajectory.position, body, sprites, light, skin)

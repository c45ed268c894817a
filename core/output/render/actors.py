"""Draws one actor in one frame, from their sprites or as their body."""

import numpy as np

from core.output.render.bodies import draw_body
from core.output.render.layer import DrawnActor
from core.output.render.shadows import sprite_shadow
from core.output.render.sprites import place, transition
from core.world.field import Field
from core.world.timeline import Actor, CameraShot


def draw_actor(actor: Actor, frame: int, shot: CameraShot, field: Field) -> DrawnActor:
    position, camera = actor.position[frame], shot.camera(frame)
    if actor.sprites:
        drawn = place(actor.sprites.sprite(frame), position, camera)
        if join := actor.sprites.outgoing(frame):
            old, metre = place(join[0], position, camera), camera.pixels_per_metre(*position)
            drawn = transition(old, drawn, join[1], metre)
        return drawn._replace(shadow=sprite_shadow(*drawn[:3], field.light, camera))
    body = actor.body
    assert body, "An actor has sprites or a body."
    layer, shadow = draw_body(body, frame, shot, field.light, field.softness)
    pixels = camera.project(body.joints[frame])
    return DrawnActor(layer, np.column_stack([pixels, np.ones(len(pixels))]), position, shadow)

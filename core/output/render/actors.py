"""Draws one actor in one frame: from their sprites, as their body, or between the two."""

import numpy as np

from core.output.render.bodies import draw_body
from core.output.render.layer import DrawnActor
from core.output.render.shadows import sprite_shadow
from core.output.render.sprites import place, transition
from core.world.field import Field
from core.world.timeline import Actor, CameraShot, Sprite


def draw_actor(actor: Actor, frame: int, shot: CameraShot, field: Field) -> DrawnActor:
    position, camera = actor.position[frame], shot.camera(frame)

    def drawn(sprite: Sprite | None) -> DrawnActor:
        if sprite:
            return place(sprite, position, camera)
        assert actor.body, "An actor has a body wherever they have no sprite."
        layer, shadow = draw_body(actor.body, frame, shot, field.light, field.softness)
        pixels = camera.project(actor.body.joints[frame])
        return DrawnActor(layer, np.column_stack([pixels, np.ones(len(pixels))]), position, shadow)

    if not actor.sprites:
        return drawn(None)
    sprite, join = actor.sprites.sprite(frame), actor.sprites.outgoing(frame)
    shown = drawn(sprite)
    if join:
        shown = transition(drawn(join[0]), shown, join[1], camera.pixels_per_metre(*position))
    if sprite or join:
        return shown._replace(shadow=sprite_shadow(*shown[:3], field.light, camera))
    return shown

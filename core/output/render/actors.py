"""Draws one actor in one frame: from their sprites, as their body, or between the two."""

import numpy as np

from core.output.render.bodies import draw_body
from core.output.render.layer import DrawnActor, PlacedLayer
from core.output.render.racket import racket_layer
from core.output.render.shadows import sprite_shadow
from core.output.render.sprites import place, transition
from core.world.actor import Actor, Sprite
from core.world.field import Field
from core.world.timeline import CameraShot

_BEHIND_THE_BALL = 1e-3
"""Metres, so that a racket never covers the ball that it hits."""


def actor_layers(actor: Actor, frame: int, shot: CameraShot, field: Field) -> list[PlacedLayer]:
    drawn, camera = draw_actor(actor, frame, shot, field), shot.camera(frame)
    y = drawn.position[1]
    placed = [PlacedLayer(drawn.layer, y, camera.depth(*drawn.centre))]
    if drawn.shadow:
        placed.append(PlacedLayer(drawn.shadow, y))
    if racket := actor.rackets.get(frame):
        depth = camera.depth(*racket.contact) + _BEHIND_THE_BALL
        placed.append(PlacedLayer(racket_layer(racket, drawn, camera), racket.contact[1], depth))
    return placed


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

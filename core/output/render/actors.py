"""Draws one actor in one frame, from their sprites or as their body."""

import numpy as np

from core.output.render.layer import DrawnActor
from core.output.render.raster import draw_figure
from core.output.render.shadows import flattened_matte
from core.output.render.sprites import place, transition
from core.world.camera import Camera
from core.world.timeline import Actor


def draw_actor(actor: Actor, frame: int, camera: Camera) -> DrawnActor:
    position = actor.position[frame]
    if actor.sprites:
        drawn = place(actor.sprites.sprite(frame), position, camera)
        if join := actor.sprites.outgoing(frame):
            old, metre = place(join[0], position, camera), camera.pixels_per_metre(*position)
            drawn = transition(old, drawn, join[1], metre)
        return drawn._replace(cast=flattened_matte(drawn, camera))
    body = actor.body
    assert body, "An actor has sprites or a body."
    layer, cast = draw_figure(body.mesh, body.turn[frame], body.place[frame], camera)
    pixels = camera.project(body.joints[frame])
    return DrawnActor(layer, np.column_stack([pixels, np.ones(len(pixels))]), position, cast)

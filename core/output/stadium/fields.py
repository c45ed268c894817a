"""A tennis venue as a Field: a stadium that is drawn, or a plate from footage."""

import threading
from dataclasses import dataclass
from pathlib import Path

from core.library.stadium_files import Stadium
from core.output.stadium.footage import FootageScenery
from core.output.stadium.ground import line_corners
from core.output.stadium.lens import SOFTNESS_PX
from core.output.stadium.lights import court_light
from core.output.stadium.moving import draw_from
from core.output.stadium.plate import broadcast_camera, draw_stadium
from core.output.stadium.scenery import stadium_quads
from core.tennis.look import bgr
from core.world.camera import Camera
from core.world.field import BurntIn, Field, Markings, PictureSize, Plate, TexturedQuad

_ONE_AT_A_TIME = threading.Lock()
"""Threads that want the same plate wait for the first, instead of each drawing it."""


def tennis_field(venue: Stadium | Path, video_size: PictureSize) -> Field:
    """`venue` is a stadium to draw, or a plate's file.

    A plate of another shape than the video gets black bars. A smaller picture within the video,
    such as one side of a comparison, loses its edges instead.
    """
    if isinstance(venue, Path):
        scenery = FootageScenery(venue, video_size)
        return Field(scenery, scenery.light(), barrier_y=0.0, softness=scenery.softness())
    return Field(_DrawnScenery(venue), court_light(venue), barrier_y=0.0, softness=SOFTNESS_PX)


@dataclass(frozen=True)
class _DrawnScenery:
    stadium: Stadium

    def main_camera(self, size: PictureSize) -> Camera:
        return broadcast_camera(size)

    def plate(
        self, camera: Camera, size: PictureSize, *, moving: bool, logos: bool = True
    ) -> Plate:
        if moving:
            return draw_from(self.stadium, camera, size)
        with _ONE_AT_A_TIME:
            return draw_stadium(self.stadium, size, camera)

    def burnt_in(self, size: PictureSize) -> BurntIn:
        return BurntIn()

    def geometry(self) -> tuple[list[TexturedQuad], Markings]:
        return stadium_quads(self.stadium), Markings(line_corners(), bgr(self.stadium.lines))

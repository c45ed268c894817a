"""Composites a Point's frames: shadows, then players, rackets and ball from far to near."""

from collections.abc import Sequence

from core.base.arrays import Array
from core.library.assets import AssetCache
from core.output.render.ball import BallLayers
from core.output.render.canvas import YuvPatch
from core.output.render.layer import Layer
from core.output.render.shadows import player_shadow
from core.output.render.stand_in_actor import StandInActor
from core.output.stadium.fields import Stage
from core.synthesis.sprite_track import FootageActor
from core.tennis.court import ENDS, End
from core.tennis.point import PlayerMotion, Point


class Scene:
    def __init__(self, shown: Point | PlayerMotion, shelf: AssetCache, stage: Stage) -> None:
        """A Part is one player alone, with no ball."""
        self._stage = stage
        self._canvas = stage.canvas()
        self.ball = BallLayers(shown, stage.camera) if isinstance(shown, Point) else None
        self.actors: dict[End, FootageActor | StandInActor] = {}
        for part in map(shown.part, ENDS) if isinstance(shown, Point) else [shown]:
            if figure := part.look.stand_in:
                self.actors[part.end] = StandInActor(part, figure, stage.camera)
            else:
                self.actors[part.end] = FootageActor(part, shelf, stage.camera)

    def frame(self, frame: int, stickers: Sequence[YuvPatch] = ()) -> Array:
        """Flat yuv420p, valid until the next call."""
        self.paint(frame)
        return self._canvas.frame(stickers)

    def paint(self, frame: int) -> Array:
        """Gives the canvas's BGR picture, which the next call overwrites."""
        camera, canvas = self._stage.camera, self._canvas
        # Each layer with its y, which orders it among the others and against the net.
        shadows: list[tuple[float, Layer]] = []
        solids: list[tuple[float, Layer]] = []
        for actor in self.actors.values():
            figure = actor.figure(frame)
            shadows.append(
                (figure.position[1], player_shadow(figure, camera, self._stage.venue.shadows))
            )
            solids += [(figure.position[1], figure.layer), *actor.extras(frame, figure)]
        if self.ball and (ball := self.ball.layers(frame)):
            y = self.ball.position[frame, 1]
            solids.append((y, ball[0]))
            shadows.append((y, ball[1]))
        canvas.clear()
        for y, layer in (*shadows, *sorted(solids, key=lambda solid: -solid[0])):
            canvas.draw(layer, behind_net=bool(y > 0))
        return canvas.image

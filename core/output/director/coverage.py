"""Draws a point in directed coverage: a Timeline for each scene of its running order."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from core.base.arrays import Array
from core.library.assets import AssetCache
from core.library.stadium_files import Stadium
from core.output.cameras.framing import player_bounds
from core.output.cameras.main_shots import panned_shot, players_bounds
from core.output.cameras.operator import operated
from core.output.cameras.replay_cameras import close_cameras, low_cameras
from core.output.cameras.windows import window_of
from core.output.director.ball_kids import ball_kids
from core.output.director.ball_mark import CALLED_SECONDS, BallMark
from core.output.director.captions import DirectedCaptions
from core.output.director.line_calls import close_call
from core.output.director.rules import Scene, last_hit, running_order
from core.output.director.serve_routine import serve_routine
from core.output.director.slow_motion import slowed
from core.output.director.sounds import excitement
from core.output.director.spectators import CrowdReaction
from core.output.render.canvas import YuvPatch, as_yuv
from core.output.render.compositor import Compositor
from core.output.render.layer import Layer
from core.output.stadium.matching import matched_stadium
from core.output.stadium.outlines import lay_over
from core.output.stadium.panoramas import deep_panorama, shallow_panorama
from core.synthesis.timelines import point_timeline
from core.tennis.court import ENDS, facing
from core.tennis.point import FRAME_RATE, Point
from core.world.actor import Actor
from core.world.ball import Ball
from core.world.field import Field
from core.world.timeline import CameraShot, Focus, Timeline

_SERVER_METRES, _STROKE_METRES = 2.45, 2.9
"""The height of a close picture."""
_AVATAR_ROOM = 1.35
"""An avatar has only its footage's detail, so it is framed this much more loosely."""
_FAR_BLUR_RADIANS = 0.0022
_IN_VIEW = np.array([7.0, 15.0])
"""Metres from the middle, up to which a replay keeps the bounce in its picture."""


class DirectedPoint:
    """`stadium` is the one that is drawn; or, at a venue from footage, that of its surface."""

    def __init__(
        self,
        point: Point,
        field: Field,
        stadium: Stadium,
        captions: DirectedCaptions,
        assets: AssetCache,
        *,
        drawn: bool,
    ) -> None:
        self._point, self._field, self._captions, self._assets = point, field, captions, assets
        self._usual, self._drawn, self._size = stadium, drawn, captions.size

    def frames(self) -> Iterator[Array]:
        """Flat yuv420p, each valid until the next."""
        for scene in running_order(self._point):
            if scene.kind == "mark":
                yield from self._mark(scene)
            else:
                first = scene.first if scene.kind == "live" else 0
                frames = range(first, first + scene.frames)
                yield from map(Compositor(self.timeline(scene)).frame, frames)

    def timeline(self, scene: Scene) -> Timeline:
        """That of the live scene has all of the Point's frames. A ball mark has none."""
        return {"live": self._live, "server": self._server}.get(scene.kind, self._replay)(scene)

    @cached_property
    def _stadium(self) -> Stadium:
        """For every camera but the main one at a venue from footage."""
        if self._drawn:
            return without_ball_kids(self._usual)
        scenery = self._field.scenery
        camera = scenery.main_camera(self._size)
        image = scenery.plate(camera, self._size, moving=False).image
        return without_ball_kids(matched_stadium(self._usual, image, camera))

    @cached_property
    def _played(self) -> Timeline:
        return point_timeline(self._point, self._field, self._size, self._assets)

    @cached_property
    def _in_3d(self) -> Timeline:
        if not any(look.footage for look in self._point.looks.values()):
            return self._played
        return point_timeline(self._point, self._field, self._size, self._assets, in_3d=True)

    def _kids(self, times: Array, shot: CameraShot) -> list[Actor]:
        if not self._usual.ball_kids:
            return []
        return ball_kids(self._point, self._stadium, times, shot.cameras[0])

    def _live(self, _: Scene) -> Timeline:
        point, timeline, size = self._point, self._played, self._size
        bounds = np.concatenate(players_bounds(timeline, point.hits), axis=1)
        places = np.stack([actor.position for actor in timeline.actors], axis=1)
        cameras = operated(timeline.shots[0].cameras[0], point, places, bounds, size)
        shot = panned_shot(
            self._field.scenery, self._stadium if self._drawn else None, cameras, size
        )
        applause = next(
            (each.time for each in timeline.sounds if each.source == "applause"), math.inf
        )
        return replace(
            timeline,
            actors=[*timeline.actors, *(self._kids(timeline.times, shot) if self._drawn else [])],
            shots=[shot._replace(crowd=CrowdReaction(point.index, applause, excitement(point)))],
            overlays=self._captions.overlays(),
        )

    def _server(self, scene: Scene) -> Timeline:
        own, times = ENDS.index(scene.end), np.arange(scene.frames) / FRAME_RATE
        server, path = serve_routine(self._in_3d.actors[own], scene.first, times)
        receiver = slowed(self._in_3d.actors[1 - own], np.full(scene.frames, scene.first))

        def positions(at: Array) -> Array:
            return np.column_stack([np.interp(at, times, axis) for axis in path.T])

        usual = self._in_3d.balls[0]
        side = float(path[0, 0] - server.position[0, 0])
        shot = self._close(scene, server, receiver, side, _SERVER_METRES)
        return replace(
            self._in_3d,
            frame_count=scene.frames,
            actors=[server, receiver, *self._kids(np.minimum(times, scene.start), shot)],
            shots=[shot],
            balls=[Ball(positions, usual.radius, usual.colour)],
            overlays=self._captions.of_server(),
        )

    def _replay(self, scene: Scene) -> Timeline:
        frames = scene.first + np.arange(scene.frames) / scene.slowed
        players, hit = (
            [slowed(actor, frames) for actor in self._in_3d.actors],
            last_hit(self._point),
        )
        if scene.kind == "stroke":
            hitter, other = players[:: round(facing(scene.end))]
            side = hit.contact[0] - self._point.position_of(hit.player, hit.time)[0]
            shot = self._close(scene, hitter, other, side, _STROKE_METRES)
        else:
            lands = (*hit.flight(self._point.surface).bounce.clip(-_IN_VIEW, _IN_VIEW), 0)
            shot = self._low(scene, players, np.broadcast_to(lands, (scene.frames, 1, 3)))
        return replace(
            self._in_3d,
            frame_rate=FRAME_RATE * scene.slowed,
            frame_count=scene.frames,
            start=scene.start,
            actors=[*players, *self._kids(frames / FRAME_RATE, shot)],
            shots=[shot],
            overlays=self._captions.of_replay(),
        )

    def _close(
        self, scene: Scene, subject: Actor, other: Actor, side: float, metres: float
    ) -> CameraShot:
        """From the side that the ball is on, if that will do."""
        metres *= _AVATAR_ROOM if self._point.looks[scene.end].footage else 1
        bounds, rate = (player_bounds(subject), player_bounds(other)), FRAME_RATE * scene.slowed
        for each in side, -side:
            if cameras := close_cameras(*bounds, scene.end, each, metres, self._size, rate):
                middle = scene.frames // 2
                focus = Focus(
                    cameras[middle].depth(*bounds[0][middle].mean(axis=0)), _FAR_BLUR_RADIANS
                )
                window = window_of(cameras, self._size)
                panorama = partial(shallow_panorama, self._stadium, *window, self._size[1], focus)
                return CameraShot("courtside", cameras, panorama=panorama, focus=focus)
        return self._low(scene, [subject, other], np.empty((scene.frames, 0, 3)))

    def _low(self, scene: Scene, players: list[Actor], places: Array) -> CameraShot:
        """On the players, and on other `places` (frames, n, 3)."""
        play = np.concatenate([*map(player_bounds, players), places], axis=1)
        cameras = low_cameras(play, scene.end, self._size, FRAME_RATE * scene.slowed)
        panorama = partial(
            deep_panorama, self._stadium, *window_of(cameras, self._size), self._size[1]
        )
        return CameraShot("low", cameras, panorama=panorama)

    def _mark(self, scene: Scene) -> Iterator[Array]:
        call, called = close_call(self._point), round(CALLED_SECONDS * FRAME_RATE)
        assert call
        view = BallMark(call, self._point.surface, self._stadium, self._size)
        patches = [
            (each.frames, YuvPatch.of(each.image, each.left, each.top))
            for each in self._captions.of_mark(call, range(called, scene.frames))
        ]
        for index in range(scene.frames):
            if index <= called:
                picture = view.picture(index / FRAME_RATE)
                for logo in self._field.scenery.burnt_in(self._size).logos:
                    lay_over(picture, Layer(*logo))
                frame = as_yuv(picture)
                for frames, patch in patches:
                    if frames is None or index in frames:
                        patch.paste(frame, self._size)
            yield frame


def without_ball_kids(stadium: Stadium) -> Stadium:
    """For its plates, since those of directed coverage are actors."""
    return stadium.model_copy(update={"ball_kids": False})


def wipe_frames(point: Point) -> list[int]:
    """The frames of its segment that a wipe leads into, but for the first."""
    found, frame = [], 0
    for scene in running_order(point):
        found += [frame] * (scene.wiped and frame > 0)
        if scene.kind == "live":
            found += [frame + round(cut * FRAME_RATE) - scene.first for cut in point.cuts]
        frame += scene.frames
    return found

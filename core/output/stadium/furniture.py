"""Who and what stands where around the court. All of it keeps clear of where players run."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium import poses, props
from core.output.stadium.layout import FAR, LEFT, NEAR, RIGHT, Stand
from core.output.stadium.lights import stadium_light
from core.output.stadium.net import net_post
from core.output.stadium.outlines import window_around
from core.output.stadium.people import Outfit, official
from core.output.stadium.props import BLACK, WHITE
from core.output.stadium.raster import Copies, Model, SceneBuffer
from core.output.stadium.solids import Solid
from core.tennis.court import NET_POST, WALL_BACK
from core.tennis.look import bgr
from core.world.camera import Camera
from core.world.field import PictureSize, TexturedQuad

CHAIR_X, NET_BALL_KID_X = -7.9, 8.75
BACK_JUDGE_X, BACK_BALL_KID_X = 4.15, 6.75
_AT_THE_WALL, _AT_THE_SIDE = WALL_BACK - 0.35, 9.95
_NAVY, _CREAM, _CHARCOAL = (58, 38, 30), (190, 206, 214), (48, 45, 44)
_PRESS = (_CHARCOAL, BLACK, (74, 84, 80), (150, 150, 152), _NAVY, BLACK)
_NEAREST_METRES = 1.5


class Furnishing(NamedTuple):
    """One person or thing, in court space."""

    name: str
    model: Model
    signs: list[TexturedQuad]
    corners: Array
    """(8, 3): of the box around it."""
    stand: Stand | None
    """The one whose wall it is against: it is left out whenever that is."""

    def window(self, camera: Camera, size: PictureSize) -> tuple[int, int, int, int] | None:
        """Left, top, width and height of the pixels that it may cover, if it is seen."""
        if self.stand and not self.stand.is_shown(camera):
            return None
        if (self.corners @ camera.matrix[2, :3]).min() + camera.matrix[2, 3] < _NEAREST_METRES:
            return None
        window = window_around(camera.project(self.corners), size)
        return window if window[2] else None

    def draw(self, buffer: SceneBuffer) -> None:
        buffer.draw(Copies.one(self.model))
        for sign in filter(buffer.faces, self.signs):
            buffer.draw_quad(sign)


@lru_cache(3)
def furniture(stadium: Stadium) -> list[Furnishing]:
    light, found = stadium_light(stadium), []
    placed: list[tuple[Stand | None, _Placing]] = [(None, each) for each in _at_the_net(stadium)]
    placed += [(end, each) for end in (FAR, NEAR) for each in _at_an_end(stadium, end)]
    placed += [(LEFT, each) for each in _on_the_left(stadium)]
    placed += [(RIGHT, each) for each in _on_the_right(stadium)]
    for stand, (name, solid, x, y, degrees) in placed:
        if name == "ball kid" and not stadium.ball_kids:
            continue
        there = Solid().put(solid, (x, y, 0), degrees)
        model = there.lit(light)
        box = np.column_stack([model.points.min(axis=0) - 0.02, model.points.max(axis=0) + 0.02])
        corners = np.stack(np.meshgrid(*box), axis=-1).reshape(-1, 3)
        found.append(Furnishing(name, model, there.signs, corners, stand))
    return found


_Placing = tuple[str, Solid, float, float, float]
"""A name, the thing, its x and y, and the degrees by which it is turned left from facing +y."""


def _ball_kid(stadium: Stadium, pose: poses.Pose, who: int) -> Solid:
    shirt = bgr(stadium.officials)
    return official(pose, Outfit(shirt, _NAVY, WHITE, shirt), 1.62 + 0.04 * (who % 3), who)


def _judge(stadium: Stadium, pose: poses.Pose, who: int) -> Solid:
    outfit = Outfit(
        bgr(stadium.judges), _CREAM if stadium.all_white else _CHARCOAL, WHITE, long=True
    )
    return official(pose, outfit, 1.74 + 0.04 * (who % 3), who)


def _seated_judge(stadium: Stadium, who: int) -> Solid:
    return _judge(stadium, poses.SITTING, who).put(props.folding_chair(bgr(stadium.walls)))


def _camera_crew(stadium: Stadium, who: int) -> Solid:
    operator = official(poses.AT_A_CAMERA, Outfit(BLACK, _CHARCOAL, BLACK, BLACK, True), 1.8, who)
    return props.television_camera(np.add(bgr(stadium.walls), 25)).put(operator, (0, -0.8, 0))


def _at_the_net(stadium: Stadium) -> Iterator[_Placing]:
    umpire = official(
        poses.SITTING._replace(gaze=20), Outfit(_NAVY, _CREAM, WHITE, long=True), 1.8, 7
    )
    chair = props.umpire_chair(stadium).put(umpire, (0, 0, props.UMPIRE_FLOOR_METRES))
    yield "umpire", chair, CHAIR_X, 0, -90
    yield "ball kid", _ball_kid(stadium, poses.KNEELING, 1), CHAIR_X + 0.2, -1.0, -90
    yield "ball kid", _ball_kid(stadium, poses.KNEELING, 5), NET_BALL_KID_X, -0.1, 90
    # A ball kid who runs would pass behind it, so then it stands further out.
    cabinet_x = 7.35 if stadium.ball_kids else NET_BALL_KID_X
    yield "cabinet", props.cabinet(stadium, (1.0, 0.5, 0.62), 0), cabinet_x, 0.1, 0
    for side in (-1, 1):
        yield "net post", net_post(stadium), side * NET_POST, 0, 0


def _at_an_end(stadium: Stadium, end: Stand) -> Iterator[_Placing]:
    sign, who = (1, 0) if end == FAR else (-1, 4)
    y, turn = sign * _AT_THE_WALL, end.degrees
    yield (
        "line judge",
        _judge(stadium, poses.HANDS_ON_KNEES, who),
        -BACK_JUDGE_X,
        y + sign * 0.1,
        turn,
    )
    yield "line judge", _judge(stadium, poses.AT_EASE, who + 1), BACK_JUDGE_X, y, turn + 8
    for side in (-1, 1):
        kid = _ball_kid(stadium, poses.AT_EASE._replace(gaze=-15 * side), who + 3 + side)
        yield "ball kid", kid, side * BACK_BALL_KID_X, y, turn
        box = props.cabinet(stadium, (0.5, 0.4, 0.55), 4)
        box.lump((0.03, 0.06, 0.56), (0.2, 0.19, 0.07), WHITE, squareness=3, crumple=0.18)
        yield "towel box", box, side * (BACK_BALL_KID_X - 0.75), y + sign * 0.1, turn
        yield "microphone", props.microphone(), side * 1.1 - 0.3, y + sign * 0.1, turn
    yield "clock", props.clock(stadium), sign * 8.3, y, turn
    yield "speed display", props.speed_display(stadium), -sign * 8.3, y, turn
    yield "camera", _camera_crew(stadium, who + 6), -sign * 9.75, y - sign * 0.9, turn + 20


def _on_the_left(stadium: Stadium) -> Iterator[_Placing]:
    towel = bgr(stadium.banners or stadium.officials)
    yield "bench", props.bench(stadium, (48, 44, 150), towel), -9.55, -3.1, -90
    yield "bench", props.bench(stadium, (104, 66, 40), WHITE), -9.55, 3.2, -90
    yield "cooler", props.cooler(towel), -9.5, -1.0, 0
    yield "fridge", props.cabinet(stadium, (0.7, 0.65, 0.95), 2), -9.7, 1.1, 0
    yield "cabinet", props.cabinet(stadium, (0.9, 0.5, 0.6), 1), -9.6, -5.4, 0
    yield "camera", _camera_crew(stadium, 3), -9.5, 7.0, -130
    for y in (-11.9, 11.9):
        yield "line judge", _seated_judge(stadium, 9 + (y > 0)), -_AT_THE_SIDE, y, -90


def _on_the_right(stadium: Stadium) -> Iterator[_Placing]:
    for who, y in enumerate((-4.4, -3.3, -2.4, 2.3, 3.2, 4.3, 5.2, 8.6, 9.6)):
        shirt, cap = _PRESS[who % len(_PRESS)], (None, BLACK, _CREAM)[who % 3]
        outfit = Outfit(shirt, _PRESS[(who + 4) % len(_PRESS)], _CHARCOAL, cap, who % 2 == 0)
        press = official(poses.PHOTOGRAPHING, outfit, 1.78, who).put(props.folding_chair(BLACK))
        press.put(props.long_lens(BLACK if who % 3 == 1 else (205, 212, 214)))
        yield "photographer", press, _AT_THE_SIDE + 0.1, y, 90 + 28 * np.sin(2.4 * who)
    yield "camera", _camera_crew(stadium, 0), 9.5, 1.2, 110
    for y in (-6.4, 6.4):
        yield "line judge", _seated_judge(stadium, 11 + (y > 0)), _AT_THE_SIDE, y, 90

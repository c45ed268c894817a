"""What stands on a drawn stadium's court: the net, the umpire's chair, benches and officials."""

import math
from functools import cache

import numpy as np

from core.library.stadium_files import Stadium
from core.output.render.bodies import draw_body
from core.output.stadium.painter import SHADOW_PER_METRE, Paint, Painter
from core.players.body import rig
from core.players.body.kit_appearance import kit_body
from core.players.body.posing import standing
from core.players.body.swings import still
from core.tennis import court
from core.tennis.look import Kit, StandIn, bgr
from core.world.light import daylight
from core.world.timeline import CameraShot

_WHITE = (238, 240, 240)
_CORD = (26, 26, 24)
_MESH_SPACING = 0.09
_SKINS = ("#cf9872", "#8a5a3c", "#dcab88", "#b97c50")
_CHAIR_X = -7.7
_OFFICIALS = [
    *[("stand", x, 17.75, 180, 1.0) for x in (-3.6, 3.6)],
    *[("stand", x, 17.6, 180, 0.86) for x in (-9.5, 9.5)],
    ("crouch", 7.3, 0.5, 90, 0.86),
    ("crouch", -7.0, -1.15, -90, 0.86),
]
"""Pose, x, y, degrees turned from facing +y, and size."""


def paint_net(painter: Painter, stadium: Stadium) -> None:
    across = np.linspace(-court.NET_POST, court.NET_POST, 29)
    cord = np.array([(x, 0, court.net_height(x)) for x in across])
    foot, cast = cord * (1, 1, 0), cord * (1, 1, 0) + cord[:, 2:] * np.append(SHADOW_PER_METRE, 0)
    painter.polygon(np.concatenate([foot, cast[::-1]]), (0, 0, 0), 0.4 * stadium.shadows)
    painter.polygon(np.concatenate([cord, foot[::-1]]), _CORD, 0.24)
    for x in np.arange(-court.NET_POST, court.NET_POST, _MESH_SPACING):
        painter.bar((x, 0, 0), (x, 0, court.net_height(x)), 0.004, _CORD, 0.2)
    for z in np.arange(0.02, court.NET_CENTRE_HEIGHT, _MESH_SPACING):
        painter.bar((-court.NET_POST, 0, z), (court.NET_POST, 0, z), 0.004, _CORD, 0.16)
    painter.bar((-court.NET_POST, 0, 0.02), (court.NET_POST, 0, 0.02), 0.04, _CORD, 0.7)
    painter.bar((0, 0, 0), (0, 0, court.NET_CENTRE_HEIGHT), 0.045, _WHITE)
    for side in (-1, 1):
        stick, post = side * court.SINGLES_STICK, side * court.NET_POST
        painter.bar((stick, 0, 0), (stick, 0, court.NET_POST_HEIGHT), 0.035, bgr(stadium.walls))
        low, high = (post - 0.05, -0.05, 0), (post + 0.05, 0.05, court.NET_POST_HEIGHT + 0.04)
        painter.box_shadow(low, high, stadium.shadows)
        painter.box(low, high, bgr(stadium.walls))
    painter.polygon(np.concatenate([cord, cord[::-1] - (0, 0, 0.05)]), _WHITE, 0.97)


def paint_courtside(painter: Painter, stadium: Stadium) -> None:
    frame = 1.25 * np.array(bgr(stadium.walls))

    def block(
        low: tuple[float, float, float], high: tuple[float, float, float], colour: Paint
    ) -> None:
        painter.box_shadow(low, high, stadium.shadows)
        painter.box(low, high, colour)

    def bench(y: float, bag: str) -> None:
        block((-9.75, y - 0.75, 0), (-9.62, y + 0.75, 0.95), frame)
        block((-9.62, y - 0.75, 0), (-9.1, y + 0.75, 0.45), frame)
        painter.box((-9.6, y - 0.5, 0.45), (-9.15, y - 0.05, 0.5), _WHITE)
        block((-9.6, y - 1.35, 0), (-8.8, y - 1.02, 0.32), bgr(bag))

    for index, (pose, x, y, degrees, size) in enumerate(_OFFICIALS[:-1]):
        _paint_official(painter, stadium, index, pose, (x, y, 0), degrees, size)
    bench(3.2, "#b3262e")
    block((_CHAIR_X - 0.45, -0.4, 0), (_CHAIR_X + 0.35, 0.4, 1.45), frame)
    block((_CHAIR_X - 0.5, -0.45, 1.45), (_CHAIR_X + 0.75, 0.45, 1.52), 1.3 * frame)
    block((_CHAIR_X - 0.42, -0.32, 1.52), (_CHAIR_X - 0.3, 0.32, 2.55), frame)
    _paint_official(painter, stadium, 2, "sit", (_CHAIR_X, 0, 1.52), -90, 0.97)
    painter.box((_CHAIR_X - 0.42, -0.38, 1.52), (_CHAIR_X + 0.25, -0.33, 2.12), frame)
    pose, x, y, degrees, size = _OFFICIALS[-1]
    _paint_official(painter, stadium, 3, pose, (x, y, 0), degrees, size)
    bench(-3.0, "#22252b")


@cache
def _posed(pose: str, place: tuple[float, float, float], degrees: float, size: float) -> rig.Bones:
    return standing(still(pose)[None]).transformed(
        size * rig.about(2, np.array([math.radians(degrees)]))[0], np.array(place)
    )


def _paint_official(
    painter: Painter,
    stadium: Stadium,
    index: int,
    pose: str,
    place: tuple[float, float, float],
    degrees: float,
    size: float,
) -> None:
    if painter.depth([place])[0] < 3:
        return
    kit = Kit(
        shirt=stadium.officials,
        shorts="#ddd6c2" if size > 0.9 else "#20263a",
        shoes="#eeeeee",
        trim=stadium.officials,
        racket="#000000",
        skin=_SKINS[index % len(_SKINS)],
        hair="#2a1d15",
        hairstyle="short",
        headwear="cap",
        sleeves=True,
        skirt=False,
    )
    person = StandIn(
        hand="right",
        backhand="one-handed",
        forehand_finish="across",
        height=1.85,
        tour="men",
        kit=kit,
    )
    body = kit_body(person, _posed(pose, place, degrees, size), racket=False)
    figure, shadow = draw_body(body, 0, CameraShot("", [painter.camera]), daylight(stadium.shadows))
    if shadow and not place[2]:
        painter.sprite(shadow.pixels[..., None] * (0, 0, 0, 1), shadow.left, shadow.top)
    painter.sprite(*figure)

"""Spectators: a few dozen seated bodies, each used many times in other clothes and sizes."""

from functools import cache

import numpy as np

from core.base.arrays import Array
from core.output.stadium import people
from core.output.stadium.poses import CLAPPING, OVATION, WATCHING, Pose, posed
from core.output.stadium.raster import Copies
from core.output.stadium.solids import Solid
from core.players.body import rig
from core.players.body.shape import Girths, Shape
from core.tennis.look import bgr
from core.world.light import Light

AT_REST, SHIFTED, HANDS_APART, HANDS_TOGETHER = POSTURES = range(4)
RISES_EVERY = 3
"""One of so many bodies applauds on its feet."""
_BODIES = 40
_STOUT, _FULL = Girths(1.22, 1.15, 1.1, 1.1), Girths(1.1, 1.1, 1.05, 1.05)
_SHAPES = (
    Shape(girths=_STOUT),
    Shape("women", "long", girths=_FULL),
    Shape(girths=_FULL),
    Shape(cap=True, girths=_FULL),
    Shape("women", "long", girths=_FULL),
)
_BRIMMED_EVERY = 9
_SIZES = {"men": 0.96, "women": 0.9}
_GAZE_DEGREES, _TILT_DEGREES, _TURN_DEGREES = 24, 6, 9
_SHIFT_METRES = 0.035
_LIGHT_AT_HEIGHT = (0.1, 0.6, 1.05), (0.25, 0.7, 1.06)
"""Metres above a row's floor, and the share of the light that the neighbours leave there."""
_PALE = (
    "#eceae4 #eceae4 #e4e2e0 #f0eff0 #dcd6c6 #a9bcd6 #c2cfe0 #8ea6c6 #c6b89e #d9b4b4 #b4b6b8 "
    "#9db3a6"
)
_DARK = "#171b29 #131417 #101113 #202846 #26292f #3d4c6b #16181f #333b2f #3a2e28 #6a6d72 #1f2b40"
_BRIGHT = "#a8343a #b8484a #cf7f8f #d1b356 #3f66a8 #3f8a8c #c8723e #4f8558 #6f4c80"
_TROUSERS = "#232a3c #1b1c20 #3b4b66 #56688a #b3a68c #d8d5cc #33353a"
_HAIR = "#1a130f #1a130f #121010 #35261b #4d3826 #6b4f33 #a2845a #8d8984 #b9b6b0"
_HATS = "#e8e6e0 #e8e6e0 #d8c9a4 #cdb98f #222a40 #1b1c20 #9c3036"
_BRIGHT_SHARE, _JACKETS, _PATTERNED, _BARE_LEGS = 0.13, 0.3, 0.2, 0.3
_PALE_SHARE = {True: 0.58, False: 0.4}
_SUNGLASSES = {True: 0.45, False: 0.0}
"""By day, and at night."""


def spectators(
    seats: Array,
    shares: Array,
    degrees: float,
    light: Light,
    random: np.random.Generator,
    *,
    by_day: bool,
    posture: int = AT_REST,
) -> list[Copies]:
    """People for seats (n, 3) that are turned by `degrees`, with shares (n, 3) of the light.

    The same state of `random` gives the same people in any posture.
    """
    chosen = random.integers(0, _BODIES, len(seats))
    palettes = _palettes(len(seats), random, by_day) * shares[:, None]
    places = np.column_stack([seats, random.normal(1, 0.04, len(seats))])
    places[:, :2] += random.normal(0, _SHIFT_METRES, (len(seats), 2))
    found = []
    for index, body in enumerate(_bodies(posture)):
        model = Solid().put(body, degrees=degrees + random.normal(0, _TURN_DEGREES)).lit(light)
        model.shades[:] *= np.interp(model.points[:, 2:], *_LIGHT_AT_HEIGHT)
        own = chosen == index
        size = _SIZES[_SHAPES[index % len(_SHAPES)].tour]
        found.append(Copies(model, places[own] * (1, 1, 1, size), palettes[own]))
    return found


def _pose(body: int, posture: int) -> Pose:
    if posture in (AT_REST, SHIFTED):
        # Every other one only turns their head.
        return WATCHING[(body + posture * (body % 2) * (1 + body % 5)) % len(WATCHING)]
    return (CLAPPING if body % RISES_EVERY else OVATION)[posture - HANDS_APART]


@cache
def _bodies(posture: int) -> list[Solid]:
    random = np.random.default_rng(4)
    usual, other = random.normal(0, (_GAZE_DEGREES, _TILT_DEGREES), (2, _BODIES, 2))
    turns = {AT_REST: usual, SHIFTED: other}.get(posture, usual / 2)
    bones = posed(
        [_pose(index, posture)._replace(gaze=g, tilt=t) for index, (g, t) in enumerate(turns)]
    )
    bodies = [Solid() for _ in range(_BODIES)]
    for index, body in enumerate(bodies):
        shape = _SHAPES[index % len(_SHAPES)]
        body.parts.append(people.figure(bones, index, shape, "coarse", long=True))
        if index % _BRIMMED_EVERY == 0:
            crown = bones.carried(rig.HEAD, (0, 0.01, 1.8))[index]
            for radii in (0.17, 0.18, 0.015), (0.1, 0.11, 0.085):
                body.lump(crown, radii, (255, 255, 255), material=people.HAT, rings=5)
    return bodies


def _palettes(count: int, random: np.random.Generator, by_day: bool) -> Array:
    """(count, materials, 3)"""

    def one_of(colours: str) -> Array:
        chosen: Array = random.choice(np.array(list(map(bgr, colours.split()))), count)
        return chosen * random.uniform(0.9, 1.06, (count, 1))

    def either(share: float, first: Array, second: Array) -> Array:
        return np.where(random.random((count, 1)) < share, first, second)

    skin = random.choice(people.SKINS, count) * random.uniform(0.9, 1.04, (count, 1))
    plain = either(_PALE_SHARE[by_day], one_of(_PALE), one_of(_DARK))
    shirt, trousers = either(_BRIGHT_SHARE, one_of(_BRIGHT), plain), one_of(_TROUSERS)
    jacket = random.random((count, 1)) < _JACKETS * (1 if by_day else 1.6)
    worn = {
        people.SKIN: skin,
        people.HAIR: one_of(_HAIR),
        people.EYES: skin * either(_SUNGLASSES[by_day], np.array(0.2), np.array(0.68)),
        people.HAT: one_of(_HATS),
        people.SHIRT: shirt,
        people.STRIPES: either(_PATTERNED, (shirt + one_of(f"{_PALE} {_DARK}")) / 2, shirt),
        people.CHEST: np.where(jacket, one_of(f"{_PALE} {_DARK}"), shirt),
        people.ARMS: np.where(jacket, shirt, either(0.3, shirt, skin)),
        people.SHORTS: trousers,
        people.SHINS: either(_BARE_LEGS, skin, trousers),
        people.SHOES: one_of(_TROUSERS),
    }
    return np.stack([worn[material] for material in range(people.MATERIALS)], axis=1)

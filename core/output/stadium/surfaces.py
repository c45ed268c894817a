"""The look of grass, clay and a hard court from above: colour, wear and marks, without lines."""

from typing import NamedTuple

import cv2
import numpy as np

from core.base.arrays import Array
from core.library.stadium_files import Stadium
from core.output.stadium.furniture import BACK_BALL_KID_X, BACK_JUDGE_X, CHAIR_X, NET_BALL_KID_X
from core.output.stadium.lettering import TITLE, Board, logo
from core.tennis import court
from core.tennis.court import WALL_BACK, WALL_SIDE
from core.tennis.look import bgr

_MOWER_METRES, _STRIPE_CONTRAST = 0.914, 0.07
_STRAW, _BARE_EARTH = bgr("#a39a6c"), bgr("#a9977c")
_PALE_DUST = np.array([0.7, 0.9, 0.95], np.float32)
"""What a level of loose, dry clay adds to blue, green and red."""
_FOOTPRINTS, _SLIDES, _BALL_MARKS, _SKIDS = 3400, 300, 160, 260
_TITLE_BEHIND_METRES, _TITLE_SIZE = 15.5, (3.7, 0.62)
_TITLE_STRETCH = 1.7
"""Letters on the ground are painted tall, so that they read from the main camera."""
_BITS = 4


class Surface(NamedTuple):
    """Between the walls, with the far end at the top."""

    colours: Array
    """(rows, columns, 3) float32 BGR levels."""
    paint: Array
    """(rows, columns) float32: how much of a line would show there."""


class _Plan:
    """A grid over the ground, and the patterns that every surface is made of."""

    def __init__(self, per_metre: int) -> None:
        self.per_metre, self.random = per_metre, np.random.default_rng(1)
        self.size = round(2 * WALL_SIDE * per_metre), round(2 * WALL_BACK * per_metre)
        across, down = (np.arange(n, dtype=np.float32) + 0.5 - n / 2 for n in self.size)
        self.x, self.y = across[None] / per_metre, -down[:, None] / per_metre

    def noise(self, across: float, along: float | None = None) -> Array:
        """Smooth, of about unit size, with features this many metres wide and long."""
        cells = round(2 * WALL_BACK / (along or across)) + 2, round(2 * WALL_SIDE / across) + 2
        # Its own stream, so that the larger patterns are the same on a grid of any size.
        random = np.random.default_rng(self.random.integers(2**32))
        values = random.standard_normal(np.minimum(cells, self.size[::-1]), np.float32)
        return cv2.resize(values, self.size, interpolation=cv2.INTER_CUBIC)

    def patch(self, x: float, y: float, wide: float, long: float) -> Array:
        found: Array = np.exp(-(((self.x - x) / wide) ** 2).clip(0, 30)) * np.exp(
            -(((self.y - y) / long) ** 2).clip(0, 30)
        )
        return found

    def trodden(self) -> Array:
        """1 where the players spend their time."""
        behind = np.abs(self.y) - court.BASELINE - 0.75
        along = np.exp(-((behind / np.where(behind > 0, 1.6, 1.25)) ** 2).clip(0, 30))
        found: Array = np.exp(-((self.x / 4.3) ** 4).clip(0, 30)) * along.astype(np.float32)
        return found

    def places(self, count: int, spread: float) -> Array:
        """(count, 2): where feet fall, at both ends. `spread` is metres along the court."""
        x = self.random.normal(0, 2.9, count)
        y = court.BASELINE + 0.9 + spread * self.random.laplace(0, 1, count)
        return np.column_stack([x, y * self.random.choice((-1, 1), count)])

    def strokes(self, places: Array, length: float, width: float, turn: float) -> Array:
        """From 0 to 1: tapered marks of about this size, up to about `turn` radians off x."""
        marks, random, count = np.zeros(self.size[::-1], np.uint8), self.random, len(places)
        t = np.array([-1, -0.5, 0.1, 0.7, 1, 0.7, 0.1, -0.5])
        side = np.array([0, 0.6, 1, 0.9, 0, -0.9, -1, -0.6])
        halves = (
            random.lognormal(0, 0.35, (2, count, 1)) * np.array([length, width])[:, None, None] / 2
        )
        bowed = random.normal(0, 0.12, (count, 1)) * t**2
        shapes = halves[0] * (t + 1j * bowed) + 1j * halves[1] * side
        shapes *= np.exp(1j * random.normal(0, turn, (count, 1))) * random.choice(
            (-1, 1), (count, 1)
        )
        x, y = shapes.real + places[:, :1] + WALL_SIDE, WALL_BACK - shapes.imag - places[:, 1:]
        outlines = (np.dstack([x, y]) * self.per_metre * 2**_BITS).astype(np.int32)
        for outline, level in zip(outlines, random.uniform(0.25, 1, count) ** 2, strict=True):
            cv2.fillPoly(marks, [outline], 255 * level, cv2.LINE_8, _BITS)
        return cv2.GaussianBlur(marks, (3, 3), self.per_metre / 90) / np.float32(255)


def surface(stadium: Stadium, per_metre: int) -> Surface:
    plan = _Plan(per_metre)
    colours = np.empty((*plan.size[::-1], 3), np.float32)
    colours[:] = bgr(stadium.surround)
    inside = np.abs(plan.y[:, 0]) <= court.BASELINE, np.abs(plan.x[0]) <= court.DOUBLES_SIDELINE
    colours[np.ix_(*inside)] = bgr(stadium.court)
    if stadium.title_on_ground:
        _mix(colours, bgr(stadium.lines), 0.92 * _title(stadium, plan))
    finish = {"grass": _grass, "hard": _hard, "clay": _clay}[stadium.surface]
    return Surface(colours, finish(colours, plan, stadium.wear))


def _mix(colours: Array, colour: tuple[int, int, int], share: Array) -> None:
    for channel, level in enumerate(colour):
        colours[..., channel] += share * (level - colours[..., channel])


def _title(stadium: Stadium, plan: _Plan) -> Array:
    board = Board(2 * WALL_SIDE, 2 * WALL_BACK, (0, 0, 0), plan.per_metre)
    cover = cv2.resize(logo(stadium.title, TITLE), None, fx=1, fy=_TITLE_STRETCH)
    board.paint(cover, 0, WALL_BACK - _TITLE_BEHIND_METRES, _TITLE_SIZE, (255, 255, 255))
    return board.pixels[..., 0] / np.float32(255)


def _grass(colours: Array, plan: _Plan, wear: float) -> Array:
    wander = 0.012 * plan.noise(1.5, 0.8)
    stripes = np.tanh(7 * np.sin(np.pi * (plan.x + wander) / _MOWER_METRES))
    stripes *= 1 + 0.22 * plan.noise(0.9, 7)
    tufts = plan.noise(0.035, 0.05)
    tone = 1 + 0.012 * plan.noise(2.5) + 0.012 * plan.noise(0.12, 3) + 0.016 * plan.noise(0.4, 0.25)
    tone += 0.013 * tufts
    # Blades that lean away from the camera show their paler, greyer side.
    for channel, gain in enumerate((1.8, 0.9, 1.1)):
        colours[..., channel] *= 1 + gain * _STRIPE_CONTRAST * stripes
    use = plan.trodden() * (1 + 0.13 * np.cos(2.4 * plan.x + np.pi))
    for end in (-1, 1):
        use += 0.2 * plan.patch(0, 5.5 * end, 2.6, 2.6) + 0.22 * plan.patch(0, 13.4 * end, 6.5, 3.6)
        for x in (-BACK_BALL_KID_X, -BACK_JUDGE_X, BACK_JUDGE_X, BACK_BALL_KID_X):
            use += (0.7 if end > 0 else 0.3) * plan.patch(x, end * (WALL_BACK - 0.5), 0.7, 0.6)
    use += 0.75 * plan.patch(CHAIR_X + 0.6, -0.6, 1.2, 1.5) + 0.3 * plan.patch(-8.6, 0, 0.9, 5)
    use += 0.7 * plan.patch(NET_BALL_KID_X - 0.7, 0.5, 1.5, 0.7)
    ragged = 0.55 * plan.noise(0.9, 0.6) + 0.6 * plan.noise(0.22, 0.16) + 0.42 * plan.noise(0.08)
    worn = 2 * wear * use
    worn += (ragged + 0.3 * tufts) * (0.05 + 0.11 * np.minimum(2 * worn, 1))
    _mix(colours, _STRAW, (0.06 + 1.05 * worn).clip(0, 0.85))
    bare = ((worn - 0.66) * 2.4).clip(0, 0.92)
    _mix(colours, _BARE_EARTH, bare)
    scuffs = plan.strokes(plan.places(_FOOTPRINTS // 2, 0.9), 0.3, 0.09, 0.6)
    tone += bare * (0.12 * scuffs - 0.035 * ragged)
    colours *= (1 + (tone - 1) * (1 - 0.45 * bare))[..., None]
    paint: Array = (0.92 + 0.03 * tufts - 0.25 * bare * (1 + 0.6 * ragged)).clip(0, 1)
    return paint


def _hard(colours: Array, plan: _Plan, wear: float) -> Array:
    trodden = plan.trodden()
    # Coats of paint are spread across the court, and shoes polish them where they fall most.
    sheen = 0.9 * plan.noise(3.5) + 0.45 * plan.noise(4, 0.5) + 0.4 * plan.noise(0.5)
    sheen += 0.55 * plan.noise(0.04) + wear * trodden * (7 + 1.5 * plan.noise(0.5, 0.2))
    bounces = plan.random.normal((0, 0), (2.4, 7), (_BALL_MARKS, 2))
    sheen += 14 * wear * plan.strokes(bounces, 0.05, 0.16, 0.15)
    rubber = plan.strokes(plan.places(_SKIDS, 1.1), 0.42, 0.03, 0.5)
    rubber += 0.3 * plan.strokes(plan.places(_FOOTPRINTS // 4, 1.2), 0.2, 0.08, 0.8)
    colours *= (1 - 0.13 * wear * rubber)[..., None]
    colours += sheen[..., None]
    paint: Array = 0.97 - 0.3 * wear * rubber
    return paint


def _clay(colours: Array, plan: _Plan, wear: float) -> Array:
    trodden, grit = plan.trodden(), plan.noise(0.03, 0.04)
    # A mat is dragged round and round the court, and leaves its lines along the way.
    over = np.maximum(np.abs(plan.y) - 9, 0)
    lap = (plan.x**4 + over**4) ** 0.25 + 0.06 * plan.noise(3.5)
    tracks = plan.random.standard_normal(400).astype(np.float32)
    tracks = tracks + 0.9 * np.repeat(tracks[:40], 10)
    swept = tracks[(22 * lap).clip(0, 399).astype(np.int32)] * (1 - 0.8 * trodden)
    swept *= 1 + 0.5 * plan.noise(1.5)
    damp = 0.02 * plan.noise(3) + 0.016 * plan.noise(0.8) + 0.01 * plan.noise(0.2, 0.14)
    scuffs = plan.strokes(plan.places(_FOOTPRINTS, 1.9), 0.2, 0.07, 1.1)
    slides = plan.strokes(plan.places(_SLIDES, 1.6), 0.6, 0.085, 0.7)
    marks = 2 * wear * np.maximum(0.78 * scuffs, slides)
    # What a shoe pushes aside lies beside its mark, and casts a little shade.
    ridges = np.roll(marks, max(round(0.05 * plan.per_metre), 1), axis=0)
    bounces = plan.random.normal((0, 0), (2.4, 7), (_BALL_MARKS, 2))
    dents = plan.strokes(bounces, 0.07, 0.15, 0.15)
    dents += 0.6 * plan.strokes(plan.places(_FOOTPRINTS // 2, 1.6), 0.25, 0.06, 0.7)
    tone = 1 + damp + 0.009 * swept + 0.009 * grit - 0.105 * ridges - 0.26 * wear * dents
    colours *= (tone - 0.07 * wear * trodden)[..., None]
    dust = 30 * marks * (1 + 0.25 * grit) + 3.2 * plan.noise(2.2, 3.2) + 7 * plan.patch(0, 0, 6, 10)
    colours += dust[..., None] * _PALE_DUST
    covered = (0.6 * plan.noise(0.5) + 0.7 * plan.noise(0.09) + 0.6).clip(0) * (
        0.08 + 0.3 * trodden
    )
    paint: Array = (0.96 - 2 * wear * covered - 0.4 * marks).clip(0.3, 1)
    return paint

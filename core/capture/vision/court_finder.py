"""Finds the court in one picture, after Farin et al. (2003).

Straight ridges are paired with the court's lines in every plausible way. The pairings whose court
lies on the most paint are refined, and the best is kept if enough of each line is really there.
"""

from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np

from core.base.arrays import Array, pixel_kernel
from core.capture.vision.lines import SAMPLES, LineSamples, Sighting, ridge_mask, sight
from core.tennis import court
from core.world.camera import transform

_CANDIDATE_LINES = 12
_REFINED_GUESSES = 8
_COARSE = LineSamples.spread(14)
_ON_PAINT_PX = 2.0
_MIN_COVERAGE = 0.55
_MIN_LINES_SEEN = 7
_OFF_THE_PAINT = np.array([[1, 0, 23.0], [0, 1, 11], [0, 0, 1]])


@dataclass(frozen=True)
class CourtFit:
    """One placing of the court in a picture, and how well the painted lines support it."""

    homography: Array
    """(3, 3): ground to working pixels."""
    coverage: float
    """Share of the court's lines that lies on paint."""


def find_court(white: Array) -> CourtFit | None:
    """The court in a picture from `lines.whiteness`, or None when there is none in view."""
    masks = [ridge_mask(white, across=across) for across in (True, False)]
    across = _straight_lines(masks[0], [(78, 102)])
    along = _straight_lines(masks[1], [(0, 66), (114, 180)])
    if len(across) < 2 or len(along) < 2:
        return None
    across = across[np.argsort(-(across[:, 0] * white.shape[1] / 2 + across[:, 2]) / across[:, 1])]
    along = along[np.argsort(-(along[:, 1] * white.shape[0] * 0.6 + along[:, 2]) / along[:, 0])]
    paint = np.stack([cv2.dilate(mask, np.ones((5, 5), np.uint8)) for mask in masks])
    corners = np.cross(across[:, None], along[None, :])
    scores, guesses = _score_pairings(
        corners[..., :2] / corners[..., 2:],
        np.array(list(combinations(court.LINES[:4, 0, 1], 2))),
        np.array(list(combinations(court.LINES[[4, 5, 7, 8], 0, 0], 2))),
        paint,
        _COARSE.points,
        (_COARSE.line >= 4).astype(np.int64),
    )
    fits = [refine(white, guess) for guess in _distinct(guesses[np.argsort(-scores)])]
    return max((fit for fit in fits if fit), key=lambda fit: fit.coverage, default=None)


def refine(white: Array, homography: Array) -> CourtFit | None:
    """Pull a guess onto the paint. None if what it settles on is not a court."""
    for radius in (8, 5, 3):
        seen = sight_lines(white, homography, radius)
        if seen.found.sum() < 60:
            return None
        homography = _fit_homography(seen, homography)
    share = coverage(sight_lines(white, homography, 3), homography)
    # In a busy picture any line lies on ridges; a real court stops doing so when it is moved.
    moved = _OFF_THE_PAINT @ homography
    by_chance = sight_lines(white, moved, 3).found.mean()
    return CourtFit(homography, share) if share > 2 * by_chance else None


def sight_lines(white: Array, homography: Array, radius: int) -> Sighting:
    return sight(
        white, transform(homography, SAMPLES.points), transform(homography, SAMPLES.ahead), radius
    )


def coverage(seen: Sighting, homography: Array) -> float:
    """Share of the court that lies on paint, or 0 when too little does for it to be a court."""
    misses = seen.misses(transform(homography, SAMPLES.points))
    on_paint = seen.found & (np.abs(misses) < _ON_PAINT_PX)
    per_line = on_paint.reshape(len(court.LINES), -1).mean(axis=1)
    lines_seen = per_line > 0.3
    enough = (
        lines_seen.sum() >= _MIN_LINES_SEEN
        and on_paint.sum() >= _MIN_COVERAGE * seen.in_frame.sum()
    )
    return float(on_paint.mean()) if enough else 0.0


def _fit_homography(seen: Sighting, homography: Array) -> Array:
    """Gauss-Newton on the samples' distances from the paint, with outliers weighted down."""
    ground = np.column_stack([SAMPLES.points, np.ones(len(SAMPLES.points))])
    homography = homography / homography[2, 2]
    for tolerance in (4.0, 2.0, 1.0):
        pixels = transform(homography, SAMPLES.points)
        misses = seen.misses(pixels)
        scaled = ground / (ground @ homography[2])[:, None]
        radial = (seen.normals * pixels).sum(axis=1, keepdims=True)
        slopes = np.hstack(
            [scaled * seen.normals[:, :1], scaled * seen.normals[:, 1:], -scaled[:, :2] * radial]
        )
        weights = seen.found / (1 + (misses / tolerance) ** 2)
        step = np.linalg.lstsq(slopes * weights[:, None], -misses * weights, rcond=None)[0]
        homography += np.append(step, 0).reshape(3, 3)
    return np.asarray(homography)


def _straight_lines(mask: Array, normal_degrees: list[tuple[int, int]]) -> Array:
    """(n, 3): the strongest distinct lines a*u + b*v + c = 0 whose normals lie in the ranges."""
    votes = [
        cv2.HoughLinesWithAccumulator(
            mask, 2, np.radians(0.25), 45, min_theta=np.radians(low), max_theta=np.radians(high)
        )
        for low, high in normal_degrees
    ]
    found = [lines.reshape(-1, 3) for lines in votes if lines is not None]
    if not found:
        return np.empty((0, 3))
    ranked = np.concatenate(found)
    ranked = ranked[np.argsort(-ranked[:, 2])[:400]]
    points = np.argwhere(mask)[:, ::-1].astype(np.float32)
    lines = []
    for _ in range(_CANDIDATE_LINES):
        # Each line claims its pixels, so that its slanted echoes in the vote count for nothing.
        while len(ranked):
            (rho, theta, count), ranked = ranked[0], ranked[1:]
            distance = np.abs(points @ (np.cos(theta), np.sin(theta)) - rho)
            if (distance < 1.5).sum() >= 0.6 * count:
                du, dv, u, v = cv2.fitLine(points[distance < 2], cv2.DIST_L2, 0, 0.01, 0.01).ravel()
                lines.append((-dv, du, dv * u - du * v))
                points = points[distance > 3]
                break
    return np.array(lines, dtype=float).reshape(-1, 3)


def _distinct(guesses: Array) -> list[Array]:
    kept: list[Array] = []
    corners: list[Array] = []
    for guess in guesses[:200]:
        these = transform(guess, court.KEYPOINTS[:4])
        if all(np.abs(these - others).max() > 8 for others in corners):
            kept.append(guess)
            corners.append(these)
            if len(kept) == _REFINED_GUESSES:
                break
    return kept


@pixel_kernel
def _score_pairings(
    corners: Array, ys: Array, xs: Array, paint: Array, samples: Array, direction: Array
) -> tuple[Array, Array]:
    """The best court through each two lines across and two along: scores (n,) and (n, 3, 3).

    `corners` (across, along, 2) holds the lines' crossings, top to bottom and left to right.
    """
    rows, columns = corners.shape[:2]
    scores = np.zeros((rows * columns) ** 2)
    guesses = np.zeros((len(scores), 3, 3))
    count = 0
    guess = np.empty((3, 3))
    for top in range(rows):
        for bottom in range(top + 1, rows):
            for left in range(columns):
                for right in range(left + 1, columns):
                    square = _unit_square_to(
                        corners[top, left],
                        corners[top, right],
                        corners[bottom, right],
                        corners[bottom, left],
                    )
                    for j in range(len(ys)):
                        for i in range(len(xs)):
                            for k in range(3):
                                guess[k, 0] = square[k, 0] / (xs[i, 1] - xs[i, 0])
                                guess[k, 1] = square[k, 1] / (ys[j, 1] - ys[j, 0])
                                guess[k, 2] = (
                                    square[k, 2] - guess[k, 0] * xs[i, 0] - guess[k, 1] * ys[j, 0]
                                )
                            score = _paint_score(guess, paint, samples, direction)
                            if score > scores[count]:
                                scores[count] = score
                                guesses[count] = guess
                    count += scores[count] > 0
    return scores[:count], guesses[:count]


@pixel_kernel
def _unit_square_to(a: Array, b: Array, c: Array, d: Array) -> Array:
    """The homography that takes (0,0), (1,0), (1,1), (0,1) to four points."""
    square = np.zeros((3, 3))
    su, sv = a[0] - b[0] + c[0] - d[0], a[1] - b[1] + c[1] - d[1]
    area = (b[0] - c[0]) * (d[1] - c[1]) - (d[0] - c[0]) * (b[1] - c[1])
    if abs(area) > 1:
        g = (su * (d[1] - c[1]) - sv * (d[0] - c[0])) / area
        h = (sv * (b[0] - c[0]) - su * (b[1] - c[1])) / area
        for k in range(2):
            square[k, 0], square[k, 1] = b[k] * (1 + g) - a[k], d[k] * (1 + h) - a[k]
            square[k, 2] = a[k]
        square[2, 0], square[2, 1], square[2, 2] = g, h, 1.0
    return square


@pixel_kernel
def _paint_score(h: Array, paint: Array, samples: Array, direction: Array) -> float:
    """Samples on paint less half of those off it; 0 for a view no camera behind the court has."""
    height, width = paint.shape[1:]
    far, near = h[2, 2] + h[2, 1] * court.BASELINE, h[2, 2] - h[2, 1] * court.BASELINE
    if near <= 0 or not 1.1 < far / near < 7 or abs(h[2, 0]) * court.DOUBLES_SIDELINE > 0.3 * near:
        return 0.0
    near_width = 2 * court.DOUBLES_SIDELINE * h[0, 0] / near
    length = (h[1, 2] - h[1, 1] * court.BASELINE) / near
    length -= (h[1, 2] + h[1, 1] * court.BASELINE) / far
    if not (0.25 * width < near_width < 1.8 * width and 0.15 * height < length < 1.1 * height):
        return 0.0
    score = 0.0
    for i in range(len(samples)):
        x, y = samples[i, 0], samples[i, 1]
        depth = h[2, 0] * x + h[2, 1] * y + h[2, 2]
        u = (h[0, 0] * x + h[0, 1] * y + h[0, 2]) / depth + 0.5
        v = (h[1, 0] * x + h[1, 1] * y + h[1, 2]) / depth + 0.5
        if 0 <= u < width and 0 <= v < height:
            score += 1.0 if paint[direction[i], int(v), int(u)] else -0.5
    return score

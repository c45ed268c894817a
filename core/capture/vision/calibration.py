"""Recovers a pinhole camera from the court's lines and the net, and follows its pans and zooms."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.optimize import least_squares

from core.base.arrays import Array
from core.capture.vision.court_finder import coverage, find_court, refine, sight_lines
from core.capture.vision.lines import SAMPLES, Sighting, sight, whiteness
from core.errors import InputError
from core.tennis import court
from core.world.camera import Camera, transform

_TAPE_X = np.linspace(-3.6, 3.6, 30)
_HALF_TAPE = 0.03
_TAPE = np.array([(x, 0, court.net_height(x) - _HALF_TAPE) for x in _TAPE_X])
# Nets sag and some hang from the doubles posts, so the tape counts for less than the paint.
_TAPE_WEIGHT = 0.5
_FULL_FIT = ("focal_px", "pan", "tilt", "roll", "x", "y", "z")
_FRAMES_BETWEEN_SEARCHES = 5


@dataclass(frozen=True)
class CalibratedView:
    """The court as one picture shows it, in that picture's pixels."""

    camera: Camera
    keypoints: Array
    """(14, 2), in the order of court.KEYPOINTS."""


def calibrate(image: Array, corners: Array | None = None) -> CalibratedView | None:
    """The camera of one BGR picture, or None when no court is in view.

    `corners` (4, 2) gives the doubles corners by hand: far left, far right, near left, near right.
    They are pulled onto the paint when there is paint near them, and trusted when there is not.
    """
    white, scale = whiteness(image)
    if corners is None:
        fit = find_court(white)
        if fit is None:
            return None
        homography = fit.homography
    else:
        homography = _through_corners((corners + 0.5) * scale - 0.5)
        fit = refine(white, homography)
        homography = fit.homography if fit else homography
    camera = _fit_pinhole(white, homography)
    if camera.z < 1 or camera.y > -court.BASELINE or camera.matrix[0, 0] < 0:
        if corners is None:
            return None
        raise InputError(
            "No camera behind the near baseline sees the court with those corners.",
            "Give the doubles corners in the order far left, far right, near left, near right.",
        )
    keypoints = (transform(homography, court.KEYPOINTS) + 0.5) / scale - 0.5
    return CalibratedView(camera.resized(1 / scale), keypoints)


class CameraTracker:
    """Gives each frame's camera. A broadcast camera turns and zooms, but stays where it is."""

    def __init__(self, corners: Array | None = None) -> None:
        self._corners = corners
        self._last: Camera | None = None
        self._coverage = 0.0
        self._wait = 0

    def follow(self, image: Array) -> Camera | None:
        """The camera of the next frame, or None when it does not show the court."""
        white, scale = whiteness(image)
        if self._last is not None:
            camera, share = _turn_onto_paint(white, self._last)
            if share > 0.7 * self._coverage:
                self._last, self._coverage = camera, 0.9 * self._coverage + 0.1 * share
                return camera.resized(1 / scale)
        if self._wait > 0 and self._corners is None:
            self._wait -= 1
            return None
        view = calibrate(image, self._corners)
        if view is None:
            self._wait = _FRAMES_BETWEEN_SEARCHES - 1
            return None
        self._last = view.camera.resized(scale)
        self._coverage = _turn_onto_paint(white, self._last)[1]
        return view.camera


def _through_corners(corners: Array) -> Array:
    outline = corners[[0, 1, 3, 2]].astype(np.float32)
    if not cv2.isContourConvex(outline) or cv2.contourArea(outline, oriented=True) < 1000:
        raise InputError(
            "The four corners do not outline a court.",
            "Give the doubles corners in the order far left, far right, near left, near right.",
        )
    return cv2.getPerspectiveTransform(
        court.KEYPOINTS[:4].astype(np.float32), corners.astype(np.float32)
    )


def _fit_pinhole(white: Array, homography: Array) -> Camera:
    """The camera that agrees with the ground's homography and, where it is seen, the net's tape."""
    height, width = white.shape
    start = Camera(1.3 * width, (width - 1) / 2, (height - 1) / 2, 0, 0.33, 0, 0, -30, 10)
    ground = SAMPLES.points[::8]
    target = transform(homography, ground)

    def posed(values: Array) -> Camera:
        return replace(start, **dict(zip(_FULL_FIT, map(float, values), strict=True)))

    def errors(values: Array, tape: Sighting | None) -> Array:
        camera = posed(values)
        on_ground = (camera.project(ground) - target).ravel()
        if tape is None:
            return on_ground
        on_tape = _TAPE_WEIGHT * tape.found * tape.misses(camera.project(_TAPE))
        return np.concatenate([on_ground, on_tape])

    values = np.array([getattr(start, name) for name in _FULL_FIT], dtype=float)
    values = least_squares(errors, values, x_scale="jac", args=(None,), max_nfev=60).x
    camera = posed(values)
    tape = sight(white, camera.project(_TAPE), camera.project(_TAPE + np.array([0.1, 0, 0])), 6)
    if tape.found.mean() > 0.6:
        values = least_squares(
            errors, values, x_scale="jac", loss="soft_l1", args=(tape,), max_nfev=20
        ).x
    return posed(values)


def _turn_onto_paint(white: Array, camera: Camera) -> tuple[Camera, float]:
    """Adjust zoom, pan, tilt and roll to the next frame. Also gives the coverage reached."""
    pixels = camera.project(SAMPLES.points)
    nudges = np.zeros((4, 9))
    nudges[range(4), (0, 3, 4, 5)] = 1.0, 1e-4, 1e-4, 1e-4
    vector = camera.vector()
    moves = np.stack(
        [Camera.from_vector(vector + nudge).project(SAMPLES.points) - pixels for nudge in nudges]
    )
    for radius, tolerances in ((10, (8.0, 3.0)), (3, (1.5, 1.0))):
        seen = sight_lines(white, camera.ground, radius)
        if seen.found.sum() < 60:
            return camera, 0.0
        slopes = (moves * seen.normals).sum(axis=2).T
        misses = seen.misses(camera.project(SAMPLES.points))
        for tolerance in tolerances:
            weights = seen.found / (1 + (misses / tolerance) ** 2)
            step = np.linalg.lstsq(slopes * weights[:, None], -misses * weights, rcond=None)[0]
            misses = misses + slopes @ step
            vector = vector + step @ nudges
        camera = Camera.from_vector(vector)
    return camera, coverage(seen, camera.ground)

"""Finds the court in a still or a video, and draws what was found."""

from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from core.base.arrays import Array
from core.base.video.reader import IMAGE_SUFFIXES, open_video, read_image
from core.capture.vision.calibration import CalibratedView, calibrate
from core.tennis import court

_SECONDS_BETWEEN_TRIES = 0.4
_MOST_TRIES = 40


@dataclass(frozen=True)
class CourtDetection:
    """A picture, (height, width, 3) uint8 BGR, and the camera that its court lines give."""

    image: Array
    view: CalibratedView
    frame: int | None
    """Which frame of a video it is."""


def find_court_in(path: Path, corners: Array | None = None) -> CourtDetection | None:
    """In a video, the first of evenly spaced frames that shows the court."""
    if path.suffix.lower() in IMAGE_SUFFIXES:
        image = read_image(path)
        view = calibrate(image, corners)
        return CourtDetection(image, view, None) if view else None
    video = open_video(path)
    spacing, next_try = max(_SECONDS_BETWEEN_TRIES, video.times[-1] / _MOST_TRIES), 0.0
    for frame in video.frames():
        if video.times[frame.index] >= next_try:
            next_try += spacing
            if view := calibrate(image := frame.pixels(reduced=False), corners):
                return CourtDetection(image, view, frame.index)
    return None


def overlay_png(sighting: CourtDetection) -> bytes:
    """The picture with the camera's lines and net drawn on it, and the keypoints numbered."""
    image, camera = sighting.image.copy(), sighting.view.camera
    scale = len(image) / 720
    posts = np.linspace(-court.NET_POST, court.NET_POST, 21)
    net = [(posts[0], 0, 0), *((x, 0, court.net_height(x)) for x in posts), (posts[-1], 0, 0)]
    for points, colour in (*((line, (255, 0, 255)) for line in court.LINES), (net, (0, 200, 255))):
        outline = (camera.project(np.array(points)) * 16).round().astype(np.int32)
        cv2.polylines(image, [outline], False, colour, max(round(scale), 1), cv2.LINE_AA, 4)
    for index, (u, v) in enumerate(sighting.view.keypoints.round().astype(int).tolist()):
        cv2.circle(image, (u, v), round(4 * scale), (0, 255, 255), -1, cv2.LINE_AA)
        cv2.putText(
            image, str(index), (u + 6, v - 6), 0, 0.5 * scale, (0, 255, 255), 1, cv2.LINE_AA
        )
    return cv2.imencode(".png", image)[1].tobytes()

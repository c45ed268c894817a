"""Our ball against real ones: drawn at the labelled places over the same pictures, and measured in
the same way. The figures are reported, with no target."""

import csv

import cv2
import numpy as np

from core.capture.vision.calibration import calibrate
from core.library.softness import softness_of
from core.output.render.ball import BallLayers
from core.output.render.canvas import Canvas
from core.synthesis.timelines import TENNIS_BALL_BGR
from core.tennis.court import BALL_RADIUS
from core.world.ball import Ball
from core.world.field import Field
from core.world.light import FLOODLIGHT
from core.world.timeline import CameraShot
from tests.shared_data import FOOTAGE

REACH_PX = 20
ASSUMED_HEIGHT = 1.2
"""Metres. The labels have no depth."""


def outline(picture, behind, direction):
    """Width and length at half the peak, in pixels, and the peak's lead over what is behind."""
    excess = cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY) - cv2.cvtColor(behind, cv2.COLOR_BGR2GRAY)
    fine = cv2.resize(excess, None, fx=4, fy=4, interpolation=cv2.INTER_CUBIC)
    peak = np.unravel_index(fine.argmax(), fine.shape)
    parts = cv2.connectedComponents((fine > fine.max() / 2).view(np.uint8))[1]
    points = np.argwhere(parts == parts[peak])[:, ::-1] / 4
    across = (-direction[1], direction[0])
    return np.ptp(points @ across) + 0.25, np.ptp(points @ direction) + 0.25, fine.max()


def pairs(name):
    """Pixels a frame, and crops of the real ball, of ours and of the plain ground behind."""
    video = cv2.VideoCapture(str(FOOTAGE / "ball-labelled" / f"{name}.mp4"))
    rate, frames = video.get(cv2.CAP_PROP_FPS), []
    while (read := video.read())[0]:
        frames.append(read[1])
    with (FOOTAGE / "ball-labelled" / f"{name}.csv").open() as file:
        labels = {
            int(r["frame"]): (float(r["x"]), float(r["y"])) for r in csv.DictReader(file) if r["x"]
        }
    camera = calibrate(frames[0]).camera
    field = Field(None, FLOODLIGHT, softness=softness_of(frames[0], camera))
    eye = np.array([camera.x, camera.y, camera.z])
    for frame, at in labels.items():
        if not (frame - 1 in labels and frame + 1 in labels and 3 <= frame < len(frames) - 3):
            continue
        step = np.subtract(labels[frame + 1], labels[frame - 1]) / 2
        real, *others = (
            cv2.getRectSubPix(frames[frame + k], (2 * REACH_PX + 2,) * 2, np.add(at, 0.5)).astype(
                "f"
            )
            for k in (0, -3, -2, 2, 3)
        )
        behind = np.median(others, axis=0)
        if behind.std(axis=(0, 1)).max() > 8 or behind.mean() > 150 or np.hypot(*step) < 3:
            continue

        def positions(times, at=at, step=step):
            ground = camera.to_ground(at + rate * times[:, None] * step)
            rays = np.column_stack([ground, np.zeros(len(times))]) - eye
            return eye + rays * (1 - ASSUMED_HEIGHT / camera.z)

        ball = Ball(positions, BALL_RADIUS, TENNIS_BALL_BGR, felt=True)
        shot = CameraShot("", [camera.resized(1, REACH_PX - at[0], REACH_PX - at[1])])
        canvas = Canvas(behind.round().astype(np.uint8), np.zeros(behind.shape[:2], np.uint8))
        canvas.draw(
            BallLayers(ball, np.arange(2) / rate).layers(0, shot, field, canvas.plate)[0].layer
        )
        yield step, real, canvas.image.astype("f"), behind


def likeness(name):
    found = list(pairs(name))
    speeds = np.array([np.hypot(*step) for step, *_ in found])
    for label, index in (("real", 1), ("ours", 2)):
        width, length, lead = np.array(
            [outline(each[index], each[3], each[0] / np.hypot(*each[0])) for each in found]
        ).T
        fast = speeds > np.median(speeds)
        print(
            f"{name}, {len(found)} frames, {label}: {np.median(width):.1f} px wide. The faster "
            f"half is {np.median((length / speeds)[fast]):.2f} of a frame's travel long, and "
            f"{np.median(lead[fast]):.0f} levels over the ground; the slower, "
            f"{np.median(lead[~fast]):.0f}"
        )


def main():
    for name in ("doha", "taipei_a"):
        likeness(name)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())

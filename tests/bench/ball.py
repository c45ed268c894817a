"""Our ball against real ones: drawn at the labelled places over the same pictures, and measured in
the same way. Then its cost. Target: under 0.15 ms a frame, with shadows and effects."""

import csv
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from core.capture.vision.calibration import calibrate
from core.library.library import Library
from core.library.softness import softness_of
from core.output.render.ball import BallLayers
from core.output.render.canvas import Canvas
from core.synthesis.casting import Setup, prepare_matchup
from core.synthesis.timelines import TENNIS_BALL_BGR
from core.tennis.court import BALL_RADIUS
from core.world.ball import Ball
from core.world.field import Field
from core.world.light import FLOODLIGHT
from core.world.timeline import CameraShot
from tests.broadcast import drawn_timeline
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
    """Pixels a frame, and crops of the real ball, of ours and of what is behind, on plain ground."""
    video = cv2.VideoCapture(str(FOOTAGE / "ball-labelled" / f"{name}.mp4"))
    rate, frames = video.get(cv2.CAP_PROP_FPS), []
    while (read := video.read())[0]:
        frames.append(read[1])
    with (FOOTAGE / "ball-labelled" / f"{name}.csv").open() as file:
        labels = {int(r["frame"]): (float(r["x"]), float(r["y"])) for r in csv.DictReader(file) if r["x"]}
    camera = calibrate(frames[0]).camera
    field = Field(None, FLOODLIGHT, softness=softness_of(frames[0], camera))
    eye = np.array([camera.x, camera.y, camera.z])
    for frame, at in labels.items():
        if not (frame - 1 in labels and frame + 1 in labels and 3 <= frame < len(frames) - 3):
            continue
        step = np.subtract(labels[frame + 1], labels[frame - 1]) / 2
        real, *others = (
            cv2.getRectSubPix(frames[frame + k], (2 * REACH_PX + 2,) * 2, np.add(at, 0.5)).astype("f")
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
        canvas.draw(BallLayers(ball, np.arange(2) / rate).layers(0, shot, field, canvas.plate)[0].layer)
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
            f"{name}, {len(found)} frames, {label}: {np.median(width):.1f} px wide; the faster half "
            f"is {np.median((length / speeds)[fast]):.2f} of a frame's travel long and "
            f"{np.median(lead[fast]):.0f} levels over the ground, the slower {np.median(lead[~fast]):.0f}"
        )


def cost(library, surface, moving):
    """Milliseconds a frame at 1080p to make the layers and to lay them on the picture."""
    matchup = prepare_matchup(library, "federer", "nadal", Setup(surface, looks=("stand-in",)))
    seconds = frames = 0
    for index, (point, _) in enumerate(matchup.points(13, 1)):
        timeline = replace(drawn_timeline(library, point), actors=[])
        shot, field, count = timeline.shots[0], timeline.field, timeline.frame_count
        canvas = Canvas(*field.scenery.plate(shot.cameras[0], timeline.size, moving=False))
        if moving:
            shot = shot._replace(cameras=[shot.cameras[0].resized(1, k / 50) for k in range(count)])
            assert all(each.ground.size for each in shot.cameras)
        start = time.process_time()
        ball = BallLayers(timeline.balls[0], np.arange(count) / timeline.frame_rate)
        for frame in range(count):
            for each in ball.layers(frame, shot, field, canvas.plate):
                canvas.draw(each.layer)
        # The first loads the compiled kernels.
        if index:
            seconds, frames = seconds + time.process_time() - start, frames + count
    return 1000 * seconds / frames


def main():
    cv2.setNumThreads(1)
    for name in ("doha", "taipei_a"):
        likeness(name)
    with tempfile.TemporaryDirectory() as home:
        costs = []
        for surface, moving in (("hard", False), ("clay", False), ("clay", True)):
            costs.append(cost(Library(Path(home)), surface, moving))
            print(f"{surface}, {'moving' if moving else 'still'} camera: {costs[-1]:.3f} ms a frame")
    return int(max(costs) > 0.15)


if __name__ == "__main__":
    raise SystemExit(main())

"""The compositor and the glTF writer on a Timeline that has nothing of tennis in it."""

from dataclasses import dataclass, replace
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
from pygltflib import GLTF2
from scipy.spatial.transform import Rotation

from core.base.progress import Progress
from core.base.video.quality import quality
from core.output.export.gltf import TO_GLTF, timeline_glb
from core.output.render.compositor import Compositor
from core.output.render.video import write_video
from core.output.stadium.outlines import paint_quad
from core.world.ball import Ball
from core.world.camera import Camera
from core.world.field import Field, Markings, Plate, TexturedQuad
from core.world.light import daylight
from core.world.timeline import CameraShot, Impact, Overlay, Sound, Timeline
from tests.broadcast import standing_actor

SIZE, FRAMES, FLOOR = (640, 360), 30, (120, 120, 120)
SHIRTS = ["#ff0000", "#00ff00", "#0000ff", "#ffff00", "#ff00ff"]
FRONT = Camera(700, 319.5, 179.5, 0, 0.25, 0, 0, -12, 4)


@dataclass
class DanceFloor:
    quad = TexturedQuad(
        "floor",
        np.full((8, 8, 3), FLOOR, np.uint8),
        np.array([(-7.0, 5, 0), (7, 5, 0), (7, -5, 0), (-7, -5, 0)]),
    )

    def main_camera(self, size):
        return FRONT

    def plate(self, camera, size, *, moving):
        image = np.zeros((size[1], size[0], 3), np.uint8)
        paint_quad(self.quad, camera, image)
        return Plate(image, np.zeros(image.shape[:2], np.uint8))

    def geometry(self):
        edge = np.array([[(-7.0, -5, 0), (7, -5, 0), (7, -4.9, 0), (-7, -4.9, 0)]])
        return [self.quad], Markings(edge, (255, 255, 255))


def rolling(y):
    return lambda times: np.column_stack([times - 1, y + 0 * times, 0.2 + 0 * times])


@pytest.fixture(scope="module")
def timeline(empty_library):
    walk = np.linspace(0, 1, FRAMES)[:, None] * (0.6, 0)
    actors = [
        standing_actor(empty_library, f"dancer {k}", walk + np.array((1.6 * k - 3.5, k % 2)), shirt)
        for k, shirt in enumerate(SHIRTS)
    ]
    behind = [replace(FRONT, pan=np.pi + 0.01 * k, roll=0.05, y=12) for k in range(FRAMES - 15)]
    return Timeline(
        "Five dancers",
        Field(DanceFloor(), daylight(0.4)),
        SIZE,
        frame_rate=30,
        frame_count=FRAMES,
        actors=actors,
        shots=[CameraShot("front", [FRONT]), CameraShot("crane", behind, 15)],
        balls=[Ball(rolling(-3), 0.2, (255, 255, 0)), Ball(rolling(3.5), 0.2, (0, 128, 255))],
        overlays=[Overlay(np.full((10, 20, 3), 255, np.uint8), 2, 2, range(5, 10))],
        sounds=[Sound(0.5, Impact(300, 0.02, 0.5), 0.8)],
    )


def hue_at(image, pixel):
    u, v = np.rint(pixel).astype(int)
    hue, saturation, _ = cv2.cvtColor(image[v : v + 1, u : u + 1], cv2.COLOR_BGR2HSV)[0, 0]
    assert saturation > 150
    return 2 * int(hue)


@pytest.mark.parametrize("frame", [0, 14, 15, 29])
def test_five_actors_and_two_balls_are_drawn_where_each_camera_sees_them(timeline, frame):
    camera, image = timeline.shot_at(frame).camera(frame), Compositor(timeline).paint(frame).image
    assert (camera == FRONT) == (frame < 15)
    for actor, hue in zip(timeline.actors, (0, 120, 240, 60, 300), strict=True):
        chest = camera.pixel(*actor.position[frame], 1.35)
        assert abs((hue_at(image, chest) - hue + 180) % 360 - 180) <= 8
    for ball, hue in zip(timeline.balls, (180, 30), strict=True):
        pixel = camera.project(ball.positions(np.array([frame / 30]))[0])
        assert hue_at(image, pixel) == pytest.approx(hue, abs=8)


def test_the_nearer_actor_hides_the_further_from_either_side(timeline, empty_library):
    pair = [
        standing_actor(empty_library, shirt, np.tile((0.0, y), (FRAMES, 1)), shirt)
        for y, shirt in ((-0.3, "#00ff00"), (0.3, "#0000ff"))
    ]
    compositor = Compositor(replace(timeline, actors=pair, balls=()))
    for frame, y, hue in ((0, -0.3, 120), (15, 0.3, 240)):
        chest = timeline.shot_at(frame).camera(frame).pixel(0, y, 1.35)
        assert hue_at(compositor.paint(frame).image, chest) == pytest.approx(hue, abs=8)


def test_its_video_has_the_overlay_and_the_sound_on_time(timeline, tmp_path):
    write_video(timeline, out := tmp_path / "a.mp4", quality(Path("nowhere"), "draft"), Progress())
    with av.open(str(out)) as video:
        assert "Simulated" in video.metadata["comment"]
        corner = [frame.to_ndarray(format="gray")[6, 10] for frame in video.decode(video=0)]
    assert len(corner) == FRAMES
    assert np.flatnonzero(np.array(corner) > 200).tolist() == [5, 6, 7, 8, 9]
    with av.open(str(out)) as video:
        loud = next(each for each in video.decode(audio=0) if each.to_ndarray().max() > 0.3)
    assert loud.time == pytest.approx(0.5, abs=0.03)


def test_its_gltf_has_every_actor_and_ball_and_cameras_that_point_the_same_way(timeline):
    file = GLTF2.load_from_bytes(timeline_glb(timeline))
    nodes = {node.name: node for node in file.nodes}
    assert len(file.skins) == 5
    assert {"floor", "ball", "ball 2", "dancer 4 pelvis"} <= nodes.keys()
    for shot in timeline.shots:
        node, camera, place = nodes[f"{shot.name} camera"], shot.cameras[0], np.array([2.0, 1, 1])
        x, y, z = Rotation.from_quat(node.rotation).inv().apply(TO_GLTF @ place - node.translation)
        pixel = np.array([x, -y]) / -z * camera.focal_px + (camera.centre_u, camera.centre_v)
        assert pixel == pytest.approx(camera.project(place), abs=0.1)

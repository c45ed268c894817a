import cv2
import numpy as np
import pytest

from core.base.warping import warp
from core.library.venue import Venue
from core.output.render.canvas import Canvas, YuvPatch, as_yuv
from core.output.render.layer import Layer
from core.output.render.resample import resample
from core.output.stadium.net_occlusion import net_cover
from tests.drawn import CAMERA, empty_court


def test_repainting_dirty_rectangles_equals_converting_the_whole_frame():
    random = np.random.default_rng(0)
    plate, net = random.integers(0, 255, (60, 80, 3), np.uint8), np.zeros((60, 80), np.uint8)
    canvas = Canvas(plate, net)
    for _ in range(30):
        canvas.clear()
        for left, top in random.integers(-30, 90, (3, 2)).tolist():
            canvas.draw(Layer(random.integers(0, 255, (21, 17, 4), np.uint8), left, top))
        assert (canvas.frame() == Canvas(canvas.image, net).frame()).all()
    canvas.clear()
    assert (canvas.frame() == Canvas(plate, net).frame()).all()


def test_the_tape_hides_and_the_mesh_dims_only_what_is_behind_the_net():
    plate = empty_court()
    canvas = Canvas(plate, net_cover(Venue(plate, CAMERA)))
    red = Layer(np.full((720, 1280, 4), (0, 0, 255, 255), np.uint8), 0, 0)
    u, v = CAMERA.project(np.array([(1, 0, 0.91), (1, 0, 0.4), (1, 0, 1.5)])).round().astype(int).T
    canvas.draw(red, occluded=True)
    tape, mesh, above = canvas.image[v, u, 0] / plate[v, u, 0]
    assert (tape, above) == (1, 0) and 0.2 < mesh < 0.6
    canvas.draw(red)
    assert not canvas.image[v, u, 0].any()


def test_moving_least_squares_carries_a_control_point_and_holds_the_others():
    points = np.array([(20.0, 20), (80, 20), (50, 80), (50, 45)])
    moved = points + np.array([(0, 0), (0, 0), (12, 0), (0, 0)])
    image = np.zeros((100, 101, 4), np.uint8)
    for channel, (u, v) in enumerate(points.astype(int)):
        image[v - 2 : v + 3, u - 2 : u + 3, channel] = 255
    warped = warp(image, points, moved)
    for channel, place in enumerate(moved):
        moments = cv2.moments(warped[..., channel].copy())
        assert np.array([moments["m10"], moments["m01"]]) / moments["m00"] == pytest.approx(
            place, abs=1
        )


def test_a_patch_that_is_taken_off_leaves_no_trace():
    plate = np.random.default_rng(0).integers(0, 255, (60, 80, 3), np.uint8)
    canvas, covered = Canvas(plate, np.zeros((60, 80), np.uint8)), plate.copy()
    covered[10:30, 20:44] = 200
    assert (
        canvas.frame([YuvPatch.of(covered[10:30, 20:44].copy(), 20, 10)]) == as_yuv(covered)
    ).all()
    canvas.clear()
    assert (canvas.frame() == as_yuv(plate)).all()


def test_resampling_agrees_with_opencv():
    sprite = cv2.GaussianBlur(
        np.random.default_rng(0).integers(0, 255, (40, 30, 4), np.uint8), (0, 0), 1
    )
    expected = cv2.warpAffine(
        sprite, np.array([[1.13, 0, 2.3], [0, 1.13, 1.6]]), (40, 50), flags=cv2.INTER_CUBIC
    )
    assert (
        np.abs(resample(sprite, 1.13, 2.3, 1.6, 40, 50).astype(int) - expected)[3:44, 4:34].max()
        <= 3
    )

from dataclasses import replace

import cv2
import numpy as np
import pytest

from core.capture.vision.calibration import CameraTracker, calibrate
from core.capture.vision.court_files import find_court_in
from core.errors import InputError
from core.tennis import court
from tests.bench.courts import keypoint_errors
from tests.drawn import CAMERA, empty_court
from tests.shared_data import FOOTAGE, court_labels

IN_THE_AIR = np.array([(0, -11, 2.8), (3, 12, 1.0), (-5, 0, 1.07)])


@pytest.mark.parametrize("scale", [0.5, 1, 1.5])
def test_a_full_camera_is_recovered_so_heights_are_right_too(scale):
    true = CAMERA.resized(scale)
    view = calibrate(empty_court(true, (int(1280 * scale), int(720 * scale))))
    assert np.abs(view.keypoints - true.project(court.KEYPOINTS)).max() < scale
    assert np.abs(view.camera.project(IN_THE_AIR) - true.project(IN_THE_AIR)).max() < 1.5 * scale


def test_pans_and_zooms_are_followed_and_a_cutaway_has_no_camera():
    tracker = CameraTracker()
    for frame in range(12):
        true = replace(CAMERA, pan=0.003 * frame, focal_px=1750 - 8 * frame)
        found = tracker.follow(empty_court(true))
        assert np.abs(found.project(court.KEYPOINTS) - true.project(court.KEYPOINTS)).max() < 1
    assert tracker.follow(np.full((720, 1280, 3), 90, np.uint8)) is None
    assert tracker.follow(empty_court(true)) is not None


def test_noise_and_grids_are_not_courts():
    noise = np.random.default_rng(0).integers(0, 255, (720, 1280, 3), np.uint8)
    grid = np.zeros_like(noise)
    grid[::60], grid[:, ::60] = 255, 255
    for image in (noise, cv2.blur(noise, (5, 5)), grid, noise[:3, :2]):
        assert calibrate(np.ascontiguousarray(image)) is None


def test_corners_by_hand_give_a_camera_where_there_are_no_lines():
    view = calibrate(np.full((720, 1280, 3), 90, np.uint8), CAMERA.project(court.KEYPOINTS[:4]))
    assert np.abs(view.camera.project(IN_THE_AIR) - CAMERA.project(IN_THE_AIR)).max() < 1


@pytest.mark.parametrize("order", [[0, 1, 3, 2], [1, 0, 3, 2], [3, 2, 1, 0], [0, 0, 0, 0]])
def test_corners_in_the_wrong_order_are_refused(order):
    with pytest.raises(InputError, match="far left, far right"):
        calibrate(empty_court(), CAMERA.project(court.KEYPOINTS[order]))


def test_real_stills(data):
    errors = [keypoint_errors(*still) for still in list(court_labels().items())[::6]]
    assert (np.array(errors) <= 7).mean() > 0.95


def test_a_video_that_opens_on_a_close_up_and_videos_of_other_sports(data):
    assert find_court_in(FOOTAGE / "turin" / "point_13.mp4").frame > 0
    for path in (FOOTAGE / "other-sports").iterdir():
        assert find_court_in(path) is None

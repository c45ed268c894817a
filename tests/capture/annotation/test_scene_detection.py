from dataclasses import replace

import cv2
import numpy as np
import pytest

from core.base.video.reader import open_video
from core.capture.vision.scene_detection import (
    BLANK,
    NO_COURT,
    OTHER_CAMERA,
    STILL,
    detect_scenes,
    with_one_main_camera,
)
from tests.drawn import CAMERA, empty_court, save_video


@pytest.mark.slow
def test_cuts_cards_fades_and_frozen_pictures_are_told_from_play(tmp_path):
    court = empty_court()
    crowd = cv2.resize(np.random.default_rng(0).integers(0, 255, (9, 16, 3), np.uint8), (1280, 720))
    card = cv2.putText(np.zeros_like(court), "SET 2", (500, 380), 0, 3, (255, 255, 255), 6)
    play = [
        cv2.circle(court.copy(), (200 + 14 * frame, 640), 25, (0, 0, 0), -1) for frame in range(50)
    ]
    fading = [cv2.convertScaleAbs(play[-1], alpha=share) for share in np.linspace(0.8, 0, 10)]
    pictures = [*[card] * 20, *play, *[crowd] * 30, *play, *fading, *[card] * 10, *[court] * 120]
    scenes = detect_scenes(open_video(save_video(tmp_path / "a.mp4", pictures)))
    reasons = [scene.skipped for scene in scenes for _ in range(scene.first, scene.last + 1)]
    assert reasons[:150] == [BLANK] * 20 + [None] * 50 + [NO_COURT] * 30 + [None] * 50
    assert None not in reasons[150:] and set(reasons[172:]) == {STILL}
    assert len(reasons) == len(pictures)


def test_light_that_changes_slowly_is_no_fade(tmp_path):
    court = empty_court()
    pictures = [cv2.convertScaleAbs(court, alpha=share) for share in np.linspace(0.65, 1, 90)]
    (scene,) = detect_scenes(open_video(save_video(tmp_path / "a.mp4", pictures)))
    assert (scene.first, scene.last, scene.skipped) == (0, 89, None)


def test_a_low_camera_is_the_main_one_only_where_there_is_hardly_another(tmp_path):
    low = empty_court(replace(CAMERA, focal_px=1100, tilt=0.12, y=-21, z=2.3))

    def surveyed(name, picture):
        video = open_video(save_video(tmp_path / name, [picture] * 30))
        return video, detect_scenes(video)

    def reasons(*videos):
        return [scene.skipped for scenes in with_one_main_camera(videos) for scene in scenes]

    club, broadcast = surveyed("low.mp4", low), surveyed("high.mp4", empty_court())
    assert reasons(club) == [None]
    assert reasons(club, club, broadcast) == [OTHER_CAMERA, OTHER_CAMERA, None]

import cv2
import numpy as np
import pytest

from core.base.video.reader import open_video
from core.base.video.sound import STEP, onsets
from tests.awkward_files import SHAPES, ffmpeg, reshaped
from tests.drawn import empty_court, save_video

SPEED = 200
"""Pixels a second, of a red disc."""


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    court = empty_court()
    pictures = [
        cv2.circle(court.copy(), (300 + SPEED * frame // 25, 600), 30, (0, 0, 255), -1)
        for frame in range(12)
    ]
    return save_video(tmp_path_factory.mktemp("source") / "source.mp4", pictures)


@pytest.mark.parametrize("name", SHAPES)
def test_a_file_of_any_shape_shows_the_same_thing_at_the_same_time(source, tmp_path, name):
    video = open_video(reshaped(source, tmp_path, name))
    frames = list(video.frames())
    assert len(frames) == len(video) >= 10
    # At another rate a picture is shown up to one frame of the source away from its own time.
    tolerance = 7 if "fps" in name or name == "interlaced.ts" else 2
    for frame in frames:
        picture = frame.pixels()
        assert min(picture.shape[:2]) <= 1080
        rows, columns = np.nonzero((picture[..., 2] > 200) & (picture[..., 1] < 70))
        scale = 1280 / picture.shape[1]
        assert scale * columns.mean() == pytest.approx(
            300 + SPEED * video.times[frame.index], abs=tolerance
        )
        assert scale * (rows.mean() - len(picture) / 2) == pytest.approx(240, abs=3)
        assert np.ptp(rows) == pytest.approx(np.ptp(columns), abs=5)


def test_a_knock_is_heard_at_its_time_and_a_silent_file_has_no_sound(source, tmp_path):
    knock = "aevalsrc='(random(0)-0.5)*(0.01+between(t,0.3,0.31))':d=0.48"
    ffmpeg("-i", source, "-f", "lavfi", "-i", knock, "-c:v", "copy", tmp_path / "a.mp4")
    assert STEP * onsets(open_video(tmp_path / "a.mp4")).argmax() == pytest.approx(0.3, abs=0.02)
    assert not len(onsets(open_video(source)))

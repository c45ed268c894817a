import os
import subprocess
import sys

import numpy as np

from core.base.video.reader import open_video
from core.capture.vision.calibration import calibrate
from core.capture.vision.networks import Networks
from core.capture.vision.tracking import PairTracker, standing_point
from tests.shared_data import FOOTAGE


def test_telemetry_is_off_before_onnxruntime_is_imported():
    script = """
import os, sys
class Watch:
    def find_spec(self, name, *_):
        if name.startswith("onnxruntime."):
            sys.exit(7 if os.environ.get("ORT_DISABLE_TELEMETRY") == "1" else 1)
sys.meta_path.insert(0, Watch())
from core.capture.vision.runtime import BatchRunner, probe_graph
BatchRunner(probe_graph(), print)
"""
    environment = {k: v for k, v in os.environ.items() if k != "ORT_DISABLE_TELEMETRY"}
    assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == 7


def test_the_players_are_found_and_not_the_line_judges_or_ball_kids(data, models):
    frames = open_video(FOOTAGE / "miami" / "a.mp4").frames()
    image = next(frame for frame in frames if frame.index == 119).pixels()
    camera = calibrate(image).camera
    poses = PairTracker(Networks()).follow(image, camera)
    for end, pixel in (("near", (506, 845)), ("far", (1060, 276))):
        assert np.linalg.norm(camera.project(standing_point(poses[end], camera)) - pixel) < 25

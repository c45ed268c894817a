import os
import subprocess
import sys

import numpy as np
import pytest

from core.base.video.reader import open_video
from core.capture.vision import model_store
from core.capture.vision.calibration import calibrate
from core.capture.vision.networks import Networks, choose_providers
from core.capture.vision.tracking import PlayerTracker, standing_point
from core.errors import InputError
from tests.shared_data import FOOTAGE


def test_models_install_from_a_folder_and_a_damaged_one_is_replaced(models, tmp_path, monkeypatch):
    installed = model_store.cache_folder()
    monkeypatch.setenv("SHOTCYCLE_MODELS", str(tmp_path))
    model_store.POSE.path.write_bytes(b"damaged")
    with pytest.raises(InputError, match="shotcycle models pull"):
        model_store.require_models()
    model_store.pull_models(installed, print)
    assert not model_store.missing_models()


def test_a_model_with_the_wrong_hash_is_not_installed(tmp_path, monkeypatch):
    monkeypatch.setenv("SHOTCYCLE_MODELS", str(tmp_path / "cache"))
    (tmp_path / model_store.DETECTOR.name).write_bytes(b"something else")
    with pytest.raises(InputError, match="SHA-256"):
        model_store.pull_models(tmp_path, print)
    assert not list((tmp_path / "cache").iterdir())


def test_a_gpu_is_preferred_and_a_remote_provider_is_never_used():
    available = ["AzureExecutionProvider", "CPUExecutionProvider", "CUDAExecutionProvider"]
    assert choose_providers(available) == ["CUDAExecutionProvider", "CPUExecutionProvider"]


def test_telemetry_is_off_before_onnxruntime_is_imported():
    script = """
import os, sys
class Watch:
    def find_spec(self, name, *_):
        if name == "onnxruntime":
            sys.exit(7 if os.environ.get("ORT_DISABLE_TELEMETRY") == "1" else 1)
sys.meta_path.insert(0, Watch())
from core.capture.vision.networks import Networks
Networks()
"""
    environment = {k: v for k, v in os.environ.items() if k != "ORT_DISABLE_TELEMETRY"}
    assert subprocess.run([sys.executable, "-c", script], env=environment).returncode == 7


def test_the_players_are_found_and_not_the_line_judges_or_ball_kids(data, models):
    frames = open_video(FOOTAGE / "miami" / "a.mp4").frames()
    image = next(frame for frame in frames if frame.index == 119).pixels()
    camera, networks = calibrate(image).camera, Networks()
    for end, pixel in (("near", (506, 845)), ("far", (1060, 276))):
        pose = PlayerTracker(end, networks).follow(image, camera)
        assert np.linalg.norm(camera.project(standing_point(pose, camera)) - pixel) < 25

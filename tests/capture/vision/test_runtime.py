"""Batches and devices. There is no GPU in the tests: the CPU's provider plays one."""

import os

import cv2
import numpy as np
import pytest

from core.capture.vision import runtime
from core.capture.vision.model_store import DETECTOR
from core.capture.vision.networks import Networks
from core.capture.vision.observation import Observation
from core.capture.vision.runtime import CPU, BatchRunner, Graph, gpu_providers, probe_graph
from core.library.library import Library
from core.output.render.compositor import Compositor
from farm.health import run_checks
from tests.broadcast import drawn_timeline, studio_point
from tests.drawn import Warnings

ONES = np.ones((1, *probe_graph().shape), np.float32)


class GpuBuild:
    """onnxruntime as its GPU build behaves, according to its source."""

    def __init__(self, real, fault):
        self.real, self.fault, self.loaded, self.runs = real, fault, False, 0
        self.SessionOptions = real.SessionOptions

    def get_available_providers(self):
        return [f"{name}ExecutionProvider" for name in ("Azure", "Tensorrt", "CUDA", "CPU")]

    def preload_dlls(self):
        self.loaded = self.fault != "libraries"
        if not self.loaded:
            print("Failed to load libcublas")

    def InferenceSession(self, content, options, providers, enable_fallback):
        session = self.real.InferenceSession(content, options, ["CPUExecutionProvider"])
        if providers[0][0] != "CUDAExecutionProvider":
            return session
        if not self.loaded:
            os.write(2, b"\x1b[1;31mFailed to create CUDAExecutionProvider\x1b[m\n")
            return session
        if self.fault == "driver":
            raise RuntimeError("CUDA failure 35: driver version is insufficient")
        on_cpu = session.run

        def run(*arguments):
            self.runs += 1
            if self.fault == "memory" and self.runs > 1:
                raise RuntimeError("out of memory")
            return [each + (self.fault == "results") for each in on_cpu(*arguments)]

        session.run, session.get_providers = run, lambda: ["CUDAExecutionProvider"]
        return session


@pytest.fixture
def gpu(monkeypatch):
    build = GpuBuild(runtime._onnxruntime(), None)
    monkeypatch.setattr(runtime, "_onnxruntime", lambda: build)
    monkeypatch.delenv("SHOTCYCLE_GPU")
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    return build


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("libraries", "Failed to load libcublas"),
        ("driver", "driver version is insufficient"),
        ("results", "not those of the CPU"),
        ("memory", "out of memory"),
    ],
)
def test_a_failing_gpu_is_one_warning_and_the_cpu_takes_over(gpu, capfd, fault, reason):
    gpu.fault, warnings = fault, []
    runner = BatchRunner(probe_graph(), warnings.append)
    assert [runner(ONES)[0].max() for _ in range(2)] == [27, 27]
    assert runner.device == CPU and len(warnings) == 1 and reason in warnings[0]
    assert capfd.readouterr() == ("", "")


def test_no_remote_provider_is_tried_and_no_gpu_that_is_hidden(gpu, monkeypatch):
    assert gpu_providers() == ["CUDA"]
    for name, value in (("CUDA_VISIBLE_DEVICES", ""), ("SHOTCYCLE_GPU", "off")):
        with monkeypatch.context() as changed:
            changed.setenv(name, value)
            assert gpu_providers() == []


@pytest.mark.parametrize(("fault", "device"), [(None, "CUDA"), ("driver", "CPU")])
def test_doctor_says_where_a_model_really_ran(gpu, tmp_path, monkeypatch, fault, device):
    monkeypatch.setenv("SHOTCYCLE_MODELS", str(tmp_path))
    gpu.fault, progress = fault, Warnings()
    (result,) = (each for each in run_checks(tmp_path, None, progress) if each.part == "gpu")
    assert result.detail.startswith(f"Ran a test model on {device}")
    assert any("CUDA failed" in message for message in progress.messages) == bool(fault)


@pytest.fixture(scope="module")
def pictures(models, tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("drawn"))
    compositor = Compositor(drawn_timeline(library, studio_point(library), (1280, 720)))
    frames = (compositor.frame(number).reshape(-1, 1280) for number in range(30, 41))
    return [cv2.cvtColor(frame, cv2.COLOR_YUV2BGR_I420) for frame in frames]


def observed(pictures, networks, scratch):
    with scratch.open("w+b") as file:
        seen = Observation(len(pictures), networks, file, None)
        for number, picture in enumerate(pictures):
            seen.see(number / 25, picture)
        seen.finish()
        return list(seen.crops())


def test_batches_on_a_gpu_give_what_single_frames_give_on_the_cpu(pictures, request, tmp_path):
    singly = observed(pictures, Networks(), tmp_path / "a")
    gpu, networks = request.getfixturevalue("gpu"), Networks()
    assert set(networks.devices.values()) == {"CUDA"}
    before, batched = gpu.runs, observed(pictures, networks, tmp_path / "b")
    assert len(singly) == len(batched) == 2 * len(pictures) > gpu.runs - before
    for one, other in zip(singly, batched, strict=True):
        assert one.mask.max() > 200 and np.abs(one.mask.astype(int) - other.mask).max() <= 1
        assert other.sighted.pose == pytest.approx(one.sighted.pose, abs=1e-3)
        assert other.sighted.landmarks == pytest.approx(one.sighted.landmarks, abs=1e-3)


def test_a_batch_of_pictures_gives_the_people_that_the_published_detector_finds(pictures):
    views = [
        picture[top : top + 416, 432:848] for picture, top in ((pictures[0], 0), (pictures[9], 304))
    ]
    published = BatchRunner(
        Graph("people", DETECTOR.path.read_bytes, (3, 416, 416), ["dets"]), print
    )
    for view, found in zip(views, Networks().people(views), strict=True):
        expected = published(view.transpose(2, 0, 1)[None].astype(np.float32))[0][0]
        assert len(found) and found == pytest.approx(expected[expected[:, 4] > 0.3], abs=0.01)


def test_without_onnxruntime_opencv_gives_the_same_and_the_user_is_told(pictures, monkeypatch):
    expected = Networks().people(pictures[:1])[0]
    poses = Networks().poses(pictures[0], expected[:2])
    monkeypatch.setattr(runtime, "find_spec", lambda name: None)
    networks = Networks()
    assert networks.people(pictures[:1])[0] == pytest.approx(expected, abs=0.05)
    assert np.array(networks.poses(pictures[0], expected[:2])) == pytest.approx(
        np.array(poses), abs=1e-3
    )
    assert "install 'onnxruntime>=" in networks.warnings[0]

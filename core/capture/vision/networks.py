"""Runs the three vision models: a detector of people, a 2D pose estimator and a body segmenter."""

import os
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

import cv2
import numpy as np

from core.base.arrays import Array
from core.capture.vision import model_store
from core.world import skeleton

_GPU_PROVIDERS = ("CUDAExecutionProvider", "ROCMExecutionProvider", "DmlExecutionProvider")
_DETECTOR_SIDE = 416
_DETECTOR_THRESHOLD = 0.3
_POSE_SIZE = (192, 256)
_POSE_MEAN = (123.675, 116.28, 103.53)
_POSE_SPREAD = np.array([58.395, 57.12, 57.375], np.float32)[:, None, None]
_MASK_SIDE = 256
_LANDMARKS = np.array(
    [(k, k) for k in (0, 2, 5, 7, 8, *range(11, 17), *range(23, 29))]
    + [(7, 8), (11, 12), (23, 24)]
    + [(k, k) for k in (31, 32, 31, 32, 29, 30)]
)
"""Each of our joints lies midway between two of BlazePose's. It has no crown and no small toes."""
_STDERR_LOCK = threading.Lock()


class Perception(Protocol):
    """What tracking asks of the models. Pictures are BGR and coordinates are their pixels."""

    def people(self, image: Array) -> Array:
        """(n, 5): left, top, right, bottom and score of each person."""

    def pose(self, image: Array, box: Array) -> Array:
        """(26, 3): each joint of the person in the box, with its confidence."""

    def body(self, image: Array, pose: Array) -> tuple[Array, Array]:
        """The posed person's mask, (height, width) uint8, and their joints (26, 3) in metres
        from the hips: right, down and away."""


def choose_providers(available: list[str]) -> list[str]:
    """A GPU when the installed onnxruntime has one, then the CPU. Never a remote provider."""
    return [name for name in _GPU_PROVIDERS if name in available] + ["CPUExecutionProvider"]


def gpu_providers() -> list[str]:
    return choose_providers(_onnxruntime().get_available_providers())[:-1]


def _onnxruntime() -> Any:
    # onnxruntime sends telemetry unless this is set before it is first imported.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    return onnxruntime


def _onnx_session(path: Path) -> Any:
    onnxruntime = _onnxruntime()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = 3
    providers = choose_providers(onnxruntime.get_available_providers())
    return onnxruntime.InferenceSession(str(path), options, providers=providers)


@contextmanager
def _stderr_silenced() -> Iterator[None]:
    """LiteRT announces its CPU delegate straight to the file descriptor, and has no switch."""
    with _STDERR_LOCK, Path(os.devnull).open("w") as nowhere:
        original = os.dup(2)
        os.dup2(nowhere.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(original, 2)
            os.close(original)


class Networks:
    """YOLOX, RTMPose and BlazePose on one thread. Each worker needs its own."""

    def __init__(self, paths: Mapping[str, Path] | None = None) -> None:
        """`paths` has the models by SHA-256, if they are not the installed ones."""
        from ai_edge_litert.interpreter import Interpreter

        detector, pose, segmenter = (
            paths[m.sha256] if paths else m.path for m in model_store.MODELS
        )
        self._detector, self._poser = _onnx_session(detector), _onnx_session(pose)
        self._segmenter = Interpreter(str(segmenter), num_threads=1)
        with _stderr_silenced():
            self._segmenter.allocate_tensors()
        self._mask_input = self._segmenter.get_input_details()[0]["index"]
        outputs = {out["name"]: out["index"] for out in self._segmenter.get_output_details()}
        self._mask_output, self._landmark_output = outputs["Identity_2"], outputs["Identity_4"]
        self.inference_seconds = 0.0
        """CPU time spent inside the models alone, without preparing their inputs."""

    def people(self, image: Array) -> Array:
        scale = _DETECTOR_SIDE / max(image.shape[:2])
        small = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        canvas = np.full((1, 3, _DETECTOR_SIDE, _DETECTOR_SIDE), 114, np.float32)
        canvas[0, :, : small.shape[0], : small.shape[1]] = small.transpose(2, 0, 1)
        with self._timed():
            found = self._detector.run(["dets"], {"input": canvas})[0][0]
        boxes: Array = found[found[:, 4] > _DETECTOR_THRESHOLD] / (scale, scale, scale, scale, 1)
        return boxes

    def pose(self, image: Array, box: Array) -> Array:
        width, height = _POSE_SIZE
        step = 1.25 * max((box[2] - box[0]) / width, (box[3] - box[1]) / height)
        origin = (box[:2] + box[2:4]) / 2 - step * np.array(_POSE_SIZE) / 2
        crop = _sample(image, np.column_stack([np.eye(2) * step, origin]), _POSE_SIZE)
        blob = cv2.dnn.blobFromImage(crop, mean=_POSE_MEAN, swapRB=True) / _POSE_SPREAD
        with self._timed():
            across, down = self._poser.run(["simcc_x", "simcc_y"], {"input": blob})
        pixels = np.column_stack([across[0].argmax(axis=1), down[0].argmax(axis=1)]) / 2
        confidence = np.minimum(across[0].max(axis=1), down[0].max(axis=1))
        return np.column_stack([origin + pixels * step, confidence])

    def body(self, image: Array, pose: Array) -> tuple[Array, Array]:
        hip = pose[skeleton.HIPS, :2].mean(axis=0)
        down = hip - pose[skeleton.SHOULDERS, :2].mean(axis=0) + (0, 1e-3)
        step = 2.5 * np.linalg.norm(pose[:, :2] - hip, axis=1).max() / _MASK_SIDE
        du, dv = down * step / np.linalg.norm(down)
        turn = np.array([[dv, du], [-du, dv]])
        to_image = np.column_stack([turn, hip - turn @ (_MASK_SIDE / 2, _MASK_SIDE / 2)])
        crop = cv2.cvtColor(_sample(image, to_image, (_MASK_SIDE, _MASK_SIDE)), cv2.COLOR_BGR2RGB)
        self._segmenter.set_tensor(self._mask_input, crop[None] * np.float32(1 / 255))
        with self._timed():
            self._segmenter.invoke()
        logits = self._segmenter.get_tensor(self._mask_output)[0, :, :, 0]
        probability = (255.4 / (1 + cv2.exp(-logits.clip(-20, 20)))).astype(np.uint8)
        joints = (
            self._segmenter.get_tensor(self._landmark_output)
            .reshape(-1, 3)[_LANDMARKS]
            .mean(axis=1)
        )
        joints[:, :2] = joints[:, :2] @ (turn.T / step)
        return cv2.warpAffine(probability, to_image, (image.shape[1], image.shape[0])), joints

    @contextmanager
    def _timed(self) -> Iterator[None]:
        start = time.thread_time()
        yield
        self.inference_seconds += time.thread_time() - start


def _sample(image: Array, to_image: Array, size: tuple[int, int]) -> Array:
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, to_image, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)

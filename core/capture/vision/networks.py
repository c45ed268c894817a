"""Runs the three vision models: a detector of people, a 2D pose estimator and a body segmenter."""

import time
from collections.abc import Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Protocol

import cv2
import numpy as np

from core.base.arrays import Array
from core.base.extras import install_command
from core.capture.vision import detector_graph, model_store
from core.capture.vision.runtime import CPU, BatchRunner, Graph, has_onnxruntime, litert_run
from core.world import skeleton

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
_MASK_OUTPUTS = ["Identity_2", "Identity_4"]
"""The mask's logits, and the landmarks in metres."""
_GPU_BATCH_FRAMES = 8


class Perception(Protocol):
    """What tracking asks of the models. Pictures are BGR and coordinates are their pixels. Each
    call is one batch."""

    warnings: list[str]
    """Of whatever makes them slower than they could be."""

    @property
    def batch_frames(self) -> int:
        """How many frames' crops to gather for `bodies`."""

    def people(self, images: Sequence[Array]) -> list[Array]:
        """For each picture (n, 5): left, top, right, bottom and score of each person."""

    def poses(self, image: Array, boxes: Sequence[Array]) -> list[Array]:
        """For each box (26, 3): each joint of the person in it, with its confidence."""

    def bodies(self, posed: Sequence[tuple[Array, Array]]) -> list[tuple[Array, Array]]:
        """For each picture and pose: that person's mask, (height, width) uint8, and their joints
        (26, 3) in metres from the hips: right, down and away."""


class Networks:
    """YOLOX, RTMPose and BlazePose on one thread. Each worker needs its own."""

    def __init__(self, paths: Mapping[str, Path] | None = None) -> None:
        """`paths` has the models by SHA-256, if they are not the installed ones."""
        files = [paths[model.sha256] if paths else model.path for model in model_store.MODELS]
        detector, poser, segmenter = graphs(*files)
        self.warnings: list[str] = []
        if not has_onnxruntime():
            self.warnings.append(
                "onnxruntime is not installed, so OpenCV runs the models, more slowly. Run: "
                + install_command("cpu")
            )
        self._detector = BatchRunner(detector, self.warnings.append)
        self._poser = BatchRunner(poser, self.warnings.append)
        on_cpu = litert_run(files[2], _MASK_OUTPUTS)
        self._segmenter = BatchRunner(segmenter, self.warnings.append, on_cpu)
        self.inference_seconds = 0.0
        """CPU time spent inside the models alone, without preparing their inputs."""

    @property
    def devices(self) -> dict[str, str]:
        """Where each model runs, by its job."""
        runners = self._detector, self._poser, self._segmenter
        return {m.job: each.device for m, each in zip(model_store.MODELS, runners, strict=True)}

    @property
    def batch_frames(self) -> int:
        return 1 if self._segmenter.device == CPU else _GPU_BATCH_FRAMES

    def people(self, images: Sequence[Array]) -> list[Array]:
        scales = [_DETECTOR_SIDE / max(image.shape[:2]) for image in images]
        canvases = np.full((len(images), 3, _DETECTOR_SIDE, _DETECTOR_SIDE), 114, np.float32)
        for canvas, image, scale in zip(canvases, images, scales, strict=True):
            small = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
            canvas[:, : small.shape[0], : small.shape[1]] = small.transpose(2, 0, 1)
        results = self._run(self._detector, canvases)
        return [
            detector_graph.suppressed(boxes / scale, scores, _DETECTOR_THRESHOLD)
            for (boxes, scores), scale in zip(results, scales, strict=True)
        ]

    def poses(self, image: Array, boxes: Sequence[Array]) -> list[Array]:
        maps = [_pose_window(box) for box in boxes]
        blobs = np.empty((len(boxes), 3, *_POSE_SIZE[::-1]), np.float32)
        for blob, to_image in zip(blobs, maps, strict=True):
            crop = _sample(image, to_image, _POSE_SIZE)
            np.divide(
                cv2.dnn.blobFromImage(crop, mean=_POSE_MEAN, swapRB=True)[0], _POSE_SPREAD, blob
            )
        poses = []
        for (across, down), to_image in zip(self._run(self._poser, blobs), maps, strict=True):
            pixels = np.column_stack([across.argmax(axis=1), down.argmax(axis=1)]) / 2
            confidence = np.minimum(across.max(axis=1), down.max(axis=1))
            poses.append(np.column_stack([to_image[:, 2] + pixels * to_image[0, 0], confidence]))
        return poses

    def bodies(self, posed: Sequence[tuple[Array, Array]]) -> list[tuple[Array, Array]]:
        maps = [_body_window(pose) for _, pose in posed]
        blobs = np.empty((len(posed), _MASK_SIDE, _MASK_SIDE, 3), np.float32)
        for blob, (image, _), to_image in zip(blobs, posed, maps, strict=True):
            crop = _sample(image, to_image, (_MASK_SIDE, _MASK_SIDE))
            np.multiply(cv2.cvtColor(crop, cv2.COLOR_BGR2RGB), np.float32(1 / 255), blob)
        bodies, results = list[tuple[Array, Array]](), self._run(self._segmenter, blobs)
        for (logits, landmarks), (image, _), to_image in zip(results, posed, maps, strict=True):
            probability = (255.4 / (1 + cv2.exp(-logits[..., 0].clip(-20, 20)))).astype(np.uint8)
            joints, turn = landmarks.reshape(-1, 3)[_LANDMARKS].mean(axis=1), to_image[:, :2]
            joints[:, :2] = joints[:, :2] @ (turn.T / np.linalg.norm(turn[0]))
            bodies.append((cv2.warpAffine(probability, to_image, image.shape[1::-1]), joints))
        return bodies

    def _run(self, model: BatchRunner, batch: Array) -> list[tuple[Array, ...]]:
        """The outputs of each input."""
        start = time.thread_time()
        outputs = model(batch) if len(batch) else []
        self.inference_seconds += time.thread_time() - start
        return list(zip(*outputs, strict=True))


def graphs(detector: Path, poser: Path, segmenter: Path) -> tuple[Graph, Graph, Graph]:
    """The three model files as ONNX graphs that take batches."""
    jobs, side = [model.job for model in model_store.MODELS], _DETECTOR_SIDE
    return (
        Graph(jobs[0], partial(_detector, detector), (3, side, side), detector_graph.OUTPUTS),
        Graph(jobs[1], poser.read_bytes, (3, *_POSE_SIZE[::-1]), ["simcc_x", "simcc_y"]),
        Graph(jobs[2], partial(_segmenter, segmenter), (_MASK_SIDE, _MASK_SIDE, 3), _MASK_OUTPUTS),
    )


def _detector(path: Path) -> bytes:
    return bytes(detector_graph.batched_detector(path.read_bytes()).SerializeToString())


@cache
def _segmenter(path: Path) -> bytes:
    # Only a GPU needs it, and LiteRT's schema is slow to import.
    from core.capture.vision.tflite_graph import tflite_as_onnx

    return bytes(tflite_as_onnx(path.read_bytes(), _MASK_OUTPUTS).SerializeToString())


def _pose_window(box: Array) -> Array:
    """(2, 3): from the pose model's pixels to the picture's."""
    width, height = _POSE_SIZE
    step = 1.25 * max((box[2] - box[0]) / width, (box[3] - box[1]) / height)
    origin = (box[:2] + box[2:4]) / 2 - step * np.array(_POSE_SIZE) / 2
    return np.column_stack([np.eye(2) * step, origin])


def _body_window(pose: Array) -> Array:
    """(2, 3): likewise for the segmenter, which wants the trunk upright and the hips central."""
    hip = pose[skeleton.HIPS, :2].mean(axis=0)
    down = hip - pose[skeleton.SHOULDERS, :2].mean(axis=0) + (0, 1e-3)
    step = 2.5 * np.linalg.norm(pose[:, :2] - hip, axis=1).max() / _MASK_SIDE
    du, dv = down * step / np.linalg.norm(down)
    turn = np.array([[dv, du], [-du, dv]])
    return np.column_stack([turn, hip - turn @ (_MASK_SIDE / 2, _MASK_SIDE / 2)])


def _sample(image: Array, to_image: Array, size: tuple[int, int]) -> Array:
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, to_image, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)

"""Checks the parts that work depends on, by trying them."""

import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from core.base.extras import install_command, is_installed, uninstall_command
from core.base.files import can_write_into, nearest_existing
from core.base.kernel_cache import kernel_folders
from core.base.machine import cores, gpu_allowed
from core.base.progress import Progress
from core.base.version import build
from core.base.video.decoder import working_device
from core.base.video.encoder_trial import with_encoder_chosen
from core.base.video.program import RECOMMENDATION, choose_ffmpeg
from core.base.video.quality import quality
from core.base.video.reader import count_frames, open_video
from core.base.video.writer import encode
from core.capture.vision.model_store import cache_folder, missing_models
from core.capture.vision.networks import Networks
from core.capture.vision.runtime import CPU, BatchRunner, probe_graph
from core.errors import InputError, explained
from core.library.library import Library
from core.players.behavior.roster import Roster
from farm.addresses import checked_farm
from farm.ledger import Ledger
from farm.ray_pool import RayPool
from farm.ray_session import ray_session

State: TypeAlias = Literal["ok", "note", "fault"]
_SAMPLE_FRAMES, _SAMPLE_SIDE_PX = 3, 256
_ONNXRUNTIME_BUILDS = ("onnxruntime", "onnxruntime-gpu")
_LOW_DISK_BYTES = 2 * 2**30
"""Below this, a long render or an ingest may fill the disk."""


@dataclass(frozen=True)
class CheckResult:
    """One line of `shotcycle doctor`: the part that was tried, its state, and what was found."""

    part: str
    state: State
    detail: str


def run_checks(
    home: Path, farm: str | None = None, progress: Progress | None = None
) -> list[CheckResult]:
    progress = progress or Progress()
    checks: dict[str, Callable[[], tuple[State, str]]] = {
        "version": lambda: ("ok", build()),
        "ffmpeg": partial(_ffmpeg, home),
        "models": _models,
        "gpu": partial(_gpu, progress),
        "codecs": partial(_codecs, home, progress),
        "kernels": _kernels,
        "disk": partial(_disk, home),
        "workspace": partial(_workspace, home),
        "cluster": partial(_cluster, home, farm),
    }
    results = []
    for part, check in checks.items():
        try:
            results.append(CheckResult(part, *check()))
        except Exception as error:
            results.append(CheckResult(part, "fault", str(explained(error))))
    return results


def _ffmpeg(home: Path) -> tuple[State, str]:
    choice = choose_ffmpeg()
    name = f"{choice.used.path} ({choice.used.version})"
    if count_frames(_sample_video(home)) != _SAMPLE_FRAMES:
        return "fault", f"{name} loses frames. {RECOMMENDATION}"
    if choice.used == choice.on_path:
        return "ok", f"{name} encodes H.264"
    why = choice.warning or "There is no ffmpeg on PATH, so the bundled one is used."
    return "note", f"{why} {name} encodes H.264. {RECOMMENDATION}"


def _sample_video(home: Path) -> bytes:
    ramp = np.tile(np.arange(_SAMPLE_SIDE_PX, dtype=np.uint8), _SAMPLE_SIDE_PX * 3 // 2)
    return encode([ramp] * _SAMPLE_FRAMES, (_SAMPLE_SIDE_PX,) * 2, 25, quality(home))


def _codecs(home: Path, progress: Progress) -> tuple[State, str]:
    faults: list[str] = []
    encoder = with_encoder_chosen(quality(home), cores(), faults.append).encoder
    with tempfile.NamedTemporaryFile(suffix=".mp4") as file:
        Path(file.name).write_bytes(_sample_video(home))
        sample = open_video(Path(file.name)).excerpt(0, _SAMPLE_FRAMES - 1)
        device = gpu_allowed() and working_device(sample.coding, list(sample.packets()))
    for fault in faults:
        progress.warn(fault)
    detail = f"H.264 is decoded by {device or 'the CPU'} and encoded by {encoder}"
    return "note" if faults else "ok", detail


def _models() -> tuple[State, str]:
    if missing_models():
        return "note", "Not installed. Only ingest needs them: shotcycle models pull"
    return "ok", f"in {cache_folder()}"


def _gpu(progress: Progress) -> tuple[State, str]:
    """Where the models really ran. Without their files, a small one of our own stands in."""
    warnings: list[str] = []
    if missing_models():
        runner = BatchRunner(probe_graph(), warnings.append)
        runner(np.zeros((1, *probe_graph().shape), np.float32))
        devices = {"a test model": runner.device}
    else:
        networks, picture = Networks(), np.zeros((_SAMPLE_SIDE_PX, _SAMPLE_SIDE_PX, 3), np.uint8)
        networks.people([picture])
        (pose,) = networks.poses(picture, [np.array([0, 0, *picture.shape[:2]])])
        networks.bodies([(picture, pose)])
        devices, warnings = networks.devices, networks.warnings
    for warning in warnings:
        progress.warn(warning)
    ran = "Ran " + ", ".join(f"{job} on {device}" for job, device in devices.items())
    if len(builds := [name for name in _ONNXRUNTIME_BUILDS if is_installed(name)]) > 1:
        cure = f"{uninstall_command(*builds)} && {install_command('gpu')}"
        return "fault", f"{ran}. {' and '.join(builds)} overwrite each other. Run: {cure}"
    if CPU not in devices.values():
        return "ok", ran
    if not gpu_allowed():
        return "note", f"{ran}, as SHOTCYCLE_GPU is off."
    if "onnxruntime-gpu" in builds:
        return "note", f"{ran}. Check the driver with nvidia-smi: CUDA 13 needs 580 or later."
    steps = [uninstall_command(*builds)] * bool(builds) + [install_command("gpu")]
    return "note", f"{ran}. To use an NVIDIA GPU, run: {' && '.join(steps)}"


def _kernels() -> tuple[State, str]:
    folders = kernel_folders(Path(__file__))
    if any(map(can_write_into, folders)):
        return "ok", "compiled code is kept from run to run"
    return (
        "note",
        f"Every run compiles again: cannot write into {folders[-1]}. Set SHOTCYCLE_CACHE.",
    )


def _disk(home: Path) -> tuple[State, str]:
    if not can_write_into(folder := nearest_existing(home)):
        return "fault", f"Cannot write into {folder}. Choose another --home."
    free = shutil.disk_usage(folder).free
    return "note" if free < _LOW_DISK_BYTES else "ok", f"{free / 2**30:,.1f} GB free for {home}"


def _workspace(home: Path) -> tuple[State, str]:
    people, jobs = Roster(Library(home)).people, Ledger(home).jobs()
    summary = f"{sum(person.has_play for person in people)} players, {len(jobs)} jobs"
    if interrupted := sum(job.state == "interrupted" for job in jobs):
        return "note", f"{summary}, {interrupted} of them interrupted: shotcycle jobs resume"
    return "ok", summary


def _cluster(home: Path, farm: str | None) -> tuple[State, str]:
    if farm is None or (farm := checked_farm(farm)) == "off":
        return (
            "ok",
            f"Ray {version('ray')}, {cores()} cores here; --farm starts or joins one to check it",
        )
    with ray_session(farm, home) as ray:
        nodes = [node for node in RayPool[None, None](ray, {}).nodes() if node["state"] == "ready"]
    if not any(node["cpus"] for node in nodes):
        raise InputError("The cluster has no workers.", "Add some with 'shotcycle cluster join'.")
    return "ok", "; ".join(
        f"{node['address']}: {node['cpus']:g} cores, {node['gpus']:g} GPUs" for node in nodes
    )

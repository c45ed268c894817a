"""Checks the parts that work depends on, by trying them."""

import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from core.base.machine import cores
from core.base.version import build
from core.base.video.quality import quality
from core.base.video.reader import count_frames
from core.base.video.writer import encode, ffmpeg_program
from core.capture.vision.model_store import cache_folder, missing_models
from core.capture.vision.networks import gpu_providers
from core.errors import InputError, explained
from core.library.library import Library
from core.players.behavior.roster import Roster
from farm.addresses import checked_farm
from farm.ledger import Ledger
from farm.ray_pool import RayPool
from farm.ray_session import ray_session

State: TypeAlias = Literal["ok", "note", "fault"]
_LOW_DISK_BYTES = 2 * 2**30
"""Below this, a long render or an ingest may fill the disk."""


@dataclass(frozen=True)
class CheckResult:
    """One line of `shotcycle doctor`: the part that was tried, its state, and what was found."""

    part: str
    state: State
    detail: str


def run_checks(home: Path, farm: str | None = None) -> list[CheckResult]:
    checks: dict[str, Callable[[], tuple[State, str]]] = {
        "version": lambda: ("ok", build()),
        "ffmpeg": partial(_ffmpeg, home),
        "models": _models,
        "gpu": _gpu,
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
    frames = count_frames(encode([np.zeros(64 * 96, np.uint8)] * 3, (64, 64), 25, quality(home)))
    return (
        ("ok", f"{ffmpeg_program()} encodes H.264")
        if frames == 3
        else ("fault", f"{ffmpeg_program()} loses frames.")
    )


def _models() -> tuple[State, str]:
    if missing_models():
        return "note", "Not installed. Only ingest needs them: shotcycle models pull"
    return "ok", f"in {cache_folder()}"


def _gpu() -> tuple[State, str]:
    found = gpu_providers()
    return (
        ("ok", ", ".join(found))
        if found
        else ("note", "None that onnxruntime can use; ingest runs on the CPU.")
    )


def _disk(home: Path) -> tuple[State, str]:
    folder = next(each for each in (home.absolute(), *home.absolute().parents) if each.exists())
    if not os.access(folder, os.W_OK):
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

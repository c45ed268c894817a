"""Installs the vision models into a per-user cache: from their publishers, or from a folder.

Whatever the source, a file is installed only if it has the SHA-256 that is listed here.
"""

import fcntl
import hashlib
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

from core.base import machine
from core.base.download import DownloadError, download
from core.base.files import can_write_into, content_hash, published
from core.base.progress import Progress
from core.errors import InputError

_OPENMMLAB = "https://download.openmmlab.com/mmpose/v1/projects/rtmposev1/onnx_sdk"
_OPENMMLAB_MEMBER = "end2end.onnx"
_GOOGLE = "https://storage.googleapis.com/mediapipe-assets"
_MOST_BYTES = 200 * 10**6
"""Ten times the largest model."""


@dataclass(frozen=True)
class ModelFile:
    """One vision model. Its publisher's `url` gives the file itself, or a zip that holds it."""

    job: str
    name: str
    url: str
    sha256: str

    @property
    def path(self) -> Path:
        return cache_folder() / self.name

    @property
    def published_name(self) -> str:
        return PurePosixPath(urlsplit(self.url).path).name

    def is_at(self, path: Path) -> bool:
        return path.is_file() and content_hash(path) == self.sha256


def _from_openmmlab(job: str, stem: str, sha256: str) -> ModelFile:
    return ModelFile(job, f"{stem}.onnx", f"{_OPENMMLAB}/{stem}.zip", sha256)


DETECTOR = _from_openmmlab(
    "people",
    "yolox_tiny_8xb8-300e_humanart-6f3252f9",
    "ceb11c07298f95c50d7c5abeb906d03340c85f23aa79e3e66966e7fb6c307250",
)
POSE = _from_openmmlab(
    "pose",
    "rtmpose-s_simcc-body7_pt-body7-halpe26_700e-256x192-7f134165_20230605",
    "85c5d669aa0b0c7969799ea9e0620d3b8c1d3c2b6878243e98a1ef8351457986",
)
SEGMENTER = ModelFile(
    "mask",
    "pose_landmark_full.tflite",
    f"{_GOOGLE}/pose_landmark_full.tflite?generation=1661875894245786",
    "e9a5c5cb17f736fafd4c2ec1da3b3d331d6edbe8a0d32395855aeb2cdfd64b9f",
)
MODELS = (DETECTOR, POSE, SEGMENTER)


def cache_folder() -> Path:
    """Where the models live: SHOTCYCLE_MODELS, else the user's cache."""
    chosen = os.environ.get("SHOTCYCLE_MODELS")
    return Path(chosen) if chosen else machine.cache_folder() / "models"


def missing_models() -> list[ModelFile]:
    """The models that are absent or damaged."""
    return [model for model in MODELS if not model.is_at(model.path)]


def require_models() -> None:
    if missing := missing_models():
        jobs = ", ".join(model.job for model in missing)
        raise InputError(
            f"The vision models ({jobs}) are missing or damaged in {cache_folder()}.",
            "Run: shotcycle models pull",
        )


def pull_models(source: Path | None, progress: Progress) -> None:
    """Install what is missing. A model that cannot be had does not stop the others."""
    if source is not None and not source.is_dir():
        raise InputError(f"{source} is not a folder.", "Name the folder that holds the models.")
    if (missing := missing_models()) and not can_write_into(cache_folder()):
        raise InputError(
            f"Cannot write into {cache_folder()}.", "Name another folder in SHOTCYCLE_MODELS."
        )
    errors: list[InputError | DownloadError] = []
    for model in missing:
        try:
            if source:
                _copy(model, source)
            else:
                _fetch(model, progress)
        except (InputError, DownloadError) as error:
            errors.append(error)
    for other in errors[1:]:
        progress.warn(other.cause)
    if errors:
        raise errors[0]


def _fetch(model: ModelFile, progress: Progress) -> None:
    url, partial = _address(model), model.path.with_name(f".{model.published_name}.download")
    partial.parent.mkdir(parents=True, exist_ok=True)
    with partial.open("ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        # What an earlier run left may be the start of something else, so that gets a second go.
        for _ in range(1 + bool(os.fstat(lock.fileno()).st_size)):
            if model.is_at(model.path):
                break
            try:
                download(url, partial, _MOST_BYTES, progress, f"Downloading the {model.job} model")
            except DownloadError as error:
                raise DownloadError(
                    error.cause,
                    "Run it again to carry on, or fetch that file elsewhere and pass --from DIR.",
                ) from error
            _install(model, _contents(model, partial))
            lock.truncate(0)
        partial.unlink(missing_ok=True)
    if not model.is_at(model.path):
        raise DownloadError(
            f"What came from {url} has the wrong SHA-256, so it was not installed.",
            "A proxy may have replaced it. Fetch it elsewhere, and pass --from DIR.",
        )


def _address(model: ModelFile) -> str:
    if not (mirror := os.environ.get("SHOTCYCLE_MODEL_MIRROR")):
        return model.url
    if urlsplit(mirror).scheme not in ("http", "https"):
        raise InputError(
            f"SHOTCYCLE_MODEL_MIRROR is '{mirror}', which is no http or https address.",
            "Correct it. For a folder, pass --from DIR.",
        )
    return f"{mirror.rstrip('/')}/{model.published_name}"


def _copy(model: ModelFile, folder: Path) -> None:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    named = [path for path in files if path.name in (model.name, model.published_name)]
    # OpenMMLab gives all its models one name, so only their hashes tell them apart.
    others = [p for p in files if p.suffix in (".zip", ".whl") or p.name == _OPENMMLAB_MEMBER]
    for path in dict.fromkeys(named + others):
        if _install(model, _contents(model, path)):
            return
    if named:
        raise InputError(
            f"{named[0]} has the wrong SHA-256, so it was not installed.", f"Fetch {model.url}"
        )
    raise InputError(
        f"{folder} holds neither {model.name} nor an archive of it.",
        f"Put {model.url} there, or leave out --from to download it.",
    )


def _contents(model: ModelFile, path: Path) -> Iterator[bytes]:
    """Whatever in a file might be the model. A TensorFlow Lite model can itself end in a zip."""
    if path.stat().st_size <= _MOST_BYTES:
        yield path.read_bytes()
    with suppress(zipfile.BadZipFile, zlib.error, RuntimeError), zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            name = PurePosixPath(member.filename).name
            if name in (model.name, _OPENMMLAB_MEMBER) and member.file_size <= _MOST_BYTES:
                yield archive.read(member)


def _install(model: ModelFile, contents: Iterator[bytes]) -> bool:
    for content in contents:
        if hashlib.sha256(content).hexdigest() == model.sha256:
            with published(model.path) as draft:
                draft.write_bytes(content)
            return True
    return False

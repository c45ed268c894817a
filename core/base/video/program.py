"""Chooses the ffmpeg to run: the system's if it has the encoders, and else the bundled one."""

import re
import shutil
import subprocess
from functools import cache
from pathlib import Path
from typing import NamedTuple

from core.errors import ShotcycleError

RECOMMENDATION = (
    "Install your distribution's ffmpeg with libx264 (apt install ffmpeg; on Fedora, RPM Fusion's)."
)
_NEEDED_ENCODERS = ("libx264", "aac")
_ANSWER_SECONDS = 20


class Ffmpeg(NamedTuple):
    """An ffmpeg program, and what it says of itself."""

    path: str
    version: str = "unknown"
    encoders: frozenset[str] = frozenset()
    fault: str | None = None
    """Why it cannot be used."""


class FfmpegChoice(NamedTuple):
    """The ffmpeg that is used, and the one on PATH, which may be the same or missing."""

    used: Ffmpeg
    on_path: Ffmpeg | None

    @property
    def warning(self) -> str | None:
        if self.on_path is None or self.on_path == self.used:
            return None
        return f"{self.on_path.path} {self.on_path.fault}, so the bundled ffmpeg is used."


def choose_ffmpeg() -> FfmpegChoice:
    found = shutil.which("ffmpeg")
    on_path = _examined(Path(found).absolute()) if found else None
    if on_path and not on_path.fault:
        return FfmpegChoice(on_path, on_path)
    if (bundled := _bundled()) and not bundled.fault:
        return FfmpegChoice(bundled, on_path)
    faults = [f"{each.path} {each.fault}" for each in (on_path, bundled) if each]
    reasons = "; ".join(dict.fromkeys(faults)) or "none is installed"
    raise ShotcycleError(f"No ffmpeg can write H.264: {reasons}.", RECOMMENDATION)


def ffmpeg_program() -> str:
    return choose_ffmpeg().used.path


def _bundled() -> Ffmpeg | None:
    import imageio_ffmpeg

    try:
        found = shutil.which(imageio_ffmpeg.get_ffmpeg_exe())
    except RuntimeError:
        return None
    return _examined(Path(found)) if found else None


def _examined(path: Path) -> Ffmpeg:
    return _asked(str(path), path.stat().st_mtime_ns)


@cache
def _asked(path: str, _modified: int) -> Ffmpeg:
    try:
        answer = subprocess.run(
            [path, "-encoders"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_ANSWER_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return Ffmpeg(path, fault=f"does not run ({getattr(error, 'strerror', 'no answer')})")
    if answer.returncode:
        said = answer.stderr.strip().splitlines() or [f"exit code {answer.returncode}"]
        return Ffmpeg(path, fault=f"does not run ({said[-1]})")
    version = re.search(r"ffmpeg version (\S+)", answer.stderr)
    encoders = frozenset(re.findall(r"^ [VA][\w.]{5} (\w\S*)", answer.stdout, re.MULTILINE))
    missing = " and ".join(name for name in _NEEDED_ENCODERS if name not in encoders)
    return Ffmpeg(
        path,
        version[1] if version else "unknown",
        encoders,
        f"lacks {missing}" if missing else None,
    )

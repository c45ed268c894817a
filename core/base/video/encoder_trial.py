"""Finds out by trying whether this machine can encode on a GPU."""

import io
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from threading import Barrier, BrokenBarrierError

import av
import numpy as np

from core.base.arrays import Array
from core.base.machine import gpu_allowed
from core.base.video.program import choose_ffmpeg
from core.base.video.quality import Encoder, Quality
from core.base.video.writer import VAAPI_DEVICE, encode
from core.errors import ShotcycleError

DEVICE_FILES: dict[Encoder, tuple[Path, ...]] = {
    "h264_nvenc": (Path("/dev/nvidiactl"), Path("/dev/dxg")),
    "h264_vaapi": (Path(VAAPI_DEVICE),),
}
"""In order of preference. Without one of its files, an encoder is not worth a trial."""
_SIZE, _FRAMES, _RATE = (640, 360), 25, 25
_WORST_ERROR_LEVELS = 3.0
_START_SECONDS = 20


def with_encoder_chosen(quality: Quality, at_once: int, warn: Callable[[str], None]) -> Quality:
    """With `auto` settled. A job's segments are joined as they are, so all need one encoder."""
    if quality.encoder != "auto":
        return quality
    for encoder, files in DEVICE_FILES.items() if gpu_allowed() else ():
        if any(map(Path.exists, files)) and encoder in choose_ffmpeg().used.encoders:
            chosen = quality.model_copy(update={"encoder": encoder})
            if (fault := _trial(chosen, at_once)) is None:
                return chosen
            warn(f"{encoder} failed its trial, and is not used: {fault}")
    return quality.model_copy(update={"encoder": "libx264"})


def _trial(quality: Quality, at_once: int) -> str | None:
    """What went wrong. A card allows only so many encoders, so they all run together."""
    ramp = np.linspace(40, 200, _SIZE[0]).astype(np.uint8)
    pictures = [np.tile(ramp + shift, (_SIZE[1] * 3 // 2, 1)) for shift in range(_FRAMES)]
    all_running = Barrier(at_once, timeout=_START_SECONDS)

    def frames() -> Iterator[Array]:
        yield from (picture.ravel() for picture in pictures)
        with suppress(BrokenBarrierError):
            all_running.wait()

    def attempt(_: int) -> str | None:
        try:
            segment = encode(frames(), _SIZE, _RATE, quality)
            with av.open(io.BytesIO(segment), "r", "mp4") as video:
                decoded = [f.to_ndarray(format="yuv420p") for f in video.decode(video=0)]
        except (ShotcycleError, av.FFmpegError, IndexError) as error:
            all_running.abort()
            return error.cause if isinstance(error, ShotcycleError) else "its video cannot be read."
        whole = np.shape(decoded) == np.shape(pictures)
        if (
            whole
            and np.abs(np.subtract(decoded, pictures, dtype=np.int16)).mean() < _WORST_ERROR_LEVELS
        ):
            return None
        return "its pictures are not those that it was given."

    with ThreadPoolExecutor(at_once) as pool:
        return next(filter(None, pool.map(attempt, range(at_once))), None)

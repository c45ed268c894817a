"""Encodes frames to H.264 in an MP4 that any player opens: yuv420p, BT.709, index at the front."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import ffmpeg

from core.arrays import Array
from core.errors import ShotcycleError
from core.files import published


def ffmpeg_program() -> str:
    """The ffmpeg on PATH, else the one that imageio-ffmpeg ships."""
    if found := shutil.which("ffmpeg"):
        return found
    import imageio_ffmpeg

    return str(imageio_ffmpeg.get_ffmpeg_exe())


def write_video(path: Path, frames: Iterable[Array], size: tuple[int, int], rate: int) -> None:
    """`frames` are planar yuv420p in BT.709's limited range, as flat uint8 arrays."""
    colour = {"colorspace": "bt709", "color_primaries": "bt709", "color_trc": "bt709"}
    colour["color_range"] = "tv"
    with published(path) as draft, tempfile.TemporaryFile() as log:
        source = ffmpeg.input(
            "pipe:", f="rawvideo", pix_fmt="yuv420p", s="{}x{}".format(*size), r=rate, **colour
        )
        command = (
            source.output(
                f"file:{draft.absolute()}",
                f="mp4",
                vcodec="libx264",
                preset="veryfast",
                crf=18,
                pix_fmt="yuv420p",
                movflags="+faststart",
                metadata="comment=Simulated by Shotcycle. This is not a recording of real play.",
                **colour,
            )
            .global_args("-loglevel", "error")
            .compile(ffmpeg_program())
        )
        # Its messages go to a file: an unread pipe would fill up and stall it.
        encoder = subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log)
        assert encoder.stdin
        try:
            with suppress(BrokenPipeError), encoder.stdin:
                for frame in frames:
                    encoder.stdin.write(frame.data)
        except BaseException:
            encoder.kill()
            raise
        finally:
            encoder.wait()
        if encoder.returncode:
            log.seek(0)
            said = log.read().decode(errors="replace").strip().splitlines() or ["it was stopped"]
            raise ShotcycleError(
                f"ffmpeg could not write {path}: {said[0]}.",
                "Check the disk's free space, and that ffmpeg has libx264.",
            )

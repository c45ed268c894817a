"""Runs ffmpeg: encodes segments, and joins them into an MP4 that any player opens.

Pictures are H.264, yuv420p and BT.709. No user's text goes into a filter or through a shell.
"""

import re
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import av
import ffmpeg

from core.base.arrays import Array
from core.base.machine import dying_with_parent
from core.base.video.aac import PACKET_SAMPLES, SAMPLE_RATE
from core.base.video.pipe import Pipe
from core.base.video.program import ffmpeg_program
from core.base.video.quality import Quality
from core.errors import ShotcycleError

NOTICE = "Simulated by Shotcycle. This is not a recording of real play."
_COLOUR = {
    "colorspace": "bt709",
    "color_primaries": "bt709",
    "color_trc": "bt709",
    "color_range": "tv",
}
VAAPI_DEVICE = "/dev/dri/renderD128"
_FOR_A_STILL_CAMERA = "mbtree=1:rc-lookahead=10:aq-mode=0:scenecut=0:weightp=0:b-adapt=0"
"""Bits go to the venue once and then to the players, and nothing looks for cuts or fades."""
_INDEX_BYTES, _INDEX_BYTES_PER_FRAME = 2**13, 72
"""Room kept for the index at the start of a file, which spares ffmpeg moving the whole video to
put it there. A frame and its sound take 64 bytes if every table has a row for them."""
_NO_DECODER = re.compile("not on whitelist|Last message repeated")
"""What ffmpeg says of each segment that it joins, and is no fault."""


class Chapter(NamedTuple):
    """A chapter mark of an MP4. It lasts until the next one, and frames count from 0."""

    first_frame: int
    title: str


def encoder_command(
    target: str, size: tuple[int, int], rate: int, quality: Quality, source: str = "pipe:"
) -> list[str]:
    """One thread, so that the bytes do not depend on the machine's cores."""
    frames = ffmpeg.input(
        source,
        f="rawvideo",
        pix_fmt="yuv420p",
        s="{}x{}".format(*size),
        r=rate,
        threads=1,
        **_COLOUR,
    )
    options: dict[str, Any] = {"vcodec": quality.encoder, "pix_fmt": "yuv420p"}
    if quality.encoder == "h264_nvenc":
        # Its constant quality has the scale of x264's CRF, once no bit rate is aimed at.
        options |= {"preset": "p5", "rc": "vbr", "cq": quality.crf, "b:v": 0, "profile:v": "high"}
    elif quality.encoder == "h264_vaapi":
        options |= {"vaapi_device": VAAPI_DEVICE, "vf": "format=nv12,hwupload", "qp": quality.crf}
        del options["pix_fmt"]
    else:
        options |= {"vcodec": "libx264", "preset": quality.preset, "crf": quality.crf, "threads": 1}
        if quality.preset != "ultrafast":
            options["x264-params"] = _FOR_A_STILL_CAMERA
    return _compiled(frames.output(target, f="mp4", **options, **_COLOUR))


def encode(frames: Iterable[Array], size: tuple[int, int], rate: int, quality: Quality) -> bytes:
    """An MP4 without sound, from flat yuv420p. A file without a name holds it, so a kill leaves
    none."""
    with tempfile.TemporaryFile() as segment:
        _feed(
            encoder_command(_address(segment), size, rate, quality),
            frames,
            [segment],
            "encode a segment",
        )
        segment.seek(0)
        return segment.read()


def join(
    path: Path,
    segments: Sequence[tuple[Path, int]],
    rate: int,
    sound: Iterable[bytes],
    title: str,
    chapters: Sequence[Chapter],
) -> None:
    """Copy the pictures of segments, each with its frame count and all in one folder, and the
    pieces of AAC of the whole video. Nothing is decoded or encoded."""
    listing = "".join(
        f"file 'file:{file.name}'\nduration {count / rate}\n" for file, count in segments
    )
    stops = [
        *(chapter.first_frame for chapter in chapters[1:]),
        sum(count for _, count in segments),
    ]
    metadata = f";FFMETADATA1\ntitle={_escaped(title)}\ncomment={NOTICE}\n" + "".join(
        f"[CHAPTER]\nTIMEBASE=1/{rate}\nSTART={first}\nEND={stop}\ntitle={_escaped(name)}\n"
        for (first, name), stop in zip(chapters, stops, strict=False)
    )
    with (
        _text_file(listing) as list_file,
        _text_file(metadata) as metadata_file,
        # From a pipe, ffmpeg sleeps whenever its queue of eight packets runs empty.
        tempfile.TemporaryFile(dir=segments[0][0].parent) as sound_file,
    ):
        sound_file.writelines(sound)
        sound_file.seek(0)
        # With a decoder allowed, probing each segment would be four fifths of the work.
        allowed = {"protocol_whitelist": "file", "codec_whitelist": "none"}
        picture = ffmpeg.input(_address(list_file), f="concat", safe=0, auto_convert=0, **allowed)
        priming = f"{-PACKET_SAMPLES / SAMPLE_RATE:.6f}"
        audio = ffmpeg.input(_address(sound_file), f="aac", itsoffset=priming)
        output = ffmpeg.output(
            picture.video,
            audio.audio,
            f"file:{path.absolute()}",
            f="mp4",
            moov_size=_INDEX_BYTES + _INDEX_BYTES_PER_FRAME * stops[-1] + 4 * len(metadata),
            map_metadata=0,
            map_chapters=0,
            codec="copy",
        )
        command = _compiled(output)
        # ffmpeg-python cannot add an input that has no stream, so this one goes in after the
        # others.
        place = command.index(_address(sound_file)) + 1
        command[place:place] = ["-f", "ffmetadata", "-i", _address(metadata_file)]
        for option in ("-map_metadata", "-map_chapters"):
            command[command.index(option) + 1] = "2"
        files: list[IO[bytes]] = [list_file, metadata_file, sound_file]
        _feed(command, [], files, "write the video", segments[0][0].parent)
    require_frames(_listed_frames(path), stops[-1])


def require_frames(found: int, wanted: int) -> None:
    if found != wanted:
        raise ShotcycleError(
            f"ffmpeg wrote {found} frames of {wanted}.", "Check ffmpeg and the disk."
        )


def _listed_frames(path: Path) -> int:
    """By the file's index, which ffmpeg writes last."""
    try:
        with path.open("rb") as file, av.open(file, "r", "mp4") as video:
            return video.streams.video[0].frames
    except (av.FFmpegError, IndexError, OSError):
        return 0


def _compiled(output: Any) -> list[str]:
    return list(output.global_args("-loglevel", "error", "-y").compile(ffmpeg_program()))


def _escaped(text: str) -> str:
    """A backslash at the end would swallow the line's end even when it is escaped."""
    return re.sub(
        r"([=;#\\])", r"\\\1", " ".join(text.replace("\0", "").split())
    ) + " " * text.endswith("\\")


def _text_file(text: str) -> IO[bytes]:
    file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
    file.write(text.encode())
    file.seek(0)
    return file


def _address(file: IO[bytes]) -> str:
    return f"file:/dev/fd/{file.fileno()}"


def _feed(
    command: list[str],
    pieces: Iterable[Array],
    files: list[IO[bytes]],
    job: str,
    folder: Path | None = None,
) -> None:
    # Its messages go to a file: an unread pipe would fill up and stall it.
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            dying_with_parent(command),
            stdin=subprocess.PIPE,
            stderr=log,
            cwd=folder,
            pass_fds=[file.fileno() for file in files],
            start_new_session=True,
        )
        assert process.stdin
        pipe = Pipe(process.stdin.fileno())
        try:
            with suppress(BrokenPipeError), process.stdin:
                for piece in pieces:
                    pipe.write(piece)
            process.wait()
        finally:
            process.kill()
            process.wait()
        log.seek(0)
        lines = log.read().decode(errors="replace").strip().splitlines()
    said = [line for line in lines if not _NO_DECODER.search(line)]
    if process.returncode or any("No space left" in line for line in said):
        reason = re.sub(r"^(\[.*?\] )+", "", said[0]) if said else "it was stopped"
        raise ShotcycleError(
            f"ffmpeg could not {job}: {reason.rstrip('.')}.",
            "Check the disk's free space, and run: shotcycle doctor",
        )

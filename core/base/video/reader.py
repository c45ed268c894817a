"""Checks videos and streams their frames."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import av
import cv2
import numpy as np
from av.container import InputContainer
from av.video.reformatter import VideoReformatter

from core.base.arrays import Array
from core.base.files import require_file
from core.errors import InputError

VIDEO_SUFFIXES = frozenset(
    {".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mpg", ".mpeg", ".ts", ".mts", ".mxf"}
)
IMAGE_SUFFIXES = frozenset({".jpg", ".jpeg", ".png", ".bmp", ".webp", ".tif", ".tiff"})
MAX_SIDE_PX = 4096
_LARGEST_SHORT_SIDE = 1080
# Text files that ffmpeg would draw as pictures, or follow to other files and hosts.
_NOT_FOOTAGE = frozenset({"tty", "hls", "dash", "concat", "sdp"})
_DAMAGED = "Copy or download it again, or keep what plays: ffmpeg -i FILE -c copy repaired.mp4"


class _Converters(threading.local):
    """Setting a conversion up costs as much as running it, so each thread keeps its own."""

    def convert(self, job: str, frame: av.VideoFrame, **options: Any) -> Array:
        if job not in vars(self):
            setattr(self, job, VideoReformatter())
        converted: Array = getattr(self, job).reformat(frame, threads=1, **options).to_ndarray()
        return converted


_CONVERTERS = _Converters()


class DisplayShape(NamedTuple):
    """How a file's frames are meant to be shown."""

    rotation: int
    pixel_aspect: float


@dataclass(frozen=True)
class Frame:
    """A decoded frame whose conversion to pixels is paid for only on request."""

    index: int
    _decoded: av.VideoFrame
    shape: DisplayShape

    @property
    def scale(self) -> float:
        """Of `pixels`, against the file's own size."""
        return min(_LARGEST_SHORT_SIDE / min(self._decoded.width, self._decoded.height), 1.0)

    def pixels(self, *, reduced: bool = True) -> Array:
        """(height, width, 3) uint8 BGR: the right way up, with square pixels, and no more than
        1080p.

        Of an interlaced frame, one field: the other shows a later moment.
        """
        decoded, scale = self._decoded, self.scale if reduced else 1.0
        size = round(decoded.width * self.shape.pixel_aspect * scale), round(decoded.height * scale)
        if decoded.interlaced_frame:
            field = _CONVERTERS.convert("pixels", decoded, format="bgr24")[::2]
            image = cv2.resize(field, size, interpolation=cv2.INTER_CUBIC)
        else:
            image = _CONVERTERS.convert(
                "pixels", decoded, width=size[0], height=size[1], format="bgr24"
            )
        return np.ascontiguousarray(np.rot90(image, round(self.shape.rotation / 90)))

    def thumbnail(self, size: tuple[int, int]) -> Array:
        """Grey, and not turned."""
        small = _CONVERTERS.convert(
            "thumbnail",
            self._decoded,
            width=4 * size[0],
            height=4 * size[1],
            format="gray",
            interpolation="POINT",
        )
        return cv2.resize(small, size, interpolation=cv2.INTER_AREA)


@dataclass(frozen=True)
class Video:
    """A file known to hold whole video."""

    path: Path
    times: Array
    """(frames,): when each frame is shown, in seconds from the first."""
    stamps: Array | None = None
    """The same in the file's own units, if it has usable ones."""

    def __len__(self) -> int:
        return len(self.times)

    def frame_at(self, seconds: float) -> int:
        """The frame nearest to a time."""
        return int(np.abs(self.times - seconds).argmin())

    def frames(self, *, rough: bool = False) -> Iterator[Frame]:
        """`rough` ones are a little blocky, and a third quicker to decode."""
        with opened(self.path) as container:
            if rough:
                container.streams.video[0].codec_context.options = {"skip_loop_filter": "all"}
            aspect = float(container.streams.video[0].sample_aspect_ratio or 1)
            for index, decoded in zip(range(len(self)), container.decode(video=0), strict=False):
                yield Frame(index, decoded, DisplayShape(decoded.rotation, aspect))


def open_video(path: Path) -> Video:
    """Read a file's packets without decoding them, and refuse it unless it is whole video."""
    require_file(path)
    with opened(path) as container:
        if container.format.name in _NOT_FOOTAGE or not container.streams.video:
            raise InputError(f"{path} holds no video.", "Give a video file such as an MP4.")
        stream = container.streams.video[0]
        _require_size(path, stream.width, stream.height)
        stamps, cut_off = [], False
        for packet in container.demux(stream):
            if packet.size and not packet.is_discard:
                stamps.append(packet.pts)
                cut_off = packet.is_corrupt
        if len(stamps) < 2 and not cut_off:
            raise InputError(f"{path} holds no moving picture.", "Give a whole video file.")
        if None in stamps or stream.time_base is None or len(set(stamps)) < len(stamps):
            ordered, times = None, np.arange(len(stamps)) / float(stream.guessed_rate or 25)
        else:
            ordered = np.sort(np.array(stamps))
            times = ordered * float(stream.time_base)
            times -= times[0]
        promised = _promised_seconds(container)
    if cut_off or times[-1] < promised - max(1.0, 0.02 * promised):
        raise InputError(
            f"{path} is truncated: it stops after {times[-1]:.1f} s of {promised:.1f} s.", _DAMAGED
        )
    return Video(path, times, ordered)


def count_frames(source: Path | bytes) -> int:
    """The whole packets of a picture that we wrote; 0 if it cannot be read."""
    try:
        file = io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")
        with file, av.open(file, "r", "mp4") as video:
            return sum(
                bool(packet.size) and not packet.is_corrupt for packet in video.demux(video=0)
            )
    except (av.FFmpegError, IndexError, OSError):
        return 0


def read_image(path: Path) -> Array:
    """A still as (height, width, 3) uint8 BGR."""
    require_file(path)
    image = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_COLOR)
    if image is None:
        raise InputError(f"{path} is not a readable picture.", "Give a JPEG, a PNG or a video.")
    _require_size(path, image.shape[1], image.shape[0])
    return image


def _require_size(path: Path, width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE_PX:
        raise InputError(
            f"{path} is {width}x{height}; the limit is {MAX_SIDE_PX} pixels a side.",
            "Scale it down first.",
        )


def _promised_seconds(container: InputContainer) -> float:
    """The picture's length according to the header, or 0 when the header does not say."""
    stream = container.streams.video[0]
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    # Matroska keeps a stream's length in a tag; the container's own includes longer sound.
    hours, _, rest = stream.metadata.get("DURATION", "").partition(":")
    minutes, _, seconds = rest.partition(":")
    try:
        stop = int(hours) * 3600 + int(minutes) * 60 + float(seconds)
    except ValueError:
        return 0.0
    return stop - (container.start_time or 0) / av.time_base


@contextmanager
def opened(path: Path) -> Iterator[InputContainer]:
    try:
        with av.open(f"file:{path.absolute()}", options={"protocol_whitelist": "file"}) as source:
            yield source
    except av.FFmpegError as error:
        raise InputError(
            f"{path} is not a video, or is truncated or damaged ({error.strerror}).",
            "Check that it plays, and copy or download it again.",
        ) from error

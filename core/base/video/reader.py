"""Opens videos and stills, and refuses what cannot be used."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np
from av.container import InputContainer
from av.video.stream import VideoStream

from core.base.arrays import Array
from core.base.files import require_file
from core.base.video.decoder import MAX_SIDE_PX, Coding, Packet, Picture, decode
from core.base.video.excerpt import Excerpt
from core.base.video.frame import DisplayShape, Frame
from core.base.video.packets import ClockRun, PacketTable, opened, packets_from
from core.errors import InputError

IMAGE_SUFFIXES = frozenset({".jpg", ".jpeg", ".png", ".bmp", ".webp", ".tif", ".tiff"})
# Text files that ffmpeg would draw as pictures, or follow to other files and hosts.
_NOT_FOOTAGE = frozenset({"tty", "bin", "xbin", "adf", "idf", "hls", "dash", "concat", "sdp"})
_DAMAGED = "Copy or download it again, or keep what plays: ffmpeg -i FILE -c copy repaired.mp4"
_CHECKED_FRAMES = 6
"""This many are decoded, to see that they come in the order that their stamps promise."""
_SAMPLED_AT = (0.5, 1.0)
"""Shares of the way through the key frames. A stream may start small, and then grow."""
_SNIFFED_PACKETS = 2000


@dataclass(frozen=True)
class Video:
    """A file known to hold whole video. Frame 0 is the first that can be decoded."""

    path: Path
    times: Array
    """(frames,): when each frame is shown, in seconds from the first."""
    clocks: list[ClockRun]
    """How the file's own stamps map onto those times."""
    _table: PacketTable
    _whole: Excerpt
    _starts: Array
    """The ordinals of the packets at which decoding can start."""

    def __len__(self) -> int:
        return len(self.times)

    @property
    def shows_every_packet(self) -> bool:
        """False for a recording that starts between key frames, for instance."""
        return len(self) == np.count_nonzero(~self._table.hidden)

    def frame_at(self, seconds: float) -> int:
        """The frame nearest to a time."""
        return int(np.abs(self.times - seconds).argmin())

    def frames(self, *, rough: bool = False) -> Iterator[Frame]:
        return self.excerpt(0, len(self) - 1).frames(rough=rough)

    def excerpt(self, first: int, last: int) -> Excerpt:
        """The frames from `first` to `last`, which is included."""
        numbers = self._whole.numbers
        wanted = np.flatnonzero((numbers >= first) & (numbers <= last))
        # Frames that are shown before their key frame need the group before it.
        usable = self._starts[(self._starts <= wanted[0]) & (numbers[self._starts] <= first)]
        start = self._table.key(usable[-1] if len(usable) else 0)
        numbers = numbers[start.ordinal : wanted[-1] + 1]
        return replace(self._whole, start=start, numbers=numbers, first=first, last=last)


def open_video(path: Path) -> Video:
    """Read a file's packets, decoding only a few, and refuse it unless it is whole video."""
    require_file(path)
    with opened(path) as container:
        stream = _picture_stream(container, path)
        coding = Coding.of(stream)
        _require_size(path, *coding.size)
        table = PacketTable.read(container, stream)
        _require_whole(path, table, _promised_seconds(container, stream))
        # AVI has no stamps for the order of showing, and those that ffmpeg makes up can be wrong.
        unstamped = container.format.name == "avi" and stream.codec_context.has_b_frames
        index, aspects = stream.index, _pixel_aspects(stream)
    source = _UnnumberedPackets(path, index, coding, table)
    shown = None if unstamped else table.order_by_stamps()
    if shown is None or not source.starts_as(shown):
        shown = np.array(list(dict.fromkeys(source.ordinals(source.first_key))), int)
    if table.ends_cut_off:
        shown = shown[shown < len(table.pts) - 1]
    if len(shown) < 2:
        raise InputError(f"{path} holds no moving picture.", "Give a whole video file.")
    numbers = np.full(len(table.pts), -1)
    numbers[shown] = np.arange(len(shown))
    starts, pictures = source.sampled(numbers)
    pixel_aspect = aspects[0] if aspects[0] != aspects[1] else None
    width, height = max(
        (round(frame.width * (pixel_aspect or aspect)), frame.height) for frame, aspect in pictures
    )
    _require_size(path, max(each.frame.width for each in pictures), height)
    shape = DisplayShape((width, height), _rotation(path, index))
    last = len(shown) - 1
    whole = Excerpt(
        path.absolute(), index, coding, shape, pixel_aspect, table.key(0), numbers, 0, last
    )
    return Video(path, *table.timing(shown), table, whole, starts)


def holds_video(path: Path) -> bool:
    """Whether two frames near its start decode. It is quick, whatever the file's length."""
    try:
        with opened(path) as container:
            stream = _picture_stream(container, path)
            packets = (each for each in container.demux(stream) if each.size)
            pictures = decode(Coding.of(stream), islice(packets, _SNIFFED_PACKETS), rough=True)
            return len(list(islice(pictures, 2))) == 2
    except InputError:
        return False


@dataclass(frozen=True)
class _UnnumberedPackets:
    """A picture's packets before they have frame numbers: each is stamped with its ordinal."""

    path: Path
    stream: int
    coding: Coding
    table: PacketTable

    @property
    def first_key(self) -> int:
        return int(self.table.keys.argmax())

    def pictures(self, start: int) -> Iterator[Picture]:
        def stamped() -> Iterator[Packet]:
            packets = packets_from(self.path, self.stream, self.table.key(start))
            for ordinal, packet in enumerate(packets, start):
                packet.pts, packet.dts = ordinal, None
                yield packet

        return decode(self.coding, stamped(), rough=True)

    def ordinals(self, start: int) -> Iterator[int]:
        return (frame.pts for frame, _ in self.pictures(start) if frame.pts is not None)

    def starts_as(self, shown: Array) -> bool:
        """Not so where each field has a packet of its own, for instance."""
        expected: list[int] = shown[:_CHECKED_FRAMES].tolist()
        decoded = filter(set(shown.tolist()).__contains__, self.ordinals(self.first_key))
        return list(islice(decoded, len(expected))) == expected

    def sampled(self, numbers: Array) -> tuple[Array, list[Picture]]:
        """The packets at which decoding can start, and the pictures at a few of them."""
        starts = np.union1d(np.flatnonzero(self.table.keys), [self.first_key])
        pictures, shown = (
            list(islice(self.pictures(self.first_key), 1)),
            starts[numbers[starts] > 0],
        )
        chosen = {shown[round(share * (len(shown) - 1))] for share in _SAMPLED_AT if len(shown)}
        late = 0
        for start in chosen:
            found = list(islice(self.pictures(start), 1))
            late += bool(found and numbers[found[0].frame.pts or 0] > numbers[start])
            pictures += found
        # With intra refresh a key frame only begins a recovery, and shows nothing for a while.
        return starts[:1] if late else starts, pictures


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


def _picture_stream(container: InputContainer, path: Path) -> VideoStream:
    stream = container.streams.best("video")
    if container.format.name in _NOT_FOOTAGE or not isinstance(stream, VideoStream):
        raise InputError(f"{path} holds no video.", "Give a video file such as an MP4.")
    if stream.codec_context is None:
        raise InputError(f"{path} is in a codec that cannot be decoded.", "Convert it to H.264.")
    return stream


def _pixel_aspects(stream: VideoStream) -> tuple[float, float]:
    """The container's and the packets'."""
    own = float(stream.sample_aspect_ratio or 1)
    return own, float(stream.codec_context.sample_aspect_ratio or 0)


def _rotation(path: Path, index: int) -> int:
    """Only the container's own decoder passes the display matrix on."""
    with opened(path) as container:
        stream = container.streams[index]
        assert isinstance(stream, VideoStream)
        stream.codec_context.thread_count = 1
        for packet in islice(container.demux(stream), _SNIFFED_PACKETS):
            try:
                for frame in packet.decode():
                    return frame.rotation
            except av.FFmpegError:
                continue
    return 0


def _require_size(path: Path, width: int, height: int) -> None:
    if max(width, height) > MAX_SIDE_PX:
        raise InputError(
            f"{path} is {width}x{height}; the limit is {MAX_SIDE_PX} pixels a side.",
            "Scale it down first.",
        )


def _require_whole(path: Path, table: PacketTable, promised: float) -> None:
    """A broadcast stream promises no length, and a recording of one stops wherever it is cut."""
    kept = np.flatnonzero(~table.hidden)
    if len(kept) < 2 and not table.ends_cut_off:
        raise InputError(f"{path} holds no moving picture.", "Give a whole video file.")
    seconds = table.timing(kept)[0][-1] if len(kept) else 0.0
    short = table.ends_cut_off or seconds < promised - max(1.0, 0.02 * promised)
    if short and not table.is_broadcast:
        raise InputError(
            f"{path} is truncated: it stops after {seconds:.1f} s of {promised:.1f} s.", _DAMAGED
        )


def _promised_seconds(container: InputContainer, stream: VideoStream) -> float:
    """The picture's length according to the header, or 0 when the header does not say."""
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

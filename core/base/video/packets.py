"""Lists a file's packets in one pass, says which frame each holds, and finds any of them again."""

from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple, cast

import av
import numpy as np
from av.container import InputContainer
from av.format import Flags
from av.video.stream import VideoStream

from core.base.arrays import Array
from core.base.video.decoder import Packet
from core.errors import InputError

NONE = -(2**63)
"""In place of a time stamp or a position that a packet lacks."""
_ANY_TITLE: dict[str, Any] = {"metadata_errors": "replace"} if av.__version__[:3] == "18." else {}
"""Recorders write titles in old encodings. PyAV 19 takes them without being asked."""
_SEEK_BACK_SECONDS = (0, 10)
"""Some containers seek only roughly."""
_LONGEST_GAP_SECONDS = 10
"""In a broadcast stream, a longer one is where the clock was reset."""


class KeyPacket(NamedTuple):
    """A packet at which decoding can start: its place among the packets, and how to know it."""

    ordinal: int
    stamp: int
    position: int
    size: int


class ClockRun(NamedTuple):
    """A part of a file in which the clock runs on. A joined recording has several."""

    position: int
    """Of its first packet, in bytes."""
    zero: float
    """What its clock would have read at the file's first frame, in seconds."""


@dataclass(frozen=True)
class PacketTable:
    """The n packets of a picture, in the order of decoding. Each array is (n,)."""

    pts: Array
    dts: Array
    positions: Array
    sizes: Array
    keys: Array
    hidden: Array
    """Those that an edit list leaves out, but that later ones may need."""
    ends_cut_off: bool
    tick: float
    """Seconds in a unit of the stamps."""
    rate: float
    """The frames a second that the file claims."""
    is_broadcast: bool
    """MPEG-TS and the like, which may start and stop anywhere."""

    @classmethod
    def read(cls, container: InputContainer, stream: VideoStream) -> "PacketTable":
        values, cut_off = array("q"), False
        for packet in _demuxed(container, stream):
            places = (
                NONE if each is None else each for each in (packet.pts, packet.dts, packet.pos)
            )
            values.extend((*places, packet.size, packet.is_keyframe, packet.is_discard))
            cut_off = packet.is_corrupt
        pts, dts, positions, sizes, keys, hidden = np.array(values, np.int64).reshape(-1, 6).T
        tick, rate = float(stream.time_base or 0), float(stream.guessed_rate or 25)
        broadcast = bool(container.format.flags & cast(int, Flags.ts_discont.value))
        return cls(pts, dts, positions, sizes, keys > 0, hidden > 0, cut_off, tick, rate, broadcast)

    def key(self, ordinal: int) -> KeyPacket:
        columns = self.pts if self.dts[ordinal] == NONE else self.dts, self.positions, self.sizes
        return KeyPacket(int(ordinal), *(int(each[ordinal]) for each in columns))

    def runs(self) -> list[Array]:
        """The ordinals of each stretch in which the clock runs on."""
        stamped = np.flatnonzero(self.dts != NONE)
        steps = np.diff(self.dts[stamped]) * self.tick
        breaks = stamped[1:][self.is_broadcast & ((steps < 0) | (steps > _LONGEST_GAP_SECONDS))]
        return [np.arange(*edges) for edges in pairwise([0, *breaks, len(self.pts)])]

    def order_by_stamps(self) -> Array | None:
        """The ordinals of the packets that give frames, in the order of showing; None if the
        stamps do not tell.

        A recording that starts between key frames has pictures that depend on what was not
        recorded. They are not frames.
        """
        shown = []
        for run in self.runs():
            if not self.keys[run].any():
                continue
            run = run[self.keys[run].argmax() :]
            stamps = self.pts[run]
            if (stamps == NONE).any() or len(np.unique(stamps)) < len(stamps):
                return None
            run = run[(stamps >= stamps[0]) & ~self.hidden[run]]
            shown.append(run[np.argsort(self.pts[run])])
        return np.concatenate(shown) if shown else None

    def timing(self, shown: Array) -> tuple[Array, list[ClockRun]]:
        """When each of those packets is shown, in seconds from the first."""
        times: list[Array] = []
        clocks: list[ClockRun] = []
        for run in self.runs():
            stamps = np.sort(self.pts[shown[(shown >= run[0]) & (shown <= run[-1])]])
            if not len(stamps):
                continue
            first = next(iter(stamps[stamps != NONE]), 0) * self.tick
            if stamps[0] == NONE or not self.tick or not np.diff(stamps).all():
                seconds = np.arange(len(stamps)) / self.rate
            else:
                seconds = (stamps - stamps[0]) * self.tick
            start = times[-1][-1] + self._step(times[-1]) if times else 0.0
            times.append(start + seconds)
            clocks.append(ClockRun(int(self.positions[run[0]]), float(first - start)))
        return np.concatenate(times), clocks

    def _step(self, times: Array) -> float:
        return float(np.median(np.diff(times))) if len(times) > 1 else 1 / self.rate


def packets_from(path: Path, stream_index: int, key: KeyPacket) -> Iterator[Packet]:
    """To the end of the file. Where seeking does not find the first, the file is read up to it."""
    for seconds in _SEEK_BACK_SECONDS if key.ordinal and NONE not in key else ():
        with opened(path) as container:
            stream = container.streams[stream_index]
            assert isinstance(stream, VideoStream)
            with suppress(av.FFmpegError):
                container.seek(key.stamp - round(seconds / (stream.time_base or 1)), stream=stream)
            packets = _demuxed(container, stream)
            found = next((each for each in packets if (each.pos or 0) >= key.position), None)
            if found is not None and (found.pos, found.size) == (key.position, key.size):
                yield from chain([found], packets)
                return
    with opened(path) as container:
        stream = container.streams[stream_index]
        assert isinstance(stream, VideoStream)
        yield from islice(_demuxed(container, stream), key.ordinal, None)


def _demuxed(container: InputContainer, stream: VideoStream) -> Iterator[Packet]:
    return (packet for packet in container.demux(stream) if packet.size)


@contextmanager
def opened(path: Path) -> Iterator[InputContainer]:
    options = {"protocol_whitelist": "file", "pattern_type": "none"}
    try:
        with av.open(f"file:{path.absolute()}", options=options, **_ANY_TITLE) as file:
            yield file
    except av.FFmpegError as error:
        if isinstance(error, PermissionError):
            raise InputError(f"{path} may not be read.", "Check its permissions.") from error
        raise InputError(
            f"{path} is not a video, or is truncated or damaged ({error.strerror}).",
            "Check that it plays, and copy or download it again.",
        ) from error

"""Cuts a stretch out of a video without decoding it, so that another machine can work on it."""

import io
from collections.abc import Iterator
from dataclasses import dataclass

import av
from av.packet import Packet
from av.video.stream import VideoStream

from core.base.video.reader import DisplayShape, Frame, Video, opened

_SEEK_BACK_SECONDS = 10
"""Some containers seek only roughly."""


@dataclass(frozen=True)
class Excerpt:
    """Some frames of a video, still encoded, as the bytes of a file of their own."""

    data: bytes
    first: int
    """The index, in the whole video, of its first frame."""
    shape: DisplayShape

    def frames(self) -> Iterator[Frame]:
        """They stop early where the data is damaged."""
        try:
            with av.open(
                io.BytesIO(self.data), "r", options={"protocol_whitelist": "none"}
            ) as container:
                container.streams.video[0].thread_count = 1
                for index, decoded in enumerate(container.decode(video=0), self.first):
                    yield Frame(index, decoded, self.shape)
        except av.FFmpegError:
            return


def excerpt(video: Video, first: int, last: int) -> Excerpt:
    """From the key frame before `first` to `last`. Of a file without usable time stamps, all."""
    shape = next((frame.shape for frame in video.frames()), DisplayShape(0, 1))
    if video.stamps is not None:
        with opened(video.path) as container:
            stream = container.streams.video[0]
            start, stop = int(video.stamps[first]), int(video.stamps[last])
            early = start - round(_SEEK_BACK_SECONDS / (stream.time_base or 1))
            if early > video.stamps[0]:
                container.seek(early, stream=stream)
            packets = _packets(container.demux(stream), start, stop)
            stamps = [packet.pts for packet in packets]
            key = int(video.stamps.searchsorted(stamps[0] or 0)) if packets else -1
            if key >= 0 and stamps[0] == video.stamps[key] and (data := _muxed(stream, packets)):
                return Excerpt(data, key, shape)
    return Excerpt(video.path.read_bytes(), 0, shape)


def _packets(
    packets: Iterator["Packet[VideoStream]"], start: int, stop: int
) -> list["Packet[VideoStream]"]:
    kept: list[Packet[VideoStream]] = []
    for packet in packets:
        if packet.pts is None or not packet.size:
            continue
        if packet.dts is not None and packet.dts > stop:
            break
        if packet.is_keyframe and packet.pts <= start:
            kept = [packet]
        # Frames that are shown before their key frame need the group before it.
        elif kept and packet.pts > (kept[0].pts or 0):
            kept.append(packet)
    return kept


def _muxed(stream: VideoStream, packets: list["Packet[VideoStream]"]) -> bytes | None:
    file = io.BytesIO()
    try:
        with av.open(file, "w", format="nut") as output:
            copy = output.add_stream_from_template(stream, opaque=True)
            for order, packet in enumerate(packets):
                # Only the order matters, and containers differ in which stamps they accept.
                packet.pts = packet.dts = order * max(
                    packet.duration or 1, round(0.04 / (stream.time_base or 1))
                )
                packet.stream = copy
                output.mux(packet)
    except (av.FFmpegError, ValueError):
        return None
    return file.getvalue()

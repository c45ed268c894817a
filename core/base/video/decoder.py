"""Decodes packets: on a GPU where a trial gives the same pictures as the CPU, and else on the CPU.

A decoder is made from a plain description, so that packets need no container around them, and
decode alike on any machine.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

import av
import numpy as np
from av.codec.hwaccel import HWAccel, hwdevices_available
from av.video.codeccontext import VideoCodecContext
from av.video.stream import VideoStream

from core.base.machine import gpu_allowed
from core.base.video.colour import as_grey

Packet: TypeAlias = "av.Packet[Any]"
MAX_SIDE_PX = 4096
_DEVICES = ("cuda", "vaapi", "videotoolbox")
_TRIAL_PACKETS = 6
_TRIAL_SIZE = (256, 144)
_SAME_LEVELS = 1.0
"""Mean difference in 8-bit luma. H.264 and HEVC decode exactly, and MPEG-2 to within rounding."""
_COLOUR_TAGS = ("colorspace", "color_range", "color_trc", "color_primaries")


@dataclass(frozen=True)
class Coding:
    """What a decoder has to be told, beside the packets."""

    codec: str
    extradata: bytes | None
    tag: str | None
    size: tuple[int, int]
    pixel_format: str | None
    bits_per_sample: int
    reorder_depth: int
    """Untold, a decoder drops a frame while it finds this out."""
    colour_tags: tuple[int, ...]
    """The container's. They count where the packets have none."""

    @classmethod
    def of(cls, stream: VideoStream) -> "Coding":
        context, tag = stream.codec_context, None
        # Broadcast streams have a number here, which no decoder needs.
        with suppress(UnicodeError):
            tag = context.codec_tag
        return cls(
            context.codec.name,
            context.extradata,
            tag,
            (context.width, context.height),
            context.format.name if context.format else None,
            context.bits_per_coded_sample,
            context.reorder_depth,
            tuple(getattr(context, name) for name in _COLOUR_TAGS),
        )

    def decoder(self, device: str | None = None, *, on_trial: bool = False) -> VideoCodecContext:
        """Off trial, a device hands the CPU whatever it turns out not to support."""
        hardware = HWAccel(device, allow_software_fallback=not on_trial) if device else None
        context = av.CodecContext.create(self.codec, "r", hardware)
        assert isinstance(context, VideoCodecContext)
        context.width, context.height = self.size
        context.extradata, context.bits_per_coded_sample = self.extradata, self.bits_per_sample
        context.reorder_depth = self.reorder_depth
        if self.tag:
            context.codec_tag = self.tag
        if self.pixel_format:
            context.pix_fmt = self.pixel_format
        for name, value in zip(_COLOUR_TAGS, self.colour_tags, strict=True):
            setattr(context, name, value)
        # Work is spread by point. The limit leaves room for a decoder's padding.
        context.thread_count, context.options = 1, {"max_pixels": str(2 * MAX_SIDE_PX**2)}
        return context


class Picture(NamedTuple):
    """A decoder's output. Its frame has the `pts` of the packet that it came from."""

    frame: av.VideoFrame
    pixel_aspect: float


_tried: dict[Coding, str | None] = {}


def decode(
    coding: Coding, packets: Iterable[Packet], *, rough: bool = False, hardware: bool = False
) -> Iterator[Picture]:
    """In the order of showing. A packet that cannot be decoded gives no picture."""
    device, packets = None, iter(packets)
    if hardware and gpu_allowed():
        if coding not in _tried:
            _tried[coding], packets = _after_trial(coding, packets)
        device = _tried[coding]
    decoder = coding.decoder(device)
    if rough:
        decoder.options |= {"skip_loop_filter": "all"}
    return _pictures(decoder, packets)


def _after_trial(coding: Coding, packets: Iterator[Packet]) -> tuple[str | None, Iterator[Packet]]:
    sample = list(islice(packets, _TRIAL_PACKETS))
    return working_device(coding, sample), chain(sample, packets)


def working_device(coding: Coding, sample: list[Packet]) -> str | None:
    """The first kind of device that decodes these packets as the CPU does."""

    def pictures(device: str | None) -> list[np.ndarray[Any, Any]]:
        decoded = _pictures(coding.decoder(device, on_trial=True), sample)
        return [as_grey(each.frame, _TRIAL_SIZE).astype(np.int16) for each in decoded]

    for device in filter(hwdevices_available().__contains__, _DEVICES):
        with suppress(av.FFmpegError, RuntimeError, ValueError):
            found, expected = pictures(device), pictures(None)
            if found and all(
                np.abs(a - b).mean() < _SAME_LEVELS for a, b in zip(found, expected, strict=True)
            ):
                return device
    return None


def _pictures(decoder: VideoCodecContext, packets: Iterable[Packet]) -> Iterator[Picture]:
    for packet in chain(packets, [None]):
        try:
            frames = decoder.decode(packet)
        except av.FFmpegError:
            continue
        for frame in frames:
            yield Picture(frame, float(decoder.sample_aspect_ratio or 1))

"""Streams a stretch of a video's frames: the one place where a frame gets its number.

Each packet is stamped with the number of its frame before it is decoded. So a frame has the same
number wherever decoding starts, on whichever machine, and whatever the decoder leaves out.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import av

from core.base.arrays import Array
from core.base.video.decoder import Coding, Packet, Picture, decode
from core.base.video.frame import DisplayShape, Frame
from core.base.video.packets import KeyPacket, packets_from
from core.errors import InputError

PART_BYTES = 16 * 2**20
"""An excerpt travels in parts of about this size, so that no machine holds all of it in memory."""
_MOST_LOST_FRAMES = 30
"""In a row. A broadcast's glitch costs up to a group of pictures; more is a damaged file."""
_LENGTH = struct.Struct("<I")


@dataclass(frozen=True)
class Excerpt:
    """Where the frames from `first` to `last` of a video are. It holds none of their data."""

    path: Path
    stream: int
    coding: Coding
    shape: DisplayShape
    pixel_aspect: float | None
    """The container's, where it overrules the packets'."""
    start: KeyPacket
    numbers: Array
    """For each packet from `start` on, the number of its frame, or -1."""
    first: int
    last: int
    copies: tuple[Path, ...] = ()
    """Files that hold the `parts`, on a machine that does not have the video."""

    def frames(self, *, rough: bool = False) -> Iterator[Frame]:
        """Every one, in order. `rough` ones are a little blocky, and a third quicker to decode."""
        due, previous = self.first, None
        for picture in decode(self.coding, self.packets(), rough=rough, hardware=True):
            number = picture.frame.pts
            if number is None or number < due:
                continue
            yield from self._lost(due, min(number, self.last + 1), previous or picture)
            if number > self.last:
                return
            yield self._frame(number, picture)
            due, previous = number + 1, picture
        yield from self._lost(due, self.last + 1, previous)

    def packets(self) -> Iterator[Packet]:
        source = self._copied() if self.copies else packets_from(self.path, self.stream, self.start)
        for number, packet in zip(self.numbers, source, strict=False):
            packet.pts, packet.dts = int(number), None
            yield packet

    def parts(self) -> Iterator[bytes]:
        """Its packets, still encoded, for another machine to keep as `copies`."""
        part = bytearray()
        for packet in self.packets():
            part += _LENGTH.pack(packet.size) + bytes(packet)
            if len(part) >= PART_BYTES:
                yield bytes(part)
                part.clear()
        if part:
            yield bytes(part)

    def _copied(self) -> Iterator[Packet]:
        for path in self.copies:
            with path.open("rb") as file:
                while header := file.read(_LENGTH.size):
                    # Made by size, a packet has the padding that decoders read into.
                    packet: Packet = av.Packet(*_LENGTH.unpack(header))
                    packet.update(file.read(packet.size))
                    yield packet

    def _frame(self, number: int, picture: Picture) -> Frame:
        return Frame(number, picture.frame, self.pixel_aspect or picture.pixel_aspect, self.shape)

    def _lost(self, first: int, stop: int, neighbour: Picture | None) -> Iterator[Frame]:
        for number in range(first, stop):
            if neighbour is None or stop - first > _MOST_LOST_FRAMES:
                raise InputError(
                    f"{self.path} is damaged: frames {first} to {stop - 1} cannot be decoded.",
                    "Copy or download it again.",
                )
            yield replace(self._frame(number, neighbour), lost=True)

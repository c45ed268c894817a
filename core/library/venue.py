"""A venue is the empty court that points are rendered on, and the camera that sees it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from core.base.archive import pack_archive, pack_picture, read_archive, unpack_picture
from core.base.arrays import Array
from core.base.files import published
from core.world.camera import Camera


class CastShadows(NamedTuple):
    """The shadows that players cast in a venue's footage."""

    lamps: Array
    """(2, lamps, 4), at the near end and at the far one: a Lamp's `shadow_per_metre`, `darkness`
    and `softness`."""
    contact: Array
    """(2,): a Light's `under_body` and `under_foot`."""


@dataclass(frozen=True)
class Venue:
    """A picture of the empty court, and the camera through which it was taken.

    A venue that was stored with only those has None for the rest.
    """

    plate: Array
    """(height, width, 3) uint8 BGR."""
    camera: Camera
    shadows: CastShadows | None = None

    def content_id(self) -> str:
        content = hashlib.sha256(self.plate.tobytes() + self.camera.vector().tobytes())
        for values in _additions(self).values():
            content.update(values.tobytes())
        return content.hexdigest()[:16]


_ADDED = ["lamps", "contact"]


def _additions(venue: Venue) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    if venue.shadows:
        arrays |= venue.shadows._asdict()
    return arrays


def write_venue(path: Path, venue: Venue) -> None:
    arrays = {"plate": pack_picture(venue.plate, lossless=True), "camera": venue.camera.vector()}
    with published(path) as draft:
        draft.write_bytes(pack_archive(arrays | _additions(venue)))


def read_venue(path: Path) -> Venue:
    arrays = read_archive(path, ["plate", "camera", *_ADDED], optional=_ADDED)
    return Venue(
        unpack_picture(arrays["plate"]),
        Camera.from_vector(arrays["camera"]),
        CastShadows(arrays["lamps"], arrays["contact"]) if "lamps" in arrays else None,
    )

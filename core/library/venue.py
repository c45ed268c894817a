"""A venue is the empty court that points are rendered on, and the camera that sees it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from core.base.archive import pack_archive, pack_picture, read_archive, unpack_picture
from core.base.arrays import Array
from core.base.files import published
from core.world.camera import Camera


@dataclass(frozen=True)
class Venue:
    """A picture of the empty court, and the camera through which it was taken."""

    plate: Array
    """(height, width, 3) uint8 BGR."""
    camera: Camera

    def content_id(self) -> str:
        content = self.plate.tobytes() + self.camera.vector().tobytes()
        return hashlib.sha256(content).hexdigest()[:16]


def write_venue(path: Path, venue: Venue) -> None:
    plate = pack_picture(venue.plate, lossless=True)
    with published(path) as draft:
        draft.write_bytes(pack_archive({"plate": plate, "camera": venue.camera.vector()}))


def read_venue(path: Path) -> Venue:
    plate, camera = read_archive(path, ["plate", "camera"]).values()
    return Venue(unpack_picture(plate), Camera.from_vector(camera))

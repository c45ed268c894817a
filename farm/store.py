"""Finished segments, keyed by their content. A file's name also holds the digest of its bytes."""

import shutil
from collections import Counter
from pathlib import Path

from core.base.files import content_hash, published
from core.errors import InputError

_HASH_DIGITS = 16
_DISK_MARGIN_BYTES = 20 * 2**20
"""Kept free for the ledger and the logs."""


class SegmentStore:
    """The encoded segments of all jobs, as jobs/segments/KEY.DIGEST.mp4 in the workspace."""

    def __init__(self, home: Path) -> None:
        self.folder = home.absolute() / "jobs" / "segments"
        self._recent: dict[str, Path] = {}

    def files(self) -> dict[str, Path]:
        """By key, unchecked."""
        return {path.name.partition(".")[0]: path for path in self.folder.glob("[!.]*.mp4")}

    def put(self, key: str, data: bytes, digest: str) -> Path:
        """`digest` is the SHA-256 that the worker found, so `is_intact` covers the way here too."""
        path = self.folder / f"{key}.{digest[:_HASH_DIGITS]}.mp4"
        with published(path) as draft:
            draft.write_bytes(data)
        self._recent[key] = path
        return path

    def recent(self, key: str) -> Path | None:
        """The segment, if it has been put here through this object. The folder is not listed."""
        return path if (path := self._recent.get(key)) and path.exists() else None

    def is_intact(self, path: Path) -> bool:
        """Whether the file's bytes match the digest in its name. A damaged file is deleted."""
        try:
            if content_hash(path)[:_HASH_DIGITS] == path.suffixes[0][1:]:
                return True
        except FileNotFoundError:
            return False
        path.unlink(missing_ok=True)
        return False

    def require_disk_space(self, out: Path, new_bytes: float, video_bytes: float) -> None:
        """For the segments still to be made, and for the video, which may share their disk."""
        needs: Counter[int] = Counter()
        for path, count in ((self.folder, new_bytes), (out.absolute().parent, video_bytes)):
            folder = next(each for each in (path, *path.parents) if each.exists())
            needs[folder.stat().st_dev] += round(count)
            needed, free = (
                needs[folder.stat().st_dev] + _DISK_MARGIN_BYTES,
                shutil.disk_usage(folder).free,
            )
            if needed > free:
                raise InputError(
                    f"This needs about {needed / 2**20:,.0f} MB of disk in {folder}, and "
                    f"{free / 2**20:,.0f} MB is free.",
                    "Free some ('shotcycle jobs prune' drops old segments), or render fewer "
                    "points.",
                )

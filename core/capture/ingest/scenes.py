"""Keeps each video's list of scenes, so that a second run does not decode it again."""

import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, dataclass
from pathlib import Path

from core.base.arrays import Array
from core.base.files import published
from core.base.progress import Progress
from core.base.video.reader import Video
from core.capture.vision.scene_detection import VideoScene, detect_scenes
from core.library.library import Library

_FORMAT = 2


@dataclass(frozen=True)
class SceneStore:
    """A folder with one JSON file of scenes for each video, named by the video's content."""

    folder: Path

    @classmethod
    def of(cls, library: Library) -> "SceneStore":
        return cls(library.folder / "surveys")

    def scenes(
        self, video: Video, digest: str, corners: Array | None, progress: Progress
    ) -> list[VideoScene]:
        """Detected now, unless they are stored. `digest` is the video's content hash."""
        path = self._path(digest, corners)
        if (scenes := _read(path)) is None:
            return _written(path, detect_scenes(video, corners, progress))
        progress.advance(len(video))
        return scenes

    def parts(
        self,
        scene: VideoScene,
        digest: str,
        corners: Array | None,
        scout: Callable[[], list[VideoScene]],
    ) -> list[VideoScene]:
        """One scene, divided into play and idle time by `scout`, unless that is stored."""
        path = self._path(digest, corners, f"-{scene.first}-{scene.last}")
        return _read(path) or _written(path, scout())

    def _path(self, digest: str, corners: Array | None, part: str = "") -> Path:
        by_hand = "" if corners is None else f"-{zlib.crc32(corners.tobytes()):08x}"
        return self.folder / f"{digest[:16]}{by_hand}{part}.json"


def _read(path: Path) -> list[VideoScene] | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        if stored["format"] == _FORMAT:
            return [VideoScene(*scene) for scene in stored["scenes"]]
    return None


def _written(path: Path, scenes: list[VideoScene]) -> list[VideoScene]:
    with published(path) as draft:
        draft.write_text(json.dumps({"format": _FORMAT, "scenes": list(map(astuple, scenes))}))
    return scenes

"""Keeps each video's list of scenes, so that a second run does not decode it again."""

import json
import zlib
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
        by_hand = "" if corners is None else f"-{zlib.crc32(corners.tobytes()):08x}"
        path = self.folder / f"{digest[:16]}{by_hand}.json"
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(path.read_bytes())
            if stored["format"] == _FORMAT:
                progress.advance(len(video))
                return [VideoScene(*scene) for scene in stored["scenes"]]
        scenes = detect_scenes(video, corners, progress)
        with published(path) as draft:
            draft.write_text(json.dumps({"format": _FORMAT, "scenes": list(map(astuple, scenes))}))
        return scenes

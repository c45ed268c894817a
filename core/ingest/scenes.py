"""Keeps each video's survey, so that a second run does not decode it again."""

import json
import zlib
from contextlib import suppress
from dataclasses import astuple

from core.arrays import Array
from core.files import published
from core.library.library import Library
from core.media.reader import Video
from core.progress import Progress
from core.vision.survey import Scene, survey

_FORMAT = 1


def scenes_of(
    library: Library, video: Video, digest: str, corners: Array | None, progress: Progress
) -> list[Scene]:
    by_hand = "" if corners is None else f"-{zlib.crc32(corners.tobytes()):08x}"
    path = library.folder / "surveys" / f"{digest[:16]}{by_hand}.json"
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        if stored["format"] == _FORMAT:
            progress.advance(len(video))
            return [Scene(*scene) for scene in stored["scenes"]]
    scenes = survey(video, corners, progress)
    with published(path) as draft:
        draft.write_text(json.dumps({"format": _FORMAT, "scenes": list(map(astuple, scenes))}))
    return scenes

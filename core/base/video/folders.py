"""Finds the videos of a folder by what they hold, and keeps a bad one from costing the rest."""

from collections.abc import Iterable
from pathlib import Path

import av
import cv2

from core.base.progress import Progress
from core.base.video.reader import IMAGE_SUFFIXES, Video, holds_video, open_video
from core.errors import InputError

FOOTAGE_FAULTS = (InputError, ArithmeticError, LookupError, ValueError, av.FFmpegError, cv2.error)
"""What one odd file can cause. A full disk or a lack of memory is not among them."""
_VIDEO_SUFFIXES = frozenset(
    {".mp4", ".m4v", ".mov", ".mkv", ".webm", ".avi", ".mpg", ".mpeg", ".ts", ".mts", ".m2ts"}
    | {".mxf", ".vob", ".wmv", ".flv"}
)
"""A file with such a name is meant as video. It is kept, so that its fault is told when it is
opened."""
_SHOTS_SUFFIXES = frozenset({".csv", ".xlsx"})
"""Shots files belong beside footage, so they need no mention."""
_MOST_NAMED = 20


def video_files(paths: list[Path], progress: Progress) -> list[Path]:
    """The files that are named, and the videos under the folders. The rest gets a warning."""
    files: dict[Path, Path] = {}
    empty = []
    for path in paths:
        found, others = _videos_under(path) if path.is_dir() else ([path], "")
        files |= {file.resolve(): file for file in found}
        if not found:
            empty.append(f"{path} holds no video files{others and f', only {others}'}.")
        elif others:
            progress.warn(f"Passed over in {path}, as not video: {others}.")
    if empty and not files:
        raise InputError(empty[0], "Check the folder.")
    for message in empty:
        progress.warn(message)
    return list(files.values())


def open_videos(
    files: Iterable[Path], *, others: bool = False
) -> tuple[dict[Path, Video], dict[Path, InputError]]:
    """With the fault of each that cannot be read. That is raised only if the file is missing, or
    if none can be read and there are no `others` to go on with."""
    videos, errors = dict[Path, Video](), dict[Path, InputError]()
    for path in files:
        try:
            videos[path] = open_video(path)
        except FOOTAGE_FAULTS as error:
            errors[path] = fault_in(path, error)
            if not path.exists():
                raise
    if errors and not (videos or others):
        raise next(iter(errors.values()))
    return videos, errors


def fault_in(path: Path, error: Exception) -> InputError:
    """One of FOOTAGE_FAULTS, as a fault of that file."""
    if isinstance(error, InputError):
        return error
    reason = f"{type(error).__name__}: {error}".strip().splitlines()[0]
    fault = InputError(
        f"{path} could not be analysed ({reason}).",
        "Convert it to H.264 in an MP4. If that fails too, the fault is Shotcycle's.",
    )
    fault.__cause__ = error
    return fault


def _videos_under(folder: Path) -> tuple[list[Path], str]:
    """With the names of the other files. Hidden files and folders are a system's own."""
    videos, others = [], []
    for file in sorted(folder.rglob("*")):
        name, suffix = file.relative_to(folder), file.suffix.lower()
        if file.is_dir() or suffix in _SHOTS_SUFFIXES or any(p[0] == "." for p in name.parts):
            continue
        if file.is_file() and (
            suffix in _VIDEO_SUFFIXES or (suffix not in IMAGE_SUFFIXES and holds_video(file))
        ):
            videos.append(file)
        else:
            others.append(name.as_posix())
    more = f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
    return videos, ", ".join(others[:_MOST_NAMED]) + more

"""The first stages of an ingest: the hits are given or found, and checked against the videos."""

from dataclasses import replace
from itertools import count
from pathlib import Path

from core.base.names import name_id
from core.base.progress import Progress
from core.capture.importers.shots_csv import shots_text, write_shots
from core.capture.ingest.analysis import VisionOptions
from core.capture.ingest.annotating import Annotation, find_hits
from core.capture.ingest.plan import PlannedVideo, plan_ingest
from core.capture.ingest.results import (
    LabelledFootage,
)
from core.capture.ingest.scenes import SceneStore
from core.capture.ingest.second_views import SecondCamera
from core.errors import InputError
from core.library.take_store import TakeStore
from core.tennis.court import End


def label_footage(
    paths: list[Path],
    shots: Path | None,
    names: dict[End, str],
    takes: TakeStore,
    scenes: SceneStore,
    annotations_folder: Path,
    vision: VisionOptions,
    progress: Progress,
) -> LabelledFootage:
    """With `names` and no `shots`, the hits are found, and saved in `annotations_folder`."""
    if shots or not names:
        return LabelledFootage(paths, shots, names, Annotation())
    if len(names) < 2:
        raise InputError(
            "Without --shots, both players have to be named.",
            "Pass --near and --far, as they stand in the first point.",
        )
    annotation = find_hits(paths, takes, scenes, names, vision, progress)
    if not annotation.labels:
        for each in annotation.skipped:
            progress.warn(f"Skipped {each}")
        reasons = "; ".join(dict.fromkeys(each.reason for each in annotation.skipped))
        raise InputError(
            f"No play was found in the footage ({reasons}).",
            "Use singles, from a camera behind the baseline; if 'shotcycle court' misses its "
            "court, pass --corners.",
        )
    return LabelledFootage(
        annotation.videos, _save(annotation, annotations_folder), names, annotation
    )


def plan_points(
    footage: LabelledFootage, second: SecondCamera | None, progress: Progress
) -> list[PlannedVideo]:
    """Group the hits into points, and pair each video with the second camera's."""
    videos = plan_ingest(footage.paths, footage.shots, footage.names, progress)
    others = second.videos_for([plan.video.path for plan in videos], progress) if second else {}
    return [replace(plan, second_video=others.get(plan.video.path)) for plan in videos]


def _save(annotation: Annotation, folder: Path) -> Path:
    """A file that has been corrected since is not written over."""
    stem = name_id(annotation.videos[0].stem) or "shots"
    text = shots_text(annotation.labels).encode()
    paths = (folder / f"{stem}{f'-{number}' * (number > 1)}.csv" for number in count(1))
    path = next(path for path in paths if not path.exists() or path.read_bytes() == text)
    write_shots(path, annotation.labels)
    return path

"""Checks the videos against the shots file and groups the shots into points.

Everything that can be refused is refused here, before a model runs or the library is touched.
"""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from core.base.files import content_hash
from core.base.names import name_id, suggestion
from core.base.progress import Progress
from core.base.video.folders import open_videos, video_files
from core.base.video.reader import Video
from core.capture.importers.shots_csv import ShotRow, read_shots
from core.capture.ingest.analysis import VideoRange
from core.errors import InputError
from core.tennis.court import End, other_end

# Seconds.
_LEAD_IN = 1.8
_RUN_OUT = 3.0
_SHORTEST_FLIGHT = 0.2
_LONGEST_FLIGHT = 5.0
MAX_POINT_SECONDS = 180


@dataclass(frozen=True)
class LabelledHit:
    """A row of the shots file, placed in its video: the frame, and its time in seconds."""

    frame: int
    time: float
    label: ShotRow


@dataclass(frozen=True)
class PlannedPoint:
    """One point's hits and players, and the frames around them that are to be analysed."""

    hits: list[LabelledHit]
    names: dict[End, str]
    serve_number: int
    """2 after the same player's missed serve, else 0: an edit may have dropped the fault."""
    first_frame: int
    last_frame: int
    span: tuple[float, float]
    """The same in seconds. A take may hold more than the point."""


@dataclass(frozen=True)
class PlannedVideo:
    """One checked video, the SHA-256 of its content, and its points."""

    video: Video
    hash: str
    points: list[PlannedPoint]
    second_video: Video | None = None
    """The same play from a second camera."""

    def stretch(self, point: PlannedPoint) -> VideoRange:
        return VideoRange(
            self.video,
            self.hash,
            point.first_frame,
            point.last_frame,
            (point.hits[0].frame, point.hits[-1].frame),
        )

    @property
    def players(self) -> list[str]:
        return sorted({name_id(name) for point in self.points for name in point.names.values()})


def plan_ingest(
    paths: list[Path], shots: Path | None, names: dict[End, str], progress: Progress
) -> list[PlannedVideo]:
    files = video_files(paths, progress)
    # A file named on the command line is checked whether or not any shot is listed for it.
    named = [file for file in files if file in paths]
    videos, errors = open_videos(named, others=len(named) < len(files))
    shots = shots or _shots_beside(paths)
    rows = read_shots(shots, names, progress)
    by_file = _rows_by_file(rows, files, shots, progress)
    progress.begin("Checking videos", len(by_file))
    planned: dict[str, PlannedVideo] = {}
    for path, listed in progress.counted(by_file.items()):
        if path not in named:
            opened, failed = open_videos([path], others=True)
            videos, errors = videos | opened, errors | failed
        if (video := videos.get(path)) is None:
            continue
        plan = PlannedVideo(video, content_hash(path), _points(video, listed, rows, names))
        if len(plan.players) > 2:
            raise InputError(
                f"{shots} names more than two players in {path.name}: {', '.join(plan.players)}.",
                "Spell each name one way, and keep one singles match to a video.",
            )
        if twin := planned.get(plan.hash):
            progress.warn(f"{path} is a copy of {twin.video.path}, and is skipped.")
        else:
            planned[plan.hash] = plan
    if not planned:
        raise errors[next(iter(by_file))]
    for error in errors.values():
        progress.warn(f"Skipped: {error}")
    return list(planned.values())


def _shots_beside(paths: list[Path]) -> Path:
    shots = (paths[0] if paths[0].is_dir() else paths[0].parent) / "shots.csv"
    if not shots.is_file():
        raise InputError(
            f"No shots file was given, and there is no {shots}.",
            "Pass --near and --far to have the hits found, or --shots with a CSV of them.",
        )
    return shots


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _rows_by_file(
    rows: list[ShotRow], files: list[Path], shots: Path, progress: Progress
) -> dict[Path, list[ShotRow]]:
    named: dict[str, Path | None] = {}
    by_file: dict[Path, list[ShotRow]] = defaultdict(list)
    for row in rows:
        if row.video not in named:
            named[row.video] = _file_named(row, files, shots)
        if file := named[row.video]:
            by_file[file].append(row)
    if not by_file:
        raise InputError(f"{shots} lists no shot of the videos given.", "Check --shots.")
    if unlisted := [file.name for file in files if file not in by_file]:
        progress.warn(
            f"Skipped, because {shots.name} lists no shot of them: {', '.join(unlisted)}."
        )
    return dict(sorted(by_file.items()))


def _file_named(row: ShotRow, files: list[Path], shots: Path) -> Path | None:
    """The given file that a row means; None for a video that exists but was not asked for."""
    beside = (shots.parent / row.video).resolve()
    wanted = _folded(row.video)
    for matches in (
        [file for file in files if file.resolve() == beside],
        [file for file in files if _folded(file.absolute().as_posix()).endswith(f"/{wanted}")],
        [file for file in files if wanted.split("/")[-1] in map(_folded, (file.name, file.stem))],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise row.row.error(
                f"'{row.video}' could be {matches[0]} or {matches[1]}.", "Add its folder."
            )
    if beside.is_file() or any((file.parent / row.video).is_file() for file in files):
        return None
    raise row.row.error(
        f"there is no video called '{row.video}'.",
        f"{suggestion(row.video, (file.name for file in files))}Correct the name, or add the file.",
    )


def _hit(video: Video, label: ShotRow) -> LabelledHit:
    last = len(video) - 1
    frame = label.frame if label.seconds is None else video.frame_at(label.seconds)
    assert frame is not None
    if frame > last or (label.seconds or 0) > video.times[-1] + 0.05:
        place = f"frame {frame}" if label.seconds is None else f"time {label.seconds:g} s"
        raise label.row.error(
            f"{place} is past the end of {video.path.name}, "
            f"whose last frame is {last} ({video.times[-1]:.2f} s).",
            "Correct the row, or check that the video is whole.",
        )
    return LabelledHit(frame, float(video.times[frame]), label)


def _rallies(hits: list[LabelledHit]) -> list[list[LabelledHit]]:
    rallies = [[hits[0]]]
    for before, hit in pairwise(hits):
        if hit.time - before.time < _SHORTEST_FLIGHT:
            raise hit.label.row.error(
                f"this shot is within {_SHORTEST_FLIGHT} s of the one on line "
                f"{before.label.row.line}.",
                "Delete the repeated row, or correct its frame.",
            )
        if (
            hit.label.stroke == "serve"
            or before.label.outcome in ("winner", "error")
            or hit.time - before.time > _LONGEST_FLIGHT
            or len({each.label.row["point"] for each in (*rallies[-1], hit)} - {""}) > 1
        ):
            rallies.append([hit])
        elif hit.label.end == before.label.end:
            raise hit.label.row.error(
                f"the {hit.label.end} player hits twice in a row.",
                "Add the missing shot, correct the end, or mark the point's last shot.",
            )
        elif hit.time - rallies[-1][0].time > MAX_POINT_SECONDS:
            raise hit.label.row.error(
                f"this point is longer than the limit of {MAX_POINT_SECONDS} s.",
                "Mark a shot as a winner or an error to split it.",
            )
        else:
            rallies[-1].append(hit)
    return rallies


def _points(
    video: Video, listed: list[ShotRow], every_row: list[ShotRow], names: dict[End, str]
) -> list[PlannedPoint]:
    rallies = _rallies(sorted((_hit(video, row) for row in listed), key=lambda hit: hit.frame))
    points: list[PlannedPoint] = []
    for index, hits in enumerate(rallies):
        start, stop = hits[0].time - _LEAD_IN, hits[-1].time + _RUN_OUT
        second_serve = False
        if index:
            before = rallies[index - 1][-1]
            start = max(start, (before.time + hits[0].time) / 2)
            missed = (before.label.stroke, before.label.outcome, before.label.end)
            second_serve = missed == ("serve", "error", hits[0].label.end)
            second_serve &= points[-1].serve_number != 2 and hits[0].label.stroke == "serve"
        if index + 1 < len(rallies):
            following = rallies[index + 1][0].time
            stop = min(stop, max(following - _LEAD_IN, (hits[-1].time + following) / 2))
        players = _names(hits, listed, every_row, names)
        frames = video.frame_at(start), video.frame_at(stop)
        points.append(PlannedPoint(hits, players, 2 if second_serve else 0, *frames, (start, stop)))
    return points


def _names(
    hits: list[LabelledHit],
    same_video: list[ShotRow],
    every_row: list[ShotRow],
    given: dict[End, str],
) -> dict[End, str]:
    names: dict[End, str] = {}
    for label in (hit.label for hit in hits):
        known = names.setdefault(label.end, label.player)
        opposite = names.get(other_end(label.end), "")
        if name_id(known) != name_id(label.player) or name_id(opposite) == name_id(known):
            raise label.row.error(
                f"{label.player} is at the {label.end} end, against the point's earlier rows.",
                "Correct the player or the end.",
            )
    label = hits[0].label
    if len(names) == 1:
        # Whoever faced an ace or a fault has no row of their own.
        for pool in (
            [row.player for row in same_video],
            list(given.values()),
            [row.player for row in every_row],
        ):
            others = {name_id(name): name for name in pool}
            others.pop(name_id(label.player), None)
            if len(others) == 1:
                return names | {other_end(label.end): others.popitem()[1]}
        raise label.row.error(f"{label.player}'s opponent is not known.", "Pass --near and --far.")
    return names

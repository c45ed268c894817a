"""Adds footage to the library. Nothing enters the catalogue until all of it is ready."""

from dataclasses import dataclass
from pathlib import Path

from core.base.progress import Progress
from core.capture.avatar.store import bake_avatars
from core.capture.ingest.analysis import VisionOptions
from core.capture.ingest.completing import complete_bodies
from core.capture.ingest.cycles import measure_footage
from core.capture.ingest.labelling import label_footage, plan_points
from core.capture.ingest.matches import assign_matches, build_venue
from core.capture.ingest.point_takes import analyse_points
from core.capture.ingest.results import AnalysedFootage, LabelledFootage, MeasuredFootage
from core.capture.ingest.scenes import SceneStore
from core.capture.ingest.second_views import SecondCamera, add_second_view
from core.capture.ingest.snapshot import CatalogueSnapshot
from core.capture.ingest.surveying import Skipped
from core.library.library import Library, Match, Player
from core.tennis.court import End, Surface


@dataclass(frozen=True)
class IngestReport:
    """What one ingest added or replaced. The numbers are counts."""

    matches: list[Match]
    players: list[Player]
    videos: int
    points: int
    shots: int
    flights: int
    """Shots whose flight could be fitted."""
    clips: int
    frames_analysed: int
    skipped: list[Skipped]
    shots_file: str | None
    """Where the hits are, if they were found rather than given."""


def ingest_footage(
    library: Library,
    paths: list[Path],
    shots: Path | None = None,
    *,
    names: dict[End, str] | None = None,
    match: str | None = None,
    surface: Surface | None = None,
    vision: VisionOptions | None = None,
    second: SecondCamera | None = None,
    progress: Progress | None = None,
) -> IngestReport:
    """Ingest videos, or folders of them. A video that is already there is replaced, not doubled.

    With `names` and no `shots`, the hits are found.
    """
    vision, progress = vision or VisionOptions(), progress or Progress()
    catalogue = CatalogueSnapshot.of(library)
    takes, scenes, annotations = library.takes, SceneStore.of(library), library.home / "annotations"

    labelled = label_footage(
        paths, shots, names or {}, takes, scenes, annotations, vision, progress
    )
    planned = plan_points(labelled, second, progress)
    analysed = analyse_points(planned, takes, vision, progress)
    matched = assign_matches(analysed, catalogue, takes, match, surface)
    completed = complete_bodies(matched, catalogue, takes, progress)
    refined = add_second_view(completed, second, takes, vision, progress)
    measured = measure_footage(refined, progress)
    venues = [build_venue(draft, catalogue, takes) for draft in measured.matches]

    matches = [
        Match(draft.id, draft.players[0], draft.players[1], draft.surface, library.add_venue(venue))
        for draft, venue in zip(measured.matches, venues, strict=True)
    ]
    library.record(measured.players, matches, measured.sources)
    bake_avatars(library, matches, progress)
    return _report(labelled, analysed, measured, matches, progress)


def _report(
    labelled: LabelledFootage,
    analysed: AnalysedFootage,
    measured: MeasuredFootage,
    matches: list[Match],
    progress: Progress,
) -> IngestReport:
    sources, annotation = measured.sources, labelled.annotation
    records = [shot for source in sources for shot in source.shots]
    clips = [clip for source in sources for clip in source.clips]
    if lost := len(records) - sum(clip.stroke is not None for clip in clips):
        progress.warn(
            f"{lost} of {len(records)} shots gave no clip: too much of the player is cut off by "
            "the frame or a graphic, or they are not seen for the whole swing. The avatar "
            "plays what no clip shows."
        )
    return IngestReport(
        matches,
        measured.players,
        videos=len(sources),
        points=sum(len(video.points) for video in analysed.videos),
        shots=len(records),
        flights=sum(shot.ground_speed > 0 for shot in records),
        clips=len(clips),
        frames_analysed=annotation.frames_analysed + analysed.frames_analysed,
        skipped=annotation.skipped,
        shots_file=str(labelled.shots) if annotation.labels else None,
    )

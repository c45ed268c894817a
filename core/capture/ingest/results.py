"""What each stage of an ingest hands to the next, in the order of the stages."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from core.base.arrays import Array
from core.capture.ingest.annotating import Annotation
from core.capture.ingest.plan import PlannedPoint, PlannedVideo
from core.library.library import Player, Source
from core.library.take import Take
from core.tennis.court import End, Surface


@dataclass(frozen=True)
class LabelledFootage:
    """Videos, or folders of them, and the file that lists their hits."""

    paths: list[Path]
    shots: Path | None
    """None for the shots.csv beside the videos."""
    names: dict[End, str]
    """The players at each end, for rows that name nobody."""
    annotation: Annotation
    """Empty unless the hits were found automatically."""


class AnalysedPoint(NamedTuple):
    """A labelled point and the take that shows it."""

    point: PlannedPoint
    take: Take


@dataclass(frozen=True)
class AnalysedVideo:
    """A video with those of its points in which the court and both players are seen."""

    plan: PlannedVideo
    points: list[AnalysedPoint]


@dataclass(frozen=True)
class AnalysedFootage:
    """The videos that have at least one usable point."""

    videos: list[AnalysedVideo]
    frames_analysed: int
    """How many frames went through the models; 0 when everything was cached."""


@dataclass(frozen=True)
class MatchDraft:
    """A new or stored match that gains videos, before it has its venue."""

    id: str
    players: list[str]
    """Two ids, sorted."""
    colours: Array
    """(2, 3): 8-bit BGR inside the court and just outside it."""
    surface: Surface
    videos: dict[str, list[str]]
    """By video hash, the ids of the takes as they were analysed. Only the videos of this ingest."""


@dataclass(frozen=True)
class MatchedFootage:
    """Analysed videos with their players and matches. Stages that improve takes return another."""

    videos: list[AnalysedVideo]
    players: list[Player]
    matches: list[MatchDraft]

    def match_of(self, video: AnalysedVideo) -> MatchDraft:
        return next(match for match in self.matches if video.plan.hash in match.videos)

    def points_of(self, match: MatchDraft) -> list[AnalysedPoint]:
        videos = (video for video in self.videos if video.plan.hash in match.videos)
        return [point for video in videos for point in video.points]

    def with_takes(self, takes: dict[str, Take]) -> "MatchedFootage":
        """With these takes in place of those whose ids are the keys."""
        videos = [
            AnalysedVideo(
                video.plan,
                [AnalysedPoint(point, takes.get(take.id, take)) for point, take in video.points],
            )
            for video in self.videos
        ]
        return replace(self, videos=videos)


@dataclass(frozen=True)
class MeasuredFootage:
    """The catalogue's new rows: for each video, a Source with its shots, clips and hits."""

    players: list[Player]
    matches: list[MatchDraft]
    sources: list[Source]

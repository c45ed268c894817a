"""The stage of an ingest that runs the vision models: it gives each point its take."""

from collections import defaultdict

from core.base.progress import Progress
from core.capture.ingest.analysis import VisionOptions, analyse
from core.capture.ingest.plan import PlannedVideo
from core.capture.ingest.results import AnalysedFootage, AnalysedPoint, AnalysedVideo
from core.errors import InputError
from core.library.take_store import TakeStore


def analyse_points(
    planned: list[PlannedVideo], takes: TakeStore, vision: VisionOptions, progress: Progress
) -> AnalysedFootage:
    """A point that cannot be used is left out, with a warning."""
    points = [(plan, point) for plan in planned for point in plan.points]
    analysis = analyse([plan.stretch(point) for plan, point in points], takes, vision, progress)
    usable: dict[str, list[AnalysedPoint]] = defaultdict(list)
    for place, ((plan, point), take_id) in enumerate(zip(points, analysis.takes, strict=True)):
        if take_id:
            usable[plan.hash].append(AnalysedPoint(point, takes.take(take_id)))
            continue
        fault = analysis.faults.get(place)
        reason = fault.cause if fault else "no frame of it shows the court with both players"
        progress.warn(
            f"{plan.video.path.name}: the point at frame {point.hits[0].frame} is left out: "
            f"{reason.rstrip('.')}."
        )
    if not usable and (fault := next(iter(analysis.faults.values()), None)):
        raise InputError(
            f"No point can be used: {fault.cause.rstrip('.')}.", fault.remedy
        ) from fault
    if not usable:
        raise InputError(
            "No court with two players was found in the footage.",
            "Use the main camera behind the baseline; if 'shotcycle court' misses its court, "
            "pass --corners.",
        )
    videos = [AnalysedVideo(plan, usable[plan.hash]) for plan in planned if plan.hash in usable]
    return AnalysedFootage(videos, analysis.frames)

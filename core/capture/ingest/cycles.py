"""Cuts one point into shot-cycle clips and rows of the shot table (Vid2Player section 5)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.base.arrays import Array
from core.base.names import name_id
from core.base.progress import Progress
from core.base.video.folders import FOOTAGE_FAULTS, fault_in
from core.capture.annotation.tracer import Tracer
from core.capture.ingest.plan import PlannedPoint
from core.capture.ingest.results import (
    AnalysedVideo,
    MatchDraft,
    MatchedFootage,
    MeasuredFootage,
)
from core.capture.vision.contact import estimate_contact
from core.library.clip import Clip, LabelledOutcome
from core.library.hit import RecordedHit
from core.library.library import Source
from core.library.shot_table import ShotRecord
from core.library.take import Take
from core.tennis.court import End, Side, Surface, facing, lands_in, other_end
from core.tennis.flight_fit import FittedFlight, Landing, fit_flight, flight_to
from core.tennis.strokes import Hand, Stroke, is_overarm

# Seconds.
_SWING_BEFORE = 0.45
_SWING_AFTER = 0.5
_SHORTEST_REACTION = 0.4
_SHORTEST_RECOVERY = 0.5
_SHORTEST_CHASE = 0.6
_SEEN_LEAVING = 0.3
_FURTHEST_FROM_POSE = 0.55
"""Metres by which the tracked ball may move a contact."""


@dataclass(frozen=True)
class MeasuredShot:
    """One hit of real footage. `time` is in seconds, and `contact` is (3,) metres of court
    space."""

    end: End
    stroke: Stroke
    outcome: LabelledOutcome
    time: float
    contact: Array | None
    """None when the hitter was not tracked."""
    fitted: FittedFlight | None = None
    """A point's last shot has one only if the ball is seen to land."""


def measure_footage(footage: MatchedFootage, progress: Progress) -> MeasuredFootage:
    """Fit every shot's flight, and cut every point into clips and rows of the shot table."""
    hands: dict[str, Hand] = {player.id: player.hand or "right" for player in footage.players}
    progress.begin("Fitting flights", len(footage.videos))
    sources: list[Source] = []
    for video in progress.counted(footage.videos):
        try:
            sources.append(_source(video, footage.match_of(video), hands))
        except FOOTAGE_FAULTS as error:
            if not sources and video is footage.videos[-1]:
                raise
            progress.warn(f"Skipped: {fault_in(video.plan.video.path, error)}")
    measured = {source.hash for source in sources}
    matches = [match for match in footage.matches if measured & match.videos.keys()]
    return MeasuredFootage(footage.players, matches, sources)


def _source(video: AnalysedVideo, match: MatchDraft, hands: dict[str, Hand]) -> Source:
    plan, points = video.plan, video.points
    path, takes = plan.video.path, [take.id for _, take in points]
    source = Source(plan.hash, path.name, "footage", [], match.id, takes, path=str(path.absolute()))
    for number, (point, take) in enumerate(points):
        shots = measure_shots(point, take, hands, match.surface)
        source.clips.extend(cut_clips(point, take, shots))
        source.shots.extend(shot_records(point, take, shots, match.surface, number))
        source.hits.extend(recorded_hits(source, point, take, shots, number))
    return source


def measure_shots(
    point: PlannedPoint, take: Take, hands: dict[str, Hand], surface: Surface
) -> list[MeasuredShot]:
    """Each hit's contact in 3D, and the flight from it to the next."""
    shots = []
    for hit in point.hits:
        end, stroke = hit.label.end, hit.label.stroke
        outcome = hit.label.outcome if hit is point.hits[-1] else "in_play"
        shot = MeasuredShot(end, stroke, outcome, hit.time, None)
        if take.tracks[end].pose[take.frame_at(hit.time)].any():
            contact = estimate_contact(
                take, end, hit.time, stroke, hands[name_id(hit.label.player)]
            )
            shot = replace(shot, time=contact.time, contact=contact.point)
        shots.append(shot)
    tracer = Tracer(
        take.part(take.frame_at(point.span[0]), take.frame_at(point.span[1]) + 1), surface
    )
    # From the last shot back, so that each flight ends at a contact that the ball has corrected.
    reply = None
    for index in reversed(range(len(shots))):
        shots[index] = reply = _with_flight(shots[index], reply, tracer, surface)
    return shots


def _with_flight(
    shot: MeasuredShot, reply: MeasuredShot | None, tracer: Tracer, surface: Surface
) -> MeasuredShot:
    if shot.contact is None or (reply and reply.contact is None):
        return shot
    meeting = (reply.time, reply.contact) if reply and reply.contact is not None else None
    trace, contact = (
        tracer.trace(shot.end, shot.time, is_overarm(shot.stroke), meeting),
        shot.contact,
    )
    seen = trace.landing(reply.time if reply else math.inf) if trace else None
    if trace and trace.seconds[0] < _SEEN_LEAVING:
        ball = tracer.view.to_upright_plane(tracer.view.project(trace.fit.values[:3]), contact[1])
        contact = ball if np.linalg.norm(ball - contact) < _FURTHEST_FROM_POSE else contact
    if reply and meeting:
        fit = fit_flight(
            contact, meeting[1], reply.time - shot.time, shot.stroke, reply.stroke, surface, seen
        )
    else:
        fit = flight_to(contact, seen, surface) if seen and _agrees(shot, contact, seen) else None
    return replace(shot, contact=contact, fitted=fit)


def _agrees(last: MeasuredShot, contact: Array, seen: Landing) -> bool:
    """Whether the ball is seen to land as the label says that the point ended."""
    turn = facing(last.end)
    side: Side = "deuce" if contact[0] * turn > 0 else "ad"
    return lands_in(seen.x * turn, seen.y * turn, side if last.stroke == "serve" else None) != (
        last.outcome == "error"
    )


def cut_clips(point: PlannedPoint, take: Take, shots: list[MeasuredShot]) -> list[Clip]:
    """A clip for each shot whose swing is seen whole, and one for the ball that nobody returns."""
    clips = [_shot_clip(point, take, shots, index) for index in range(len(shots))]
    return [clip for clip in (*clips, _no_contact_clip(point, take, shots)) if clip]


def shot_records(
    point: PlannedPoint, take: Take, shots: list[MeasuredShot], surface: Surface, number: int
) -> list[ShotRecord]:
    records = []
    for index, shot in enumerate(shots):
        places: dict[str, Array] = {}
        figures: dict[str, float] = {}
        if shot.contact is not None:
            places["contact"] = shot.contact[:2]
            places["player"] = take.position_at(shot.end, shot.time)
            places["opponent"] = take.position_at(other_end(shot.end), shot.time)
            figures["contact_z"] = shot.contact[2]
        if shot.contact is not None and shot.fitted:
            flight = shot.fitted.flight
            places["bounce"] = flight.bounce
            distance = float(np.linalg.norm(flight.bounce - shot.contact[:2]))
            figures |= {"ground_speed": distance / flight.bounce_time}
            figures |= {"spin_rpm": shot.fitted.spin_rpm}
            figures |= {"speed_kmh": 3.6 * float(np.linalg.norm(shot.fitted.velocity))}
        if shot.contact is not None and index + 1 < len(shots):
            places["recovery"] = take.position_at(shot.end, shots[index + 1].time)
        incoming = shots[index - 1] if index else None
        if shot.contact is not None and incoming and incoming.contact is not None:
            places["incoming_start"] = incoming.contact[:2]
            sideways = shot.contact[0] - take.position_at(shot.end, incoming.time)[0]
            figures["incoming_seconds"] = shot.time - incoming.time
            figures["reach_speed"] = abs(sideways) / (shot.time - incoming.time)
            if incoming.fitted:
                places["incoming_bounce"] = incoming.fitted.flight.bounce
        for name, place in places.items():
            figures[f"{name}_x"], figures[f"{name}_y"] = place * facing(shot.end)
        if shots[-1].outcome in ("winner", "error"):
            figures["won"] = (shots[-1].outcome == "winner") == (shots[-1].end == shot.end)
        players = (name_id(point.names[end]) for end in (shot.end, other_end(shot.end)))
        numbers: dict[str, Any] = {name: float(value) for name, value in figures.items()}
        records.append(
            ShotRecord(
                next(players),
                next(players),
                surface,
                shot.stroke,
                shot.outcome,
                index + 1 if shots[0].stroke == "serve" else 0,
                point.serve_number,
                point=number,
                source="",
                **numbers,
            )
        )
    return records


def recorded_hits(
    source: Source, point: PlannedPoint, take: Take, shots: list[MeasuredShot], number: int
) -> list[RecordedHit]:
    return [
        RecordedHit(
            *(source.hash, source.name, number, take.id, hit.frame, shot.time, shot.end),
            name_id(point.names[shot.end]),
            shot.stroke,
            shot.outcome,
            None if shot.contact is None else shot.contact.tolist(),
            shot.fitted.velocity.tolist() if shot.fitted else None,
            shot.fitted.spin_rpm if shot.fitted else None,
        )
        for hit, shot in zip(point.hits, shots, strict=True)
    ]


def _whole_span(point: PlannedPoint, take: Take, end: End, time: float) -> tuple[float, float]:
    """The unbroken run of frames around `time` in which the player is whole."""
    frame, whole = take.frame_at(time), take.tracks[end].whole
    whole = whole & (take.times > point.span[0] - 0.02) & (take.times < point.span[1] + 0.02)
    if not whole[frame]:
        return time, time
    gaps = np.flatnonzero(~whole)
    first = gaps[gaps < frame].max(initial=-1) + 1
    last = gaps[gaps > frame].min(initial=len(whole)) - 1
    return float(take.times[first]), float(take.times[last])


def _shot_clip(
    point: PlannedPoint, take: Take, shots: list[MeasuredShot], index: int
) -> Clip | None:
    shot = shots[index]
    earliest, latest = _whole_span(point, take, shot.end, shot.time)
    if index >= 2:
        earliest = max(earliest, shots[index - 2].time + _SWING_AFTER)
    if index + 2 < len(shots):
        latest = min(latest, shots[index + 2].time - _SWING_BEFORE)
    lead = 0 if shot.stroke == "serve" else _SHORTEST_REACTION
    if (
        shot.contact is None
        or shot.time - earliest < lead
        or latest - shot.time < _SHORTEST_RECOVERY
    ):
        return None
    start = max(shots[index - 1].time, earliest) if index else earliest
    stop = min(shots[index + 1].time, latest) if index + 1 < len(shots) else latest
    flight = shot.fitted.flight if shot.fitted else None
    x, y, z = shot.contact.tolist()
    return Clip(
        id=f"{take.id}/{shot.end}/{point.hits[index].frame}",
        take=take,
        end=shot.end,
        player=name_id(point.names[shot.end]),
        start=start,
        duration=stop - start,
        earliest=earliest - start,
        latest=latest - start,
        stroke=shot.stroke,
        outcome=shot.outcome,
        contact_time=shot.time - start,
        contact=(x, y, z),
        bounce_time=shot.time - start + flight.bounce_time if flight else None,
        bounce=(float(flight.bounce[0]), float(flight.bounce[1])) if flight else None,
        returns_serve=index == 1 and shots[0].stroke == "serve",
        ends_point=index == len(shots) - 1,
    )


def _no_contact_clip(point: PlannedPoint, take: Take, shots: list[MeasuredShot]) -> Clip | None:
    last, end = shots[-1], other_end(shots[-1].end)
    earliest, latest = _whole_span(point, take, end, last.time)
    if len(shots) >= 2:
        earliest = min(max(earliest, shots[-2].time + _SWING_AFTER), last.time)
    if latest - last.time < _SHORTEST_CHASE:
        return None
    return Clip(
        id=f"{take.id}/{end}/{point.hits[-1].frame}",
        take=take,
        end=end,
        player=name_id(point.names[end]),
        start=last.time,
        duration=latest - last.time,
        earliest=earliest - last.time,
        latest=latest - last.time,
        stroke=None,
        outcome="no_contact",
        contact_time=None,
        contact=None,
        bounce_time=None,
        bounce=None,
        returns_serve=last.stroke == "serve",
        ends_point=True,
    )

"""Adds footage to the library. Nothing enters the catalogue until all of it is ready."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from core.base.names import name_id
from core.base.progress import Progress
from core.base.video.reader import Video
from core.capture.importers.shots_csv import shots_text, write_shots
from core.capture.ingest.analysis import VisionOptions, analyse
from core.capture.ingest.annotating import Annotation, Skipped, annotate
from core.capture.ingest.completing import Appearance, completed_takes
from core.capture.ingest.cycles import cut_clips, measure_shots, recorded_hits, shot_records
from core.capture.ingest.matches import MatchDraft, MatchSorter
from core.capture.ingest.plan import PlannedPoint, PlannedVideo, plan_ingest
from core.capture.ingest.second_views import SecondCamera, refined
from core.capture.vision.contact import right_hand_evidence
from core.capture.vision.model_store import require_models
from core.capture.vision.networks import Networks
from core.errors import InputError
from core.library.library import Library, Match, Player, Source
from core.library.take import Take
from core.tennis.court import ENDS, End, Surface
from core.tennis.strokes import Hand

_CLEAR_HAND_EVIDENCE = 1.5
"""About three plain swings: what it takes to overrule the hand that the library has."""


@dataclass(frozen=True)
class IngestReport:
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
    progress = progress or Progress()
    sorter = MatchSorter(library, match, surface)
    found = Annotation()
    if names and not shots:
        found = _annotated(library, paths, names, vision, progress)
        paths, shots = found.videos, _kept(library, found)
    videos = plan_ingest(paths, shots, names or {}, progress)
    others = second.videos_for([plan.video.path for plan in videos], progress) if second else {}
    points = [(plan, point) for plan in videos for point in plan.points]
    analysis = analyse(
        [plan.stretch(point) for plan, point in points],
        library,
        vision or VisionOptions(),
        progress,
    )
    played: dict[str, list[tuple[PlannedPoint, Take]]] = defaultdict(list)
    for (plan, point), take_id in zip(points, analysis.takes, strict=True):
        if take_id:
            played[plan.hash].append((point, library.take(take_id)))
        else:
            progress.warn(
                f"{plan.video.path.name}: the point at frame {point.hits[0].frame} is left "
                "out, because no frame of it shows the court with both players."
            )
    if not played:
        raise InputError(
            "No court with two players was found in the footage.",
            "Use the main camera behind the baseline; if 'shotcycle court' misses its court, "
            "pass --corners.",
        )
    players = _players(library, [pair for pairs in played.values() for pair in pairs])
    hands: dict[str, Hand] = {player.id: player.hand or "right" for player in players}
    videos = [plan for plan in videos if plan.hash in played]
    drafts = {
        plan.hash: sorter.place(plan, [take.id for _, take in played[plan.hash]]) for plan in videos
    }
    progress.begin("Completing bodies", 1)
    whole = _completed(library, played, drafts)
    for pairs in played.values():
        pairs[:] = [(point, library.take(whole.get(take.id, take.id))) for point, take in pairs]
    if second:
        seen_twice = [
            (played[plan.hash], others[plan.video.path])
            for plan in videos
            if plan.video.path in others
        ]
        _refine(library, seen_twice, second, vision or VisionOptions(), progress)
    progress.begin("Fitting flights", len(videos))
    sources = [
        _source(plan, played[plan.hash], drafts[plan.hash], hands)
        for plan in progress.counted(videos)
    ]
    matches = sorter.finish()
    library.record(players, matches, sources)
    records = [shot for source in sources for shot in source.shots]
    clips = [clip for source in sources for clip in source.clips]
    if lost := len(records) - sum(clip.stroke is not None for clip in clips):
        progress.warn(
            f"{lost} of {len(records)} shots gave no clip: too much of the player is cut off by "
            "the frame or "
            "a graphic, or they are not seen for the whole swing."
        )
    return IngestReport(
        matches,
        players,
        videos=len(sources),
        points=sum(map(len, played.values())),
        shots=len(records),
        flights=sum(shot.ground_speed > 0 for shot in records),
        clips=len(clips),
        frames_analysed=found.frames_analysed + analysis.frames,
        skipped=found.skipped,
        shots_file=str(shots) if found.labels else None,
    )


def _annotated(
    library: Library,
    paths: list[Path],
    names: dict[End, str],
    vision: VisionOptions | None,
    progress: Progress,
) -> Annotation:
    if len(names) < 2:
        raise InputError(
            "Without --shots, both players have to be named.",
            "Pass --near and --far, as they stand in the first point.",
        )
    found = annotate(library, paths, names, vision, progress)
    if not found.labels:
        for each in found.skipped:
            progress.warn(f"Skipped {each}")
        reasons = "; ".join(dict.fromkeys(each.reason for each in found.skipped))
        raise InputError(
            f"No play was found in the footage ({reasons}).",
            "Use the main camera behind the baseline; if 'shotcycle court' misses its court, "
            "pass --corners.",
        )
    return found


def _kept(library: Library, found: Annotation) -> Path:
    """A file that has been corrected since is not written over."""
    folder, stem = library.home / "annotations", name_id(found.videos[0].stem) or "shots"
    text = shots_text(found.labels).encode()
    paths = (folder / f"{stem}{f'-{number}' * (number > 1)}.csv" for number in count(1))
    path = next(path for path in paths if not path.exists() or path.read_bytes() == text)
    write_shots(path, found.labels)
    return path


def _completed(
    library: Library,
    played: dict[str, list[tuple[PlannedPoint, Take]]],
    drafts: dict[str, MatchDraft],
) -> dict[str, str]:
    whole: dict[str, str] = {}
    for draft in {draft.id: draft for draft in drafts.values()}.values():
        new = [
            Appearance(name_id(point.names[end]), take, end, *point.span)
            for video in draft.videos
            for point, take in played[video]
            for end in ENDS
        ]
        others = {
            take for take, video in library.takes_of(draft.id).items() if video not in draft.videos
        }
        clips = [
            clip
            for player in draft.players
            for clip in library.clips(player, draft.id)
            if clip.take.id in others
        ]
        whole |= completed_takes(library, new, list(map(Appearance.of, clips)))
    return whole


def _refine(
    library: Library,
    videos: list[tuple[list[tuple[PlannedPoint, Take]], Video]],
    second: SecondCamera,
    vision: VisionOptions,
    progress: Progress,
) -> None:
    """A point whose views disagree keeps the main one alone, unless they all do."""
    if vision.networks is None:
        require_models()
    networks, errors = (vision.networks or Networks)(), []
    takes = [take for pairs, _ in videos for _, take in pairs]
    progress.begin("Reading the second view", sum(len(take.times) for take in takes))
    for pairs, video in videos:
        for place, (point, take) in enumerate(pairs):
            try:
                pairs[place] = point, refined(library, take, video, second, networks, progress)
            except InputError as error:
                errors.append(error)
    if errors and len(errors) == len(takes):
        raise errors[0]
    for each in errors:
        progress.warn(f"A point keeps its main view alone. {each}")


def _players(library: Library, points: list[tuple[PlannedPoint, Take]]) -> list[Player]:
    spellings = Counter(name for point, _ in points for name in point.names.values())
    names = {name_id(name): name for name, _ in reversed(spellings.most_common())}
    evidence: dict[str, float] = defaultdict(float)
    for point, take in points:
        for hit in point.hits:
            swing = right_hand_evidence(take, hit.label.end, hit.time, hit.label.stroke)
            evidence[name_id(hit.label.player)] += swing
    known = {player.id: player.hand for player in library.players()}
    players = []
    for player_id, name in sorted(names.items()):
        # Most players are right-handed, so a serve or two does not make a left-hander.
        hand: Hand = "left" if evidence[player_id] < -0.2 else "right"
        if abs(evidence[player_id]) < _CLEAR_HAND_EVIDENCE:
            hand = known.get(player_id) or hand
        players.append(Player(player_id, name, hand))
    return players


def _source(
    plan: PlannedVideo,
    points: list[tuple[PlannedPoint, Take]],
    match: MatchDraft,
    hands: dict[str, Hand],
) -> Source:
    path, takes = plan.video.path, [take.id for _, take in points]
    source = Source(plan.hash, path.name, "footage", [], match.id, takes, path=str(path.absolute()))
    for number, (point, take) in enumerate(points):
        shots = measure_shots(point, take, hands, match.surface)
        source.clips.extend(cut_clips(point, take, shots))
        source.shots.extend(shot_records(point, take, shots, match.surface, number))
        source.hits.extend(recorded_hits(source, point, take, shots, number))
    return source

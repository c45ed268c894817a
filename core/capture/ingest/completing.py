"""Completes the cropped players of each match's takes, with donors from the whole match."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.base.names import name_id
from core.base.progress import Progress
from core.capture.ingest.results import (
    MatchedFootage,
)
from core.capture.ingest.snapshot import CatalogueSnapshot
from core.capture.lifting.lift import lifted_track
from core.capture.vision.colours import gains, regraded
from core.capture.vision.completion import (
    MissingRegion,
    borrowed_pose,
    choose_donors,
    filled,
    is_mendable,
    warped_donor,
)
from core.capture.vision.court_path import court_path
from core.library.clip import Clip
from core.library.cutout import Cutout, cutout, write_retouched
from core.library.take import SpriteStrip, Take
from core.library.take_store import TakeStore
from core.tennis.court import ENDS, End

_MOST_DONORS = 20_000


class PlayerSpan(NamedTuple):
    """A player is at one end of a take between two times."""

    player: str
    take: Take
    end: End
    start: float
    stop: float

    @classmethod
    def of(cls, clip: Clip) -> "PlayerSpan":
        return cls(
            clip.player, clip.take, clip.end, clip.start + clip.earliest, clip.start + clip.latest
        )

    @property
    def frames(self) -> Array:
        return np.arange(self.take.frame_at(self.start), self.take.frame_at(self.stop) + 1)


class Donors:
    """The frames in which one player is whole, at one end."""

    def __init__(self, takes: TakeStore, spans: Iterable[PlayerSpan], end: End) -> None:
        self._end = end
        self._sprites = lru_cache(64)(lambda take_id: SpriteStrip(takes.take_path(take_id), end))
        found: dict[tuple[str, int], Take] = {}
        for each in spans:
            track = each.take.tracks[end]
            found |= {
                (each.take.id, frame): each.take
                for frame in each.frames[(track.whole & ~track.cropped)[each.frames]].tolist()
            }
        self._frames = [(found[key], key[1]) for key in sorted(found)[:_MOST_DONORS]]
        self._poses = np.array(
            [take.root_relative_poses(end)[frame] for take, frame in self._frames]
        )

    def complete(
        self, cuts: list[Cutout], opening: MissingRegion, colours: Array
    ) -> list[Cutout | None]:
        """Of consecutive frames. `colours` are the player's in them. None where the cropping is
        heavy."""
        if not self._frames:
            return [None] * len(cuts)
        shown = np.array([opening.shows(cut.pose, cut.metre) for cut in cuts])
        chosen = choose_donors(
            np.array([cut.pose[:, :2] / cut.metre for cut in cuts]), shown, self._poses
        )
        completed: list[Cutout | None] = []
        for cut, seen, row in zip(cuts, shown, chosen, strict=True):
            if row is None or not is_mendable(seen):
                completed.append(None)
                continue
            take, frame = self._frames[row]
            donor = cutout(take, self._sprites(take.id), self._end, frame)
            gain = gains(take.tracks[self._end].colours_around(frame), colours)
            donor = donor._replace(pixels=regraded(donor.pixels, gain))
            completed.append(
                filled(
                    cut._replace(pose=borrowed_pose(cut, seen, donor)),
                    opening,
                    partial(warped_donor, donor=donor),
                )
            )
        return completed


def complete_bodies(
    footage: MatchedFootage, catalogue: CatalogueSnapshot, takes: TakeStore, progress: Progress
) -> MatchedFootage:
    """The footage on takes in which players who were cut off are whole, where that is possible."""
    progress.begin("Completing bodies", 1)
    completed: dict[str, str] = {}
    for match in footage.matches:
        new = [
            PlayerSpan(name_id(point.names[end]), take, end, *point.span)
            for point, take in footage.points_of(match)
            for end in ENDS
        ]
        kept = set(catalogue.takes_kept(match.id, match.videos))
        earlier = [
            PlayerSpan(span.player, takes.take(span.take), span.end, span.start, span.stop)
            for span in catalogue.clip_spans.get(match.id, [])
            if span.take in kept
        ]
        completed |= _completed_takes(takes, new, earlier)
    return footage.with_takes({old: takes.take(new) for old, new in completed.items()})


def _completed_takes(
    takes: TakeStore, new: list[PlayerSpan], earlier: list[PlayerSpan]
) -> dict[str, str]:
    """For each take of `new` that has frames to complete, the id of one that has them whole."""
    by_take: dict[str, list[PlayerSpan]] = defaultdict(list)
    for each in new:
        if each.take.tracks[each.end].cropped[each.frames].any():
            by_take[each.take.id].append(each)

    @lru_cache(4)
    def donors(player: str, end: End) -> Donors:
        return Donors(
            takes,
            (each for each in (*new, *earlier) if (each.player, each.end) == (player, end)),
            end,
        )

    ids = {}
    for take_id, spans in by_take.items():
        take, changed = spans[0].take, dict[tuple[End, int], Cutout]()
        for each in spans:
            track, sprites = (
                take.tracks[each.end],
                SpriteStrip(takes.take_path(take_id), each.end),
            )
            cropped = each.frames[track.cropped[each.frames]]
            for run in np.split(cropped, np.flatnonzero(np.diff(cropped) > 1) + 1):
                cuts = [cutout(take, sprites, each.end, frame) for frame in run]
                wholes = donors(each.player, each.end).complete(
                    cuts, MissingRegion(take.frame_size, take.covered), track.colours_around(run[0])
                )
                changed |= {
                    (each.end, int(frame)): whole
                    for frame, whole in zip(run, wholes, strict=True)
                    if whole
                }
        if changed:
            ids[take_id] = write_retouched(
                takes.take_path(take_id), _standing_on_new_feet(take, changed), changed
            )
    return ids


def _standing_on_new_feet(take: Take, changed: dict[tuple[End, int], Cutout]) -> Take:
    tracks, cameras = dict(take.tracks), list(map(take.camera, range(len(take.times))))
    for end in {end for end, _ in changed}:
        pose, whole = tracks[end].pose.copy(), tracks[end].whole.copy()
        for (at, frame), each in changed.items():
            if at == end:
                pose[frame], whole[frame] = each.pose, True
        path = court_path(pose, cameras, tracks[end].seen, float(np.median(np.diff(take.times))))
        tracks[end] = replace(tracks[end], pose=pose, whole=whole, position=path)
        tracks[end] = lifted_track(replace(take, tracks=tracks), end)
    return replace(take, tracks=tracks)

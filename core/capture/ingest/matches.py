"""Decides which match each video belongs to, and gives the match its venue."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from core.base.arrays import Array
from core.base.names import name_id
from core.capture.ingest.handedness import players_of
from core.capture.ingest.plan import PlannedVideo
from core.capture.ingest.results import AnalysedFootage, MatchDraft, MatchedFootage
from core.capture.ingest.snapshot import CatalogueSnapshot
from core.capture.vision.lamps import fit_shadows
from core.capture.vision.plate import (
    TakeView,
    clean_plate,
    court_colours,
    guess_surface,
    plate_penalty,
)
from core.library.take import Backdrop, read_backdrop, read_shade
from core.library.take_store import TakeStore
from core.library.venue import Venue
from core.tennis.court import Surface

_SAME_COURT = 45
"""The most that a colour channel differs between two videos of one court, in 8-bit levels."""
_PLATE_CANDIDATES, _OTHER_VIEWS = 3, 12


def assign_matches(
    footage: AnalysedFootage,
    catalogue: CatalogueSnapshot,
    takes: TakeStore,
    name: str | None,
    surface: Surface | None,
) -> MatchedFootage:
    """Videos of the same two players, from one folder and on a court of one colour, are a match.

    `name` and `surface` are the user's, and overrule what the footage suggests.
    """
    players = players_of(
        [point for video in footage.videos for point in video.points], catalogue.hands
    )
    drafts: dict[str, MatchDraft] = {}
    for video in footage.videos:
        plan, take_ids = video.plan, [take.id for _, take in video.points]
        colours = _court_colours(takes, take_ids[0])
        earlier = None if name else catalogue.match_of(plan.hash)
        for match_id in _candidate_ids(plan, name, earlier):
            draft = (
                drafts.get(match_id)
                or _stored_draft(match_id, catalogue, takes, surface)
                or MatchDraft(
                    match_id, plan.players, colours, surface or guess_surface(colours), {}
                )
            )
            same_court = np.abs(draft.colours - colours).max() <= _SAME_COURT
            if draft.players == plan.players and (same_court or name or match_id == earlier):
                drafts[match_id] = replace(draft, videos=draft.videos | {plan.hash: take_ids})
                break
    return MatchedFootage(footage.videos, players, list(drafts.values()))


def build_venue(match: MatchDraft, catalogue: CatalogueSnapshot, takes: TakeStore) -> Venue:
    """The empty court, from the best of the match's takes, old and new."""
    take_ids = catalogue.takes_kept(match.id, match.videos)
    take_ids += [take for new in match.videos.values() for take in new]
    ranked = sorted(map(takes.take, sorted(take_ids)), key=plate_penalty)
    # Those that make the worst plates have seen most of what lies around it.
    chosen = ranked[:_PLATE_CANDIDATES] + ranked[_PLATE_CANDIDATES:][::-1][:_OTHER_VIEWS]
    views = [
        TakeView(read_backdrop(takes.take_path(take.id)), take.frame_size, take.covered)
        for take in chosen
    ]
    best = min(
        range(len(chosen[:_PLATE_CANDIDATES])),
        key=lambda index: plate_penalty(chosen[index]) + _holes(views[index].backdrop),
    )
    venue = clean_plate([views.pop(best), *views])
    shades = filter(None, (read_shade(takes.take_path(each)) for each in sorted(take_ids)))
    return replace(venue, shadows=fit_shadows(shades, venue))


def _candidate_ids(plan: PlannedVideo, name: str | None, earlier: str | None) -> Iterator[str]:
    """The match that the video was in before; then its folder's name, plain and numbered."""
    stem = name_id(name or plan.video.path.absolute().parent.name) or "match"
    yield from filter(None, [earlier, stem])
    yield from (f"{stem}-{number}" for number in count(2))


def _stored_draft(
    match_id: str, catalogue: CatalogueSnapshot, takes: TakeStore, surface: Surface | None
) -> MatchDraft | None:
    match = catalogue.matches.get(match_id)
    if match is None:
        return None
    players = [match.first_player, match.second_player]
    colours = _court_colours(takes, min(catalogue.takes[match_id]))
    return MatchDraft(match_id, players, colours, surface or match.surface, {})


def _court_colours(takes: TakeStore, take_id: str) -> Array:
    return court_colours(read_backdrop(takes.take_path(take_id)))


def _holes(backdrop: Backdrop) -> float:
    """A penalty for unseen pixels in the upper half, where the far player hides busy walls."""
    return 500 * float((backdrop.known[: len(backdrop.known) // 2] == 0).mean())

"""Decides which match each video belongs to, and gives the match its venue."""

from dataclasses import dataclass, field

import numpy as np

from core.base.arrays import Array
from core.base.names import name_id
from core.capture.ingest.plan import PlannedVideo
from core.capture.vision.bars import picture_within
from core.capture.vision.plate import clean_plate, court_colours, guess_surface, plate_penalty
from core.library.library import Library, Match
from core.library.take import Backdrop, read_backdrop
from core.tennis.court import Surface

_SAME_COURT = 45
"""The most that a colour channel differs between two videos of one court, in 8-bit levels."""
_PLATE_CANDIDATES = 3


@dataclass
class MatchDraft:
    id: str
    players: list[str]
    colours: Array
    surface: Surface
    videos: dict[str, list[str]] = field(default_factory=dict)
    """Take ids by video hash, for the videos being ingested now."""


class MatchSorter:
    """Videos of the same two players, from one folder and on a court of one colour, are a match."""

    def __init__(self, library: Library, name: str | None, surface: Surface | None) -> None:
        self._library = library
        self._name = name
        self._surface = surface
        self._stored = {match.id: match for match in library.matches()}
        self._drafts: dict[str, MatchDraft] = {}

    def place(self, plan: PlannedVideo, takes: list[str]) -> MatchDraft:
        colours = court_colours(read_backdrop(self._library.take_path(takes[0])))
        folder = name_id(self._name or plan.video.path.absolute().parent.name) or "match"
        earlier = None if self._name else self._library.match_of(plan.hash)
        numbered = (f"{folder}-{number}" for number in range(2, 10_000))
        for match_id in (*filter(None, [earlier]), folder, *numbered):
            draft = self._drafts.get(match_id) or self._reopen(match_id)
            if draft is None:
                surface = self._surface or guess_surface(colours)
                draft = MatchDraft(match_id, plan.players, colours, surface)
            alike = np.abs(draft.colours - colours).max() <= _SAME_COURT
            if draft.players == plan.players and (alike or self._name or match_id == earlier):
                break
        assert draft is not None
        draft.videos[plan.hash] = takes
        return self._drafts.setdefault(draft.id, draft)

    def finish(self) -> list[Match]:
        """Store each match's venue, made from the best of its takes, old and new."""
        matches = []
        for draft in self._drafts.values():
            stored = self._library.takes_of(draft.id)
            takes = [take for take, video in stored.items() if video not in draft.videos]
            takes += [take for new in draft.videos.values() for take in new]
            first, second = draft.players
            matches.append(Match(draft.id, first, second, draft.surface, self._venue(takes)))
        return matches

    def _reopen(self, match_id: str) -> MatchDraft | None:
        match = self._stored.get(match_id)
        if match is None:
            return None
        players = [match.first_player, match.second_player]
        take = min(self._library.takes_of(match_id))
        colours = court_colours(read_backdrop(self._library.take_path(take)))
        return MatchDraft(match_id, players, colours, self._surface or match.surface)

    def _venue(self, take_ids: list[str]) -> str:
        takes = sorted(map(self._library.take, sorted(take_ids)), key=plate_penalty)
        candidates = [
            (take, read_backdrop(self._library.take_path(take.id)))
            for take in takes[:_PLATE_CANDIDATES]
        ]
        take, backdrop = min(candidates, key=lambda pair: plate_penalty(pair[0]) + _holes(pair[1]))
        return self._library.add_venue(
            clean_plate(backdrop, take.frame_size, picture_within(take.covered, take.frame_size))
        )


def _holes(backdrop: Backdrop) -> float:
    """A penalty for unseen pixels in the upper half, where the far player hides busy walls."""
    return 500 * float((backdrop.known[: len(backdrop.known) // 2] == 0).mean())

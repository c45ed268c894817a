"""What an ingest needs to know of the library, read once before its first stage."""

from dataclasses import dataclass

from core.library.library import ClipSpan, Library, Match
from core.tennis.strokes import Hand


@dataclass(frozen=True)
class CatalogueSnapshot:
    """The footage and the players that the catalogue listed when the ingest began."""

    hands: dict[str, Hand | None]
    """By player id."""
    matches: dict[str, Match]
    """By match id."""
    takes: dict[str, dict[str, str]]
    """By match id: its take ids, each with the hash of its video."""
    clip_spans: dict[str, list[ClipSpan]]
    """By match id."""

    @classmethod
    def of(cls, library: Library) -> "CatalogueSnapshot":
        matches = {match.id: match for match in library.matches()}
        return cls(
            {player.id: player.hand for player in library.players()},
            matches,
            {match: library.takes_of(match) for match in matches},
            {match: library.clip_spans(match) for match in matches},
        )

    def match_of(self, video_hash: str) -> str | None:
        return next(
            (key for key, takes in self.takes.items() if video_hash in takes.values()), None
        )

    def takes_kept(self, match: str, replaced_videos: dict[str, list[str]]) -> list[str]:
        """The match's take ids, without those of the videos that are being ingested again."""
        takes = self.takes.get(match, {})
        return [take for take, video in takes.items() if video not in replaced_videos]

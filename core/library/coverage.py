"""What the library holds for each player."""

from dataclasses import dataclass

from core.library.library import Library
from core.tennis.court import ENDS, End
from core.tennis.strokes import Hand


@dataclass(frozen=True)
class Coverage:
    id: str
    name: str
    hand: Hand
    shots: int
    matches: list[str]
    clips: dict[End, dict[str, int]]
    """Counts by stroke, and of 'no_contact' clips."""


def coverage(library: Library) -> list[Coverage]:
    found = []
    for player in library.players():
        counts = library.clip_counts(player.id)
        clips: dict[End, dict[str, int]] = {end: {} for end in ENDS}
        for _, end, kind, count in counts:
            clips[end][kind] = clips[end].get(kind, 0) + count
        matches = sorted({match for match, *_ in counts})
        shots = len(library.shots(player.id))
        found.append(Coverage(player.id, player.name, player.hand, shots, matches, clips))
    return found

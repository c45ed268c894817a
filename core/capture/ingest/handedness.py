"""Lists the players of the footage, and tells from their swings which hand holds the racket."""

from collections import Counter, defaultdict

from core.base.names import name_id
from core.capture.ingest.results import (
    AnalysedPoint,
)
from core.capture.vision.contact import right_hand_evidence
from core.library.library import Player
from core.tennis.strokes import Hand

_CLEAR_HAND_EVIDENCE = 1.5
"""About three plain swings: what it takes to overrule the hand that the library has."""


def players_of(points: list[AnalysedPoint], known_hands: dict[str, Hand | None]) -> list[Player]:
    spellings = Counter(name for point, _ in points for name in point.names.values())
    names = {name_id(name): name for name, _ in reversed(spellings.most_common())}
    evidence: dict[str, float] = defaultdict(float)
    for point, take in points:
        for hit in point.hits:
            swing = right_hand_evidence(take, hit.label.end, hit.time, hit.label.stroke)
            evidence[name_id(hit.label.player)] += swing
    players = []
    for player_id, name in sorted(names.items()):
        # Most players are right-handed, so a serve or two does not make a left-hander.
        hand: Hand = "left" if evidence[player_id] < -0.2 else "right"
        if abs(evidence[player_id]) < _CLEAR_HAND_EVIDENCE:
            hand = known_hands.get(player_id) or hand
        players.append(Player(player_id, name, hand))
    return players

"""A quick comparison of two players, from rallies that are rolled out without clips."""

from dataclasses import dataclass

import numpy as np

from core.analysis.figures import Figures
from core.analysis.records import rolled_out
from core.base.arrays import Array
from core.base.progress import Progress
from core.synthesis.matchup import Matchup


@dataclass(frozen=True)
class HeadToHead:
    """Two players' shares, from 0 to 1 and by label, over `points` simulated points."""

    names: tuple[str, str]
    points: int
    shares: dict[str, tuple[float, float]]
    placements: Array
    """(n, 2): both players' rally balls, in court space with the first player at the near end."""


def head_to_head(
    matchup: Matchup, points: int = 800, progress: Progress | None = None
) -> HeadToHead:
    progress = progress or Progress()
    progress.begin("Simulating", points)
    shots = [record for record, _ in rolled_out(matchup.rollout, points, 0, progress)]
    figures = [Figures([shot for shot in shots if shot.player == player]) for player in "01"]
    first, second = (each.serving() for each in figures)
    won = (first.won + 1 - second.won) / 2
    a, b = (each.miss_share(each.rally) for each in figures)
    shares = {
        "Points won": (won, 1 - won),
        "Won on serve": (first.won, second.won),
        "First serves in": (first.first_in, second.first_in),
        "Aces": (first.aces, second.aces),
        "Rally misses": (a, b),
    }
    landed = [
        turn
        * np.column_stack([each.column["bounce_x"], each.column["bounce_y"]])[
            each.rally & each.good
        ]
        for each, turn in zip(figures, (1, -1), strict=True)
    ]
    names = matchup.players[0].look.name, matchup.players[1].look.name
    return HeadToHead(names, points, shares, np.concatenate(landed))

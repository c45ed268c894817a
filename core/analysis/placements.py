"""Where two players' rally balls land, from rallies that are rolled out without clips."""

import numpy as np

from core.analysis.figures import Figures
from core.analysis.records import rolled_out
from core.base.arrays import Array
from core.base.progress import Progress
from core.synthesis.matchup import Matchup


def rally_placements(matchup: Matchup, points: int, progress: Progress) -> Array:
    """(n, 2): both players' good balls, in court space with the first player at the near end."""
    progress.begin("Simulating", points)
    shots = [record for record, _ in rolled_out(matchup.rollout, points, 0, progress)]
    landed = []
    for player, turn in (("0", 1), ("1", -1)):
        own = Figures([shot for shot in shots if shot.player == player])
        bounces = np.column_stack([own.column["bounce_x"], own.column["bounce_y"]])
        landed.append(turn * bounces[own.rally & own.good])
    return np.concatenate(landed)

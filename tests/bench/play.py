"""Simulation on one core. Targets: 100 points a second with clip search; 2,000 rollouts in 2 s."""

import tempfile
import time
from pathlib import Path

from core.analysis.whatif import RolloutEstimator
from core.editing.named import named_point
from core.library.library import Library
from core.synthesis.casting import Setup, matchup_of, prepare_matchup

POINTS, ROLLOUTS = 1000, 2000


def cpu_seconds(work):
    work(50)  # Loads the compiled kernels and the clips.
    start = time.process_time()
    work(None)
    return time.process_time() - start


def main():
    with tempfile.TemporaryDirectory() as home:
        matchup = prepare_matchup(Library(Path(home)), "federer", "djokovic", Setup("grass"))
        point = named_point("wimbledon-2019-championship-point")
        futures = RolloutEstimator(point, 3, matchup_of(Library(Path(home)), point))
        rate = POINTS / cpu_seconds(lambda count: list(matchup.points(count or POINTS, 1)))
        rolling = cpu_seconds(lambda count: futures.estimate(count or ROLLOUTS, 0, (0, 8.6)))
    print(f"Points with clip search: {rate:.0f} a second (target 100)")
    print(
        f"{ROLLOUTS} rollouts: {rolling:.2f} s (target 2), {ROLLOUTS / rolling / rate:.1f} times "
        "as many a second"
    )
    return int(rate < 100 or rolling > 2)


if __name__ == "__main__":
    raise SystemExit(main())

"""Forecasts a match from simulated points, which give each player's share of their serve points."""

import math
import signal
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from multiprocessing import get_context

import numpy as np

from core.analysis.play_counts import PlayCounts, count_rollouts
from core.base.arrays import Array
from core.base.progress import Progress
from core.errors import InputError
from core.synthesis.matchup import Matchup
from core.synthesis.rollout import Rollout
from core.tennis.court import Surface
from core.tennis.match_odds import Tally, match_scores, set_scores

POINTS = 5000
"""By default: about three seconds of one core."""
_BATCH = 200
"""Points with one seed. A multiple of four, so that both players serve from both sides alike."""
_INHERITED: list[Rollout] = []
"""In a forked process. A model cannot be pickled."""
_FORM = 0.04
"""The standard deviation, from match to match, of the share of points that one player takes from
the other. It gave the best forecasts of 2022, and covers what their profiles have wrong."""
_FORMS = 15
"""Nodes of the Gauss-Hermite rule that averages over form."""
_Z = 1.96
"""Standard deviations that hold 95% of a normal distribution."""
_SET_SCORES_SHOWN = 6
_SERVE_FIGURES = {"serve_points_won": "serve_won", "first_serves_in": "first_in"}
_SERVE_FIGURES |= {"aces": "aces", "double_faults": "double_faults"}


@dataclass(frozen=True)
class Forecast:
    """Shares from 0 to 1, by player id. Scores are from the first's side, likeliest first."""

    names: dict[str, str]
    surface: Surface
    sets: int
    points: int
    """How many were simulated."""
    win: dict[str, float]
    serve_points_won: dict[str, float]
    first_serves_in: dict[str, float]
    aces: dict[str, float]
    double_faults: dict[str, float]
    scores: dict[str, float]
    """The chance of each result in sets, such as '2-1'."""
    set_scores: dict[str, float]
    """The same for one set, in games."""
    intervals: dict[str, dict[str, tuple[float, float]]]
    """For `win` and each serve figure: where 95% of simulations of this size would fall."""


def forecast(
    matchup: Matchup,
    sets: int = 3,
    points: int = POINTS,
    seed: int = 0,
    progress: Progress | None = None,
    processes: int = 1,
) -> Forecast:
    """The result is the same for any number of `processes`. More than one forks, which is not safe
    while another thread simulates or compiles."""
    if sets not in (1, 3, 5):
        raise InputError(f"A match cannot be the best of {sets} sets.", "Give 1, 3 or 5.")
    progress = progress or Progress()
    progress.begin("Playing points", points)
    counts = _counted(matchup.rollout, points, seed, progress, processes)
    ids = [player.id for player in matchup.players]
    figures, intervals = {}, {}
    for name, key in _SERVE_FIGURES.items():
        figures[name] = {i: round(each.share(key), 4) for i, each in zip(ids, counts, strict=True)}
        intervals[name] = {i: _interval(each, key) for i, each in zip(ids, counts, strict=True)}
    first, second = (each.share("serve_won") for each in counts)
    shift = _Z * math.hypot(*(_error(each, "serve_won") for each in counts)) / 2
    low, win, high = (
        round(win_probability(first + by, second - by, sets), 4) for by in (-shift, 0, shift)
    )
    intervals["win"] = {ids[0]: (low, high), ids[1]: (round(1 - high, 4), round(1 - low, 4))}
    on_the_day = _on_the_day(first, second)
    return Forecast(
        names={player.id: player.look.name for player in matchup.players},
        surface=matchup.surface,
        sets=sets,
        points=points,
        win={ids[0]: win, ids[1]: round(1 - win, 4)},
        **figures,
        scores=_likeliest(match_scores(*on_the_day, sets)),
        set_scores=dict(list(_likeliest(set_scores(*on_the_day)).items())[:_SET_SCORES_SHOWN]),
        intervals=intervals,
    )


def _counted(
    rollout: Rollout, points: int, seed: int, progress: Progress, processes: int
) -> tuple[PlayCounts, PlayCounts]:
    first, *later = (
        (min(_BATCH, points - done), (seed, done)) for done in range(0, points, _BATCH)
    )
    # The first batch loads the kernels and fits the densities, which a fork then inherits.
    counts = count_rollouts(rollout, *first, progress)
    with ExitStack() as stack:
        batches: Iterable[tuple[PlayCounts, PlayCounts]]
        batches = (count_rollouts(rollout, *batch, progress) for batch in later)
        forked = processes > 1 and len(later) > 1
        if forked:
            pool = get_context("fork").Pool(min(processes, len(later)), _inherit, (rollout,))
            batches = stack.enter_context(pool).imap(_count_inherited, later)
        for (size, _), batch in zip(later, batches, strict=True):
            counts = counts[0].plus(batch[0]), counts[1].plus(batch[1])
            progress.advance(size * forked)
    return counts


def _inherit(rollout: Rollout) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _INHERITED.append(rollout)


def _count_inherited(batch: tuple[int, tuple[int, int]]) -> tuple[PlayCounts, PlayCounts]:
    return count_rollouts(_INHERITED[0], *batch)


def win_probability(first: float, second: float, sets: int) -> float:
    """Of the first player, from each one's share of their serve points."""
    scores = match_scores(*_on_the_day(first, second), sets)
    return sum(_mean(chance) for (own, other), chance in scores.items() if own > other)


def _on_the_day(first: float, second: float) -> tuple[Array, Array]:
    form = _FORM * np.polynomial.hermite_e.hermegauss(_FORMS)[0]
    return (first + form).clip(0.01, 0.99), (second - form).clip(0.01, 0.99)


def _mean(by_form: Array) -> float:
    return float(np.average(by_form, weights=np.polynomial.hermite_e.hermegauss(_FORMS)[1]))


def _likeliest(scores: dict[Tally, Array]) -> dict[str, float]:
    chances = {f"{own}-{other}": round(_mean(each), 4) for (own, other), each in scores.items()}
    return dict(sorted(chances.items(), key=lambda pair: -pair[1]))


def _error(counts: PlayCounts, key: str) -> float:
    share = (counts[key] + 0.5) / (counts["served"] + 1)
    return math.sqrt(share * (1 - share) / counts["served"])


def _interval(counts: PlayCounts, key: str) -> tuple[float, float]:
    share, half = counts.share(key), _Z * _error(counts, key)
    return round(max(share - half, 0), 4), round(min(share + half, 1), 4)

"""Compares simulated play with real play, figure by figure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.stats import wasserstein_distance

from core.analysis.figures import RALLY_LENGTHS, Figures, Serving
from core.analysis.records import point_records
from core.base.progress import Progress
from core.base.settings import Settings, shipped
from core.errors import InputError
from core.library.library import Library
from core.library.shot_table import ShotRecord
from core.players.behavior.roster import Roster
from core.synthesis.casting import Setup, prepare_matchup
from core.tennis.court import Surface


class _Measure(NamedTuple):
    label: str
    tolerance: float
    of: Callable[[Figures], float]


MEASURES = {
    "first_in": _Measure("first serves in, %", 4, lambda f: 100 * f.serving().first_in),
    "aces": _Measure("aces, %", 4, lambda f: 100 * f.serving().aces),
    "double_faults": _Measure("double faults, %", 4, lambda f: 100 * f.serving().double_faults),
    "won": _Measure("serve points won, %", 4, lambda f: 100 * f.serving().won),
    "first_serve_kmh": _Measure("first serve, km/h", 6, lambda f: f.serve_speed_kmh(1)),
    "second_serve_kmh": _Measure("second serve, km/h", 6, lambda f: f.serve_speed_kmh(2)),
    "cross_court": _Measure("cross-court, %", 6, lambda f: 100 * f.cross_court_share()),
    "depth": _Measure("median depth, m", 0.5, lambda f: f.median_depth(~f.serves)),
    "recovery_depth": _Measure("recovery depth, m", 0.3, lambda f: f.recovery_depth(f.rally)),
    "to_the_right": _Measure(
        "rally balls hit right, %", 0, lambda f: 100 * f.right_half_share(f.rally)
    ),
}
_DISTANCE_TOLERANCE = 0.1
_FROM_TOTALS = ("first_in", "aces", "double_faults", "won")


class RealPlay(Settings):
    """What is known of one matchup."""

    players: tuple[str, str]
    surface: Surface
    figures: dict[str, dict[str, list[float]]]
    """By player and key of MEASURES: one value, or two between which any is right."""
    rally_lengths: tuple[float, ...] = ()
    """Percent, over RALLY_LENGTHS."""
    hit_seconds: tuple[float, ...] = ()
    """Evenly spaced quantiles of the time from hit to hit."""


class Reference(Settings):
    sources: list[str]
    matchups: list[RealPlay]


@dataclass(frozen=True)
class Check:
    matchup: str
    surface: Surface
    figure: str
    simulated: float | None
    real: list[float]
    tolerance: float
    met: bool


def reference() -> Reference:
    return shipped(Reference, "reference.toml")


def real_play(library: Library, first: str, second: str, surface: Surface) -> RealPlay:
    """The library's data on two players, against anyone, on one surface."""
    roster = Roster(library)
    people, totals = (roster.find(first), roster.find(second)), roster.serve_totals()
    figures = {}
    for person in people:
        own = Figures([shot for shot in roster.shots(person) if shot.surface == surface])
        values = {key: measure.of(own) for key, measure in MEASURES.items() if measure.tolerance}
        career = Serving.of_totals(
            [row for row in totals if (row.player, row.surface) == (person.id, surface)]
        )
        if math.isfinite(career.won):
            values |= {key: 100 * getattr(career, key) for key in _FROM_TOTALS}
        figures[person.id] = {key: [round(v, 2)] for key, v in values.items() if math.isfinite(v)}
    if not any(figures.values()):
        raise InputError(
            f"The library has too little data on {people[0].name} and {people[1].name} on "
            f"{surface}.",
            "Add some with 'shotcycle import', or name no players to check the shipped ones.",
        )
    both = [shot for shot in roster.shots(*people, with_replies=True) if shot.surface == surface]
    lengths = [round(100 * share, 1) for share in Figures(both).rally_length_shares() if share >= 0]
    return RealPlay(
        players=(people[0].id, people[1].id),
        surface=surface,
        figures=figures,
        rally_lengths=tuple(lengths),
    )


def check_realism(
    library: Library,
    real: RealPlay,
    points: int,
    seed: int,
    setup: Setup | None = None,
    progress: Progress | None = None,
) -> list[Check]:
    """Play whole points, clip search included, with stand-ins."""
    progress = progress or Progress()
    setup = replace(setup or Setup(), surface=real.surface, looks=("stand-in",))
    matchup = prepare_matchup(library, *real.players, setup, progress)
    title = " v ".join(real.players)
    progress.begin(f"Playing {title} on {real.surface}", points)
    shots = point_records(progress.counted(point for point, _ in matchup.points(points, seed)))
    checks = []

    def check(figure: str, value: float, wanted: list[float], tolerance: float) -> None:
        met = min(wanted) - tolerance <= value <= max(wanted) + tolerance
        shown = round(value, 3) if math.isfinite(value) else None
        checks.append(Check(title, real.surface, figure, shown, wanted, tolerance, met))

    for name, player in dict(zip(real.players, matchup.players, strict=True)).items():
        own = Figures([shot for shot in shots if shot.player == player.id])
        for key, wanted in real.figures.get(name, {}).items():
            check(
                f"{name}: {MEASURES[key].label}",
                MEASURES[key].of(own),
                wanted,
                MEASURES[key].tolerance,
            )
    for figure, distance in _distances(shots, real).items():
        check(figure, distance, [0], _DISTANCE_TOLERANCE)
    return checks


def _distances(shots: Sequence[ShotRecord], real: RealPlay) -> dict[str, float]:
    figures, distances = Figures(shots), {}
    if real.rally_lengths:
        shares = np.array(figures.rally_length_shares())
        label = f"rallies of {', '.join(RALLY_LENGTHS)}: total variation"
        distances[label] = float(np.abs(shares - np.divide(real.rally_lengths, 100)).sum() / 2)
    seconds = figures.column["incoming_seconds"]
    if real.hit_seconds and np.isfinite(seconds).any():
        distance = wasserstein_distance(seconds[np.isfinite(seconds)], real.hit_seconds)
        distances["hit to hit: Wasserstein distance, s"] = float(distance)
    return distances

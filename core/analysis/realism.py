"""Compares simulated play with real play, figure by figure.

A figure is met if sampling error, in the real figure and in the simulated one, explains the gap.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.stats import wasserstein_distance

from core.analysis.figures import RALLY_LENGTHS, Figures, Serving
from core.analysis.records import point_records
from core.analysis.sampling_error import (
    margin,
    rally_lengths_error,
    serving_errors,
    standard_errors,
)
from core.base.progress import Progress
from core.base.settings import Settings, shipped
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.roster import Roster
from core.synthesis.casting import Setup, prepare_matchup
from core.tennis.court import Surface


class _Measure(NamedTuple):
    label: str
    of: Callable[[Figures], float]


MEASURES = {
    "first_in": _Measure("first serves in, %", lambda f: 100 * f.serving().first_in),
    "aces": _Measure("aces, %", lambda f: 100 * f.serving().aces),
    "double_faults": _Measure("double faults, %", lambda f: 100 * f.serving().double_faults),
    "won": _Measure("serve points won, %", lambda f: 100 * f.serving().won),
    "first_serve_kmh": _Measure("first serve, km/h", lambda f: f.serve_speed_kmh(1)),
    "second_serve_kmh": _Measure("second serve, km/h", lambda f: f.serve_speed_kmh(2)),
    "cross_court": _Measure("cross-court, %", lambda f: 100 * f.cross_court_share()),
    "depth": _Measure("median depth, m", lambda f: f.median_depth(~f.serves)),
    "recovery_depth": _Measure("recovery depth, m", lambda f: f.recovery_depth(f.rally)),
    "to_the_right": _Measure(
        "rally balls hit right, %", lambda f: 100 * f.right_half_share(f.rally)
    ),
}
_DEPENDS_ON_THE_OPPONENT = ("to_the_right",)
"""These are left out where the real figures are against anyone."""


class RealPlay(Settings):
    """What is known of one matchup."""

    players: tuple[str, str]
    surface: Surface
    figures: dict[str, dict[str, list[float]]]
    """By player and key of MEASURES: one value, or two between which any is right."""
    errors: dict[str, dict[str, float]]
    """The standard error of each of `figures`, in its own unit."""
    rally_lengths: tuple[float, ...] = ()
    """Percent, over RALLY_LENGTHS."""
    rallies: int = 0
    """How many were counted for `rally_lengths`."""
    hit_seconds: tuple[float, ...] = ()
    """Evenly spaced quantiles of the time from hit to hit."""
    hit_seconds_error: float = 0.0
    """Seconds: half the distance from `hit_seconds` within which 95% of resampled matches fall."""


class Reference(Settings):
    """profiles/reference.toml: the real play that the shipped players are checked against."""

    sources: list[str]
    matchups: list[RealPlay]


@dataclass(frozen=True)
class Check:
    """One comparison, in the unit that `figure` names. It is `met` if `simulated` is within
    `tolerance` of the range of `real`. `simulated` is None where too few shots give it."""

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
    measures = {k: each.of for k, each in MEASURES.items() if k not in _DEPENDS_ON_THE_OPPONENT}
    figures, errors = {}, {}
    for person in people:
        shots = [shot for shot in roster.shots(person) if shot.surface == surface]
        own, error = Figures(shots), standard_errors(shots, measures)
        values = {key: measure(own) for key, measure in measures.items()}
        matches = [row for row in totals if (row.player, row.surface) == (person.id, surface)]
        if math.isfinite((career := Serving.of_totals(matches)).won):
            values |= {key: 100 * share for key, share in vars(career).items()}
            error |= {key: 100 * share for key, share in vars(serving_errors(matches)).items()}
        known = [key for key in values if math.isfinite(values[key] + error[key])]
        figures[person.id] = {key: [round(values[key], 2)] for key in known}
        errors[person.id] = {key: error[key] for key in known}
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
        errors=errors,
        rally_lengths=tuple(lengths),
        rallies=len({(shot.source, shot.point) for shot in both}),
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

    def check(figure: str, value: float, wanted: list[float], *errors: float) -> None:
        tolerance = margin(*errors)
        met = min(wanted) - tolerance <= value <= max(wanted) + tolerance
        shown = round(value, 3) if math.isfinite(value) else None
        checks.append(Check(title, real.surface, figure, shown, wanted, round(tolerance, 3), met))

    for name, player in dict(zip(real.players, matchup.players, strict=True)).items():
        own, figures = [s for s in shots if s.player == player.id], real.figures.get(name, {})
        errors = standard_errors(own, {key: MEASURES[key].of for key in figures})
        for key, wanted in figures.items():
            label, value = f"{name}: {MEASURES[key].label}", MEASURES[key].of(Figures(own))
            check(label, value, wanted, real.errors[name][key], errors[key])
    for distance, real_error in _distances(real):
        error = standard_errors(shots, {distance.label: distance.of})[distance.label]
        check(distance.label, distance.of(Figures(shots)), [0], real_error, error)
    return checks


def _distances(real: RealPlay) -> Iterator[tuple[_Measure, float]]:
    """From the real distributions, each with the error that the real sample brings to it."""
    shares = np.divide(real.rally_lengths, 100)

    def total_variation(figures: Figures) -> float:
        return float(np.abs(figures.rally_length_shares() - shares).sum() / 2)

    def wasserstein(figures: Figures) -> float:
        seconds = figures.column["incoming_seconds"]
        seconds = seconds[np.isfinite(seconds)]
        return float(wasserstein_distance(seconds, real.hit_seconds)) if len(seconds) else math.nan

    if real.rally_lengths:
        label = f"rallies of {', '.join(RALLY_LENGTHS)}: total variation"
        yield _Measure(label, total_variation), rally_lengths_error(shares, real.rallies)
    if real.hit_seconds:
        yield _Measure("hit to hit: Wasserstein distance, s", wasserstein), real.hit_seconds_error

"""Heat maps on a court and the calibration plot, as PNG files."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from core.analysis.calibration import Calibration
from core.analysis.heat import EXTENT, density
from core.analysis.study import Heatmap
from core.analysis.whatif import WhatIf
from core.base.files import published
from core.tennis import court
from core.tennis.point import Point

_GROUND, _INK = "#16222e", "#e8edf2"
_TEXT = {"color": _INK, "parse_math": False}


def save_pictures(path: Path, pictures: Sequence[Heatmap]) -> None:
    """Side by side: placement above the net, recovery below it, then stroke mix and speed."""
    figure = Figure((4.2 * len(pictures), 10), layout="constrained", facecolor=_GROUND)
    grid = figure.add_gridspec(3, len(pictures), height_ratios=(7, 1.1, 1.1))
    for column, picture in enumerate(pictures):
        axes = _court(figure.add_subplot(grid[0, column]))
        axes.set_title(
            f"{picture.title}\n{picture.selection} ({picture.shots:,} simulated)", _TEXT, size=10
        )
        axes.set_xlabel(textwrap.fill(str(picture.evidence), 60), _TEXT, size=7)
        for places, colours, y, name in (
            (picture.placements, "inferno", 15.6, "placement"),
            (picture.recoveries, "viridis", -16.6, "recovery"),
        ):
            heat = density(places)
            axes.imshow(
                heat,
                colours,
                alpha=np.sqrt((4 * heat).clip(0, 1)),
                extent=EXTENT,
                origin="lower",
                interpolation="bilinear",
            )
            axes.text(0, y, name, _TEXT, ha="center", size=9)
        mix, speeds = (_plain(figure.add_subplot(grid[row, column])) for row in (1, 2))
        mix.barh(
            [name.replace("_", " ") for name in picture.stroke_mix],
            [100 * share for share in picture.stroke_mix.values()],
            color="#f2a541",
        )
        mix.invert_yaxis()
        mix.set_xlabel("% of shots", _TEXT, size=8)
        speeds.hist(picture.speeds_kmh, range(30, 231, 5), color="#4fb3a9")
        speeds.set_yticks([])
        speeds.set_xlabel("km/h off the racket", _TEXT, size=8)
    _save(figure, path)


def save_what_if(path: Path, point: Point, result: WhatIf) -> None:
    figure = Figure((5.2, 9), layout="constrained", facecolor=_GROUND)
    axes = _court(figure.add_subplot())
    stroke = result.stroke.replace("_", " ")
    axes.set_title(
        f"{point.name_of(result.player)}'s {stroke}, shot {result.shot}\nchance of winning the "
        "point, by aim (%)",
        _TEXT,
        size=11,
    )
    x, y = np.array([each.target for each in result.targets]).T
    chances = [100 * each.win_probability for each in result.targets]
    colours = colormaps["viridis"]((np.array(chances) - min(chances)) / max(np.ptp(chances), 1))
    wide, long = (1.1, 2.3) if len(x) > 7 else (0.4, 1.0)
    axes.bar(x, long, wide, y - long / 2, color=colours)
    for index, (each, chance) in enumerate(zip(result.targets, chances, strict=True)):
        best, lift = each.target == result.best.target, 0 if len(x) > 7 else 0.95 * (-1) ** index
        dark = chance > np.mean([min(chances), max(chances)]) and not lift
        label = f"[{chance:.0f}]" if best else f"{chance:.0f}"
        axes.text(
            each.target[0],
            each.target[1] + lift,
            label,
            color="black" if dark else _INK,
            ha="center",
            va="center",
            size=8,
        )
    shot = (point.shots or point.faults[1:])[result.shot - 1]
    for player in point.score.players:
        place = point.position_of(player, shot.time)
        axes.plot(*place, "o", color=_INK)
        axes.annotate(
            point.name_of(player),
            place,
            (0, 7 if place[1] > 0 else -14),
            textcoords="offset points",
            ha="center",
            size=8,
            color=_INK,
            parse_math=False,
        )
    _save(figure, path)


def save_calibration(path: Path, result: Calibration) -> None:
    """As SportsNGEN's figures 14 and 15. The bars on the line are 95% intervals."""
    figure = Figure((5, 6), layout="constrained", facecolor=_GROUND)
    curve, counts = map(_plain, figure.subplots(2, sharex=True, height_ratios=(4, 1)))
    predicted, won, shots = np.transpose(result.bins)
    curve.plot((0, 100), (0, 100), ":", color=_INK, linewidth=1)
    spread = 196 * np.sqrt(won * (1 - won) / shots)
    curve.errorbar(100 * predicted, 100 * won, spread, fmt="o-", color="#f2a541", capsize=3)
    curve.set(xlim=(0, 100), ylim=(0, 100))
    error = result.expected_calibration_error
    curve.set_title(
        f"Expected calibration error {error:.3f}, {result.shots:,} shots", _TEXT, size=11
    )
    curve.set_ylabel("rallies won, %", _TEXT)
    counts.bar(np.minimum(predicted // 0.1, 9) * 10 + 5, shots, 9, color="#4fb3a9")
    counts.set_xlabel("predicted chance of winning, %", _TEXT)
    counts.set_ylabel("shots", _TEXT)
    _save(figure, path)


def _court(axes: Axes) -> Axes:
    for line in court.LINES:
        axes.plot(*line.T, color=_INK, linewidth=0.8, alpha=0.75)
    axes.plot((-court.NET_POST, court.NET_POST), (0, 0), color=_INK, linewidth=2)
    axes.set(xlim=EXTENT[:2], ylim=EXTENT[2:], aspect="equal", xticks=[], yticks=[], frame_on=False)
    return axes


def _plain(axes: Axes) -> Axes:
    axes.set_frame_on(False)
    axes.tick_params(colors=_INK, labelsize=8, length=0)
    return axes


def _save(figure: Figure, path: Path) -> None:
    with published(path) as draft:
        figure.savefig(draft, format="png", dpi=130)

"""Heat maps, bars and sparklines of what the core has worked out."""

from collections.abc import Sequence

import numpy as np
from rich.console import Console
from rich.text import Text

from app.drawing.court import BLACK, COOL, HOT, WHITE, CourtCells, colour_wanted, ramp
from app.wording import forecast_rows, surname
from core.analysis.forecast import Forecast
from core.analysis.heat import EXTENT, density
from core.analysis.study import Heatmap
from core.analysis.whatif import WhatIf
from core.base.arrays import Array

_LEVELS = " ▁▂▃▄▅▆▇█"
_EIGHTHS = " ▏▎▍▌▋▊▉"
_SPEED_RANGE_KMH = (40, 220)
_MIN_PROBABILITY_RANGE = 0.1
"""The colour ramp spans at least this, so that sampling noise does not look like a difference."""
_DARK_TEXT_LEVEL = 0.55
"""Above this share of the ramp, the background is too light for white text."""
_ROWS_FOR_A_COURT = 9
"""In fewer, a map of it shows nothing."""
_WIDEST_FORECAST, _LABEL_COLUMNS = 72, 15
_PLAYER_COLOURS = "#ffaf5f", "#5fd7ff"


def bar(share: float, width: int) -> str:
    whole, part = divmod(round(8 * width * min(max(share, 0), 1)), 8)
    return ("█" * whole + _EIGHTHS[part])[:width].ljust(width)


def columns_chart(shares: Sequence[float], height: int = 1) -> list[str]:
    """Upright bars, from the top row down."""
    return [
        "".join(_LEVELS[min(max(round(8 * (share * height - row)), 0), 8)] for share in shares)
        for row in reversed(range(height))
    ]


def behavior_court(heatmap: Heatmap, columns: int, rows: int, *, colour: bool) -> CourtCells:
    cells = CourtCells(columns, rows, colour=colour)
    cells.heat(density(heatmap.placements), EXTENT, HOT)
    cells.heat(density(heatmap.recoveries), EXTENT, COOL)
    return cells


def behavior_legend(columns: int) -> str:
    return "recovery".center(columns // 2) + "placement".center(columns - columns // 2)


def behavior_figures(heatmap: Heatmap) -> str:
    wording = {
        "median_depth": "depth {:.1f} m",
        "share_to_the_right": "{:.0%} right",
        "error_share": "{:.0%} missed",
        "recovery_depth": "recovers {:.1f} m back",
    }
    known = [
        wording[name].format(value) for name, value in heatmap.figures.items() if value is not None
    ]
    return " · ".join([f"{heatmap.shots:,} simulated", *known])


def stroke_mix(heatmap: Heatmap, width: int, max_strokes: int = 8) -> Text:
    lines = Text(no_wrap=True, end="")
    for stroke, share in sorted(heatmap.stroke_mix.items(), key=lambda pair: -pair[1])[
        :max_strokes
    ]:
        lines.append(f"{stroke.replace('_', ' '):<16}{share:>4.0%} ")
        lines.append(bar(share, max(width - 21, 4)) + "\n", "#f2a541")
    lines.rstrip()
    return lines


def speed_histogram(heatmap: Heatmap, width: int, height: int) -> Text:
    counts = np.histogram(heatmap.speeds_kmh, width, _SPEED_RANGE_KMH)[0]
    lines = Text(
        "\n".join(columns_chart((counts / max(counts.max(), 1)).tolist(), height)),
        "#4fb3a9",
        no_wrap=True,
        end="",
    )
    axis = ""
    for kmh in range(_SPEED_RANGE_KMH[0], _SPEED_RANGE_KMH[1] - 20, 40):
        axis = axis.ljust(
            round((kmh - _SPEED_RANGE_KMH[0]) / (_SPEED_RANGE_KMH[1] - _SPEED_RANGE_KMH[0]) * width)
        ) + str(kmh)
    return Text.assemble(lines, "\n", (axis.ljust(width - 4) + "km/h", "dim"), no_wrap=True, end="")


def overlay_what_if(cells: CourtCells, result: WhatIf) -> None:
    """Percentages on the targets. Of those that share a cell, the best is shown."""
    probabilities = np.array([each.win_probability for each in result.targets])
    levels = (probabilities - probabilities.min()) / max(
        np.ptp(probabilities), _MIN_PROBABILITY_RANGE
    )
    for index in probabilities.argsort().tolist():
        each, (red, green, blue) = (
            result.targets[index],
            ramp(levels[index], HOT).astype(int).tolist(),
        )
        # The highest of many noisy figures is too high, so the best has its second estimate.
        is_best = each.target == result.best.target
        figure = f"{min(100 * (result.best if is_best else each).win_probability, 99):02.0f}"
        label = f"[{figure}]" if is_best else figure
        cells.put(
            each.target,
            label,
            BLACK if levels[index] > _DARK_TEXT_LEVEL else WHITE,
            (red, green, blue),
        )


def forecast_chart(
    result: Forecast, placements: Array | None, warnings: list[str], width: int, height: int
) -> Text:
    """The players' figures on either side, and with room, where their balls land. `placements` is
    from `rally_placements`."""
    console, across, names = Console(), min(width, _WIDEST_FORECAST), list(result.names.values())
    first, second = (Text(n, f"bold {c}") for n, c in zip(names, _PLAYER_COLOURS, strict=True))
    gap = across - first.cell_len - second.cell_len
    lines = (
        [first + " " * gap + second]
        if gap > 1
        else [*(first + " v " + second).wrap(console, across)]
    )
    won, side = round(across * next(iter(result.win.values()))), (across - _LABEL_COLUMNS) // 2
    odds = Text.assemble(
        ("█" * won, _PLAYER_COLOURS[0]), ("▒" * (across - won), _PLAYER_COLOURS[1])
    )
    figures = [
        Text.assemble(a.ljust(side), (label.center(across - 2 * side), "dim"), b.rjust(side))
        for label, a, b in forecast_rows(result)
    ]
    figures[0].stylize("bold")
    scores = "  ".join(f"{score} {share:.0%}" for score, share in list(result.scores.items())[:4])
    notes = [
        line
        for warning in warnings
        for line in Text(
            warning if height > 2 * _ROWS_FOR_A_COURT else warning.partition(", and")[0], "#ffaf5f"
        ).wrap(console, across)
    ]
    spare = height - len(lines) - len(figures) - len(notes)
    lines += [*[odds] * (spare > 0), *figures, *[Text(f"Sets: {scores}")] * (spare > 1), *notes]
    if placements is not None and height - len(lines) - 2 >= _ROWS_FOR_A_COURT:
        cells = CourtCells(width, height - len(lines) - 2, colour=colour_wanted())
        for end, stops in ((1, HOT), (-1, COOL)):
            cells.heat(density(placements[end * placements[:, 1] > 0]), EXTENT, stops)
        legend = "".join(f"{surname(n)}'s shots".center(cells.columns // 2) for n in names[::-1])
        lines += [Text(), Text(legend, "dim"), *cells.text().split()]
    return Text("\n", no_wrap=True, overflow="crop").join(
        Text(" " * ((width - line.cell_len) // 2)) + line for line in lines
    )

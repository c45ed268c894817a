"""Heat maps, bars and sparklines of what the core has worked out."""

from collections.abc import Sequence

import numpy as np
from rich.text import Text

from app.drawing.court import BLACK, COOL, HOT, WHITE, CourtCells, colour_wanted, ramp
from app.wording import surname
from core.analysis.head_to_head import HeadToHead
from core.analysis.heat import EXTENT, density
from core.analysis.study import Heatmap
from core.analysis.whatif import WhatIf

_LEVELS = " ▁▂▃▄▅▆▇█"
_EIGHTHS = " ▏▎▍▌▋▊▉"
_SPEED_RANGE_KMH = (40, 220)
_MIN_PROBABILITY_RANGE = 0.1
"""The colour ramp spans at least this, so that sampling noise does not look like a difference."""
_DARK_TEXT_LEVEL = 0.55
"""Above this share of the ramp, the background is too light for white text."""
_ROWS_FOR_A_COURT = 18
"""In fewer, the bars leave too little room for a court under them."""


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
        figure = f"{min(100 * each.win_probability, 99):02.0f}"
        label = f"[{figure}]" if each.target == result.best.target else figure
        cells.put(
            each.target,
            label,
            BLACK if levels[index] > _DARK_TEXT_LEVEL else WHITE,
            (red, green, blue),
        )


def head_to_head_chart(result: HeadToHead, width: int, height: int) -> Text:
    """Bars that grow outward from the middle, and with room, where each player's balls land."""
    half = min((width - 17) // 2, 40)
    first, second = (Text(name, "bold") for name in result.names)
    first.align("left", half + 9)
    second.align("right", half + 8)
    lines = [first + second, Text()]
    for label, (a, b) in result.shares.items():
        left, right = (("━" * round(share * (half - 4))).ljust(half - 4, " ") for share in (a, b))
        lines.append(
            Text.assemble(
                f"{a:<4.0%}",
                (left[::-1], "#ffaf5f"),
                (label.center(17), "dim"),
                (right, "#5fd7ff"),
                f"{b:>4.0%}",
            )
        )
    if height > _ROWS_FOR_A_COURT:
        cells = CourtCells(width, height - len(lines) - 2, colour=colour_wanted())
        for end, stops in ((1, HOT), (-1, COOL)):
            cells.heat(density(result.placements[end * result.placements[:, 1] > 0]), EXTENT, stops)
        legend = "".join(
            f"{surname(name)}'s shots".center(cells.columns // 2) for name in result.names[::-1]
        )
        lines += [Text(), Text(legend, "dim"), *cells.text().split()]
    return Text("\n", no_wrap=True, overflow="crop").join(
        Text(" " * ((width - line.cell_len) // 2)) + line for line in lines
    )

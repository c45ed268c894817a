"""The Matchup screen's forecast: a rough one at once, and then the command's own."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.text import Text

from app.drawing.charts import forecast_chart
from app.tui.base_app import BaseApp
from core.analysis.forecast import POINTS, Forecast, forecast
from core.analysis.placements import rally_placements
from core.base.arrays import Array
from core.base.progress import Progress
from core.synthesis.casting import prepare_matchup
from core.synthesis.footage_looks import STAND_IN

_ROUGH_POINTS = 600
"""A fifth of a second, for an interval about three times as wide."""
_MAPPED_POINTS = 600
_TALL_ROWS = 36
"""On a lower screen there is no room for the map of where the balls land."""


@dataclass(frozen=True)
class ShownForecast:
    """A forecast, where each player's balls land, and whatever was assumed about the players."""

    forecast: Forecast
    placements: Array | None
    warnings: list[str]

    @property
    def caption(self) -> str:
        result = self.forecast
        return f"best of {result.sets} · {result.surface} · {result.points:,} points"

    def draw(self, width: int, height: int) -> Text:
        return forecast_chart(self.forecast, self.placements, self.warnings, width, height)


class _KeptWarnings(Progress):
    """They belong beside the forecast. As notifications they would pile up with each player."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self.warnings = progress, list[str]()

    def advance(self, steps: int = 1) -> None:
        self._progress.advance(0)

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def forecasts(
    ui: BaseApp, players: tuple[str, str], venue: str | None, sets: int, progress: Progress
) -> Iterator[ShownForecast]:
    heard, placements = _KeptWarnings(progress), None
    matchup = prepare_matchup(ui.library, *players, ui.setup(venue=venue, looks=(STAND_IN,)), heard)
    for points in (_ROUGH_POINTS, POINTS):
        result = forecast(matchup, sets, points, 0, heard)
        if placements is None and ui.size.height >= _TALL_ROWS:
            placements = rally_placements(matchup, _MAPPED_POINTS, heard)
        yield ShownForecast(result, placements, heard.warnings)

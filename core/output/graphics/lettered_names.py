"""Players' names as a picture can show them, with the fonts that this machine has."""

from collections.abc import Iterable

from core.base.fonts import can_draw
from core.base.progress import Progress
from core.tennis.point import Point


def lettered_name(point: Point, player: str) -> str:
    """The name, or else the id, which comes from a file's name and is usually in Latin letters."""
    names = point.name_of(player), player.replace("-", " ").title()
    return next(filter(can_draw, names), f"Player {point.score.players.index(player) + 1}")


def lettered_names(point: Point) -> tuple[str, str]:
    """In the scoreboard's order."""
    first, second = point.score.players
    return lettered_name(point, first), lettered_name(point, second)


def warn_of_missing_fonts(points: Iterable[Point], progress: Progress) -> None:
    players = {
        (point.name_of(player), player): point for point in points for player in point.score.players
    }
    for (name, player), point in players.items():
        if not can_draw(name):
            progress.warn(
                f"No font here has the letters of {name}, so the video says "
                f"{lettered_name(point, player)}. Install one that has, such as Noto Sans."
            )

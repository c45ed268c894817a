"""How the command line and the UI describe points and players."""

from core.editing.situation import numbered_shots
from core.synthesis.report import ending
from core.tennis.point import Point, Shot

SHOT_COLUMNS = ("#", "Player", "Stroke", "km/h", "Lands", "Outcome")


def big_point_label(point: Point) -> str:
    """'break point', 'set point', 'match point', or an empty string."""
    server = point.score.players.index(point.server)
    stakes = [point.score_before.at_stake(player, server) for player in (0, 1)]
    return next((f"{each} point" for each in ("match", "set", "break") if each in stakes), "")


def describe_ending(point: Point) -> str:
    words = ending(point).replace("_", " ")
    return f"{point.shots[-1].stroke.replace('_', ' ')} {words}" if len(point.shots) > 1 else words


def describe_score(point: Point) -> str:
    return "-" if point.origin == "footage" else str(point.score_before)


def describe_result(point: Point) -> str:
    after, name = point.score_after, point.name_of(point.winner)
    if point.origin == "footage":
        return f"{name} wins the point."
    won = (
        "point" if after.winner is None else "championship" if point.score.championship else "match"
    )
    return f"{name} wins the {won}: {after}."


def surname(name: str) -> str:
    return (name.split() or [name])[-1] if not name.endswith(" tour") else name


def shot_row(point: Point, number: int, shot: Shot) -> tuple[str, ...]:
    lands = "{:.1f},{:.1f}".format(*shot.bounce) if shot.bounce else "-"
    stroke, outcome = shot.stroke.replace("_", " "), shot.outcome.replace("_", " ")
    return (
        str(number),
        surname(point.name_of(shot.player)),
        stroke,
        f"{shot.speed_kmh:.0f}",
        lands,
        outcome,
    )


def shot_rows(point: Point) -> list[tuple[str, ...]]:
    return [shot_row(point, number, shot) for number, shot in enumerate(numbered_shots(point), 1)]

"""How the command line and the UI describe points and players."""

from core.analysis.forecast import Forecast
from core.analysis.whatif import WinProbability
from core.editing.situation import numbered_shots
from core.synthesis.report import ending
from core.tennis.point import Point, Shot
from core.tennis.strokes import KIND_NAMES, is_volley

SHOT_COLUMNS = ("#", "Player", "Stroke", "km/h", "Lands", "Outcome")
_SHORT_NAMES = {"drop": "drop", "passing": "pass"}


def big_point_label(point: Point) -> str:
    """'break point', 'set point', 'match point', or an empty string."""
    server = point.score.players.index(point.server)
    stakes = [point.score_before.at_stake(player, server) for player in (0, 1)]
    return next((f"{each} point" for each in ("match", "set", "break") if each in stakes), "")


def describe_stroke(shot: Shot) -> str:
    """Such as 'backhand slice', 'forehand lob' or 'backhand drop volley'."""
    wing = shot.stroke.split("_")[0]
    if shot.kind == "drive":
        return shot.stroke.replace("_", " ")
    if is_volley(shot.stroke):
        return f"{wing} {shot.kind} volley"
    return f"{wing} {_SHORT_NAMES.get(shot.kind, KIND_NAMES[shot.kind])}"


def describe_ending(point: Point) -> str:
    words = ending(point).replace("_", " ")
    return f"{describe_stroke(point.shots[-1])} {words}" if len(point.shots) > 1 else words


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


def forecast_rows(forecast: Forecast) -> list[tuple[str, ...]]:
    """A label, and each player's share with its interval."""

    def cell(figure: str, player: str) -> str:
        digits, (low, high) = int(figure != "win"), forecast.intervals[figure][player]
        share = getattr(forecast, figure)[player]
        return f"{share:.{digits}%} ({100 * low:.{digits}f}-{100 * high:.{digits}f})"

    labels = {"win": "Wins the match", "serve_points_won": "Won on serve"}
    labels |= {
        "first_serves_in": "First serves in",
        "aces": "Aces",
        "double_faults": "Double faults",
    }
    return [(label, *(cell(key, each) for each in forecast.names)) for key, label in labels.items()]


def describe_size(count: float) -> str:
    """Of a file, from its bytes."""
    if count >= 1e9:
        return f"{count / 1e9:.1f} GB"
    return f"{count / 1e6:.{int(count < 1e7)}f} MB"


def describe_chance(chance: WinProbability) -> str:
    """With half the width of its interval, in points: '57% ±7'."""
    return f"{chance.win_probability:.0%} ±{50 * (chance.high - chance.low):.0f}"


def surname(name: str) -> str:
    return (name.split() or [name])[-1] if not name.endswith(" tour") else name


def shot_row(point: Point, number: int, shot: Shot) -> tuple[str, ...]:
    lands = "{:.1f},{:.1f}".format(*shot.bounce) if shot.bounce else "-"
    stroke, outcome = describe_stroke(shot), shot.outcome.replace("_", " ")
    if shot.net_cord:
        outcome = "net cord" if shot.is_returned else f"cord, {outcome}"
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

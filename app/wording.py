"""How the command line and the UI describe points and players."""

from core.analysis.forecast import Forecast
from core.analysis.whatif import WhatIf, WinProbability
from core.editing.point_list import PointSummary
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


def describe_result(point: Point, name: str = "") -> str:
    """`name` is what to call the winner, if not by their whole name."""
    after, name = point.score_after, name or point.name_of(point.winner)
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


def describe_wait(seconds: float) -> str:
    """No more exactly than an estimate deserves."""
    if seconds < 58:
        return f"{max(5 * round(seconds / 5), 5)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def describe_chart(match_id: str) -> str:
    """Such as '2019 Wimbledon F, Roger Federer v Novak Djokovic'."""
    match match_id.replace("_", " ").split("-"):
        case [date, _, *event, first, second] if event and date[:4].isdecimal():
            return f"{date[:4]} {' '.join(event)}, {first} v {second}"
    return match_id


def describe_summary(point: PointSummary) -> str:
    stake = f"{point.stakes[0]} point" if point.stakes else ""
    return " · ".join(filter(None, [f"Point {point.number}", point.score, stake]))


def summary_row(point: PointSummary) -> tuple[object, ...]:
    """Its number, score, stakes, server, shots, ending and winner."""
    return (
        point.number,
        point.score or "-",
        " ".join(point.stakes),
        surname(point.server),
        point.shots,
        point.ending.removesuffix("_fault"),
        surname(point.winner),
    )


def describe_chance(chance: WinProbability) -> str:
    """With half the width of its interval, in points: '57% ±7'."""
    return f"{chance.win_probability:.0%} {_margin(chance)}"


def describe_what_if(point: Point, result: WhatIf) -> str:
    """Two lines, which say whose chance each figure is, and of what."""
    aim = "{:g},{:g}".format(*result.best.target)
    widest = max(result.targets, key=lambda each: each.high - each.low)
    return (
        f"{surname(point.name_of(result.player))} wins {describe_chance(result.usual)} playing as "
        f"usual, {describe_chance(result.best)} at this stroke's best aim.\n"
        f"That aim is {aim}. The others are known to {_margin(widest)}. Each ± is a 95% interval."
    )


def _margin(chance: WinProbability) -> str:
    return f"±{50 * (chance.high - chance.low):.0f}"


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

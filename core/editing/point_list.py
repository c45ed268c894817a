"""Lists Points by what a browser shows and filters on. A Point itself is made only when asked for,
since a file may hold tens of thousands and a chart's have to be played."""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from core.base.progress import Progress
from core.capture.importers.notation import ChartedRally
from core.editing.replay import MatchChart, Reconstructor, scored_points
from core.errors import InputError
from core.library.library import Library
from core.tennis.court import End
from core.tennis.point import Origin, Outcome, Point, Scoreboard
from core.tennis.point_files import checked_point, read_points
from core.tennis.scoring import Score

LENGTHS = {"1-4 shots": range(5), "5-8 shots": range(5, 9), "9+ shots": range(9, 1000)}
ENDINGS = ("ace", "double_fault", "winner", "net", "out")
STAKES = ("big", "break", "set", "match")
_POINTS_KEPT = 64
"""Enough to move up and down a screenful without making any twice."""


class PointSummary(NamedTuple):
    """One line of a list of points. Players are given by name."""

    number: int
    server: str
    winner: str
    shots: int
    ending: str
    """One of ENDINGS, or 'miss' where a chart does not say how the ball was missed."""
    stakes: tuple[str, ...]
    """Whichever of 'match', 'set' and 'break' point it is, the greatest first."""
    score: str
    """Before the point; empty for footage, whose score is not known."""


@dataclass(frozen=True)
class PointList:
    """The summaries of a source's points, and a function that gives a Point by its number."""

    summaries: list[PointSummary]
    point: Callable[[int], Point]


@dataclass(frozen=True)
class PointFilter:
    """Which points to list. An empty field lets all through."""

    length: str = ""
    ending: str = ""
    stake: str = ""
    server: str = ""
    winner: str = ""

    def places(self, summaries: list[PointSummary]) -> list[int]:
        """Of those that pass, from 0."""
        lengths = LENGTHS.get(self.length)
        return [
            place
            for place, each in enumerate(summaries)
            if (lengths is None or each.shots in lengths)
            and self.ending in ("", each.ending)
            and (not self.stake or (each.stakes and self.stake in ("big", *each.stakes)))
            and self.server in ("", each.server)
            and self.winner in ("", each.winner)
        ]


class _Named(BaseModel):
    name: str


class _Ended(BaseModel):
    outcome: Outcome


class _Outline(BaseModel):
    """The fields of a Point's document that its summary needs."""

    near: str
    server: str
    winner: str
    shots: list[_Ended]
    score: Scoreboard
    looks: dict[End, _Named]
    origin: Origin = "simulation"


def list_points(points: Iterable[Point | InputError], progress: Progress) -> PointList:
    """One that could not be made keeps its number, and is a warning."""
    numbered = {}
    for number, each in enumerate(points, 1):
        if isinstance(each, InputError):
            progress.warn(each.cause)
        else:
            numbered[number] = each
    return PointList([_summary(*pair) for pair in numbered.items()], numbered.__getitem__)


def list_file(path: Path, progress: Progress) -> PointList:
    """Quick for a file with a document on each line. Any other is read whole."""
    with suppress(OSError, ValueError, KeyError):
        with path.open("rb") as file:
            lines = [line for line in file if line.strip()]
        progress.begin("Reading points", len(lines))
        summaries = [
            _summary(number, _Outline.model_validate_json(line))
            for number, line in enumerate(progress.counted(lines), 1)
        ]

        @lru_cache(_POINTS_KEPT)
        def point(number: int) -> Point:
            return checked_point(json.loads(lines[number - 1]), f"{path}, point {number}")

        if summaries:
            return PointList(summaries, point)
    return list_points(read_points(path), progress)


def list_chart(library: Library, chart: MatchChart, progress: Progress) -> PointList:
    """Under the chart's own numbers. Of two points with one number, the first is listed."""
    scored = {pair[0].number: pair for pair in reversed(list(scored_points(chart, progress)))}
    reconstructor, names = Reconstructor(library, chart), chart.match.names
    summaries = [
        PointSummary(
            number,
            names[point.server],
            names[point.winner],
            len(point.rally.shots),
            _charted_ending(point.rally),
            _stakes(score, point.server),
            str(score),
        )
        for number, (point, score) in sorted(scored.items())
    ]
    return PointList(
        summaries, lru_cache(_POINTS_KEPT)(lambda number: reconstructor.point(*scored[number]))
    )


def _summary(number: int, point: Point | _Outline) -> PointSummary:
    def name(player: str) -> str:
        return point.looks["near" if player == point.near else "far"].name

    score, shots = point.score.as_score(point.near), len(point.shots)
    known = point.origin != "footage"
    return PointSummary(
        number,
        name(point.server),
        name(point.winner),
        shots,
        point.shots[-1].outcome if shots > 1 else ("double_fault", "ace")[shots],
        _stakes(score, point.score.players.index(point.server)) if known else (),
        str(score) if known else "",
    )


def _charted_ending(rally: ChartedRally) -> str:
    if len(rally.shots) < 2:
        return ("double_fault", "ace")[len(rally.shots)]
    last = rally.shots[-1]
    if last.ending == "winner":
        return "winner"
    return "miss" if last.miss in (None, "unknown") else "net" if last.miss == "net" else "out"


def _stakes(score: Score, server: int) -> tuple[str, ...]:
    held, broken = (score.at_stake(player, server) for player in (server, 1 - server))
    stakes = [each for each in ("match", "set") if each in (held, broken)]
    return (*stakes, *["break"] * bool(broken and not score.in_tiebreak))

"""Rebuilds charted points, under the real score."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from core.base.names import name_id, suggestion
from core.base.progress import Progress
from core.base.table import Row
from core.capture.importers.chart_files import (
    ChartedMatch,
    ChartedPoint,
    MatchList,
    charted_point,
    without_players,
)
from core.capture.importers.kept_charts import unpacked_chart
from core.capture.importers.notation import NotationError
from core.editing.chart_score import as_charted, opening_score
from core.editing.script import Cue, play_script
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.roster import Roster
from core.synthesis.casting import Setup, matchup_between
from core.synthesis.footage_looks import STAND_IN
from core.synthesis.matchup import Matchup
from core.tennis.point import Point
from core.tennis.scoring import Score

_LINES_LISTED = 5
_LONGEST_TITLE = 150
"""Characters, which leaves room for the point's number in a Point's title."""


@dataclass(frozen=True)
class MatchChart:
    """One match of a Match Charting Project file: its players, and a row for each point."""

    match: ChartedMatch
    rows: list[Row]
    warnings: tuple[str, ...] = ()
    """What was mended or left out in reading the file."""

    @property
    def title(self) -> str:
        parts = self.match.id.replace("_", " ").split("-")
        if len(parts) < 6 or not parts[0][:4].isdecimal():
            return self.match.id[:_LONGEST_TITLE]
        return f"{parts[2]} {parts[0][:4]}, {'final' if parts[3] == 'F' else parts[3]}"[
            :_LONGEST_TITLE
        ]


class _Warnings(Progress):
    def __init__(self) -> None:
        self.messages: list[str] = []

    def warn(self, message: str) -> None:
        self.messages.append(message)


def read_chart(path: Path, match_id: str | None) -> MatchChart:
    """The match with this id, or the only one whose id has these words in it. Rows that `import`
    would leave out are left out."""
    heard = _Warnings()
    listed = MatchList([path], heard)
    matches: dict[str, MatchChart] = {}
    unnamed = []
    for key, rows in listed.charts(path):
        if match := listed.find(key):
            matches[key] = MatchChart(match, rows)
        else:
            unnamed.append(
                rows[0].error(f"{without_players(key)}.", "Use the project's form of id.")
            )
            lines = ", ".join(str(row.line) for row in rows[:_LINES_LISTED])
            more = f" and {len(rows) - _LINES_LISTED} more" * (len(rows) > _LINES_LISTED)
            heard.warn(f"{path.name}, line {lines}{more} is left out: {without_players(key)}.")
    if unnamed and not matches:
        raise unnamed[0]
    key = _only_match(list(matches), match_id, str(path), "Pass --match with one id")
    return replace(matches[key], warnings=tuple(heard.messages))


def imported_chart(library: Library, match_id: str) -> MatchChart:
    """The same, from the charts that the library has imported."""
    if not (charts := library.charts()):
        raise InputError("No chart has been imported.", "Run 'shotcycle import charts PATH'.")
    key = _only_match(list(charts), match_id, "The library", "Give one id")
    if not charts[key]:
        raise InputError(
            f"{key} was imported by an earlier Shotcycle, which did not keep its notation.",
            "Import its file again, on the Library screen or with 'shotcycle import charts PATH'.",
        )
    return MatchChart(*unpacked_chart(library.notation(key)))


def _only_match(keys: list[str], match_id: str | None, holder: str, remedy: str) -> str:
    wanted = name_id(match_id or "")
    found = [key for key in keys if name_id(key) == wanted]
    found = found or [
        key for key in keys if all(_has_word(key, word) for word in wanted.split("-"))
    ]
    if len(found) != 1:
        called = f" called '{match_id}'" * bool(match_id)
        example = (found or keys or ["the first column"])[0]
        raise InputError(
            f"{holder} holds {len(found) or 'no'} matches{called}.",
            f"{'' if found else suggestion(match_id or '', keys)}{remedy}, such as {example}.",
        )
    return found[0]


def scored_points(chart: MatchChart, progress: Progress) -> Iterator[tuple[ChartedPoint, Score]]:
    """Each point that was played and parses, with the score before it."""
    score = opening_score(chart.match, chart.rows, progress)
    for place, row in enumerate(chart.rows, 1):
        score = as_charted(score, row, chart.rows[place - 2] if place > 1 else None)
        winner = {1.0: 0, 2.0: 1}.get(row.measure("ptwinner"))
        try:
            point = charted_point(row, place)
            winner = point.winner
            if score.winner is not None:
                progress.warn(f"Point {point.number} is left out: the match is over by then.")
            elif point.rally.was_played:
                yield point, score
            else:
                progress.warn(f"Point {point.number} is left out: its play is not charted.")
        except NotationError as error:
            progress.warn(f"{row.path.name}, line {row.line} is left out: {error}.")
        if winner is not None and score.winner is None:
            score = score.after(winner)


def replay(
    library: Library,
    chart: MatchChart,
    number: int | None = None,
    seed: int = 0,
    setup: Setup | None = None,
    progress: Progress | None = None,
) -> list[Point]:
    """The whole match, or the point with this number."""
    progress, match = progress or Progress(), chart.match
    for warning in chart.warnings:
        progress.warn(warning)
    points = list(scored_points(chart, progress if number is None else Progress()))
    chosen = [pair for pair in points if number in (None, pair[0].number)]
    if not chosen:
        numbers = [point.number for point, _ in points]
        remedy = (
            f"Its points run from {min(numbers)} to {max(numbers)}."
            if numbers
            else "Check the file."
        )
        raise InputError(
            f"{match.id} has no point {f'{number} ' * bool(number)}whose play is charted.", remedy
        )
    reconstructor = Reconstructor(library, chart, seed, setup, progress)
    reconstructor.matchup()
    progress.begin("Rebuilding points", len(chosen))
    rebuilt = []
    for point, score in progress.counted(chosen):
        try:
            rebuilt.append(reconstructor.point(point, score))
        except InputError as error:
            if number:
                raise point.row.error(error.cause, error.remedy) from error
            progress.warn(f"Point {point.number} is left out. {error.cause}")
    return rebuilt


class Reconstructor:
    """Rebuilds the points of one chart, in any order. Its players are set up on first use."""

    def __init__(
        self,
        library: Library,
        chart: MatchChart,
        seed: int = 0,
        setup: Setup | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._chart, self._seed = chart, seed
        self.matchup = cache(
            partial(_matchup, library, chart.match, setup or Setup(), progress or Progress())
        )

    def point(self, point: ChartedPoint, score: Score) -> Point:
        """Of one of `scored_points`."""
        cues = [Cue(shot) for shot in (*point.rally.faults, *point.rally.shots)]
        last_serve = min(len(point.rally.faults), 1)
        cues[last_serve] = cues[last_serve]._replace(speed_kmh=point.serve_kmh)
        return reconstruction(
            self.matchup(),
            cues,
            score,
            point.server,
            (self._seed, point.number),
            f"{self._chart.title}, point {point.number}",
            self._chart.title.endswith("final"),
        )


def _matchup(library: Library, match: ChartedMatch, setup: Setup, progress: Progress) -> Matchup:
    roster = Roster(library)
    first, second = (
        roster.guest(name, hand, match.tour)
        for name, hand in zip(match.names, match.hands, strict=True)
    )
    surface = setup.surface or (None if setup.venue else match.surface)
    return matchup_between(
        roster, (first, second), replace(setup, surface=surface, looks=(STAND_IN,)), progress
    )


def reconstruction(
    matchup: Matchup,
    cues: list[Cue],
    score: Score,
    server: int,
    seed: tuple[int, int],
    title: str,
    championship: bool,
) -> Point:
    point = matchup.document(
        play_script(matchup, cues, score, (score.near, server), *seed), score, *seed
    )
    board = point.score.model_copy(update={"championship": championship})
    return point.model_copy(update={"origin": "reconstruction", "title": title, "score": board})


def _has_word(match_id: str, word: str) -> bool:
    """A year stands for any date in it."""
    return (
        any(
            part == word or (word.isdecimal() and part.startswith(word))
            for part in name_id(match_id).split("-")
        )
        or not word
    )

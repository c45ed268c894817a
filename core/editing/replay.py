"""Rebuilds charted points, under the real score."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from core.base.names import name_id, suggestion
from core.base.progress import Progress
from core.base.table import Row
from core.capture.importers.chart_files import (
    ChartedMatch,
    ChartedPoint,
    MatchList,
    charted_point,
    game_points,
)
from core.capture.importers.notation import NotationError
from core.editing.script import Cue, play_script
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.roster import Roster
from core.synthesis.casting import Setup, matchup_between
from core.synthesis.footage_looks import STAND_IN
from core.synthesis.matchup import Matchup
from core.tennis.point import Point
from core.tennis.scoring import Rules, Score

_NO_TIEBREAK = 999
"""Games that no set reaches."""
_FINAL_SETS = {
    "0": (_NO_TIEBREAK, 7),
    "V": (_NO_TIEBREAK, 7),
    "T": (12, 7),
    "A": (6, 10),
    "S": (0, 10),
}
"""By the project's code: the games at which a final set goes to a tie-break, and its length."""
_LONGEST_TITLE = 150
"""Characters, which leaves room for the point's number in a Point's title."""


@dataclass(frozen=True)
class MatchChart:
    """One match of a Match Charting Project file: its players, and a row for each point."""

    match: ChartedMatch
    rows: list[Row]

    @property
    def title(self) -> str:
        parts = self.match.id.replace("_", " ").split("-")
        if len(parts) < 6 or not parts[0][:4].isdecimal():
            return self.match.id[:_LONGEST_TITLE]
        return f"{parts[2]} {parts[0][:4]}, {'final' if parts[3] == 'F' else parts[3]}"[
            :_LONGEST_TITLE
        ]


def read_chart(path: Path, match_id: str | None) -> MatchChart:
    """The match with this id, or the only one whose id has these words in it."""
    listed = MatchList([path], Progress())
    matches, wanted = dict(listed.charts(path)), name_id(match_id or "")
    found = [key for key in matches if name_id(key) == wanted]
    found = found or [
        key for key in matches if all(_has_word(key, word) for word in wanted.split("-"))
    ]
    if len(found) != 1:
        cause = f"{path} holds {len(found) or 'no'} matches" + f" called '{match_id}'" * bool(
            match_id
        )
        example = (
            "Pass --match with one id, such as "
            f"{(found or list(matches) or ['the first column'])[0]}."
        )
        raise InputError(f"{cause}.", suggestion(match_id or "", matches) * (not found) + example)
    match = listed.find(found[0])
    if match is None:
        raise InputError(
            f"The match id '{found[0]}' does not name two players.", "Use the project's form of id."
        )
    return MatchChart(match, matches[found[0]])


def scored_points(chart: MatchChart, progress: Progress) -> Iterator[tuple[ChartedPoint, Score]]:
    """Each point that was played and parses, with the score before it."""
    score = Score(_rules(chart))
    for place, row in enumerate(chart.rows, 1):
        score = _as_charted(score, row)
        winner = {1.0: 0, 2.0: 1}.get(row.measure("ptwinner"))
        try:
            point = charted_point(row, place)
            winner = point.winner
            if point.rally.was_played and score.winner is None:
                yield point, score
            else:
                progress.warn(f"Point {point.number} is left out: its play is not charted.")
        except NotationError as error:
            progress.warn(f"{row.path.name}, line {row.line} is left out: {error}.")
        score = score if winner is None else score.after(winner)


def replay(
    library: Library,
    chart: MatchChart,
    number: int | None = None,
    seed: int = 0,
    setup: Setup | None = None,
    progress: Progress | None = None,
) -> list[Point]:
    """The whole match, or the point with this number."""
    progress, match, roster = progress or Progress(), chart.match, Roster(library)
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
    first, second = (
        roster.guest(name, hand, match.tour)
        for name, hand in zip(match.names, match.hands, strict=True)
    )
    setup = setup or Setup()
    surface = setup.surface or (None if setup.venue else match.surface)
    matchup = matchup_between(
        roster, (first, second), replace(setup, surface=surface, looks=(STAND_IN,)), progress
    )
    progress.begin("Rebuilding points", len(chosen))
    rebuilt = []
    for point, score in progress.counted(chosen):
        cues = [Cue(shot) for shot in (*point.rally.faults, *point.rally.shots)]
        last_serve = min(len(point.rally.faults), 1)
        cues[last_serve] = cues[last_serve]._replace(speed_kmh=point.serve_kmh)
        title = f"{chart.title}, point {point.number}"
        try:
            rebuilt.append(
                reconstruction(
                    matchup,
                    cues,
                    score,
                    point.server,
                    (seed, point.number),
                    title,
                    chart.title.endswith("final"),
                )
            )
        except InputError as error:
            if number:
                raise point.row.error(error.cause, error.remedy) from error
            progress.warn(f"Point {point.number} is left out. {error.cause}")
    return rebuilt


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


def _rules(chart: MatchChart) -> Rules:
    """From the list of matches. Without one, from how the charted sets went."""
    match, last = chart.match, chart.rows[-1]
    sets = [last.measure("set1"), last.measure("set2")]
    major = any(
        word in name_id(match.id) for word in ("wimbledon", "roland", "australian", "us-open")
    )
    best_of = match.best_of or (5 if max(sets) >= 2 or (major and match.tour == "men") else 3)
    if match.final_set:
        return Rules(best_of, *_FINAL_SETS.get(match.final_set, (6, 7)))
    games = last.measure("gm1"), last.measure("gm2")
    if sum(sets) == best_of - 1 and min(games) >= 6:
        return Rules(best_of, int(games[0]) if games[0] == games[1] else _NO_TIEBREAK)
    return Rules(best_of)


def _as_charted(score: Score, row: Row) -> Score:
    """The row's own score, where points that are missing from the chart have put ours behind."""
    figures = [row.measure(column) for column in ("set1", "set2", "gm1", "gm2")]
    if (
        not all(0 <= figure < 100 for figure in figures)
        or max(figures[:2]) > score.rules.best_of // 2
    ):
        return score
    first_sets, second_sets, first_games, second_games = map(int, figures)
    if score.sets_won != (first_sets, second_sets):
        # The games of a set that is not charted to its end are not known.
        sets = (
            list(score.sets)
            if score.sets_won[0] <= first_sets and score.sets_won[1] <= second_sets
            else []
        )
        won = Score(sets=tuple(sets)).sets_won
        sets += [(1, 0)] * (first_sets - won[0]) + [(0, 1)] * (second_sets - won[1])
        score = Score(score.rules, tuple(sets), near=score.near)
    if score.games != (first_games, second_games):
        score = replace(score, games=(first_games, second_games), points=(0, 0))
    points = game_points(row)[:: -1 if row.measure("svr") == 2 else 1]
    if not math.isnan(points[0]) and not score.in_tiebreak:
        charted = replace(score, points=(int(points[0]), int(points[1])))
        return score if max(points) > 4 or charted.calls == score.calls else charted
    return score

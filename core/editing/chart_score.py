"""The score of a charted match. A chart's own columns count for more than the list of matches, and
for more than adding up its points, since any part of it may be missing."""

import math
from dataclasses import replace
from itertools import pairwise

from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import Row
from core.capture.importers.chart_files import ChartedMatch, game_points, shows_tiebreak
from core.tennis.scoring import NO_TIEBREAK, Pair, Rules, Score, SetRules

_FORMATS = {
    "1": (SetRules(), 6, 7),
    "0": (SetRules(), NO_TIEBREAK, 7),
    "V": (SetRules(tiebreak_at=NO_TIEBREAK), NO_TIEBREAK, 7),
    "W": (SetRules(tiebreak_at=8), 8, 7),
    "T": (SetRules(), 12, 7),
    "A": (SetRules(), 6, 10),
    "S": (SetRules(), 0, 10),
    "N": (SetRules(games_in_set=4, tiebreak_at=3, no_ad=True), 3, 7),
}
"""By the project's code: the rules of a set, the games at which a final set goes to a tie-break,
and that tie-break's length."""
_MAJORS = ("wimbledon", "roland", "australian", "us-open")
_MOST_GAMES = 100
_ANY_GAME = 10
"""A lead in points with which the next one wins any game or tie-break."""


def opening_score(match: ChartedMatch, rows: list[Row], progress: Progress) -> Score:
    """Love all, under the match's rules."""
    if match.final_set and match.final_set not in _FORMATS:
        progress.warn(
            f"Final TB? is '{match.final_set[:20]}', and not one of {', '.join(_FORMATS)}. The "
            "format is told from the chart's scores."
        )
    if unread := [row for row in rows if row["pts"] and math.isnan(game_points(row)[0])]:
        progress.warn(
            f"{unread[0].path.name}, line {unread[0].line}: Pts is '{unread[0]['pts'][:20]}', "
            f"which a spreadsheet may have taken for a date. In {len(unread)} such rows the score "
            "is added up from the points before."
        )
    scored = [(row, *score) for row in rows if (score := _sets_and_games(row))]
    code = match.final_set if match.final_set in _FORMATS else "N" if _short_sets(scored) else "1"
    set_rules, final_at, final_to = _FORMATS[code]
    best_of = _best_of(match, code, max((max(sets) for _, sets, _ in scored), default=0))
    final = [(row, games) for row, sets, games in scored if sum(sets) == best_of - 1]
    others = [(row, games) for row, sets, games in scored if sum(sets) != best_of - 1]
    final_at = _tiebreak_at(final, final_at)
    in_tiebreak = [game_points(row, True) for row, games in final if games == (final_at, final_at)]
    if final_at == 0 or any(max(pair) >= 7 and max(pair) - min(pair) > 1 for pair in in_tiebreak):
        final_to = 10
    set_rules = replace(set_rules, tiebreak_at=_tiebreak_at(others, set_rules.tiebreak_at))
    return Score(Rules(best_of, final_at, final_to), set_rules=set_rules)


def as_charted(score: Score, row: Row, before: Row | None) -> Score:
    """The row's own score, where missing or miscounted points have put ours out. `before` is the
    row above it."""
    if charted := _sets_and_games(row):
        sets, games = charted
        if score.sets_won != sets:
            follows = before is not None and row.measure("pt") == before.measure("pt") + 1
            score = replace(_with_sets(score, sets, follows), points=(0, 0))
        if score.games != games:
            score = replace(score, games=games, points=(0, 0))
    points = game_points(row, score.in_tiebreak)[:: -1 if row.measure("svr") == 2 else 1]
    if math.isnan(points[0]) or shows_tiebreak(row) not in (None, score.in_tiebreak):
        return score
    own = replace(score, points=(int(points[0]), int(points[1])))
    # Every deuce is called alike, so our count of a long game is the better one.
    return score if own.calls == score.calls else own


def _with_sets(score: Score, sets: Pair, follows: bool) -> Score:
    """`follows` says that no point is missing, so that a set can have ended only with this game."""
    gained = sets[0] - score.sets_won[0], sets[1] - score.sets_won[1]
    if follows and gained in ((1, 0), (0, 1)):
        ended = replace(score, points=(gained[0] * _ANY_GAME, gained[1] * _ANY_GAME))
        score = ended.after(gained.index(1))
    elif follows and gained in ((-1, 0), (0, -1)):
        score = replace(score, sets=score.sets[:-1])
    return score if score.sets_won == sets else replace(score, earlier_sets=sets, sets=())


def _sets_and_games(row: Row) -> tuple[Pair, Pair] | None:
    figures = [row.measure(column) for column in ("set1", "set2", "gm1", "gm2")]
    if not all(0 <= figure < _MOST_GAMES for figure in figures) or max(figures[:2]) > 2:
        return None
    first_sets, second_sets, first_games, second_games = map(int, figures)
    return (first_sets, second_sets), (first_games, second_games)


def _best_of(match: ChartedMatch, code: str, most_sets: int) -> int:
    """`most_sets` is the most that either player has won before any point."""
    major = match.tour == "men" and any(word in name_id(match.id) for word in _MAJORS)
    return max(match.best_of or (5 if major or code == "N" else 3), 2 * most_sets + 1)


def _short_sets(scored: list[tuple[Row, Pair, Pair]]) -> bool:
    """Whether a set has a tie-break at three all, or ends before anyone has five games."""
    return any(games == (3, 3) and shows_tiebreak(row) for row, _, games in scored) or any(
        after.measure("pt") == row.measure("pt") + 1
        and sum(next_sets) == sum(sets) + 1
        and max(games) == 3
        and game_points(row)[0] >= 0
        and max(game_points(row)) == 3
        for (row, sets, games), (after, next_sets, _) in pairwise(scored)
    )


def _tiebreak_at(rows: list[tuple[Row, Pair]], listed: int) -> int:
    """The games at which these sets are seen to have a tie-break; else the listed number, unless
    they are seen to pass it."""
    for row, games in rows:
        if games[0] == games[1] and games[0] in (listed, 0, 6, 8, 12) and shows_tiebreak(row):
            return games[0]
    passed = any(
        min(games) >= listed and (max(games) > listed or shows_tiebreak(row) is False)
        for row, games in rows
    )
    return listed if not passed else _tiebreak_at(rows, 6) if listed < 6 else NO_TIEBREAK

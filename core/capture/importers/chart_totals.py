"""Imports the Match Charting Project's totals: counts for each match and player, sheet by sheet."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from core.base.names import name_id
from core.base.progress import Progress
from core.base.table import Row, column_names, has_columns, keyword, read_rows
from core.capture.importers.batch import Batch
from core.capture.importers.chart_files import (
    ChartedMatch,
    MatchList,
    rows_by_match,
    without_players,
)
from core.library.match_data import ChartTotals
from core.library.shot_table import ServeTotals
from core.tennis.court import Surface

_SERVING = ["serve_pts", "aces", "dfs", "first_in", "first_won", "second_won"]
SHEETS = {
    "overview": ["player", "set", *_SERVING],
    "serve_basics": ["player", "row", "pts", "unret", "pts_won_lte_3_shots"],
    "serve_direction": ["player", "row", "deuce_wide", "ad_wide"],
    "shot_types": ["player", "row", "shots", "pt_ending", "serve_return"],
    "shot_direction": ["player", "row", "crosscourt", "down_the_line"],
    "net_points": ["player", "row", "net_pts", "passed_at_net"],
    "snv": ["player", "row", "snv_pts", "passed_at_net"],
    "return_depth": ["player", "row", "returnable", "shallow", "deep"],
    "rally": ["row", "pts", "pl1_won", "pl2_won"],
}
"""The sheets that are read, each with the columns that tell it from the others."""
_LABELS = ("", "match_id", "player", "row", "set")
_MOST_COUNTED = 50_000
"""Of anything in one match. The longest had 980 points."""
_ROWS_SAMPLED = 50
_Counts = dict[str, int]


def sheet_of(path: Path) -> str | None:
    if not has_columns(path, ["match_id"]):
        return None
    columns = set(column_names(path, ["match_id"]))
    return next((sheet for sheet, telling in SHEETS.items() if columns >= set(telling)), None)


def chart_players(batch: Batch, match: ChartedMatch) -> list[str]:
    """Enter a match's two players, and give their ids."""
    return [batch.player(*each, match.tour) for each in zip(match.names, match.hands, strict=True)]


def add_totals(
    batch: Batch, path: Path, sheet: str, matches: MatchList, surface: Surface | None
) -> None:
    columns = _counted_columns(batch, path, SHEETS[sheet])
    for match_id, rows in rows_by_match(path, SHEETS[sheet], batch.progress):
        match = matches.find(match_id)
        if match is None:
            for row in rows:
                batch.reject(row, without_players(match_id))
        elif played_on := match.surface or surface:
            players, key = chart_players(batch, match), name_id(match.id)
            for who, counts in enumerate(_by_player(batch, match, rows, sheet, columns)):
                pair = players[who], players[1 - who]
                if counts:
                    totals = ChartTotals(key, *pair, played_on, match.date, sheet, counts)
                    batch.staged.add_chart_totals(totals)
                    if sheet == "overview" and "Total" in counts:
                        batch.staged.add(_serve_totals(totals))
        else:
            batch.outliers["match totals on no known surface"] += 1


def _counted_columns(batch: Batch, path: Path, telling: list[str]) -> list[str]:
    """A column that someone has added, of notes or of shares, must not cost every row."""
    first = list(islice(read_rows(path, telling, Progress()), _ROWS_SAMPLED))
    columns = [name for name in dict.fromkeys(column_names(path, telling)) if name not in _LABELS]
    counted = [
        name
        for name in columns
        if name in telling or 2 * sum(bool(_counts(row, [name])) for row in first) >= len(first)
    ]
    if others := [name for name in columns if name not in counted]:
        batch.progress.warn(f"{path}: {', '.join(others)} is not read, as it holds no counts.")
    return counted


def _by_player(
    batch: Batch, match: ChartedMatch, rows: list[Row], sheet: str, columns: list[str]
) -> list[dict[str, _Counts]]:
    """Each player's counts by row. Of a match that was charted twice, the later charting."""
    spellings = (match.id.split("-")[-2:], match.names, ("1", "2"))
    places = {keyword(name): who for names in spellings for who, name in enumerate(names)}
    found: list[dict[str, _Counts]] = [{}, {}]
    for row in rows:
        name = row["set" if sheet == "overview" else "row"]
        name = "Total" if name.lower() == "total" else name
        counts, who = _counts(row, columns), places.get(keyword(row["player"]))
        if counts is None:
            batch.reject(row, "its counts are not all whole numbers from 0 up")
        elif sheet == "overview" and not _possible_serving(counts):
            batch.reject(row, "its counts are not numbers between 0 and serve_pts")
        elif sheet != "rally" and who is None:
            batch.reject(row, f"'{row['player']}' is not a player of '{match.id}'")
        else:
            own = _rally_rows(name, counts) if who is None else [(who, name, counts)]
            repeated = False
            for place, label, values in own:
                repeated |= label in found[place]
                found[place][label] = values
            batch.outliers["rows of totals that a later row repeats"] += repeated
    return found


def _counts(row: Row, columns: list[str]) -> _Counts | None:
    try:
        values = [int(row.cells[column]) for column in columns]
    except (KeyError, ValueError):
        numbers = [row.measure(column) for column in columns]
        if not all(number.is_integer() for number in numbers):
            return None
        values = list(map(int, numbers))
    possible = min(values) >= 0 and max(values) <= _MOST_COUNTED
    return dict(zip(columns, values, strict=True)) if possible else None


def _possible_serving(counts: _Counts) -> bool:
    return all(counts[column] <= counts["serve_pts"] for column in _SERVING)


def _rally_rows(name: str, counts: _Counts) -> Iterator[tuple[int, str, _Counts]]:
    """A row of both players as one for each. '1-3-2' is the rallies of one to three shots on
    player 2's serve: '1-3-serving' for that player, and '1-3-returning' for the other."""
    lengths, _, server = name.rpartition("-")
    for who in (0, 1):
        own = {"pts": counts["pts"]}
        for column, count in counts.items():
            if column.startswith(("pl1_", "pl2_")):
                own["opponent_" * (column[2] != "12"[who]) + column[4:]] = count
        own = dict(sorted(own.items()))
        if server in ("1", "2"):
            yield who, f"{lengths}-{'serving' if server == '12'[who] else 'returning'}", own
        else:
            yield who, name, own


def _serve_totals(overview: ChartTotals) -> ServeTotals:
    points, aces, faults, first_in, first_won, second_won = (
        overview.counts["Total"][column] for column in _SERVING
    )
    return ServeTotals(
        *(overview.player, overview.opponent, overview.surface),
        *(points, aces, faults, first_in, first_won + second_won),
        date=overview.date,
        first_won=first_won,
        match=overview.match,
    )

"""Imports the tours' results with their serve totals, and their lists of players, in the layout
of Jeff Sackmann's tennis_atp and tennis_wta."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from core.base.names import name_fault, name_id
from core.base.numerals import number_in
from core.base.progress import Progress
from core.base.table import Row, has_columns, keyword, read_rows, table_files
from core.capture.importers.batch import Batch, ImportReport, date_from, hand_from, importing
from core.errors import InputError
from core.library.library import Library, Player
from core.library.match_data import RESULT_KEY, MatchResult
from core.library.shot_table import ServeTotals
from core.tennis.court import Surface, surface_of_tournament
from core.tennis.strokes import Tour

_RESULT_COLUMNS = ["tourney_date", "winner_id", "winner_name", "loser_id", "loser_name"]
_PLAYER_COLUMNS = ["player_id", "name_first", "name_last"]
_SERVING = ("svpt", "ace", "df", "1stin", "1stwon", "2ndwon")
_SCHEMES: dict[Tour, str] = {"men": "atp", "women": "wta"}
_SURFACES: dict[str, Surface] = {"hard": "hard", "clay": "clay", "grass": "grass", "carpet": "hard"}
_GROUPING = re.compile(r"[,.'\s](?=\d{3}(?:\D|$))")
"""What a spreadsheet puts between the thousands of a date or an id that it takes for a number."""
_NO_DECIMALS = re.compile(r"[.,]0+$")
_HEIGHTS_CM = (140, 220)
"""Beyond these a height is a slip."""
_LOWEST_RANK = 10_000
_MOST_SERVE_POINTS = 1000
"""The record is 491."""


def import_results(
    library: Library,
    paths: list[Path],
    surface: Surface | None,
    progress: Progress,
    tour: Tour | None = None,
) -> ImportReport:
    """`surface` is for rows that give none, and `tour` for files whose names do not tell it."""
    files = table_files(paths)
    progress.begin("Reading results", len(files))
    with importing(library, progress) as batch:
        keys: set[str] = set()
        for path in progress.counted(files):
            if has_columns(path, _RESULT_COLUMNS):
                on_tour = _tour(path, tour)
                for row in read_rows(path, _RESULT_COLUMNS, progress):
                    _add_result(batch, row, on_tour, surface, keys)
            elif has_columns(path, _PLAYER_COLUMNS):
                batch.staged.register(_listed_players(batch, path, _tour(path, tour)))
            else:
                batch.skip(path, _RESULT_COLUMNS)
        for what, count in batch.assumed.items():
            progress.warn(f"{count} results {what}.")
        return batch.store("files such as atp_matches_2023.csv and wta_players.csv")


def _tour(path: Path, given: Tour | None) -> Tour:
    """The tours number their players separately, and no column says which one a file is of."""
    for name in (path.name, path.absolute().parent.name):
        named = [tour for tour, word in _SCHEMES.items() if word in name_id(name).split("-")]
        if len(named) == 1 and (name == path.name or not given):
            return named[0]
    if given is None:
        raise InputError(
            f"The name of {path} does not say which tour it is of.",
            "Start the name with atp_ or wta_, or pass --tour.",
        )
    return given


def _source_id(tour: Tour, number: str) -> str:
    number = _GROUPING.sub("", number)
    return f"{_SCHEMES[tour]}:{keyword(_NO_DECIMALS.sub('', number))}" if keyword(number) else ""


def _height(batch: Batch, row: Row, column: str) -> float | None:
    centimetres = row.measure(column)
    if _HEIGHTS_CM[0] <= centimetres <= _HEIGHTS_CM[1]:
        return centimetres / 100
    batch.outliers["heights that no player has"] += not math.isnan(centimetres)
    return None


def _listed_players(batch: Batch, path: Path, tour: Tour) -> Iterator[Player]:
    for row in read_rows(path, _PLAYER_COLUMNS, batch.progress):
        name = " ".join(f"{row['name_first']} {row['name_last']}".split())
        key = _source_id(tour, row["player_id"])
        if not key or not name_id(name):
            batch.outliers["entries in a list of players with no name or no id"] += 1
        elif fault := name_fault(name):
            batch.reject(row, fault)
        else:
            yield Player(key, name, hand_from(row["hand"]), tour, _height(batch, row, "height"))


def _add_result(
    batch: Batch, row: Row, tour: Tour, surface: Surface | None, keys: set[str]
) -> None:
    date, listed = date_from(_GROUPING.sub("", row["tourney_date"])), keyword(row["surface"])
    played_on = _SURFACES.get(listed) or surface or surface_of_tournament(row["tourney_name"])
    names = [" ".join(row[f"{side}_name"].split()) for side in ("winner", "loser")]
    if fault := _fault(row, date, names):
        batch.reject(row, fault)
        return
    if played_on is None:
        batch.outliers["results on no known surface"] += 1
        return
    winner, loser = (
        batch.player(
            row[f"{side}_name"],
            hand_from(row[f"{side}_hand"]),
            tour,
            _height(batch, row, f"{side}_ht"),
            _source_id(tour, row[f"{side}_id"]),
        )
        for side in ("winner", "loser")
    )
    # Match numbers repeat within some tournaments, and a pair can meet twice in one.
    event = name_id(f"{date} {row['tourney_id'] or row['tourney_name']} {row['round']}")
    key = f"{RESULT_KEY}{event}:{min(winner, loser)}:{max(winner, loser)}"
    batch.outliers["results that a later row repeats"] += key in keys
    keys.add(key)
    best_of = row.measure("best_of")
    if best_of not in (1, 3, 5):
        best_of = 3
        batch.assumed[f"have no best_of of 1, 3 or 5, and are taken as the best of {best_of}"] += 1
    if listed == "carpet":
        batch.assumed["are on carpet, which is taken as a hard court"] += 1
    batch.staged.add(
        MatchResult(
            *(date, tour, row["tourney_level"].upper(), played_on),
            int(best_of),
            *(winner, loser, _rank(batch, row, "winner"), _rank(batch, row, "loser")),
            completed=not any(letter.isalpha() for letter in row["score"]),
            match=key,
        )
    )
    for side, player, opponent in (("w", winner, loser), ("l", loser, winner)):
        if counts := _serving(batch, row, side):
            points, aces, faults, first_in, first_won, second_won = counts
            served = points, aces, faults, first_in, first_won + second_won
            batch.staged.add(
                ServeTotals(player, opponent, played_on, *served, date, first_won, key)
            )


def _fault(row: Row, date: int, names: list[str]) -> str | None:
    if not date:
        return f"tourney_date is '{row['tourney_date'][:40]}', not a date with its year first"
    if not all(map(name_id, names)):
        return "it does not name both players"
    if row["winner_id"] and row["winner_id"] == row["loser_id"]:
        return "the winner and the loser have one id"
    return name_fault(names[0]) or name_fault(names[1])


def _rank(batch: Batch, row: Row, side: str) -> int | None:
    text = row[f"{side}_rank"]
    if 1 <= (rank := number_in(_GROUPING.sub("", text))) < _LOWEST_RANK:
        return int(rank)
    batch.outliers["ranks that are not numbers"] += keyword(text) not in ("", "na", "nr")
    return None


def _serving(batch: Batch, row: Row, side: str) -> list[int] | None:
    """None where the match has no statistics, or impossible ones."""
    cells = {name.replace("_", ""): cell for name, cell in row.cells.items() if name[:1] == side}
    figures = [number_in(cells.get(side + column, "")) for column in _SERVING]
    if not any(figure > 0 for figure in figures):
        return None
    points, aces, faults, first_in, first_won, second_won = figures
    if (
        all(figure >= 0 and figure.is_integer() for figure in figures)
        and max(aces + faults, first_in + second_won) <= points < _MOST_SERVE_POINTS
        and first_won <= first_in
    ):
        return list(map(int, figures))
    batch.outliers["serve totals that do not add up"] += 1
    return None

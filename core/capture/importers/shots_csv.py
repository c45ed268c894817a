"""Reads and writes shots.csv: one row for each time a racket meets the ball."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from core.base.files import published
from core.base.names import name_fault, name_id, suggestion
from core.base.progress import Progress
from core.base.table import Row, as_cell, keyword, read_entries
from core.errors import InputError
from core.library.clip import LabelledOutcome
from core.tennis.court import ENDS, End
from core.tennis.strokes import STROKES, Stroke

OUTCOMES: tuple[LabelledOutcome, ...] = ("in_play", "winner", "error", "unknown")
UNNAMED: dict[End, str] = {"near": "Player 1", "far": "Player 2"}
"""What `annotate` calls those at each end in the first point, when it is given no names."""
_LAST_FRAME = 10**8
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,5}):(\d{1,5}(?:[.,]\d*)?)")
_Choice = TypeVar("_Choice", bound=str)


@dataclass(frozen=True)
class ShotRow:
    """One checked row of shots.csv, with the `row` of the file for errors to point at."""

    row: Row
    video: str
    frame: int | None
    seconds: float | None
    """Given when `frame` is not."""
    end: End
    player: str
    stroke: Stroke
    outcome: LabelledOutcome


@dataclass(frozen=True)
class Label:
    """A row to be written."""

    video: str
    frame: int
    time: float
    end: End
    player: str
    stroke: Stroke
    outcome: LabelledOutcome
    confidence: float | None = None
    point: int | None = None
    bounce_frame: int | None = None
    bounce_x: float | None = None
    bounce_y: float | None = None


def shots_text(labels: Iterable[Label]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Label.__annotations__)
    writer.writerows(
        ("" if value is None else as_cell(value) for value in vars(label).values())
        for label in labels
    )
    return text.getvalue()


def write_shots(path: Path, labels: Iterable[Label]) -> None:
    with published(path) as draft:
        draft.write_bytes(shots_text(labels).encode())


def read_shots(
    path: Path, names: dict[End, str], progress: Progress | None = None
) -> list[ShotRow]:
    """Read every row. `names` stands in where the player column is missing or blank, and for
    UNNAMED."""
    shots = [_shot(row, names) for row in read_entries(path, ["video", "end", "stroke"], progress)]
    if not shots:
        raise InputError(f"{path} lists no shots.", "Add one row for each contact.")
    return shots


def _shot(row: Row, names: dict[End, str]) -> ShotRow:
    if not row["video"]:
        raise row.error("video is blank.", "Name the video file that shows this shot.")
    end = _one_of(row, "end", ENDS)
    stands_for = next((at for at in names if name_id(row["player"]) == name_id(UNNAMED[at])), None)
    player = " ".join(
        (names[stands_for] if stands_for else row["player"] or names.get(end, "")).split()
    )
    if not name_id(player):
        raise row.error("no player is named.", "Fill in the player, or pass --near and --far.")
    if fault := name_fault(player):
        raise row.error(f"{fault}.", "Correct the player's name.")
    frame = row.whole_number("frame", 0, _LAST_FRAME) if row["frame"] else None
    return ShotRow(
        row,
        row["video"].replace("\\", "/"),
        frame,
        _seconds(row) if frame is None else None,
        end,
        player,
        _one_of(row, "stroke", STROKES),
        _one_of(row, "outcome", OUTCOMES) if row["outcome"] else "unknown",
    )


def _one_of(row: Row, column: str, choices: tuple[_Choice, ...]) -> _Choice:
    value = keyword(row[column])
    for choice in choices:
        if choice == value:
            return choice
    raise row.error(
        f"'{row[column]}' is not a known {column}.",
        f"{suggestion(value, choices)}Use one of: {', '.join(choices)}.",
    )


def _seconds(row: Row) -> float:
    if not row["time"]:
        raise row.error("neither a frame nor a time is given.", "Fill in a frame or time column.")
    if clock := _CLOCK.fullmatch(row["time"]):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return hours * 3600 + minutes * 60 + seconds
    if row.number("time") < 0:
        raise row.error(f"time is '{row['time']}'.", "Give seconds from the video's start.")
    return row.number("time")

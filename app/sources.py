"""Where Points come from: a file, a named point, a job, or a match of ingested footage."""

from pathlib import Path

from core.base.names import name_id, suggestion
from core.base.progress import Progress
from core.editing.named import named_point, named_points
from core.editing.oracle import real_points
from core.errors import InputError
from core.library.library import Library
from core.tennis.point import Point
from core.tennis.point_files import read_points
from farm.ledger import Ledger

JOB = "job:"


def listed_points(library: Library, source: str) -> list[Point | InputError]:
    """In order. A real point that cannot be replayed keeps its number, as the reason why."""
    name, path = name_id(source), Path(source)
    if path.is_file():
        return [*read_points(path)]
    if source.lower().startswith(JOB) and source[len(JOB) :].isdecimal():
        ledger = Ledger(library.home)
        return [*read_points(ledger.points_path(ledger.job(int(source[len(JOB) :][:18])).id))]
    if not path.suffix and name in named_points():
        return [named_point(name)]
    matches = {match.id: match for match in library.matches()}
    if not path.suffix and name in matches:
        return real_points(library, matches[name])
    if path.suffix or path.exists():
        return [*read_points(path)]
    known = [*named_points(), *matches]
    raise InputError(
        f"'{source}' is not a Point file, a named point, a job or a match of footage.",
        f"{suggestion(name, known)}Name a .json or .jsonl file, job:ID, or one of: "
        f"{', '.join(known)}.",
    )


def all_points(library: Library, source: str, progress: Progress) -> list[Point]:
    listed = listed_points(library, source)
    for problem in (each for each in listed if isinstance(each, InputError)):
        progress.warn(problem.cause)
    if not (points := [each for each in listed if isinstance(each, Point)]):
        raise InputError(f"{source} has no point that can be replayed.", "Choose another source.")
    return points


def one_point(library: Library, source: str, number: int | None) -> Point:
    """`number` counts from 1, and may be left out where there is only one."""
    listed = listed_points(library, source)
    if (number is None and len(listed) > 1) or not 1 <= (number or 1) <= len(listed):
        raise InputError(
            f"{source} holds {len(listed)} point{'s' * (len(listed) != 1)}.",
            f"Choose with --point, from 1 to {len(listed)}; 'shotcycle points' lists them.",
        )
    point = listed[(number or 1) - 1]
    if isinstance(point, InputError):
        raise point
    return point

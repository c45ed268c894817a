"""Point files: one document in a .json, or one a line in a .jsonl."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

from core.base.files import published
from core.base.settings import checked
from core.base.text import read_text
from core.errors import InputError
from core.tennis.point import FORMAT, Point
from core.tennis.rules import broken_rules

_SPACE = re.compile(r"\s*")
_WIDEST_LINE = 240
"""Characters. A value that is longer is spread over several lines."""


def write_points(path: Path, points: Iterable[Point]) -> None:
    """One a line."""
    with published(path) as draft, draft.open("w", encoding="utf-8") as file:
        for point in points:
            file.write(point.model_dump_json() + "\n")


def write_point(path: Path, point: Point) -> None:
    """Laid out for reading and editing, unless the name ends in .jsonl."""
    if path.suffix.lower() == ".jsonl":
        write_points(path, [point])
        return
    with published(path) as draft:
        draft.write_text(_laid_out(point.model_dump(mode="json"), "") + "\n", encoding="utf-8")


def _laid_out(value: object, indent: str) -> str:
    line, inner = json.dumps(value, ensure_ascii=False), indent + "  "
    if len(line) <= _WIDEST_LINE or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        parts = [_laid_out(each, inner) for each in value]
    else:
        parts = [f"{json.dumps(key)}: {_laid_out(each, inner)}" for key, each in value.items()]
    return f"{line[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{line[-1]}"


def read_points(path: Path) -> list[Point]:
    """Documents one after another, or an array of them."""
    text = read_text(path)
    documents: list[object] = []
    decoder, place = json.JSONDecoder(), len(text) - len(text.lstrip())
    while place < len(text):
        try:
            document, place = decoder.raw_decode(text, place)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{path}, line {error.lineno}, column {error.colno} is not valid JSON: "
                f"{error.msg}.",
                "Correct that place, or name a Point file.",
            ) from error
        except (RecursionError, ValueError) as error:
            raise InputError(f"{path} is not a Point file.", "Name a Point file.") from error
        documents += document if isinstance(document, list) else [document]
        if space := _SPACE.match(text, place):
            place = space.end()
    if not documents:
        raise InputError(f"{path} holds no points.", "Name a Point file.")
    return [_point(each, f"{path}, point {number}") for number, each in enumerate(documents, 1)]


def _point(document: object, origin: str) -> Point:
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"{origin} has format {version}, and this Shotcycle reads up to {FORMAT}.",
            "Upgrade Shotcycle.",
        )
    point = checked(Point, document, origin)
    for prefix, each in (("", point), ("original.", point.original)):
        for place, wrong in broken_rules(each) if each else ():
            raise InputError(
                f"{origin}, {prefix}{place}: {wrong}.",
                "Correct it, or make the change with 'shotcycle edit', which keeps the rest true.",
            )
    return point

"""Point files: one document in a .json, or one a line in a .jsonl."""

import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from core.base.files import published
from core.base.mending import mended_json
from core.base.names import name_id
from core.base.numerals import number_in
from core.base.settings import checked
from core.base.table import keyword
from core.base.text import read_text
from core.errors import InputError
from core.tennis.point import FORMAT, Point
from core.tennis.rules import broken_rules

_SPACE = re.compile(r"\s*")
_IDS = ("near", "far", "server", "winner", "player", "players", "tour", "hand", "backhand")
_KEYWORDS = ("stroke", "outcome", "kind", "surface", "side", "origin")
_DEEPEST = 12
"""Levels. No Point has more."""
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
    try:
        try:
            documents = _documents(text)
        except json.JSONDecodeError:
            documents = _documents(mended_json(text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}.",
            "Correct that place, or name a Point file.",
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path} is not a Point file.", "Name a Point file.") from error
    if not documents:
        raise InputError(f"{path} holds no points.", "Name a Point file.")
    return [checked_point(each, f"{path}, point {n}") for n, each in enumerate(documents, 1)]


def _documents(text: str) -> list[object]:
    documents: list[object] = []
    decoder, place = json.JSONDecoder(), len(text) - len(text.lstrip())
    while place < len(text):
        document, place = decoder.raw_decode(text, place)
        documents += document if isinstance(document, list) else [document]
        if space := _SPACE.match(text, place):
            place = space.end()
    return documents


def _as_meant(value: object, field: str = "", depth: int = 0) -> object:
    """Ids, keywords and field names in their one spelling, however they were typed."""
    if depth > _DEEPEST:
        return value
    if isinstance(value, dict):
        spelled = {
            keyword(key): _as_meant(each, keyword(key), depth + 1) for key, each in value.items()
        }
        return spelled if len(spelled) == len(value) else value
    if isinstance(value, list):
        return [_as_meant(each, field, depth + 1) for each in value]
    if not isinstance(value, str):
        return value
    if not math.isnan(number := number_in(value)):
        # The validator reads a number from text, but not where it is one of a few choices.
        return number if field == "best_of" else value
    return name_id(value) if field in _IDS else keyword(value) if field in _KEYWORDS else value


def _checked(document: object, origin: str) -> Point:
    with suppress(InputError):
        return checked(Point, document, origin)
    return checked(Point, _as_meant(document), origin)


def checked_point(document: object, origin: str) -> Point:
    """From parsed JSON. `origin` is how an error names it."""
    version = str(document.get("format", "")) if isinstance(document, dict) else ""
    if number_in(version) > FORMAT:
        raise InputError(
            f"{origin} has format {version}, and this Shotcycle reads up to {FORMAT}.",
            "Upgrade Shotcycle.",
        )
    point = _checked(document, origin)
    for prefix, each in (("", point), ("original.", point.original)):
        for place, wrong in broken_rules(each) if each else ():
            raise InputError(
                f"{origin}, {prefix}{place}: {wrong}.",
                "Correct it, or make the change with 'shotcycle edit', which keeps the rest true.",
            )
    return point

"""Point files: one document in a .json, or one a line in a .jsonl."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.files import published
from core.settings import checked
from core.tennis.point import FORMAT, Point
from core.text import read_text

_BOUNCE_TOLERANCE = 0.05
_SPACE = re.compile(r"\s*")


def write_points(path: Path, points: Iterable[Point]) -> None:
    with published(path) as draft, draft.open("w", encoding="utf-8") as file:
        for point in points:
            file.write(point.model_dump_json() + "\n")


def read_points(path: Path) -> list[Point]:
    text = read_text(path).strip()
    points: list[Point] = []
    decoder, place = json.JSONDecoder(), 0
    while place < len(text):
        try:
            document, place = decoder.raw_decode(text, place)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{path}, line {error.lineno}, column {error.colno} is not valid JSON: "
                f"{error.msg}.",
                "Correct that place, or name a Point file.",
            ) from error
        points.append(_point(document, f"{path}, point {len(points) + 1}"))
        if space := _SPACE.match(text, place):
            place = space.end()
    if not points:
        raise InputError(f"{path} holds no points.", "Name a Point file.")
    return points


def _point(document: object, origin: str) -> Point:
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{origin} has format {version}, and this Shotcycle reads up to {FORMAT}.",
            "Upgrade Shotcycle.",
        )
    point = checked(Point, document, origin)
    for kind, shots in (("faults", point.faults), ("shots", point.shots)):
        for index, shot in enumerate(shots):
            lands = shot.flight(point.surface).bounce
            if shot.bounce and not np.linalg.norm(lands - shot.bounce) <= _BOUNCE_TOLERANCE:
                raise InputError(
                    f"{origin}, {kind}[{index}].bounce is not where the shot's contact, velocity "
                    f"and spin land the ball, which is [{lands[0]:.2f}, {lands[1]:.2f}].",
                    "Make them agree.",
                )
    return point

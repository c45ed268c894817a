"""The global options of this run, and the options that several commands share."""

import re
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from core.errors import InputError

if TYPE_CHECKING:
    from core.arrays import Array
    from core.library.library import Library
    from core.tennis.court import Surface


@dataclass
class Session:
    home: Path | None = None
    debug: bool = False

    def library(self) -> "Library":
        import platformdirs

        from core.library.library import Library

        return Library((self.home or platformdirs.user_data_path("shotcycle")).expanduser())


session = Session()


class SurfaceChoice(StrEnum):
    grass = "grass"
    hard = "hard"
    clay = "clay"


Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Force = Annotated[bool, typer.Option("--force", help="Replace existing output files.")]
Corners = Annotated[
    str | None,
    typer.Option(
        metavar='"X,Y X,Y X,Y X,Y"',
        help="The doubles corners in pixels, for a court that is not found: "
        "far left, far right, near left, near right.",
    ),
]


def chosen_surface(choice: SurfaceChoice | None) -> "Surface | None":
    return cast("Surface | None", choice and choice.value)


def parsed_corners(text: str | None) -> "Array | None":
    if text is None:
        return None
    import numpy as np

    parts = re.findall(r"[^\s,;()\[\]]+", text)
    if len(parts) != 8 or not all(re.fullmatch(r"-?\d{1,5}(\.\d+)?", part) for part in parts):
        raise InputError(
            f"--corners needs four pairs of pixel coordinates, not '{text}'.",
            'For example: --corners "385,227 888,227 213,561 1062,560"',
        )
    return np.array(parts, float).reshape(4, 2)

"""Stadium files: the colours and customs of a drawn venue, shipped or in the workspace."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from core.base.settings import SHIPPED, Settings, checked, read_toml, toml_files
from core.tennis.court import Surface
from core.tennis.look import Colour


class Stadium(Settings):
    """A drawn venue, as a file in profiles/venues/ describes it. Colours are #rrggbb."""

    surface: Surface
    court: Colour
    surround: Colour
    lines: Colour
    walls: Colour
    lettering: Colour
    seats: Colour
    officials: Colour
    title: Annotated[str, Field(max_length=30)]
    """Painted on the back wall."""
    shadows: Annotated[float, Field(ge=0, le=0.8)]
    """How dark the sun's shadows are."""
    all_white: bool
    """Whether the stand-ins play in white."""


def _files(home: Path) -> dict[str, Path]:
    return toml_files(SHIPPED / "venues", home / "venues")


def stadium_names(home: Path) -> list[str]:
    return list(_files(home))


def stadium(home: Path, name: str) -> Stadium:
    """A workspace's file need give only what differs from the shipped stadium of its surface."""
    path = _files(home)[name]
    values = read_toml(path)
    surface = values["surface"] = str(values.get("surface", "hard")).lower()
    usual = toml_files(SHIPPED / "venues").get(surface)
    return checked(Stadium, (read_toml(usual) if usual else {}) | values, path)

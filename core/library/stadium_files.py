"""Stadium files: the colours and customs of a drawn venue, shipped or in the workspace."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from core.base.settings import SHIPPED, Settings, checked, read_toml, toml_files
from core.tennis.court import Surface
from core.tennis.look import Colour

_Words = Annotated[str, Field(max_length=30)]
_Share = Annotated[float, Field(ge=0, le=1)]


class Stadium(Settings):
    """A drawn venue. Colours are '#rrggbb'. Released jobs hold none of the fields with defaults."""

    """A drawn venue, as a file in profiles/venues/ describes it. Colours are #rrggbb."""

    surface: Surface
    court: Colour
    surround: Colour
    lines: Colour
    walls: Colour
    lettering: Colour
    seats: Colour
    officials: Colour
    """The ball kids' shirts."""
    title: _Words
    """Painted on the back wall."""
    shadows: Annotated[float, Field(ge=0, le=0.8)]
    """How dark the key light's shadows are."""
    all_white: bool
    """Whether the stand-ins play in white."""
    lighting: Literal["sun", "cloud", "floodlights"] = "sun"
    judges: Colour = "#2b3550"
    """The line judges' shirts."""
    boards: tuple[_Words, ...] = (
        "Crosscourt",
        "Half Volley",
        "tiebreak",
        "New Balls",
        "Deuce",
        "Tramline",
    )
    """The words on the walls and the furniture, each in a style of its own."""
    plain_walls: bool = False
    """Whether the walls have only the title, in small letters."""
    banners: Colour | Literal[""] = ""
    """On the net, which is bare without a colour for them."""
    title_on_ground: bool = False
    flowers: bool = False
    """Along the side walls."""
    wear: _Share = 0.5
    """From a fresh surface to one at the end of a long tournament."""
    attendance: _Share = 0.85
    """The share of the seats that are taken."""
    crowd_light: Colour = "#ffffff"
    """On the stands. An arena that dims them has a darker one."""
    ball_kids: bool = True
    """Whether they are part of the plate. Directed coverage adds ones that move instead."""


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

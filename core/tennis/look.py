"""How a player appears in a video: in one match's footage, or as a stand-in."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from core.base.names import name_fault
from core.base.settings import Settings
from core.tennis.court import End
from core.tennis.strokes import Hand, Tour


def _colour(text: str) -> str:
    digits = text.strip().removeprefix("#").lower()
    if len(digits) != 6 or set(digits) - set("0123456789abcdef"):
        raise ValueError(f"'{text}' is not a colour such as #1a2b3c")
    return f"#{digits}"


def _name(text: str) -> str:
    if fault := name_fault(text):
        raise ValueError(fault)
    return text


Colour: TypeAlias = Annotated[str, AfterValidator(_colour)]
Backhand: TypeAlias = Literal["one-handed", "two-handed"]
Finish: TypeAlias = Literal["across", "overhead"]
Height: TypeAlias = Annotated[float, Field(ge=1.4, le=2.2)]
Build: TypeAlias = Annotated[float, Field(ge=0.8, le=1.3)]
"""Girth, as a multiple of what is usual on the tour at that height."""
Regions: TypeAlias = tuple[Colour, Colour, Colour, Colour]
"""Head, shirt, shorts and skin."""
Name: TypeAlias = Annotated[str, Field(min_length=1), AfterValidator(_name)]


def bgr(colour: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour[1:])
    return blue, green, red


def from_bgr(levels: Iterable[float]) -> str:
    return "#" + bytes(round(min(max(level, 0), 255)) for level in levels)[::-1].hex()


class Kit(Settings):
    """A stand-in's clothes, hair and skin. Colours are '#rrggbb'."""

    shirt: Colour
    shorts: Colour
    shoes: Colour
    trim: Colour
    """Headwear, wristbands and collar."""
    racket: Colour
    skin: Colour
    hair: Colour
    hairstyle: Literal["short", "long", "tied"]
    headwear: Literal["none", "headband", "cap"]
    sleeves: bool
    skirt: bool


class StandIn(Settings):
    """All that is needed to draw and animate a player who has no footage. Height is in metres."""

    hand: Hand
    backhand: Backhand
    forehand_finish: Finish
    height: Height
    tour: Tour
    kit: Kit
    build: Build = 1.0


class Look(Settings):
    """A player's displayed name and appearance: either footage or a stand-in."""

    name: Name
    footage: str | None = None
    """The match in the library."""
    stand_in: StandIn | None = None
    mixed_with: tuple[str, ...] = ()
    """Other matches whose clips are used too."""
    colours: dict[End, Regions] | None = None
    """What every clip's light is made to match."""
    light: tuple[Colour, Colour] | None = None
    """How white and the ground show in that match. At another venue the player is relit."""
    figure: StandIn | None = None
    """With footage: the body that plays whatever no clip shows."""
    avatar: str | None = None
    """The id in the library of the shape and pixels that the figure wears, in place of its kit."""
    avatar_only: bool = False
    """No clip is used."""

    @property
    def body(self) -> StandIn:
        """Footage has none in a Point from before there were avatars: see with_avatar."""
        body = self.stand_in or self.figure
        assert body
        return body

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.footage is None) == (self.stand_in is None):
            raise ValueError("a look has either footage or stand_in")
        return self

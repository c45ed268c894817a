"""A profile: summary figures of how someone plays. It is the prior that thin data backs off to."""

from typing import Annotated, TypeAlias

from pydantic import AfterValidator, Field

from core.settings import Settings, shipped
from core.tennis.strokes import Hand, Stroke


def _summing_to_one(shares: tuple[float, float, float]) -> tuple[float, float, float]:
    if sum(shares) <= 0:
        raise ValueError("at least one share must be above 0")
    a, b, c = (share / sum(shares) for share in shares)
    return a, b, c


Share: TypeAlias = Annotated[float, Field(ge=0, le=1)]
Shares: TypeAlias = Annotated[tuple[Share, Share, Share], AfterValidator(_summing_to_one)]
Speed: TypeAlias = tuple[
    Annotated[float, Field(ge=30, le=260)], Annotated[float, Field(ge=0, le=40)]
]
"""Mean and standard deviation, in km/h off the racket."""
Spread: TypeAlias = Annotated[float, Field(gt=0, le=4)]


class ServeDirections(Settings):
    """Shares served wide, at the body and down the T."""

    deuce: Shares
    ad: Shares


class Serve(Settings):
    lands_in: Annotated[float, Field(ge=0.2, le=0.99)]
    speed_kmh: Speed
    spin_rpm: Annotated[float, Field(ge=0, le=5000)]
    margin: Annotated[float, Field(ge=0.1, le=2)]
    """How far inside the line a wide or T serve is aimed."""
    against_right: ServeDirections
    against_left: ServeDirections


class Serves(Settings):
    first: Serve
    second: Serve


class Directions(Settings):
    """Shares hit to the opponent's forehand side, the middle and the backhand side."""

    from_forehand_side: Shares
    from_centre: Shares
    from_backhand_side: Shares


class Hitting(Settings):
    """How returns, or the shots after them, are played under average pressure."""

    depth: tuple[Annotated[float, Field(ge=4, le=11.5)], Spread]
    """Mean and standard deviation of the bounce's distance from the net."""
    width: tuple[Annotated[float, Field(ge=0.5, le=4)], Spread]
    """The same from the centre line, for shots aimed to a side."""
    into_net: Annotated[float, Field(ge=0, le=0.5)]
    forehand_slice: Share
    backhand_slice: Share
    against_right: Directions
    against_left: Directions


class Movement(Settings):
    top_speed: Annotated[float, Field(ge=3, le=10)]
    reaction_seconds: Annotated[float, Field(ge=0.05, le=0.6)]
    recovery_depth: Annotated[float, Field(ge=-2, le=5)]
    """Metres behind the baseline."""
    recovery_shade: Annotated[float, Field(ge=-2, le=2)]
    """Metres off centre, toward the backhand side."""
    return_depth: tuple[Annotated[float, Field(ge=-2, le=5)], Annotated[float, Field(ge=-2, le=5)]]
    """Metres behind the baseline for a first and a second serve."""


class NetPlay(Settings):
    serve_and_volley: Share
    approach: Share
    """Share of short balls that are followed to the net."""


class Profile(Settings):
    name: str
    hand: Hand
    serve: Serves
    speed_kmh: dict[Stroke, Speed]
    returns: Hitting
    rally: Hitting
    movement: Movement
    net: NetPlay

    def for_hand(self, hand: Hand) -> "Profile":
        """The mirror image of this player, if the hand differs: opponents swap roles too."""
        if hand == self.hand:
            return self
        values = self.model_dump()
        values["hand"] = hand
        for table in (*values["serve"].values(), values["returns"], values["rally"]):
            table["against_right"], table["against_left"] = (
                table["against_left"],
                table["against_right"],
            )
        for serve in values["serve"].values():
            for sides in (serve["against_right"], serve["against_left"]):
                sides["deuce"], sides["ad"] = sides["ad"], sides["deuce"]
        return Profile.model_validate(values)


def tour_profile() -> Profile:
    return shipped(Profile, "players/tour-men.toml")

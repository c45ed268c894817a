"""A profile: summary figures of how someone plays on one surface. docs/players.md explains each.

It is the prior that thin data backs off to, and all that a player without data needs.
"""

from typing import Annotated, TypeAlias

from pydantic import AfterValidator, Field

from core.base.settings import Settings
from core.tennis.look import Backhand, Build, Finish, Height, Kit, Name, StandIn
from core.tennis.strokes import Hand, Stroke, Tour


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
Spin: TypeAlias = Annotated[float, Field(ge=-5000, le=5000)]
BehindBaseline: TypeAlias = Annotated[float, Field(ge=-2, le=4.5)]


class ServeDirections(Settings):
    """Shares served wide, at the body and down the T."""

    deuce: Shares
    ad: Shares


class Serve(Settings):
    """A first or a second serve: the share that lands in, its speed, spin and directions."""

    lands_in: Annotated[float, Field(ge=0.2, le=0.99)]
    speed_kmh: Speed
    spin_rpm: Spin
    margin: Annotated[float, Field(ge=0.1, le=2)]
    """Metres inside the line that a wide or T serve lands."""
    against_right: ServeDirections
    against_left: ServeDirections


class Serves(Settings):
    """A player's two serves, and how hard they are to return."""

    disguise: Annotated[float, Field(ge=-0.3, le=0.4)]
    """Seconds later than usual that a returner reads the first serve."""
    weight: Annotated[float, Field(ge=-3, le=3)]
    """Pressure on the return, beyond what speed and placement explain."""
    first: Serve
    second: Serve


class Directions(Settings):
    """Shares hit to the opponent's forehand side, the middle and the backhand side."""

    from_forehand_side: Shares
    from_centre: Shares
    from_backhand_side: Shares


class Hitting(Settings):
    """How returns, or the shots after them, are played under average pressure. Distances are in
    metres, and the slices and drop shots are shares."""

    depth: Annotated[float, Field(ge=5, le=11)]
    """The median distance of a good ball's bounce from the net."""
    width: Annotated[float, Field(ge=1.4, le=3.8)]
    """The same from the centre line, for balls that go to a side."""
    scatter: Annotated[float, Field(ge=0.2, le=5)]
    """How far a ball lands from its aim, along the court."""
    forehand_slice: Share
    backhand_slice: Share
    drop_shot: Share
    against_right: Directions
    against_left: Directions


class Movement(Settings):
    """How a player covers the court: top speed in m/s, and depths in metres behind the baseline."""

    top_speed: Annotated[float, Field(ge=3, le=9)]
    reaction_seconds: Annotated[float, Field(ge=0.05, le=0.6)]
    recovery_depth: BehindBaseline
    recovery_shade: Annotated[float, Field(ge=-2, le=2)]
    """Metres off centre, toward the backhand side."""
    return_depth: tuple[BehindBaseline, BehindBaseline]
    """For a first and a second serve."""


class NetPlay(Settings):
    """How often a player comes to the net, and lobs, as shares."""

    serve_and_volley: Share
    approach: Share
    """Share of the shots after the return that are followed to the net."""
    serve_and_volley_second: Share = 0.0
    lob: Share = 0.17
    """Of the replies to an opponent at the net."""
    lob_from_back: Share = 0.005
    """Of the other shots after the return."""


class Profile(Settings):
    """One player on one surface: body (height in metres), kit, serve, strokes and movement."""

    name: Name
    tour: Tour
    hand: Hand
    backhand: Backhand
    forehand_finish: Finish
    height: Height
    build: Build = 1.0
    kit: Kit
    serve: Serves
    speed_kmh: dict[Stroke, Speed]
    spin_rpm: dict[Stroke, Spin]
    returns: Hitting
    rally: Hitting
    movement: Movement
    net: NetPlay

    @property
    def stand_in(self) -> StandIn:
        return StandIn(**{field: getattr(self, field) for field in StandIn.model_fields})

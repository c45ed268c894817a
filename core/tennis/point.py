"""The Point document: synthesis writes it, and the renderer needs nothing else but the library.

Metres in court space, and seconds from the start of the point's video.
"""

from itertools import pairwise
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from core.tennis.court import ENDS, End, Side, Surface
from core.tennis.flight import Flight, fly
from core.tennis.strokes import Stroke

FORMAT = 1
FRAME_RATE = 25
"""Contacts and cuts fall on whole frames at this rate, so that each hit is seen."""
MAX_SECONDS = 600

Outcome: TypeAlias = Literal["in_play", "winner", "net", "out"]
Metres: TypeAlias = Annotated[float, Field(ge=-100, le=100)]
Seconds: TypeAlias = Annotated[float, Field(ge=0, le=MAX_SECONDS)]
Place: TypeAlias = tuple[Metres, Metres]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Shot(_Part):
    player: str
    stroke: Stroke
    time: Seconds
    contact: tuple[Metres, Metres, Metres]
    speed_kmh: float
    bounce: Place | None
    bounce_time: Seconds | None
    recovery: Place
    outcome: Outcome
    velocity: tuple[Metres, Metres, Metres]
    """Off the racket, in m/s. With `contact` and `spin_rpm` it fixes the flight."""
    spin_rpm: Annotated[float, Field(ge=-10_000, le=10_000)]
    clip: str
    correction: float
    """How far the clip had to be moved for the racket to meet the ball."""

    def flight(self, surface: Surface, seconds: float = 6.0) -> Flight:
        return fly(np.array(self.contact), np.array(self.velocity), self.spin_rpm, surface, seconds)


class Move(_Part):
    """A stretch of one take, played from `start` to `stop` and carried from `origin` to
    `target`."""

    take: str
    start: Seconds
    stop: Seconds
    take_start: float
    take_stop: float
    origin: Place
    target: Place


class Scoreboard(_Part):
    """The score before the point. Each pair is in the order of `players`."""

    players: tuple[str, str]
    best_of: int
    sets: list[tuple[int, int]]
    games: tuple[int, int]
    points: tuple[int, int]


class Point(_Part):
    format: int = FORMAT
    surface: Surface
    near: str
    far: str
    server: str
    winner: str
    faults: list[Shot]
    shots: list[Shot]
    side: Side
    score: Scoreboard
    seed: int
    index: int
    venue: str
    duration: Seconds
    cuts: list[Seconds]
    """Where the picture cuts from a fault to the next serve."""
    motion: dict[End, list[Move]]

    def end_of(self, player: str) -> End:
        return "near" if player == self.near else "far"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        players = {self.near, self.far}
        hits = [*self.faults, *self.shots]
        if len(players) < 2 or not {self.server, self.winner, *(s.player for s in hits)} <= players:
            raise ValueError("server, winner and each shot's player must be near or far")
        if not hits or any(a.time >= b.time for a, b in pairwise(hits)):
            raise ValueError("a point needs at least one shot or fault, in order of time")
        for end in ENDS:
            moves = self.motion.get(end, [])
            if not moves or any(move.stop <= move.start for move in moves):
                raise ValueError(f"motion.{end} needs moves that stop after they start")
        return self


def on_frame(seconds: float) -> float:
    """The nearest time at which a frame is shown."""
    return round(seconds * FRAME_RATE) / FRAME_RATE

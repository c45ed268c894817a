"""The Point document: synthesis writes it, and the renderer needs nothing else but the library.

Metres in court space, and seconds from the start of the point's video.
"""

from itertools import pairwise
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from core.tennis.court import ENDS, End, Side, Surface
from core.tennis.flight import Flight, fly
from core.tennis.look import Look
from core.tennis.scoring import Rules, Score
from core.tennis.strokes import Stroke

FORMAT = 1
FRAME_RATE = 25
"""Contacts and cuts fall on whole frames at this rate, so that each hit is seen."""
MAX_SECONDS = 600

Outcome: TypeAlias = Literal["in_play", "winner", "net", "out"]
Metres: TypeAlias = Annotated[float, Field(ge=-100, le=100)]
Seconds: TypeAlias = Annotated[float, Field(ge=0, le=MAX_SECONDS)]
Count: TypeAlias = Annotated[int, Field(ge=0, le=999)]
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

    @property
    def rate(self) -> float:
        return (self.take_stop - self.take_start) / (self.stop - self.start)


class Scoreboard(_Part):
    """The score before the point. Each pair is in the order of `players`."""

    players: tuple[str, str]
    best_of: Literal[1, 3, 5]
    sets: list[tuple[Count, Count]]
    games: tuple[Count, Count]
    points: tuple[Count, Count]
    final_set_tiebreak_at: Count = 6
    final_set_tiebreak_to: Count = 7

    @classmethod
    def of(cls, score: Score, players: tuple[str, str]) -> "Scoreboard":
        fields = {"sets": list(score.sets), "games": score.games, "points": score.points}
        return cls(players=players, **vars(score.rules), **fields)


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
    """A drawn stadium's name, or the id of a plate in the library."""
    looks: dict[End, Look]
    duration: Seconds
    cuts: list[Seconds]
    """Where the picture cuts from a fault to the next serve."""
    motion: dict[End, list[Move]]

    def end_of(self, player: str) -> End:
        return "near" if player == self.near else "far"

    @property
    def frame_count(self) -> int:
        return round(self.duration * FRAME_RATE)

    @property
    def score_before(self) -> Score:
        board = self.score
        rules = Rules(board.best_of, board.final_set_tiebreak_at, board.final_set_tiebreak_to)
        near = board.players.index(self.near)
        return Score(rules, tuple(board.sets), board.games, board.points, near)

    @property
    def score_after(self) -> Score:
        return self.score_before.after(self.score.players.index(self.winner))

    def opponent_of(self, player: str) -> str:
        return self.far if player == self.near else self.near

    def name_of(self, player: str) -> str:
        return self.looks[self.end_of(player)].name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        players = {self.near, self.far}
        hits = [*self.faults, *self.shots]
        if len(players) < 2 or not {self.server, self.winner, *(s.player for s in hits)} <= players:
            raise ValueError("server, winner and each shot's player must be near or far")
        if not hits or any(a.time >= b.time for a, b in pairwise(hits)):
            raise ValueError("a point needs at least one shot or fault, in order of time")
        if set(self.score.players) != players:
            raise ValueError("score.players must be near and far")
        if self.looks.keys() != set(ENDS):
            raise ValueError("looks needs near and far")
        for end in ENDS:
            moves = self.motion.get(end, [])
            if not moves or any(move.stop <= move.start for move in moves):
                raise ValueError(f"motion.{end} needs moves that stop after they start")
        return self


def on_frame(seconds: float) -> float:
    """The nearest time at which a frame is shown."""
    return round(seconds * FRAME_RATE) / FRAME_RATE

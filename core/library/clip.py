"""A clip is one shot cycle of one player: the fields of Vid2Player's table 2."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from core.base.arrays import Array
from core.library.take import Take
from core.tennis.court import End, other_end
from core.tennis.strokes import Stroke

LabelledOutcome: TypeAlias = Literal["in_play", "winner", "error", "unknown"]
ClipOutcome: TypeAlias = LabelledOutcome | Literal["no_contact"]


@dataclass(frozen=True)
class Clip:
    """Times are seconds from `start`. What a clip does not show is None."""

    id: str
    take: Take
    end: End
    player: str
    start: float
    """When the opponent hits, or a serve's motion begins, on the take's clock."""
    duration: float
    """t_r: when the recovery phase ends."""
    earliest: float
    latest: float
    """The span in which the player is whole and in no other swing. It may exceed the cycle."""
    stroke: Stroke | None
    outcome: ClipOutcome
    contact_time: float | None
    contact: tuple[float, float, float] | None
    bounce_time: float | None
    bounce: tuple[float, float] | None
    returns_serve: bool
    ends_point: bool

    @property
    def frames(self) -> slice:
        """The cycle's frames in its take."""
        first, last = (self.take.frame_at(self.start + time) for time in (0, self.duration))
        return slice(first, last + 1)

    @property
    def positions(self) -> Array:
        """x_p(t), (n, 2) in court space."""
        return self.take.tracks[self.end].position[self.frames]

    @property
    def opponent_positions(self) -> Array:
        """x_o(t), (n, 2) in court space."""
        return self.take.tracks[other_end(self.end)].position[self.frames]

    @property
    def poses(self) -> Array:
        """p(t), (n, 26, 3): pixels and confidence."""
        return self.take.tracks[self.end].pose[self.frames]

    @property
    def boxes(self) -> Array:
        """b(t), (n, 4): left, top, width and height in pixels."""
        return self.take.tracks[self.end].box[self.frames]

    @property
    def homographies(self) -> Array:
        """H(t), (n, 3, 3): pixels to the ground."""
        frames = range(len(self.take.times))[self.frames]
        return np.linalg.inv([self.take.camera(frame).ground for frame in frames])

    def on(self, take: Take) -> "Clip":
        """The same stretch of a retouched take."""
        return replace(self, take=take, id=f"{take.id}/{self.id.partition('/')[2]}")

    def position_at(self, time: float | Array) -> Array:
        return self.take.position_at(self.end, self.start + time)

"""The shot table: who hit what, from where, to where. Behavior is fitted on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal, TypeAlias

import numpy as np

from core.base.arrays import Array
from core.library.clip import LabelledOutcome
from core.tennis.court import Surface
from core.tennis.strokes import Stroke

RecordedKind: TypeAlias = Literal["drive", "lob", "drop", "half_volley"]
_WORDS = ("player", "opponent", "surface", "stroke", "outcome", "source", "kind")


@dataclass(slots=True)
class ShotRecord:
    """One shot, with the court turned so that the hitter is at the near end.

    Metres and seconds. What the source does not show is NaN; yes and no are 1 and 0.
    """

    player: str
    opponent: str
    surface: Surface
    stroke: Stroke | None
    """None when the source does not say. Serves are always known."""
    outcome: LabelledOutcome
    """A fault is a serve whose outcome is 'error'."""
    number: int
    """Place in the rally, 1 for the serve; 0 when the rally's start is not known."""
    serve_number: int
    """1 or 2: the serve that began the rally; 0 when it is not known."""
    contact_x: float = math.nan
    contact_y: float = math.nan
    contact_z: float = math.nan
    player_x: float = math.nan
    player_y: float = math.nan
    opponent_x: float = math.nan
    opponent_y: float = math.nan
    incoming_start_x: float = math.nan
    incoming_start_y: float = math.nan
    incoming_bounce_x: float = math.nan
    incoming_bounce_y: float = math.nan
    incoming_seconds: float = math.nan
    """Since the opponent's hit."""
    reach_speed: float = math.nan
    """From where the player stood when the opponent hit, sideways to the contact."""
    ground_speed: float = math.nan
    """Average over the ground, from contact to bounce."""
    speed_kmh: float = math.nan
    """Off the racket."""
    spin_rpm: float = math.nan
    bounce_x: float = math.nan
    bounce_y: float = math.nan
    recovery_x: float = math.nan
    recovery_y: float = math.nan
    netted: float = math.nan
    approach: float = math.nan
    """Whether the shot was followed to the net."""
    drop_shot: float = math.nan
    from_lane: float = math.nan
    """For sources without coordinates: 0, 1 or 2 for the hitter's left, the centre or the right."""
    direction: float = math.nan
    """The same for where the ball went; for a serve, wide, body or T."""
    deuce_court: float = math.nan
    won: float = math.nan
    """Whether the hitter won the point."""
    own_points: float = math.nan
    opponent_points: float = math.nan
    """The score in the game, as points won."""
    point: int = 0
    """Counts the points of one source."""
    source: str = ""
    """Filled in by the library."""
    kind: RecordedKind | None = None
    """None for a serve, and when the source does not say."""
    net_cord: float = math.nan
    """Whether the ball clipped the net and went on."""
    lets: float = math.nan
    """Of a serve: how many lets came before it."""
    date: int = 0
    """Its source's, as YYYYMMDD; 0 when it is not known. Filled in by the library."""

    @property
    def from_deuce_court(self) -> bool:
        """For a serve. The box that it landed in tells more surely than where the server stood."""
        if self.deuce_court >= 0:
            return bool(self.deuce_court)
        if self.outcome != "error" and abs(self.bounce_x) > 0.3:
            return self.bounce_x < 0
        return self.player_x > 0 or self.contact_x > 0


@dataclass
class ServeTotals:
    """One player's serving in one match, from a source that gives no single shots."""

    player: str
    opponent: str
    surface: Surface
    points: int
    aces: int
    double_faults: int
    first_in: int
    won: int
    date: int = 0
    """YYYYMMDD; 0 when it is not known. For a tour's result, the tournament's first day."""
    first_won: int = -1
    """Points won on the first serve; -1 when it is not known."""
    match: str = ""
    """The key of the match in its source."""


class Columns:
    """Shots as arrays, one for each field of ShotRecord."""

    def __init__(self, shots: Sequence[ShotRecord]) -> None:
        self._shots = shots
        self._columns: dict[str, Array] = {}

    def __len__(self) -> int:
        return len(self._shots)

    def __getitem__(self, field: str) -> Array:
        if field not in self._columns:
            values = list(map(attrgetter(field), self._shots))
            if field in ("stroke", "kind"):
                values = [value or "" for value in values]
            self._columns[field] = np.array(values, str if field in _WORDS else float)
        return self._columns[field]

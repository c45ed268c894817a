"""The point's state as a player sees it, and its discretisation (Vid2Player section 6.1).

All of behavior works with the court turned so that the deciding player is at the near end.
"""

import math
from typing import NamedTuple, TypeAlias

from core.library.shot_table import ShotRecord
from core.tennis import court
from core.tennis.court import Side
from core.tennis.launch import Point3
from core.tennis.strokes import Kind, Stroke

Place: TypeAlias = tuple[float, float]

LOWEST_OVERHEAD = 2.15
"""Metres. A higher ball is smashed."""
FRONT_OF_COURT = (court.SERVICE_LINE + court.BASELINE) / 2
HALF_VOLLEY_SECONDS, HALF_VOLLEY_HEIGHT = 0.22, 0.7
"""After the bounce, and in metres. A ball that is met sooner and lower is a half-volley."""
THIRD = court.SINGLES_SIDELINE / 3
"""Where the centre region ends."""
UNKNOWN = -1
"""A feature that a source does not record. It matches any value."""
_SPEED_BINS = 5
_SPEED_BIN_WIDTH = 1.0
"""m/s."""


class Descriptor(NamedTuple):
    """D_s: 5 x 2 x 3 x 6 x 6 = 1,080 states. The least important feature comes first."""

    reach_speed: int
    incoming_bounce: int
    incoming_start: int
    opponent: int
    player: int


class ShotGoal(NamedTuple):
    """The ball that a player hits, after scatter. Metres, in the hitter's frame."""

    ground_speed: float
    """Average from contact to bounce, in m/s."""
    placement: Place
    """Where the ball will land. With y = 0, where it will hit the net."""
    spin_rpm: float = 0.0
    disguise: float = 0.0
    """Seconds later than usual that the opponent reads the shot."""
    weight: float = 0.0
    """Pressure on the reply beyond what the flight explains, as from a serve's sidespin."""
    kind: Kind = "drive"
    """A lob or a drop shot, if it is meant as one. See ShotState.kind_of."""
    cord: float = 0.0
    """Metres by which a ball that clips the cord is too low. It then misses its placement."""


class Played(NamedTuple):
    """An earlier shot of the rally, in its hitter's frame. What is not known is NaN."""

    stroke: Stroke | None
    contact: Point3
    goal: ShotGoal
    opponent: Place = (math.nan, math.nan)
    seconds: float = math.nan
    """Since the hit before it."""
    reach_speed: float = math.nan
    is_volley: bool = False


class RallyHistory(NamedTuple):
    """The point so far. The KDEs ignore it; the transformer reads it."""

    side: Side = "deuce"
    serve_number: int = 1
    points: tuple[float, float] = (math.nan, math.nan)
    """Won in this game by the server and by the returner."""
    shots: tuple[Played, ...] = ()

    def then(
        self, stroke: Stroke, contact: Point3, goal: ShotGoal, state: "ShotState | None" = None
    ) -> "RallyHistory":
        """With one more shot. `state` is what its hitter faced, unless it is the serve."""
        faced = (state.opponent, state.seconds, state.reach_speed, state.is_volley) if state else ()
        return RallyHistory(*self[:3], (*self.shots, Played(stroke, contact, goal, *faced)))


class ServeState(NamedTuple):
    """What a server knows at the toss: the contact (metres, own frame) and the score."""

    contact_point: Point3
    story: RallyHistory


class ShotState(NamedTuple):
    """What a player expects as the opponent hits. Metres, seconds and m/s, in their own frame."""

    player: Place
    contact: Place
    """Where the player means to meet the ball."""
    contact_height: float
    opponent: Place
    """Where the opponent will have recovered to."""
    incoming_start: Place
    incoming_bounce: Place
    reach_speed: float
    seconds: float
    """Until the contact."""
    serve_number: int
    """1 or 2 when returning that serve, else 0."""
    effort: float = 0.4
    """The share of the player's reach that the ball takes."""
    pace: float = 12.5
    """The ball's speed at the contact, in m/s."""
    is_volley: bool = False
    opponent_lag: float = 0.0
    """How far to the right of their recovery goal the opponent will still be."""
    story: RallyHistory = RallyHistory()
    since_bounce: float = 1.0
    """Seconds from the bounce to the contact."""
    pressure: float = 0.0
    """See behavior.pressure."""

    @property
    def is_overhead(self) -> bool:
        return self.contact_height > LOWEST_OVERHEAD

    @property
    def is_half_volley(self) -> bool:
        low = self.since_bounce < HALF_VOLLEY_SECONDS and self.contact_height < HALF_VOLLEY_HEIGHT
        return low and not self.is_volley and -self.contact[1] < FRONT_OF_COURT

    @property
    def against_volleyer(self) -> bool:
        """The opponent is at the net, or on the way."""
        return self.opponent[1] < FRONT_OF_COURT and not (self.is_volley or self.is_overhead)

    @property
    def at_the_net(self) -> bool:
        """One of the two players is."""
        return self.is_volley or self.is_overhead or self.is_half_volley or self.against_volleyer

    @property
    def contact_point(self) -> Point3:
        return *self.contact, self.contact_height

    def kind_of(self, goal: ShotGoal, approach: bool) -> Kind:
        """The first that holds, of those that are listed here."""
        if goal.kind != "drive" or self.is_volley or self.is_overhead:
            return goal.kind
        if self.is_half_volley:
            return "half_volley"
        return "passing" if self.against_volleyer else "approach" if approach else "drive"

    @property
    def descriptor(self) -> Descriptor:
        return Descriptor(
            _speed_bin(self.reach_speed),
            _depth(self.incoming_bounce[1]),
            lane(self.incoming_start[0]),
            region(*self.opponent),
            region(*self.contact),
        )


def describe(shot: ShotRecord) -> Descriptor:
    """A recorded shot's state, from the known positions instead of estimates."""
    own = region(shot.contact_x, shot.contact_y)
    if own == UNKNOWN:
        own = region(shot.player_x, shot.player_y)
    if own == UNKNOWN and shot.from_lane >= 0:
        at_net = shot.stroke is not None and shot.stroke.endswith(("volley", "overhead"))
        own = int(shot.from_lane) + 3 * (not at_net)
    return Descriptor(
        _speed_bin(shot.reach_speed),
        _depth(shot.incoming_bounce_y),
        lane(shot.incoming_start_x),
        region(shot.opponent_x, shot.opponent_y),
        own,
    )


def lane(x: float) -> int:
    """Left, centre or right third of the singles court: 0, 1 or 2."""
    return UNKNOWN if math.isnan(x) else int(x > -THIRD) + int(x > THIRD)


def region(x: float, y: float) -> int:
    """One of six: a lane, in the front or the back of the court."""
    return UNKNOWN if math.isnan(x + y) else 3 * _depth(y) + lane(x)


def _depth(y: float) -> int:
    return UNKNOWN if math.isnan(y) else int(abs(y) > FRONT_OF_COURT)


def _speed_bin(speed: float) -> int:
    return UNKNOWN if math.isnan(speed) else min(int(speed / _SPEED_BIN_WIDTH), _SPEED_BINS - 1)

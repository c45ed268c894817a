"""A player's behavior against one opponent: their recorded shots, backed off to a profile.

Shots against this opponent come first, then those against others of the same hand, then the rest;
then the same on other surfaces; then the profile. Each set is weighted by its size.
Other surfaces are not used for the depth of a recovery or the speed of a serve.

Footage never shows where a point's last ball landed, and highlights leave out the errors.
So recorded shots say where good balls go, and the profile's scatter says how often a ball misses.
Net play, lobs and drop shots are the profile's too: tracking does not show who is at the net.
"""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from core.base.arrays import Array
from core.library.shot_table import ShotRecord
from core.players.behavior.density import Density
from core.players.behavior.execution import execute
from core.players.behavior.net_play import approach_share
from core.players.behavior.observed import Estimate, ObservedShots
from core.players.behavior.prior import Prior
from core.players.behavior.profile import Profile
from core.players.behavior.sampling import pick
from core.players.behavior.shot_columns import ShotColumns, columns_of
from core.players.behavior.state import (
    UNKNOWN,
    Descriptor,
    Place,
    ServeState,
    ShotGoal,
    ShotState,
    region,
)
from core.tennis.court import BASELINE, SURFACES, Side, Surface, lands_in
from core.tennis.flight import SERVE_LENGTH, mean_ground_speed
from core.tennis.launch import Point3
from core.tennis.strokes import STROKES, Hand, Stroke

OPPONENTS = ("this opponent", "others of that hand", "the other hand")
_TRIES_TO_LAND_IN = 8
"""Draws from a density, whose kernels reach past the lines, before the next set is used."""
_SERVE_SPEED_RANGE = (0.9, 1.1)
"""Around the profile's draw. A serve's speed in footage rests on two labels a few frames apart."""
_IMPOSSIBLE = 0.002
"""A stroke with less than this share in the profile cannot be played on that ball."""

_Kind: TypeAlias = Literal["first_serve", "second_serve", "return", "rally"]
_KINDS: tuple[tuple[_Kind, Side | None], ...] = (
    *(("return", None), ("rally", None), ("first_serve", "deuce"), ("first_serve", "ad")),
    *(("second_serve", "deuce"), ("second_serve", "ad")),
)
_GROUP_DIGITS = (100, 10, 1)
"""Make one number, which sorts in the back-off order, of the surface, the opponent and the kind."""
_SLOWEST_SHOT = 6.0
"""m/s over the ground. A kernel's tail can give speeds at which no ball crosses the net."""
_SHORTEST_PLACEMENT = 1
"""Metres past the net, for the same reason."""


class DecisionContext(NamedTuple):
    """What a player needs to decide one shot: the state, and their rally's random generator."""

    state: ShotState | ServeState
    random: np.random.Generator


Decision: TypeAlias = tuple[Stroke, ShotGoal]


class Level(NamedTuple):
    """One set of shots in the back-off order, and how it differs from the matchup."""

    shots: ObservedShots
    other_surface: bool
    opponents: int
    """Index into OPPONENTS."""


class PlayerModel:
    """One player's decisions against one opponent on one surface. Places are metres in the player's
    own frame: they stand at the near end."""

    AT_ONCE = 1
    """How many rallies are best played side by side."""
    learned_from: int | None = None
    """For a network: how many of this player's own shots it was trained on."""

    def __init__(
        self,
        profile: Profile,
        shots: Sequence[ShotRecord] | ShotColumns,
        opponent: str,
        hands: dict[str, Hand],
        surface: Surface = "hard",
    ) -> None:
        self.prior = Prior(profile, hands[opponent])
        between_kmh = (profile.serve.first.speed_kmh[0] + profile.serve.second.speed_kmh[0]) / 2
        first_from = mean_ground_speed(between_kmh / 3.6, SERVE_LENGTH)
        column = shots if isinstance(shots, dict) else columns_of(shots)
        distances = [
            (other != opponent) + (hands.get(other) != hands[opponent])
            for other in column["opponents"].tolist()
        ]
        elsewhere = column["surface"] != SURFACES.index(surface)
        distance = np.array(distances, int)[column["opponent"]]
        groups = np.column_stack([elsewhere, distance, _kinds(column, first_from)]) @ _GROUP_DIGITS
        self._levels: dict[tuple[_Kind, Side | None], list[Level]] = {}
        for group in np.unique(groups).tolist():
            rows = np.flatnonzero(groups == group)
            own = ObservedShots({k: each[rows] for k, each in column.items() if k != "opponents"})
            level = Level(own, bool(elsewhere[rows[0]]), int(distance[rows[0]]))
            self._levels.setdefault(_KINDS[group % _GROUP_DIGITS[1]], []).append(level)

    def decide(self, questions: Sequence[DecisionContext]) -> list[Decision]:
        """One decision for each of several rallies, each drawn with that rally's generator."""
        decisions: list[Decision] = []
        for state, random in questions:
            if isinstance(state, ServeState):
                decisions.append(("serve", self.serve(state, random)))
            else:
                stroke = STROKES[pick(self.stroke_shares(state), random)]
                decisions.append((stroke, self.shot(state, stroke, random)))
        return decisions

    def serve(self, toss: ServeState, random: np.random.Generator) -> ShotGoal:
        contact, side, number = toss.contact_point, toss.story.side, toss.story.serve_number
        server, levels = self.prior.server, self._serve_levels(side, number)
        if not levels:
            return server.serve(contact, side, number, random)
        state, usual = _serve_state(contact), server.direction_shares(side, number)
        shares = _blend(levels, lambda shots: shots.direction_shares(state), usual)
        drawn = server.serve(contact, side, number, random, shares)
        return _as_recorded(drawn, levels, state, "serve", side, random)

    def stroke_shares(self, state: ShotState) -> list[float]:
        """p(c | D_s), over STROKES."""
        usual = self.prior.stroke_shares(state)
        if state.at_the_net or not (levels := self.levels(state.serve_number > 0)):
            return usual
        descriptor = state.descriptor
        shares = _blend(levels, lambda shots: shots.stroke_shares(descriptor), usual)
        return [share * (prior > _IMPOSSIBLE) for share, prior in zip(shares, usual, strict=True)]

    def shot(self, state: ShotState, stroke: Stroke, random: np.random.Generator) -> ShotGoal:
        if state.at_the_net or not (levels := self.levels(state.serve_number > 0)):
            return self.prior.shot(state, stroke, random)
        descriptor, usual = state.descriptor, self.prior.lane_shares(state)
        lanes = _blend(levels, lambda shots: shots.direction_shares(descriptor), usual)
        drawn = self.prior.shot(state, stroke, random, lanes)
        return _as_recorded(drawn, levels, descriptor, stroke, None, random)

    def serves_and_volleys(self, number: int, random: np.random.Generator) -> bool:
        net = self.prior.profile.net
        return random.random() < (net.serve_and_volley, net.serve_and_volley_second)[number - 1]

    def approaches(self, state: ShotState, goal: ShotGoal, random: np.random.Generator) -> bool:
        """Whether the shot is followed to the net."""
        share = approach_share(self.prior.profile.net, state, goal)
        if share < 1 and (levels := self.levels(state.serve_number > 0)):
            key = state.descriptor, region(*goal.placement)
            (share,) = _blend(levels, lambda shots: shots.approach_share(*key), [share])
        return random.random() < share

    def recovery(self, state: ShotState, goal: ShotGoal, *, approach: bool) -> Place | None:
        """The likeliest recovery position after a shot. None leaves it to the clip."""
        usual = self.prior.recovery(state.contact, goal.placement[0], approach=approach)
        levels = self.levels(state.serve_number > 0)
        return _recovery(levels, state.descriptor, goal, approach, usual) if levels else usual

    def serve_recovery(
        self, contact: Point3, side: Side, number: int, goal: ShotGoal, approach: bool
    ) -> Place:
        usual = self.prior.recovery(contact[:2], goal.placement[0], approach=approach)
        levels = self._serve_levels(side, number)
        return _recovery(levels, _serve_state(contact), goal, approach, usual) if levels else usual

    def placements(
        self, state: ShotState | None, stroke: Stroke, side: Side, serve_number: int
    ) -> list[tuple[Level, Estimate[Density]]]:
        """The sets of real shots that a placement is drawn from, in order. No state means a
        serve."""
        levels = (
            self.levels(state.serve_number > 0) if state else self._serve_levels(side, serve_number)
        )
        descriptor = state.descriptor if state else _serve_state((0.0, -BASELINE, 0.0))
        answers = ((level, level.shots.placement(descriptor, stroke)) for level in levels)
        return [(level, answer) for level, answer in answers if answer]

    def levels(self, returning: bool) -> Sequence[Level]:
        return self._levels.get(("return" if returning else "rally", None), ())

    def _serve_levels(self, side: Side, number: int) -> Sequence[Level]:
        return self._levels.get(("first_serve" if number == 1 else "second_serve", side), ())


class AimlessModel(PlayerModel):
    """The paper's ablation: any ball that is met goes anywhere, and recovery has no goal."""

    def shot(self, state: ShotState, stroke: Stroke, random: np.random.Generator) -> ShotGoal:
        x, depth = random.uniform(-4, 4), random.uniform(3, 11.8)
        return execute(
            self.prior.aimed_at(state, stroke, x, depth, random), state.contact_point, random
        )

    def recovery(self, state: ShotState, goal: ShotGoal, *, approach: bool) -> Place | None:
        return None


def is_ordinary(drawn: ShotGoal, serve_from: Side | None) -> bool:
    """Whether a ball from the profile is a plain good one, which a learned one may replace."""
    return lands_in(*drawn.placement, serve_from) and drawn.kind == "drive" and not drawn.cord


def _kinds(column: ShotColumns, first_from: float) -> Array:
    """Indices into _KINDS. A serve of unknown number is a first serve if its ground speed is at
    least `first_from`."""
    number = column["serve_number"]
    second = (number == 2) | ((number == 0) & (column["ground_speed"] < first_from))
    serves = column["stroke"] == STROKES.index("serve")
    kinds: Array = np.where(serves, 2 + 2 * second + ~column["deuce"], column["number"] != 2)
    return kinds


def _serve_state(contact: Point3) -> Descriptor:
    return Descriptor(UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, region(*contact[:2]))


def _blend(
    levels: Sequence[Level],
    ask: Callable[[ObservedShots], Estimate[list[float]] | None],
    prior: Sequence[float],
) -> list[float]:
    values = list(prior)
    for level in reversed(levels):
        if answer := ask(level.shots):
            say = answer.say
            values = [
                was + say * (own - was) for was, own in zip(values, answer.value, strict=True)
            ]
    return values


def _recovery(
    levels: Sequence[Level], state: Descriptor, goal: ShotGoal, approach: bool, usual: Place
) -> Place:
    placed_in = region(*goal.placement)

    def ask(shots: ObservedShots) -> Estimate[list[float]] | None:
        return shots.recovery(state, placed_in, approach)

    across, _ = _blend([level for level in levels if level.other_surface], ask, usual)
    x, y = _blend([level for level in levels if not level.other_surface], ask, (across, usual[1]))
    return x, y


def _as_recorded(
    drawn: ShotGoal,
    levels: Sequence[Level],
    state: Descriptor,
    stroke: Stroke,
    serve_from: Side | None,
    random: np.random.Generator,
) -> ShotGoal:
    """Replace a good ball drawn from the profile by a recorded one. Each set in turn is used with
    its weight as the probability."""
    if not is_ordinary(drawn, serve_from):
        return drawn
    for level in levels:
        placements = level.shots.placement(state, stroke)
        if placements is None or random.random() >= placements.say:
            continue
        speeds = None if serve_from and level.other_surface else level.shots.speed(state, stroke)
        speed = max(speeds.value.sample(random)[0], _SLOWEST_SHOT) if speeds else drawn.ground_speed
        if serve_from:
            slowest, fastest = (share * drawn.ground_speed for share in _SERVE_SPEED_RANGE)
            speed = min(max(speed, slowest), fastest)
        for _ in range(_TRIES_TO_LAND_IN):
            x, y = placements.value.sample(random).tolist()
            if y > _SHORTEST_PLACEMENT and lands_in(x, y, serve_from):
                return drawn._replace(ground_speed=float(speed), placement=(x, y))
    return drawn

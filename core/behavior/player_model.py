"""A player's behavior against one opponent: their recorded shots, backed off to a profile.

Shots against this opponent come first, then those against others of the same hand, then the rest,
then the profile. Each set has a say in proportion to its size.

Footage never shows where a point's last ball landed, and a highlights reel leaves out the errors.
So recorded shots say where good balls go, and the profile's scatter says how often a ball misses.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from core.arrays import Array
from core.behavior.observed import ObservedShots
from core.behavior.prior import Prior
from core.behavior.profile import Profile
from core.behavior.state import UNKNOWN, Descriptor, ShotGoal, ShotState, region
from core.library.shot_table import ShotRecord
from core.tennis.court import Side, lands_in
from core.tennis.flight import mean_ground_speed
from core.tennis.strokes import Hand, Stroke

EVEN_SAY_SHOTS = 40
"""A set of this many shots has as much say as everything that it backs off to."""
_TRIES_TO_LAND_IN = 8
_SERVE_LENGTH = 17.3
_SERVE_SPEED_RANGE = (0.85, 1.15)
"""Around the profile's draw. A serve's fitted speed rests on two labels a few frames apart."""

_Kind: TypeAlias = Literal["first_serve", "second_serve", "return", "rally"]


@dataclass(frozen=True)
class _Level:
    shots: ObservedShots
    say: float
    """Its share of the decisions that the levels before it leave over."""


class PlayerModel:
    """Places are in the player's own frame: they stand at the near end."""

    def __init__(
        self, profile: Profile, shots: list[ShotRecord], opponent: str, hands: dict[str, Hand]
    ) -> None:
        self.prior = Prior(profile, hands[opponent])
        between_kmh = (profile.serve.first.speed_kmh[0] + profile.serve.second.speed_kmh[0]) / 2
        first_from = mean_ground_speed(between_kmh / 3.6, _SERVE_LENGTH)
        groups: dict[tuple[_Kind, Side | None, int], list[ShotRecord]] = {}
        for shot in shots:
            distance = 0 if shot.opponent == opponent else 1
            distance += hands.get(shot.opponent) != hands[opponent]
            groups.setdefault((*_kind(shot, first_from), distance), []).append(shot)
        self._levels: dict[tuple[_Kind, Side | None], list[_Level]] = {}
        for kind, side, distance in sorted(groups, key=lambda key: key[2]):
            group = groups[kind, side, distance]
            level = _Level(ObservedShots(group), len(group) / (len(group) + EVEN_SAY_SHOTS))
            self._levels.setdefault((kind, side), []).append(level)

    def serve(
        self, contact: tuple[float, float], side: Side, number: int, random: np.random.Generator
    ) -> ShotGoal:
        drawn = self.prior.serve(contact, side, number, random)
        levels = self._serve_levels(side, number)
        return _as_recorded(drawn, levels, _serve_state(contact), "serve", side, random)

    def stroke_shares(self, state: ShotState) -> Array:
        """p(c | D_s), over STROKES."""
        descriptor = state.descriptor
        return _blend(
            self._shot_levels(state),
            lambda shots: shots.stroke_shares(descriptor),
            self.prior.stroke_shares(state),
        )

    def shot(self, state: ShotState, stroke: Stroke, random: np.random.Generator) -> ShotGoal:
        drawn = self.prior.shot(state, stroke, random)
        return _as_recorded(drawn, self._shot_levels(state), state.descriptor, stroke, None, random)

    def approaches(
        self, state: ShotState | None, goal: ShotGoal, random: np.random.Generator
    ) -> bool:
        """Whether the shot is followed to the net. No state means a first serve."""
        share = np.array(self.prior.approach_share(state))
        if state is not None:
            key = state.descriptor, region(*goal.placement)
            share = _blend(self._shot_levels(state), lambda s: s.approach_share(*key), share)
        return bool(random.random() < share)

    def recovery(self, state: ShotState, goal: ShotGoal, *, approach: bool) -> Array:
        """The likeliest recovery position (2,) after a shot."""
        return self._recovery(self._shot_levels(state), state.descriptor, goal, approach)

    def serve_recovery(
        self, contact: tuple[float, float], side: Side, number: int, goal: ShotGoal, approach: bool
    ) -> Array:
        return self._recovery(
            self._serve_levels(side, number), _serve_state(contact), goal, approach
        )

    def _recovery(
        self, levels: list[_Level], descriptor: Descriptor, goal: ShotGoal, approach: bool
    ) -> Array:
        placed_in = region(*goal.placement)
        return _blend(
            levels,
            lambda shots: shots.recovery(descriptor, placed_in, approach),
            self.prior.recovery(goal.placement[0], approach=approach),
        )

    def _serve_levels(self, side: Side, number: int) -> list[_Level]:
        return self._levels.get(("first_serve" if number == 1 else "second_serve", side), [])

    def _shot_levels(self, state: ShotState) -> list[_Level]:
        return self._levels.get(("return" if state.serve_number else "rally", None), [])


def _kind(shot: ShotRecord, first_from: float) -> tuple[_Kind, Side | None]:
    """A serve of unknown number is a first serve if its ground speed is at least `first_from`."""
    if shot.stroke != "serve":
        return "return" if shot.number == 2 else "rally", None
    # The box that a serve landed in tells its side more surely than where the server stood.
    landed = shot.outcome != "error" and abs(shot.bounce_x) > 0.3
    deuce = shot.bounce_x < 0 if landed else shot.player_x > 0 or shot.contact_x > 0
    second = shot.serve_number == 2 or (not shot.serve_number and shot.ground_speed < first_from)
    return "second_serve" if second else "first_serve", "deuce" if deuce else "ad"


def _serve_state(contact: tuple[float, float]) -> Descriptor:
    return Descriptor(UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, region(*contact))


def _blend(
    levels: list[_Level], ask: Callable[[ObservedShots], Array | float | None], prior: Array
) -> Array:
    for level in reversed(levels):
        if (answer := ask(level.shots)) is not None:
            prior = level.say * answer + (1 - level.say) * prior
    return prior


def _as_recorded(
    drawn: ShotGoal,
    levels: list[_Level],
    state: Descriptor,
    stroke: Stroke,
    serve_from: Side | None,
    random: np.random.Generator,
) -> ShotGoal:
    """Replace a good ball drawn from the profile by one from the recorded shots, if they
    get to say."""
    if not lands_in(*drawn.placement, serve_from):
        return drawn
    for level in levels:
        placements = level.shots.placement(state, stroke)
        if placements is None or random.random() >= level.say:
            continue
        speeds = level.shots.speed(state, stroke)
        speed = max(speeds.sample(random)[0], 6.0) if speeds else drawn.ground_speed
        if serve_from:
            speed = np.clip(speed, *np.multiply(_SERVE_SPEED_RANGE, drawn.ground_speed))
        for _ in range(_TRIES_TO_LAND_IN):
            x, y = placements.sample(random).tolist()
            if y > 1 and lands_in(x, y, serve_from):
                return ShotGoal(float(speed), (x, y))
    return drawn

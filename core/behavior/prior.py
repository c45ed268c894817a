"""Draws decisions from a profile's summary figures.

Misses are not decided: a landing place is drawn with the player's scatter, which widens under
pressure, and some of those places are out or in the net.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from statistics import NormalDist

import numpy as np

from core.arrays import Array
from core.behavior.profile import Hitting, Profile, Serve
from core.behavior.state import FRONT_OF_COURT, ShotGoal, ShotState, lane
from core.tennis import court
from core.tennis.court import Side
from core.tennis.flight import mean_ground_speed
from core.tennis.strokes import STROKES, Hand, Stroke, is_volley

# Pressure is 0 for an ordinary ball, and about 1 for one that is clearly harder.
_USUAL_REACH_SPEED = 1.7
_PRESSURE_PER_REACH_SPEED = 0.4
_USUAL_SECONDS = {"return": 0.8, "rally": 1.25}
_PRESSURE_PER_HURRY = 1.6
_SCATTER_GROWTH = 0.2
_NET_GROWTH = 0.55
_SPEED_LOSS = 0.1
_SLICE_GROWTH = 0.7

_SERVE_SCATTER = (0.42, 0.8)
"""Standard deviations of a serve's landing, across and along."""
_FAULTS_INTO_NET = 0.42
_FULL_LENGTH = 21.0
"""Metres of a shot from baseline to baseline; shorter ones are hit softer."""
_LOB_SHARE = 0.2
_LOB_SPEED = 11.0
_SHORT_BALL = 10.3
_NET_DISTANCE = 3.6
_FOLLOW_THE_BALL = 0.22
"""How far a player shifts to cover the angles, per metre that their shot lands off centre."""


def pressure(state: ShotState) -> float:
    """How hard the ball is: from how fast the player must move, and how little time there is."""
    usual = _USUAL_SECONDS["return" if state.serve_number else "rally"]
    hurry = 0.0 if _at_net(state.player) else 1 / max(state.seconds, 0.4) - 1 / usual
    running = _PRESSURE_PER_REACH_SPEED * (state.reach_speed - _USUAL_REACH_SPEED)
    return min(max(running + _PRESSURE_PER_HURRY * hurry, -1.2), 2.2)


class Prior:
    """One player's profile, against an opponent of a known hand."""

    def __init__(self, profile: Profile, opponent_hand: Hand) -> None:
        self.profile = profile
        self._against_left = opponent_hand == "left"
        self._forehand_x = 1.0 if profile.hand == "right" else -1.0
        self._opponent_forehand_x = 1.0 if self._against_left else -1.0

    def serve_figures(self, number: int) -> Serve:
        return self.profile.serve.first if number == 1 else self.profile.serve.second

    def serve(
        self, contact: tuple[float, float], side: Side, number: int, random: np.random.Generator
    ) -> ShotGoal:
        figures = self.serve_figures(number)
        directions = figures.against_left if self._against_left else figures.against_right
        shares = directions.deuce if side == "deuce" else directions.ad
        aims = (court.SINGLES_SIDELINE - figures.margin, court.SINGLES_SIDELINE / 2, figures.margin)
        across = random.normal(aims[pick(shares, random)], _SERVE_SCATTER[0])
        x = -across if side == "deuce" else across
        # The depth that is aimed for is the one at which the profile's share of serves lands in.
        into_net = _FAULTS_INTO_NET * (1 - figures.lands_in)
        wide = (1 - shares[1]) * NormalDist(figures.margin, _SERVE_SCATTER[0]).cdf(
            -court.BALL_RADIUS
        )
        short_enough = min(figures.lands_in / (1 - into_net) / (1 - wide), 0.995)
        depth = court.SERVICE_LINE + court.BALL_RADIUS
        depth -= _SERVE_SCATTER[1] * (NormalDist().inv_cdf(short_enough) - random.standard_normal())
        speed_kmh = _within_two_deviations(*figures.speed_kmh, random)
        return _goal(contact, x, max(depth, 3.0), speed_kmh, netted=random.random() < into_net)

    def stroke_shares(self, state: ShotState) -> Array:
        """Over STROKES: the wing that the ball comes to, with a lean toward the forehand."""
        figures = self._hitting(state)
        to_forehand = self._forehand_x * (state.contact[0] - state.player[0])
        lean = 0.0 if state.serve_number else 0.5 * state.seconds
        forehand = 1 / (1 + math.exp(-2.5 * (to_forehand + lean)))
        stretched = math.exp(_SLICE_GROWTH * pressure(state))
        shares = dict.fromkeys(STROKES, 0.0)
        wings: list[tuple[float, float, Stroke, Stroke, Stroke]] = [
            (forehand, figures.forehand_slice, "forehand", "forehand_slice", "forehand_volley"),
            (1 - forehand, figures.backhand_slice, "backhand", "backhand_slice", "backhand_volley"),
        ]
        for wing, sliced, drive, cut, volley in wings:
            volleyed = 0.9 if state.player[1] > -abs(state.incoming_bounce[1]) - 0.5 else 0.002
            sliced = min(max(sliced * stretched, 0.01), 0.9)
            shares[volley] = wing * volleyed
            shares[cut] = wing * (1 - volleyed) * sliced
            shares[drive] = wing * (1 - volleyed) * (1 - sliced)
        shares["overhead"] = 5.0 if state.contact_height > 2.2 else 0.001
        values = np.array(list(shares.values()))
        normalised: Array = values / values.sum()
        return normalised

    def shot(self, state: ShotState, stroke: Stroke, random: np.random.Generator) -> ShotGoal:
        figures, strain = self._hitting(state), pressure(state)
        scatter = math.exp(_SCATTER_GROWTH * strain)
        directions = figures.against_left if self._against_left else figures.against_right
        shares = (
            directions.from_backhand_side,
            directions.from_centre,
            directions.from_forehand_side,
        )[lane(self._forehand_x * state.contact[0])]
        passing = _at_net(state.opponent)
        if passing:
            shares = (shares[0], shares[1] / 3, shares[2])
        aim = (1, 0, -1)[pick(shares, random)] * self._opponent_forehand_x * figures.width[0]
        x = random.normal(aim, figures.width[1] * scatter)
        depth = random.normal(
            figures.depth[0] - 1.2 * is_volley(stroke), figures.depth[1] * scatter
        )
        depth = max(depth, 2.5)
        length = math.hypot(x - state.contact[0], depth - state.contact[1])
        if passing and not state.serve_number and random.random() < _LOB_SHARE:
            return ShotGoal(_LOB_SPEED, (x, depth + 1.2))
        speed_kmh = _within_two_deviations(*self.profile.speed_kmh[stroke], random)
        speed_kmh *= math.exp(-_SPEED_LOSS * strain)
        if not (is_volley(stroke) or stroke == "overhead"):
            speed_kmh *= min(length / _FULL_LENGTH, 1.1) ** 0.35
        netted = random.random() < figures.into_net * math.exp(_NET_GROWTH * strain)
        return _goal(state.contact, x, depth, speed_kmh, netted=netted)

    def approach_share(self, state: ShotState | None) -> float:
        """How likely the shot is followed to the net. No state means a first serve."""
        if state is None:
            return self.profile.net.serve_and_volley
        if abs(state.contact[1]) < court.SERVICE_LINE + 1:
            return 1.0
        short = abs(state.contact[1]) < _SHORT_BALL and not state.serve_number
        return self.profile.net.approach * (1.0 if short else 0.03)

    def recovery(self, placement_x: float, *, approach: bool) -> Array:
        """At the net a player follows the ball's line; at the back, covers the cross-court
        reply."""
        if approach:
            return np.array([_FOLLOW_THE_BALL * placement_x, -_NET_DISTANCE])
        movement = self.profile.movement
        x = -_FOLLOW_THE_BALL * placement_x - self._forehand_x * movement.recovery_shade
        return np.array([x, -court.BASELINE - movement.recovery_depth])

    def return_position(self, side: Side, number: int) -> Array:
        """Where the player waits for a serve: on the line that halves its widest angles."""
        depth = self.profile.movement.return_depth[number - 1]
        across = 3.2 + 0.17 * depth
        return np.array([across if side == "deuce" else -across, -court.BASELINE - depth])

    def _hitting(self, state: ShotState) -> Hitting:
        return self.profile.returns if state.serve_number else self.profile.rally


def pick(weights: Sequence[float], random: np.random.Generator) -> int:
    """An index, drawn in proportion to its weight."""
    return min(bisect(list(accumulate(weights)), random.random() * sum(weights)), len(weights) - 1)


def _at_net(place: tuple[float, float]) -> bool:
    return abs(place[1]) < FRONT_OF_COURT - 1.5


def _within_two_deviations(mean: float, deviation: float, random: np.random.Generator) -> float:
    return max(mean + deviation * min(max(random.standard_normal(), -2), 2), 25)


def _goal(
    contact: tuple[float, float], x: float, depth: float, speed_kmh: float, *, netted: bool
) -> ShotGoal:
    speed = mean_ground_speed(speed_kmh / 3.6, math.hypot(x - contact[0], depth - contact[1]))
    if netted:
        at_net = contact[0] + (x - contact[0]) * -contact[1] / (depth - contact[1])
        return ShotGoal(speed, (min(max(at_net, -5.5), 5.5), 0.0))
    return ShotGoal(speed, (x, depth))

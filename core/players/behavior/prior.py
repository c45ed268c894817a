"""Draws decisions from a profile's summary figures, and shifts them with the situation.

Under pressure a player hits slower, shorter, more through the middle and less exactly. On an easy
ball they hit harder and nearer the lines, and look for the open court.
"""

import math
from collections.abc import Sequence

import numpy as np

from core.players.behavior.execution import Aim, execute
from core.players.behavior.net_play import drop_share, drop_shot, lob, lob_share
from core.players.behavior.pressure import USUAL_PRESSURE
from core.players.behavior.profile import Hitting, Profile
from core.players.behavior.sampling import pick, within_two_deviations
from core.players.behavior.serving import Server
from core.players.behavior.state import FRONT_OF_COURT, Place, ShotGoal, ShotState, lane
from core.tennis import court
from core.tennis.court import Side
from core.tennis.strokes import TYPICAL_SPIN_RPM, Hand, Stroke, is_volley

# For each unit of pressure. Depth and width change by metres, and the others by their logarithm.
_SCATTER_GROWTH = 0.27
_SPEED_LOSS = 0.075
_DEPTH_LOSS = 0.2
_WIDTH_LOSS = 0.12
_SLICE_GROWTH = 0.7
_MIDDLE_GROWTH = 0.4
_DOWN_THE_LINE_LOSS = 0.25

_OPEN_COURT = 0.2
"""How much likelier a side becomes, per metre that the opponent is still away from covering it."""
_AIM_SPREAD = (0.32, 0.6)
"""Across and along: players do not always aim at the same place."""
_MIDDLE_LEANS_ACROSS = 0.22
"""Metres by which a ball from a side to the middle is aimed cross-court."""
_FULL_LENGTH = 21.0
"""Metres over the ground of a baseline drive, for which a profile gives its speeds."""
_RETURN_SPEED = 0.99
"""Share of a stroke's rally speed that it has as a return, before pressure."""
_HALF_VOLLEY_SPEED = 0.65
"""The same as a half-volley, which is only blocked."""
_FOLLOW_THE_BALL = 0.3
"""How far a player shifts to cover the angles, per metre that their shot lands off centre."""
_STAYS_BACK = 0.3
"""Share by which recovery follows a contact that is deeper or shorter than usual."""
_RETURN_STEP_IN = 0.8
"""Metres that a returner moves forward between waiting and the contact, which a profile gives."""
_RUN_AROUND_SPEED = 0.55
"""Metres for each spare second that a player will run around the backhand."""
_FEWEST_SLICES, _MOST_SLICES = 0.005, 0.9
"""Shares of a wing's shots, so that neither a slice nor a drive is ever impossible."""
_MIDDLE_SPREAD = 1.6
"""Times the spread across: the middle has no line to aim near."""
_VOLLEY_SHORTER = 1.6
"""Metres. Volleys are angled, and land shorter than drives."""
_PASS_SHORTER = 1
"""Metres. A passing shot is made to dip."""
_PASS_SCATTER, _TOUCH_SCATTER, _SMASH_SCATTER = 1.2, 1.7, 1.5
"""Times a drive's scatter: for a passing shot, a shot from the front of the court, and a smash.
They are set so that each misses as often as in charted matches."""
_VOLLEY_WIDER, _AWAY_FROM_OPPONENT = 0.45, 0.5
"""Metres; and how much likelier a volley goes to a side for each metre that the opponent is on the
other."""
_MOST_LENGTH, _SPEED_LENGTH_POWER = 1.05, 0.35
"""Speed grows with this power of a shot's share of the full length, up to this share."""
_UNEXPLAINED_SPREAD = 0.8
"""Share of a profile's deviation of speed that is left after pressure."""
_NET_DISTANCE = 3.4
"""Metres from the net at which a volleyer waits."""
_CLOSEST_TO_NET = 2.2
"""Metres. A volleyer who is nearer steps back, or any lob would win."""
_MOST_FOLLOWED = 3
"""Metres of a contact's unusual depth that recovery follows."""
_RETURN_ACROSS, _RETURN_ACROSS_PER_DEPTH = 2.85, 0.16
"""Metres from the centre line at the baseline, and more for each metre behind it."""
_MIDDLE_AT_THE_NET = 0.6
"""Times the usual share, in net play: a ball through the middle is an easy one to reach."""


class Prior:
    """One player's profile as distributions, against an opponent of a known hand. Places are metres
    in the player's own frame."""

    def __init__(self, profile: Profile, opponent_hand: Hand) -> None:
        self.profile = profile
        self._against_left = opponent_hand == "left"
        self.server = Server(profile.serve, against_left=self._against_left)
        self.forehand_x = 1.0 if profile.hand == "right" else -1.0

    def stroke_shares(self, state: ShotState) -> list[float]:
        """Over STROKES: the wing that the ball comes to, with a lean toward the forehand."""
        if state.is_overhead:
            return [0, 0, 0, 0, 0, 0, 0, 1]
        to_forehand = self.forehand_x * (state.contact[0] - state.player[0])
        lean = (
            0.0
            if state.serve_number
            else _RUN_AROUND_SPEED * state.seconds * max(1 - state.effort, 0)
        )
        forehand = 1 / (1 + math.exp(-3.0 * (to_forehand + lean)))
        if state.is_volley:
            return [0, 0, 0, 0, 0, forehand, 1 - forehand, 0]
        if state.is_half_volley:
            return [0, forehand, 1 - forehand, 0, 0, 0, 0, 0]
        figures, stretched = (
            self._hitting(state),
            math.exp(_SLICE_GROWTH * (state.pressure - USUAL_PRESSURE)),
        )
        cut = [
            wing * min(max((sliced + figures.drop_shot) * stretched, _FEWEST_SLICES), _MOST_SLICES)
            for wing, sliced in (
                (forehand, figures.forehand_slice),
                (1 - forehand, figures.backhand_slice),
            )
        ]
        return [0, forehand - cut[0], 1 - forehand - cut[1], cut[0], cut[1], 0, 0, 0]

    def lane_shares(self, state: ShotState) -> Sequence[float]:
        """Shares hit to the left, the middle and the right, as the profile has them."""
        figures = self._hitting(state)
        table = figures.against_left if self._against_left else figures.against_right
        rows = table.from_backhand_side, table.from_centre, table.from_forehand_side
        return rows[lane(self.forehand_x * state.contact[0])][:: -1 if self._against_left else 1]

    def aim(
        self,
        state: ShotState,
        stroke: Stroke,
        random: np.random.Generator,
        lanes: Sequence[float] | None = None,
    ) -> Aim:
        figures, strain = self._hitting(state), state.pressure
        side = pick(self._tilted(lanes or self.lane_shares(state), state, strain), random) - 1
        x = side * (figures.width - _WIDTH_LOSS * strain + _VOLLEY_WIDER * is_volley(stroke))
        x += _AIM_SPREAD[0] * (1 if side else _MIDDLE_SPREAD) * random.standard_normal()
        x -= _MIDDLE_LEANS_ACROSS * (lane(state.contact[0]) - 1) * (not side)
        depth = figures.depth - _DEPTH_LOSS * strain - _VOLLEY_SHORTER * is_volley(stroke)
        aim = self.aimed_at(
            state, stroke, x, depth + _AIM_SPREAD[1] * random.standard_normal(), random
        )
        if random.random() < lob_share(self.profile.net, state):
            return lob(aim, state)
        if random.random() < drop_share(figures, state, stroke):
            return drop_shot(aim)
        return aim._replace(depth=aim.depth - _PASS_SHORTER) if state.against_volleyer else aim

    def aimed_at(
        self, state: ShotState, stroke: Stroke, x: float, depth: float, random: np.random.Generator
    ) -> Aim:
        """How this player would hit this ball to a place: speed, spin and scatter."""
        strain = state.pressure
        speed_kmh = within_two_deviations(*self.speed_kmh(state, stroke, x, depth), random)
        spin = self.profile.spin_rpm.get(stroke, TYPICAL_SPIN_RPM[stroke])
        scatter = self._hitting(state).scatter * math.exp(_SCATTER_GROWTH * strain)
        if state.against_volleyer:
            scatter *= _PASS_SCATTER
        if state.at_the_net and -state.contact[1] < FRONT_OF_COURT:
            scatter *= _SMASH_SCATTER if state.is_overhead else _TOUCH_SCATTER
        return Aim(x, depth, speed_kmh, spin, scatter)

    def speed_kmh(
        self, state: ShotState, stroke: Stroke, x: float, depth: float
    ) -> tuple[float, float]:
        """Mean and standard deviation. Pressure explains a part of the profile's spread."""
        mean, deviation = self.profile.speed_kmh[stroke]
        mean *= math.exp(-_SPEED_LOSS * state.pressure) * (
            _RETURN_SPEED if state.serve_number else 1
        )
        if state.is_half_volley:
            mean *= _HALF_VOLLEY_SPEED
        if not (is_volley(stroke) or stroke == "overhead"):
            length = math.hypot(x - state.contact[0], depth - state.contact[1])
            mean *= min(length / _FULL_LENGTH, _MOST_LENGTH) ** _SPEED_LENGTH_POWER
        return mean, _UNEXPLAINED_SPREAD * deviation

    def shot(
        self,
        state: ShotState,
        stroke: Stroke,
        random: np.random.Generator,
        lanes: Sequence[float] | None = None,
    ) -> ShotGoal:
        return execute(self.aim(state, stroke, random, lanes), state.contact_point, random)

    def recovery(self, contact: Place, placement_x: float, *, approach: bool) -> Place:
        """At the net a player follows the ball's line; at the back, covers the cross-court
        reply."""
        if approach:
            return _FOLLOW_THE_BALL * placement_x, max(
                -_NET_DISTANCE, min(contact[1], -_CLOSEST_TO_NET)
            )
        movement = self.profile.movement
        usual = -court.BASELINE - movement.recovery_depth
        x = -_FOLLOW_THE_BALL * placement_x - self.forehand_x * movement.recovery_shade
        return x, usual + _STAYS_BACK * min(
            max(contact[1] - usual, -_MOST_FOLLOWED), _MOST_FOLLOWED
        )

    def return_position(self, side: Side, number: int) -> Place:
        """Where the player waits for a serve: on the line that halves its widest angles."""
        depth = self.profile.movement.return_depth[number - 1] + _RETURN_STEP_IN
        across = _RETURN_ACROSS + _RETURN_ACROSS_PER_DEPTH * depth
        return across if side == "deuce" else -across, -court.BASELINE - depth

    def _tilted(self, lanes: Sequence[float], state: ShotState, strain: float) -> list[float]:
        left, middle, right = lanes
        lean = -_OPEN_COURT * min(max(state.opponent_lag, -3), 3)
        lean -= _DOWN_THE_LINE_LOSS / 2 * strain * (lane(state.contact[0]) - 1)
        lean -= _AWAY_FROM_OPPONENT * state.opponent[0] * (state.is_volley or state.is_overhead)
        middle *= (
            _MIDDLE_AT_THE_NET
            if state.at_the_net
            else math.exp(_MIDDLE_GROWTH * (strain - USUAL_PRESSURE))
        )
        return [left * math.exp(-lean), middle, right * math.exp(lean)]

    def _hitting(self, state: ShotState) -> Hitting:
        return self.profile.returns if state.serve_number else self.profile.rally

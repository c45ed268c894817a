"""What a player expects of an incoming ball (Vid2Player section 6.1, the estimated features)."""

import math
from typing import NamedTuple

from core.players.behavior.pressure import pressure
from core.players.behavior.profile import Movement
from core.players.behavior.state import Place, RallyHistory, ShotState
from core.synthesis.ball import BallInFlight
from core.synthesis.reach import Interception, recovered_position
from core.tennis.flight import STEP


class RecoveryRun(NamedTuple):
    """A player's run from where they hit toward their recovery goal, in metres in court space.
    `effort`, from 0 to 1, is that of the shot, and delays the start."""

    start: Place
    goal: Place
    effort: float
    movement: Movement

    def after(self, seconds: float) -> Place:
        return recovered_position(self.start, self.goal, seconds, self.effort, self.movement)


def anticipate(
    ball: BallInFlight,
    chance: Interception,
    position: Place,
    opponent: RecoveryRun,
    story: RallyHistory,
) -> ShotState:
    """`position` is in court space, and the state in the player's own frame. The history ends with
    this ball."""
    turn, flight, seconds = -math.copysign(1, position[1]), ball.flight, chance.seconds
    sample = min(round(seconds / STEP), len(flight.path) - 2)
    contact, onward = flight.path[sample : sample + 2].tolist()
    reached, start, bounce = opponent.after(seconds), ball.contact.tolist(), flight.bounce.tolist()
    state = ShotState(
        (position[0] * turn, position[1] * turn),
        (contact[0] * turn, contact[1] * turn),
        contact[2],
        (reached[0] * turn, reached[1] * turn),
        (start[0] * turn, start[1] * turn),
        (bounce[0] * turn, bounce[1] * turn),
        abs(contact[0] - position[0]) / seconds,
        seconds,
        story.serve_number * (len(story.shots) == 1),
        chance.effort,
        math.dist(contact, onward) / STEP,
        seconds < flight.bounce_time,
        (reached[0] - opponent.goal[0]) * turn,
        story,
        seconds - flight.bounce_time,
    )
    return ShotState._make((*state[:-1], pressure(state, ball.goal.weight)))

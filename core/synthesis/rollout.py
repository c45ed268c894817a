"""Plays points by behavior, flight and reach alone, without clips: for questions, not for video.

Players are 0 and 1; player 0 is at the near end.
"""

import math
from typing import NamedTuple

import numpy as np

from core.behavior.chance import pick
from core.behavior.player_model import PlayerModel
from core.behavior.state import Place, ShotGoal, ShotState
from core.synthesis.anticipation import Recovering, anticipate
from core.synthesis.ball import Ball, strike
from core.synthesis.reach import BESIDE, FULL_STRETCH, IN_FRONT, best_chance
from core.tennis.court import Side, Surface
from core.tennis.point import Outcome
from core.tennis.strokes import STROKES, Stroke, is_overarm, racket_side

_SERVE_CONTACT = (0.85, -11.35)
_SERVE_REACH = 1.54
"""The contact's height, in body heights."""
SERVE_EFFORT = 0.7
"""Landing from a serve delays the recovery as much as a shot hit with this effort."""
_LONGEST_RALLY = 200


class Struck(NamedTuple):
    """A ball that has just left the racket."""

    hitter: int
    stroke: Stroke
    ball: Ball
    recovering: Recovering
    receiver: Place
    """Where the opponent stands, in court space."""
    serve_number: int = 0
    """1 or 2 for a serve."""
    state: ShotState | None = None
    """What the hitter saw; None for a serve."""


class Step(NamedTuple):
    struck: Struck
    outcome: Outcome
    recovered: Place | None
    """Where the hitter had got to when the reply was hit, in court space."""


class Rollout:
    def __init__(self, models: tuple[PlayerModel, PlayerModel], surface: Surface) -> None:
        self.models = models
        self.surface = surface
        self._movements = [model.prior.profile.movement for model in models]

    def point(
        self, server: int, side: Side, random: np.random.Generator, log: list[Step] | None = None
    ) -> int:
        """Play a whole point, and give its winner."""
        return self.finish(self.serve(server, side, 1, random), side, random, log)

    def finish(
        self, struck: Struck, side: Side, random: np.random.Generator, log: list[Step] | None = None
    ) -> int:
        """Play on from a shot, and give the point's winner."""
        for _ in range(_LONGEST_RALLY):
            outcome, state = self.judge(struck)
            if log is not None:
                recovered = state and struck.recovering.after(state.seconds)
                log.append(Step(struck, outcome, recovered))
            if state:
                receiver = 1 - struck.hitter
                model = self.models[receiver]
                stroke = STROKES[pick(model.stroke_shares(state), random)]
                struck = self.hit(
                    receiver, state, stroke, model.shot(state, stroke, random), random
                )
            elif outcome != "winner" and struck.serve_number == 1:
                struck = self.serve(struck.hitter, side, 2, random)
            else:
                break
        return struck.hitter if outcome == "winner" else 1 - struck.hitter

    def judge(self, struck: Struck) -> tuple[Outcome, ShotState | None]:
        """What becomes of a shot, and the opponent's state if they get to it."""
        ball = struck.ball
        if ball.call != "in":
            return ball.call, None
        movement = self._movements[1 - struck.hitter]
        chance = best_chance(ball, struck.receiver, movement, is_serve=struck.serve_number > 0)
        if chance.spare < 0:
            return "winner", None
        return "in_play", anticipate(
            ball, chance, struck.receiver, struck.recovering, struck.serve_number
        )

    def serve(
        self,
        server: int,
        side: Side,
        number: int,
        random: np.random.Generator,
        aim: float | None = None,
    ) -> Struck:
        """`aim` is in metres from the centre line; without it the model chooses."""
        model, turn = self.models[server], 1.0 - 2 * server
        contact = x, y, z = serve_contact(side, model.prior.profile.height)
        if aim is None:
            goal = model.serve(contact, side, number, random)
        else:
            goal = model.prior.server.serve(contact, side, number, random, aim=aim)
        approach = number == 1 and model.approaches(None, goal, random)
        recovery = model.serve_recovery(contact, side, number, goal, approach)
        waits = self.models[1 - server].prior.return_position(side, number)
        return Struck(
            server,
            "serve",
            strike((x * turn, y * turn, z), goal, self.surface, side),
            Recovering(
                turned((x, y), turn), turned(recovery, turn), SERVE_EFFORT, self._movements[server]
            ),
            turned(waits, -turn),
            number,
        )

    def hit(
        self,
        hitter: int,
        state: ShotState,
        stroke: Stroke,
        goal: ShotGoal,
        random: np.random.Generator,
    ) -> Struck:
        model, turn = self.models[hitter], 1.0 - 2 * hitter
        x, y = state.contact
        beside = BESIDE + (FULL_STRETCH - BESIDE) * state.effort**3
        beside *= 0.3 if is_overarm(stroke) else 1
        body = x - beside * racket_side(stroke, model.prior.profile.hand), y - IN_FRONT
        approach = model.approaches(state, goal, random)
        recovery = model.recovery(state, goal, approach=approach) or body
        return Struck(
            hitter,
            stroke,
            strike((x * turn, y * turn, state.contact_height), goal, self.surface),
            Recovering(
                turned(body, turn), turned(recovery, turn), state.effort, self._movements[hitter]
            ),
            turned(state.opponent, turn),
            0,
            state,
        )


def serve_contact(side: Side, height: float) -> tuple[float, float, float]:
    """In the server's own frame."""
    x = math.copysign(_SERVE_CONTACT[0], 1 if side == "deuce" else -1)
    return x, _SERVE_CONTACT[1], _SERVE_REACH * height


def turned(place: Place, turn: float) -> Place:
    """Between court space and the frame of the player who faces `turn`, either way."""
    return place[0] * turn, place[1] * turn

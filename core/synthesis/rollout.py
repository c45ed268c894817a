"""Plays points by behavior, flight and reach alone, without clips: for statistics, not for video.

Players are 0 and 1; player 0 is at the near end.
"""

import math
from collections.abc import Generator, Iterable
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from core.base.progress import Progress
from core.players.behavior.player_model import Decision, DecisionContext, PlayerModel
from core.players.behavior.state import Place, RallyHistory, ServeState, ShotGoal, ShotState
from core.synthesis.anticipation import RecoveryRun, anticipate
from core.synthesis.ball import BallInFlight, strike
from core.synthesis.reach import BESIDE, FULL_STRETCH, IN_FRONT, best_interception
from core.tennis.court import Side, Surface
from core.tennis.point import Outcome
from core.tennis.strokes import Kind, Stroke, is_overarm, racket_side

_SERVE_CONTACT = (0.85, -11.35)
"""Metres, in the server's frame on the deuce side: just inside the baseline."""
_SERVE_REACH = 1.54
"""The contact's height, in body heights."""
SERVE_EFFORT = 0.7
"""Landing from a serve delays the recovery as much as a shot hit with this effort."""
_LONGEST_RALLY = 200
"""Shots. It only guarantees that a rollout ends."""
_Result = TypeVar("_Result")
Play: TypeAlias = Generator[tuple[int, DecisionContext], Decision, _Result]
"""A rally that stops whenever a player has to decide, so that many can be decided at once."""
_OVERARM_BESIDE = 0.3
"""Share of the usual distance beside the body at which an overhead is met."""


class StruckBall(NamedTuple):
    """A ball that has just left the racket of player `hitter`, and where both players are."""

    hitter: int
    stroke: Stroke
    ball: BallInFlight
    recovering: RecoveryRun
    receiver: Place
    """Where the opponent stands, in court space."""
    story: RallyHistory
    """Up to and with this shot."""
    state: ShotState | None = None
    """What the hitter saw; None for a serve."""
    approach: bool = False

    @property
    def kind(self) -> Kind:
        return self.state.kind_of(self.ball.goal, self.approach) if self.state else "drive"

    @property
    def serve_number(self) -> int:
        """1 or 2 for a serve, else 0."""
        return 0 if self.state else self.story.serve_number


class RolloutStep(NamedTuple):
    """One shot of a rollout, with its outcome."""

    struck: StruckBall
    outcome: Outcome
    recovered: Place | None
    """Where the hitter had got to when the reply was hit, in court space."""


class Rollout:
    """Two behavior models and a surface: all that is needed to play points without clips."""

    def __init__(self, models: tuple[PlayerModel, PlayerModel], surface: Surface) -> None:
        self.models = models
        self.surface = surface
        self._movements = [model.prior.profile.movement for model in models]

    def run(
        self, plays: Iterable[Play[_Result]], progress: Progress | None = None
    ) -> list[_Result]:
        """Their results, in order."""
        results: dict[int, _Result] = {}
        waiting: tuple[list[tuple[int, Play[_Result], DecisionContext]], ...] = [], []

        def go_on(index: int, play: Play[_Result], decision: Decision | None) -> None:
            try:
                hitter, question = play.send(decision) if decision else next(play)
                waiting[hitter].append((index, play, question))
            except StopIteration as end:
                results[index] = end.value
                if progress:
                    progress.advance()

        def answer() -> None:
            hitter = int(len(waiting[1]) > len(waiting[0]))
            asked = waiting[hitter].copy()
            waiting[hitter].clear()
            decisions = self.models[hitter].decide([question for _, _, question in asked])
            for (index, play, _), decision in zip(asked, decisions, strict=True):
                go_on(index, play, decision)

        for index, play in enumerate(plays):
            go_on(index, play, None)
            while index + 1 - len(results) >= self.models[0].AT_ONCE:
                answer()
        while any(waiting):
            answer()
        return [results[index] for index in range(len(results))]

    def point(
        self,
        server: int,
        story: RallyHistory,
        random: np.random.Generator,
        log: list[RolloutStep] | None = None,
    ) -> Play[int]:
        """Play a whole point, and give its winner."""
        struck = yield from self.serve(server, story, random)
        return (yield from self.finish(struck, random, log))

    def finish(
        self, struck: StruckBall, random: np.random.Generator, log: list[RolloutStep] | None = None
    ) -> Play[int]:
        """Play on from a shot, and give the point's winner."""
        for _ in range(_LONGEST_RALLY):
            outcome, state = self.judge(struck)
            if log is not None:
                recovered = state and struck.recovering.after(state.seconds)
                log.append(RolloutStep(struck, outcome, recovered))
            if state:
                stroke, goal = yield 1 - struck.hitter, DecisionContext(state, random)
                struck = self.hit(1 - struck.hitter, state, stroke, goal, random)
            elif struck.ball.call == "let" or (outcome != "winner" and struck.serve_number == 1):
                number = struck.serve_number + (struck.ball.call != "let")
                again = struck.story._replace(serve_number=number, shots=())
                struck = yield from self.serve(struck.hitter, again, random)
            else:
                break
        return struck.hitter if outcome == "winner" else 1 - struck.hitter

    def judge(self, struck: StruckBall) -> tuple[Outcome, ShotState | None]:
        """What becomes of a shot, and the opponent's state if they get to it."""
        ball = struck.ball
        if dead := ball.dead:
            return dead, None
        movement = self._movements[1 - struck.hitter]
        chance = best_interception(
            ball, struck.receiver, movement, is_serve=struck.serve_number > 0
        )
        if chance.spare < 0:
            return "winner", None
        return "in_play", anticipate(ball, chance, struck.receiver, struck.recovering, struck.story)

    def serve(
        self,
        server: int,
        story: RallyHistory,
        random: np.random.Generator,
        aim: float | None = None,
    ) -> Play[StruckBall]:
        """`aim` is in metres from the centre line; without it the model chooses."""
        model, turn = self.models[server], 1.0 - 2 * server
        side, number = story.side, story.serve_number
        contact = x, y, z = serve_contact(side, model.prior.profile.height)
        if aim is None:
            _, goal = yield server, DecisionContext(ServeState(contact, story), random)
        else:
            goal = model.prior.server.serve(contact, side, number, random, aim=aim)
        approach = model.serves_and_volleys(number, random)
        recovery = model.serve_recovery(contact, side, number, goal, approach)
        waits = self.models[1 - server].prior.return_position(side, number)
        return StruckBall(
            server,
            "serve",
            strike((x * turn, y * turn, z), goal, self.surface, side),
            RecoveryRun(
                turned((x, y), turn), turned(recovery, turn), SERVE_EFFORT, self._movements[server]
            ),
            turned(waits, -turn),
            story.then("serve", contact, goal),
            None,
            approach,
        )

    def hit(
        self,
        hitter: int,
        state: ShotState,
        stroke: Stroke,
        goal: ShotGoal,
        random: np.random.Generator,
    ) -> StruckBall:
        model, turn = self.models[hitter], 1.0 - 2 * hitter
        x, y = state.contact
        beside = BESIDE + (FULL_STRETCH - BESIDE) * state.effort**3
        beside *= _OVERARM_BESIDE if is_overarm(stroke) else 1
        body = x - beside * racket_side(stroke, model.prior.profile.hand), y - IN_FRONT
        approach = model.approaches(state, goal, random)
        recovery = model.recovery(state, goal, approach=approach) or body
        return StruckBall(
            hitter,
            stroke,
            strike((x * turn, y * turn, state.contact_height), goal, self.surface),
            RecoveryRun(
                turned(body, turn), turned(recovery, turn), state.effort, self._movements[hitter]
            ),
            turned(state.opponent, turn),
            state.story.then(stroke, state.contact_point, goal, state),
            state,
            approach,
        )


def serve_contact(side: Side, height: float) -> tuple[float, float, float]:
    """In the server's own frame."""
    x = math.copysign(_SERVE_CONTACT[0], 1 if side == "deuce" else -1)
    return x, _SERVE_CONTACT[1], _SERVE_REACH * height


def turned(place: Place, turn: float) -> Place:
    """Between court space and the frame of the player who faces `turn`, either way."""
    return place[0] * turn, place[1] * turn

"""Who decides a shot. By default it is the player's model; an edit, a chart or a user can take
over."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.players.behavior.sampling import pick
from core.players.behavior.state import Place, RallyHistory, ServeState, ShotGoal, ShotState
from core.synthesis.ball import BallInFlight, strike
from core.synthesis.competitor import Competitor
from core.synthesis.resolution import Opponent, ShotResolution, resolve_shot
from core.tennis.court import End, Side, Surface, facing
from core.tennis.launch import Point3
from core.tennis.strokes import STROKES, Kind, Stroke


class Turn(NamedTuple):
    """A shot that a player is about to hit, with all that a policy needs to decide it."""

    player: Competitor
    end: End
    side: Side
    surface: Surface
    number: int
    """Place in the rally, from 1."""
    serve_number: int
    state: ShotState | None
    """None for a serve."""
    random: np.random.Generator
    points: tuple[int, int]
    """Won in this game by the server and by the returner."""
    hits_before: int = 0
    """In this point, with its lets and faults."""

    @property
    def story(self) -> RallyHistory:
        return (
            self.state.story
            if self.state
            else RallyHistory(self.side, self.serve_number, self.points)
        )

    def turned(self, place: Place) -> Place:
        """Between court space and the player's own frame, either way."""
        return place[0] * facing(self.end), place[1] * facing(self.end)

    def own(self, contact: Point3) -> Point3:
        return *self.turned(contact[:2]), contact[2]

    def strike(self, contact: Point3, goal: ShotGoal) -> BallInFlight:
        return strike(contact, goal, self.surface, None if self.state else self.side)


class Tactics:
    """Decides each part of a shot by the player's model; subclasses override parts. Contacts are in
    court space, and goals and recovery positions in the player's own frame."""

    def stroke(self, turn: Turn, playable: Sequence[bool]) -> Stroke:
        """`playable` says, for each of STROKES, whether the player can get into position for it.
        The model needs no telling."""
        assert turn.state
        return STROKES[pick(turn.player.model.stroke_shares(turn.state), turn.random)]

    def goal(self, turn: Turn, stroke: Stroke, contact: Point3) -> ShotGoal:
        model = turn.player.model
        if turn.state:
            return model.shot(turn.state, stroke, turn.random)
        return model.serve(ServeState(turn.own(contact), turn.story), turn.random)

    def resolve_shot(
        self, turn: Turn, stroke: Stroke, contact: Point3, goal: ShotGoal, opponent: Opponent
    ) -> ShotResolution:
        """`goal` is the one that the clip was chosen for."""
        return resolve_shot(
            turn.strike(contact, goal),
            lambda: turn.strike(contact, self.goal(turn, stroke, contact)),
            opponent,
        )

    def approaches(self, turn: Turn, goal: ShotGoal) -> bool:
        if turn.state:
            return turn.player.model.approaches(turn.state, goal, turn.random)
        return turn.player.model.serves_and_volleys(turn.serve_number, turn.random)

    def kind(self, turn: Turn, goal: ShotGoal, approach: bool) -> Kind:
        return turn.state.kind_of(goal, approach) if turn.state else "drive"

    def recovery(self, turn: Turn, contact: Point3, goal: ShotGoal, approach: bool) -> Place | None:
        """None leaves it to the clip."""
        model = turn.player.model
        if turn.state:
            return model.recovery(turn.state, goal, approach=approach)
        return model.serve_recovery(turn.own(contact), turn.side, turn.serve_number, goal, approach)


BY_THE_MODEL = Tactics()

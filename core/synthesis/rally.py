"""The shot-cycle loop: plays one point (Vid2Player figure 3, and section 7.4 for its ending)."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from core.players.behavior.state import Place, RallyHistory, ShotGoal, ShotState
from core.players.body.cycles import is_cycle
from core.synthesis.anticipation import RecoveryRun, anticipate
from core.synthesis.ball import BallInFlight
from core.synthesis.coasting import Miss
from core.synthesis.competitor import Competitor
from core.synthesis.resolution import Opponent, ShotResolution
from core.synthesis.rollout import SERVE_EFFORT, turned
from core.synthesis.search import ClipChoice
from core.synthesis.sequencer import SLOWEST_RATE, ClipSequencer
from core.synthesis.service import choose_service
from core.synthesis.stance import as_place
from core.synthesis.stroke_search import StrokeSearch
from core.synthesis.tactics import BY_THE_MODEL, Tactics, Turn
from core.tennis.court import ENDS, End, Side, Surface, facing, other_end
from core.tennis.launch import Point3
from core.tennis.point import Outcome, Shot, on_frame
from core.tennis.strokes import Kind, Stroke

_LONGEST_LEAD_IN, _SHORT_LEAD_IN = 2.0, 0.8
"""Seconds from the start of a scene to the serve's contact: the most, and the least that a
returner's footage may cut it to."""
_AFTER_FAULT = 1.3
"""Seconds from a first fault or a let to the cut."""
_SETTLING = 0.92
"""Seconds added before a first serve, if both players have the footage to fill them."""
_AFTER_LAST_BOUNCE = 0.8
"""Seconds in which the players stop running."""
_WALKING_OFF = 1.52
"""Seconds of walking that end the video."""
_LONGEST_RALLY = 400
"""Seconds after which the next ball is netted, so that a Point stays under MAX_SECONDS."""
_FURTHEST_FROM_SHOWN = 1.5
"""Metres by which the position that reach is judged from may differ from the one on screen."""
_RETIMED = 0.05
"""A clip whose rate differs from 1 by more than this is reported as retimed."""
_MISSED_BY = {"in": 1.7, "out": 0.9}
"""Metres that a player is seen to stay away from a winner, and from a ball that they leave."""
_ARRIVED = 0.01
"""Metres. A player who is shown this close to where they should be is taken to be there."""
_LONGEST_LAST_FLIGHT = 4
"""Seconds for which the last ball is awaited, at most."""
_CHASES_WINNER, _CHASES_OUT_BALL = 0.8, 0.4
"""Shares of the way to the ball that a player runs: nearly all, or until they see that it is
out."""


class RacketContact(NamedTuple):
    """A swing at its contact: the racket's head in court space, the clip's id, and the metres by
    which the clip was moved."""

    stroke: Stroke
    contact: Point3
    clip: str
    correction: float


class Decision(NamedTuple):
    """What a player chose for one shot, in their own frame, and what came of it."""

    stroke: Stroke
    approach: bool
    recovery: Place | None
    outcome: Outcome
    kind: Kind
    ball: BallInFlight


class ShotInFlight(NamedTuple):
    """The latest shot, whose hitter has not yet recovered. `time` is its contact, in seconds."""

    end: End
    time: float
    swing: RacketContact
    delivery: ShotResolution
    recovering: RecoveryRun
    aimless: bool
    """The recovery has no goal, and goes wherever the clip does."""
    story: RallyHistory
    kind: Kind


class Rally:
    """One point while it is played: the shots so far, and each player's motion."""

    def __init__(
        self,
        players: dict[End, Competitor],
        surface: Surface,
        server: End,
        side: Side,
        random: np.random.Generator,
        points: tuple[int, int],
    ) -> None:
        """`points` are those won in this game by the server and by the returner."""
        self._points = points
        self.players = players
        self.performers = {
            end: ClipSequencer(end, each.look.body, each.repertoire(end), each.footage(end))
            for end, each in ((end, players[end]) for end in ENDS)
        }
        self.lets: list[Shot] = []
        self.faults: list[Shot] = []
        self.shots: list[Shot] = []
        """Without the one in flight."""
        self.decisions: list[Decision] = []
        self.cuts: list[float] = []
        self.compromises: Counter[str] = Counter()
        """How often a ball was redrawn or a clip retimed; see report.RunReport."""
        self.in_flight: ShotInFlight | None = None
        self.winner: End | None = None
        self._surface, self._server, self.side, self._random = surface, server, side, random
        self._intended: dict[End, Place] = {}

    def play(self, tactics: Tactics = BY_THE_MODEL) -> None:
        """To the end of the point."""
        while self.winner is None:
            self.step(tactics)

    def step(self, tactics: Tactics = BY_THE_MODEL) -> None:
        """One shot cycle: decide, find the clip, let the opponent recover until the contact,
        hit."""
        turn, incoming = self.next_turn(), self.in_flight
        if incoming is None:
            swing = self._toss(turn)
            self.hit(turn, swing, tactics)
            return
        assert turn.state
        performer, ball = self.performers[turn.end], incoming.delivery.ball
        strokes = StrokeSearch(performer, turn, ball.flight, incoming.delivery.window)
        stroke = tactics.stroke(turn, strokes.playable)
        expected = turn.own(turn.state.contact_point)
        goal = tactics.goal(turn, stroke, expected)
        if performer.time > _LONGEST_RALLY:
            goal = goal._replace(placement=(0.0, 0.0))
        approach = tactics.approaches(turn, goal)
        choice = strokes.best(stroke, goal, tactics.recovery(turn, expected, goal, approach))
        if turn.number == 2:
            self._wait_in_own_clip(performer, choice)
        performer.react(choice)
        self._recover(incoming, performer.time)
        self.compromises["retimed"] += abs(choice.rate - 1) > _RETIMED
        self.hit(
            turn,
            RacketContact(stroke, choice.contact, choice.clip.id, choice.correction),
            tactics,
            (goal, approach),
        )

    def next_turn(self) -> Turn:
        if self.in_flight is None:
            return self.turn(self._server, None)
        return self.turn(other_end(self.in_flight.end), self._state(self.in_flight))

    def turn(self, end: End, state: ShotState | None) -> Turn:
        number = len(self.shots) + bool(self.in_flight) + 1
        return Turn(
            self.players[end],
            end,
            self.side,
            self._surface,
            number,
            len(self.faults) + 1,
            state,
            self._random,
            self._points,
            len(self.lets) + len(self.faults) + number - 1,
        )

    def hit(
        self,
        turn: Turn,
        swing: RacketContact,
        tactics: Tactics,
        decided: tuple[ShotGoal, bool] | None = None,
    ) -> None:
        """Send the ball, with both players at the moment of contact, and see what becomes of it."""
        goal = decided[0] if decided else tactics.goal(turn, swing.stroke, swing.contact)
        opponent = self.opponent(turn.end, is_serve=turn.state is None)
        delivery = tactics.resolve_shot(turn, swing.stroke, swing.contact, goal, opponent)
        if delivery.redraws:
            self.compromises.update(redraws=delivery.redraws, redrawn=1)
        approach = decided[1] if decided else tactics.approaches(turn, delivery.ball.goal)
        recovery = tactics.recovery(turn, swing.contact, delivery.ball.goal, approach)
        ball, kind = delivery.ball, tactics.kind(turn, delivery.ball.goal, approach)
        self.decisions.append(
            Decision(swing.stroke, approach, recovery, delivery.outcome, kind, ball)
        )
        performer = self.performers[turn.end]
        here, effort = (
            as_place(performer.position),
            turn.state.effort if turn.state else SERVE_EFFORT,
        )
        recovering = RecoveryRun(
            here, turn.turned(recovery) if recovery else here, effort, turn.player.movement
        )
        story = turn.story.then(
            swing.stroke, turn.own(swing.contact), delivery.ball.goal, turn.state
        )
        hit = ShotInFlight(
            turn.end, performer.time, swing, delivery, recovering, not recovery, story, kind
        )
        self.in_flight = hit if delivery.outcome == "in_play" and not ball.dead else None
        if not self.in_flight:
            self._end(hit)

    def opponent(self, hitter: End, *, is_serve: bool) -> Opponent:
        other = self.performers[other_end(hitter)]
        stance, movement = other.stance, self.players[other.end].movement
        intended = self._intended.get(other.end, stance.position)
        return Opponent(intended, stance, movement, other.body.search, other.footage, is_serve)

    def shot(self, hit: ShotInFlight) -> Shot:
        """As it goes into the Point, with the hitter's present position for its recovery."""
        ball, outcome = hit.delivery.ball, hit.delivery.outcome
        landed, (x, y) = outcome != "net", ball.flight.bounce.tolist()
        return Shot(
            player=self.players[hit.end].id,
            stroke=hit.swing.stroke,
            time=round(hit.time, 3),
            contact=ball.contact.tolist(),
            speed_kmh=round(3.6 * math.hypot(*ball.velocity.tolist()), 1),
            bounce=(round(x, 3), round(y, 3)) if landed else None,
            bounce_time=round(hit.time + ball.flight.bounce_time, 3) if landed else None,
            recovery=as_place(self.performers[hit.end].position),
            outcome=outcome,
            velocity=ball.velocity.tolist(),
            spin_rpm=ball.spin_rpm,
            clip=hit.swing.clip,
            correction=round(hit.swing.correction, 3),
            kind=hit.kind,
            net_cord=ball.flight.clips_cord,
        )

    @property
    def _scene_start(self) -> float:
        return self.cuts[-1] if self.cuts else 0.0

    def _toss(self, turn: Turn) -> RacketContact:
        """Open a scene, and play it up to the serve's contact."""
        server, receiver = self.performers[turn.end], self.performers[other_end(turn.end)]
        service = choose_service(server, turn.side, self._random)
        lead = on_frame(min(service.clip.contact_time, _LONGEST_LEAD_IN))
        # A returner's wait in footage may be shorter than the toss, which then opens later.
        waits = receiver.footage.waits if receiver.footage else []
        waits = [each for each in waits if receiver.can_lead_in(each, 0, min(lead, _SHORT_LEAD_IN))]
        waits = waits or receiver.body.waits
        wait = waits[int(self._random.random() * len(waits))]
        lead = on_frame(min(lead, max(-wait.earliest / SLOWEST_RATE, _SHORT_LEAD_IN)))
        if not self.cuts and all(
            each.can_lead_in(clip, until, lead + _SETTLING)
            for each, clip, until in (
                (server, service.clip, service.clip.contact_time),
                (receiver, wait, 0),
            )
        ):
            lead += _SETTLING
        time = on_frame(self._scene_start + lead)
        own_place = self.players[receiver.end].model.prior.return_position(
            turn.side, turn.serve_number
        )
        waits_at = self._intended[receiver.end] = turned(own_place, facing(receiver.end))
        server.lead_in(
            service.clip, service.clip.contact_time, self._scene_start, time, service.position
        )
        receiver.lead_in(wait, 0, self._scene_start, time, complex(*waits_at))
        return RacketContact("serve", service.contact, service.clip.id, 0.0)

    def _state(self, incoming: ShotInFlight) -> ShotState:
        """The ball as it is shown, under the pressure of the ball that decided the outcome."""
        delivery, story = incoming.delivery, incoming.story
        opponent = self.opponent(incoming.end, is_serve=not self.shots)._replace(
            window=delivery.window
        )
        ball, shown = delivery.ball, opponent.shown.position
        seen = anticipate(ball, opponent.chance(ball), shown, incoming.recovering, story)
        if ball is delivery.first_draw and opponent.intended == shown:
            return seen
        chance = opponent.chance(delivery.first_draw, as_shown=False)
        felt = anticipate(
            delivery.first_draw, chance, opponent.intended, incoming.recovering, story
        )
        return seen._replace(pressure=felt.pressure, effort=felt.effort)

    def _wait_in_own_clip(self, receiver: ClipSequencer, choice: ClipChoice) -> None:
        """Where the return's clip has its own wait, use that: it needs no transition. A real wait
        is kept, though, where the body plays the return."""
        start = self._scene_start
        if (
            choice.clip.returns_serve
            and (is_cycle(receiver.clip.take) or not is_cycle(choice.clip.take))
            and receiver.can_lead_in(choice.clip, choice.entry_time, receiver.time - start)
            and receiver.rewind(start)
        ):
            receiver.lead_in(
                choice.clip, choice.entry_time, start, receiver.time, receiver.position
            )

    def _recover(self, hit: ShotInFlight, until: float) -> None:
        performer, reached = (
            self.performers[hit.end],
            complex(*hit.recovering.after(until - hit.time)),
        )
        performer.recover(until, None if hit.aimless else reached)
        gap = (
            0j
            if hit.aimless or abs(reached - performer.position) < _ARRIVED
            else reached - performer.position
        )
        share = min(_FURTHEST_FROM_SHOWN / max(abs(gap), 1e-6), 1)
        self._intended[hit.end] = as_place(performer.position + gap * share)
        self.shots.append(self.shot(hit))

    def _end(self, hit: ShotInFlight) -> None:
        """A ball that is not returned ends the scene, and the point unless it is a first fault or
        a let."""
        flight, outcome = hit.delivery.ball.flight, hit.delivery.outcome
        is_fault = hit.swing.stroke == "serve" and outcome != "winner"
        is_let = hit.delivery.ball.call == "let"
        if is_let or (is_fault and not self.faults):
            self.cuts.append(self._wind_down(hit, _AFTER_FAULT))
        else:
            over = min(
                flight.bounce_time, flight.net_time if outcome == "net" else _LONGEST_LAST_FLIGHT
            )
            until = on_frame(self._wind_down(hit, over + _AFTER_LAST_BOUNCE) + _WALKING_OFF)
            for performer in self.performers.values():
                performer.walk_off(until)
            self.winner = hit.end if outcome == "winner" else other_end(hit.end)
        (self.lets if is_let else self.faults if is_fault else self.shots).append(self.shot(hit))

    def _wind_down(self, hit: ShotInFlight, seconds: float) -> float:
        """The hitter stops playing, and the opponent goes for the ball without getting it."""
        until = on_frame(hit.time + seconds)
        self.performers[hit.end].stop_playing(until)
        chaser, ball = self.performers[other_end(hit.end)], hit.delivery.ball
        if ball.call in ("net", "let"):
            chaser.coast(until, chaser.position, "chase")
        else:
            chance = self.opponent(hit.end, is_serve=hit.swing.stroke == "serve").chance(ball)
            passes = complex(*ball.flight.at(chance.seconds)[:2].tolist())
            goal = chaser.position + (passes - chaser.position) * (
                _CHASES_WINNER if ball.call == "in" else _CHASES_OUT_BALL
            )
            chaser.coast(until, goal, "chase", Miss(passes, chance.seconds, _MISSED_BY[ball.call]))
        return until

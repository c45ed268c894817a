"""The shot-cycle loop: plays one point (Vid2Player figure 3, and section 7.4 for its ending)."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from core.behavior.chance import pick
from core.behavior.state import Place, ShotGoal, ShotState
from core.synthesis.anticipation import Recovering, anticipate
from core.synthesis.ball import Ball, strike
from core.synthesis.coasting import Miss
from core.synthesis.competitor import Competitor
from core.synthesis.costs import Wish
from core.synthesis.delivery import Delivery, Opponent, deliver
from core.synthesis.performer import Performer
from core.synthesis.rollout import SERVE_EFFORT, turned
from core.synthesis.search import Choice, Options
from core.synthesis.service import choose_service
from core.synthesis.stance import as_place
from core.tennis.court import ENDS, End, Side, Surface, facing, lands_in, other_end
from core.tennis.point import Shot, on_frame
from core.tennis.strokes import STROKES, Stroke

# Seconds.
_LEAD_IN = (0.48, 2.0)
_AFTER_FAULT = 1.3
_AFTER_LAST_BOUNCE = 1.2
_LONGEST_RALLY = 400
_FURTHEST_FROM_SHOWN = 1.5
"""Metres by which the position that reach is judged from may differ from the one on screen."""
_RETIMED = 0.05
_MISSED_BY = {"in": 1.7, "out": 0.9}
"""Metres that a player is seen to stay away from a winner, and from a ball that they leave."""


@dataclass
class Played:
    """A finished point, before it is put into a document."""

    faults: list[Shot] = field(default_factory=list)
    shots: list[Shot] = field(default_factory=list)
    cuts: list[float] = field(default_factory=list)
    compromises: Counter[str] = field(default_factory=Counter)
    """What the library's gaps made necessary; see report.RunReport."""


class Hit(NamedTuple):
    """The shot in flight, whose hitter has not yet recovered."""

    end: End
    stroke: Stroke
    time: float
    clip: str
    correction: float
    delivery: Delivery
    recovering: Recovering
    aimless: bool = False
    """The recovery has no goal, and goes wherever the clip does."""


class Rally:
    def __init__(
        self, players: dict[End, Competitor], surface: Surface, random: np.random.Generator
    ) -> None:
        self.played = Played()
        self.performers = {end: Performer(end, players[end].repertoire(end)) for end in ENDS}
        self._players = players
        self._surface = surface
        self._random = random
        self._intended: dict[End, Place] = {}
        self._scene_start = 0.0

    def play(self, server: End, side: Side) -> End:
        """Play the point out, and give the end that won it."""
        for number in (1, 2):
            hit = self._serve(server, side, number)
            if hit.delivery.ball.call == "in":
                break
            self._finish(hit, self.played.faults, on_frame(hit.time + _AFTER_FAULT))
            self._scene_start = self.performers[server].time
            if number == 1:
                self.played.cuts.append(self._scene_start)
        else:
            return other_end(server)
        while hit.delivery.outcome == "in_play":
            hit = self._reply(hit, 0 if self.played.shots else number)
        flight = hit.delivery.ball.flight
        over = min(flight.bounce_time, flight.net_time if hit.delivery.outcome == "net" else 4)
        self._finish(hit, self.played.shots, on_frame(hit.time + over + _AFTER_LAST_BOUNCE))
        return hit.end if hit.delivery.outcome == "winner" else other_end(hit.end)

    def _serve(self, end: End, side: Side, number: int) -> Hit:
        random, player, turn = self._random, self._players[end], facing(end)
        server, receiver = self.performers[end], self.performers[other_end(end)]
        service = choose_service(server.repertoire, end, side, random)
        wait = receiver.repertoire.waits[int(random.random() * len(receiver.repertoire.waits))]
        lead = min(service.clip.contact_time, -wait.earliest / 0.7)
        time = on_frame(self._scene_start + min(max(lead, _LEAD_IN[0]), _LEAD_IN[1]))
        waits_at = turned(
            self._players[receiver.end].model.prior.return_position(side, number), -turn
        )
        self._intended[receiver.end] = waits_at
        server.lead_in(
            service.clip, service.clip.contact_time, self._scene_start, time, service.position
        )
        receiver.lead_in(wait, 0, self._scene_start, time, complex(*waits_at))
        contact = *turned(service.contact[:2], turn), service.contact[2]

        def draw() -> Ball:
            return strike(
                service.contact,
                player.model.serve(contact, side, number, random),
                self._surface,
                side,
            )

        delivery = self._deliver(end, draw(), draw, is_serve=True)
        goal = delivery.ball.goal
        approach = (
            number == 1
            and player.model.approaches(None, goal, random)
            and server.repertoire.can_volley
        )
        recovery = turned(player.model.serve_recovery(contact, side, number, goal, approach), turn)
        recovering = Recovering(as_place(server.position), recovery, SERVE_EFFORT, player.movement)
        return Hit(end, "serve", time, service.clip.id, 0.0, delivery, recovering)

    def _reply(self, incoming: Hit, serve_number: int) -> Hit:
        """One shot cycle: decide, find the clip, let the opponent recover until the contact, hit."""
        end, random, options = other_end(incoming.end), self._random, incoming.delivery.options
        assert options
        performer, player = self.performers[end], self._players[end]
        model, state = player.model, self._state(incoming, serve_number)
        stroke, most = self._playable_stroke(model.stroke_shares(state), options, performer)
        goal = model.shot(state, stroke, random)
        if performer.time > _LONGEST_RALLY:
            goal = goal._replace(placement=(0.0, 0.0))
        approach = model.approaches(state, goal, random) and performer.repertoire.can_volley
        recovery = model.recovery(state, goal, approach=approach)
        choice = self._search(performer, options, state, stroke, goal, recovery, most)
        if serve_number:
            self._wait_in_own_clip(performer, choice)
        performer.react(choice)
        self._recover(incoming, performer.time)

        def hit(goal: ShotGoal) -> Ball:
            return strike(choice.contact, goal, self._surface)

        delivery = self._deliver(
            end, hit(goal), lambda: hit(model.shot(state, stroke, random)), is_serve=False
        )
        if delivery.redraws:
            recovery = model.recovery(state, delivery.ball.goal, approach=approach)
        self.played.compromises["retimed"] += abs(choice.rate - 1) > _RETIMED
        here = as_place(performer.position)
        recovering = Recovering(
            here, turned(recovery, facing(end)) if recovery else here, state.effort, player.movement
        )
        return Hit(
            end,
            stroke,
            performer.time,
            choice.clip.id,
            choice.correction,
            delivery,
            recovering,
            not recovery,
        )

    def _state(self, incoming: Hit, serve_number: int) -> ShotState:
        """The ball as it is shown, under the pressure of the ball that the verdict was made on."""
        opponent, delivery = (
            self._opponent(incoming.end, is_serve=serve_number > 0),
            incoming.delivery,
        )
        seen = anticipate(
            delivery.ball,
            opponent.chance(delivery.ball),
            opponent.shown.position,
            incoming.recovering,
            serve_number,
        )
        if delivery.ball is delivery.first_draw and opponent.intended == opponent.shown.position:
            return seen
        chance = opponent.chance(delivery.first_draw, as_shown=False)
        felt = anticipate(
            delivery.first_draw, chance, opponent.intended, incoming.recovering, serve_number
        )
        return seen._replace(pressure=felt.pressure, effort=felt.effort)

    def _playable_stroke(
        self, shares: list[float], options: Options, performer: Performer
    ) -> tuple[Stroke, float]:
        """A stroke that some clip can play on this ball, and the strain to allow it."""
        most = max(options.least, performer.repertoire.limits.comfortable_correction) + 1e-6
        index = pick(shares, self._random)
        if options.by_stroke[index] > most:
            self.played.compromises["strokes_changed"] += 1
            pairs = zip(shares, options.by_stroke, strict=True)
            index = pick(
                [(share + 1e-9) * (strain <= most) for share, strain in pairs], self._random
            )
        return STROKES[index], most

    def _search(
        self,
        performer: Performer,
        options: Options,
        state: ShotState,
        stroke: Stroke,
        goal: ShotGoal,
        recovery: Place | None,
        most: float,
    ) -> Choice:
        turn = facing(performer.end)
        wish = Wish(
            STROKES.index(stroke),
            goal.ground_speed,
            turned(goal.placement, turn),
            turned(recovery or state.contact, turn),
            recovery is None or not lands_in(*goal.placement),
            state.seconds,
            *performer.stance,
        )
        return performer.repertoire.search.best(options, wish, most, performer.used)

    def _wait_in_own_clip(self, receiver: Performer, choice: Choice) -> None:
        """Where the return's clip has its own wait, use that: it needs no transition."""
        seen = choice.entry_time - choice.clip.earliest
        if choice.clip.returns_serve and seen >= 0.7 * (receiver.time - self._scene_start):
            receiver.rewind(self._scene_start)
            receiver.lead_in(
                choice.clip, choice.entry_time, self._scene_start, receiver.time, receiver.position
            )

    def _recover(self, hit: Hit, until: float) -> None:
        performer, reached = (
            self.performers[hit.end],
            complex(*hit.recovering.after(until - hit.time)),
        )
        performer.recover(until, None if hit.aimless else reached)
        gap = (
            0j
            if hit.aimless or abs(reached - performer.position) < 0.01
            else reached - performer.position
        )
        share = min(_FURTHEST_FROM_SHOWN / max(abs(gap), 1e-6), 1)
        self._intended[hit.end] = as_place(performer.position + gap * share)
        self.played.shots.append(self._shot(hit))

    def _opponent(self, hitter: End, *, is_serve: bool) -> Opponent:
        other = self.performers[other_end(hitter)]
        movement = self._players[other.end].movement
        return Opponent(
            self._intended[other.end], other.stance, movement, other.repertoire.search, is_serve
        )

    def _deliver(
        self, end: End, first: Ball, draw: Callable[[], Ball], *, is_serve: bool
    ) -> Delivery:
        delivery = deliver(first, draw, self._opponent(end, is_serve=is_serve))
        if delivery.redraws:
            self.played.compromises.update(
                redraws=delivery.redraws, redrawn=1, conceded=delivery.conceded
            )
        return delivery

    def _finish(self, hit: Hit, into: list[Shot], until: float) -> None:
        """The hitter stops playing, and the opponent goes for the ball without getting it."""
        self.performers[hit.end].stop_playing(until)
        chaser, ball = self.performers[other_end(hit.end)], hit.delivery.ball
        if ball.call == "net":
            chaser.coast(until, chaser.position, "chase")
        else:
            chance = self._opponent(hit.end, is_serve=hit.stroke == "serve").chance(ball)
            passes = complex(*ball.flight.at(chance.seconds)[:2].tolist())
            goal = chaser.position + (passes - chaser.position) * (
                0.8 if ball.call == "in" else 0.4
            )
            chaser.coast(until, goal, "chase", Miss(passes, chance.seconds, _MISSED_BY[ball.call]))
        into.append(self._shot(hit))

    def _shot(self, hit: Hit) -> Shot:
        ball, outcome = hit.delivery.ball, hit.delivery.outcome
        landed, (x, y) = outcome != "net", ball.flight.bounce.tolist()
        return Shot(
            player=self._players[hit.end].id,
            stroke=hit.stroke,
            time=round(hit.time, 3),
            contact=ball.contact.tolist(),
            speed_kmh=round(3.6 * math.hypot(*ball.velocity.tolist()), 1),
            bounce=(round(x, 3), round(y, 3)) if landed else None,
            bounce_time=round(hit.time + ball.flight.bounce_time, 3) if landed else None,
            recovery=as_place(self.performers[hit.end].position),
            outcome=outcome,
            velocity=ball.velocity.tolist(),
            spin_rpm=ball.spin_rpm,
            clip=hit.clip,
            correction=round(hit.correction, 3),
        )

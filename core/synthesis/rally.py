"""The shot-cycle loop: plays one point (Vid2Player figure 3, and section 7.4 for its ending)."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Array
from core.behavior.prior import pick
from core.behavior.state import ShotGoal, ShotState
from core.library.clip import Clip
from core.synthesis.anticipation import anticipate
from core.synthesis.ball import Ball, strike
from core.synthesis.coasting import Miss
from core.synthesis.competitor import Competitor
from core.synthesis.costs import Wish
from core.synthesis.delivery import Delivery, Opponent, deliver
from core.synthesis.performer import Performer
from core.synthesis.reach import recovered_position
from core.synthesis.search import Choice, Options
from core.synthesis.service import choose_service
from core.synthesis.tuning import tuning
from core.tennis.court import ENDS, End, Side, Surface, facing, lands_in, other_end
from core.tennis.point import Shot, on_frame
from core.tennis.strokes import STROKES, TYPICAL_SPIN_RPM, Stroke

# Seconds.
_LEAD_IN = (0.48, 1.4)
_AFTER_FAULT = 1.3
_AFTER_LAST_BOUNCE = 1.2
_LONGEST_RALLY = 400
_FURTHEST_FROM_SHOWN = 1.5
"""Metres by which the position that reach is judged from may differ from the one on screen."""
_RETIMED = 0.05


@dataclass
class Played:
    """A finished point, before it is put into a document."""

    faults: list[Shot] = field(default_factory=list)
    shots: list[Shot] = field(default_factory=list)
    cuts: list[float] = field(default_factory=list)
    compromises: Counter[str] = field(default_factory=Counter)
    """What the library's gaps made necessary; see report.RunReport."""


@dataclass(frozen=True)
class _Hit:
    """The shot in flight, whose hitter has not yet recovered."""

    end: End
    stroke: Stroke
    time: float
    clip: Clip
    correction: float
    delivery: Delivery
    recovery_goal: Array
    """(2,) in court space."""


class Rally:
    def __init__(
        self, players: dict[End, Competitor], surface: Surface, random: np.random.Generator
    ) -> None:
        self.played = Played()
        self.performers = {end: Performer(end, players[end].repertoires[end]) for end in ENDS}
        self._players = players
        self._surface = surface
        self._random = random
        self._intended: dict[End, Array] = {}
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

    def _serve(self, end: End, side: Side, number: int) -> _Hit:
        random, model = self._random, self._players[end].model
        server, receiver = self.performers[end], self.performers[other_end(end)]
        service = choose_service(server.repertoire, end, side, random)
        wait = receiver.repertoire.waits[int(random.integers(len(receiver.repertoire.waits)))]
        lead = min(service.contact_time, -wait.earliest / 0.7)
        time = on_frame(self._scene_start + min(max(lead, _LEAD_IN[0]), _LEAD_IN[1]))
        waits_at = self._players[receiver.end].model.prior.return_position(side, number)
        self._intended[receiver.end] = waits_at * facing(receiver.end)
        server.lead_in(
            service.clip, service.contact_time, self._scene_start, time, service.position
        )
        receiver.lead_in(wait, 0, self._scene_start, time, self._intended[receiver.end])

        contact = _own_frame(service.contact, end)
        spin = model.prior.serve_figures(number).spin_rpm

        def draw() -> Ball:
            goal = model.serve(contact, side, number, random)
            return strike(service.contact, goal, spin, self._surface, side)

        delivery = self._deliver(end, draw(), draw, must_bounce=True)
        goal = delivery.ball.goal
        approach = number == 1 and model.approaches(None, goal, random)
        approach &= server.repertoire.can_volley
        recovery = model.serve_recovery(contact, side, number, goal, approach) * facing(end)
        return _Hit(end, "serve", time, service.clip, 0.0, delivery, recovery)

    def _reply(self, incoming: _Hit, serve_number: int) -> _Hit:
        """One shot cycle: decide, find the clip, let the opponent recover until the
        contact, hit."""
        end, random, options = other_end(incoming.end), self._random, incoming.delivery.options
        assert options
        performer, model, turn = self.performers[end], self._players[end].model, facing(end)
        state = anticipate(
            incoming.delivery.first_draw,
            end,
            self._intended[end],
            incoming.recovery_goal,
            serve_number,
        )
        stroke, most = self._playable_stroke(model.stroke_shares(state), options)
        goal = model.shot(state, stroke, random)
        if performer.time > _LONGEST_RALLY:
            goal = ShotGoal(goal.ground_speed, (0.0, 0.0))
        approach = model.approaches(state, goal, random) and performer.repertoire.can_volley
        choice = self._search(end, options, state, stroke, goal, approach, most)
        if serve_number:
            self._wait_in_own_clip(performer, choice)
        performer.react(choice)
        self._recover(incoming, performer.time)

        def hit(goal: ShotGoal) -> Ball:
            return strike(choice.contact, goal, TYPICAL_SPIN_RPM[stroke], self._surface)

        delivery = self._deliver(
            end, hit(goal), lambda: hit(model.shot(state, stroke, random)), must_bounce=False
        )
        recovery = model.recovery(state, delivery.ball.goal, approach=approach) * turn
        self.played.compromises["retimed"] += abs(choice.rate - 1) > _RETIMED
        correction = math.hypot(*choice.correction)
        return _Hit(end, stroke, performer.time, choice.clip, correction, delivery, recovery)

    def _playable_stroke(self, shares: Array, options: Options) -> tuple[Stroke, float]:
        """A stroke that some clip can play on this ball, and the strain to allow it."""
        most = max(options.least, tuning().limits.comfortable_correction) + 1e-6
        playable = options.by_stroke <= most
        index = pick(shares.tolist(), self._random)
        if not playable[index]:
            self.played.compromises["strokes_changed"] += 1
            index = pick(((shares + 1e-9) * playable).tolist(), self._random)
        return STROKES[index], most

    def _search(
        self,
        end: End,
        options: Options,
        state: ShotState,
        stroke: Stroke,
        goal: ShotGoal,
        approach: bool,
        most: float,
    ) -> Choice:
        performer, turn = self.performers[end], facing(end)
        stance = performer.stance
        wish = Wish(
            STROKES.index(stroke),
            goal.ground_speed,
            np.array(goal.placement) * turn,
            self._players[end].model.recovery(state, goal, approach=approach) * turn,
            not lands_in(*goal.placement),
            stance.position,
            stance.velocity,
            stance.pose,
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

    def _recover(self, hit: _Hit, until: float) -> None:
        performer = self.performers[hit.end]
        movement = self._players[hit.end].movement
        reached = recovered_position(
            performer.position, hit.recovery_goal, until - hit.time, movement
        )
        performer.recover(until, reached)
        gap = reached - performer.position
        share = min(_FURTHEST_FROM_SHOWN / max(math.hypot(*gap), 1e-6), 1)
        self._intended[hit.end] = performer.position + gap * share
        self.played.shots.append(self._shot(hit))

    def _deliver(
        self, end: End, first: Ball, draw: Callable[[], Ball], *, must_bounce: bool
    ) -> Delivery:
        other = self.performers[other_end(end)]
        opponent = Opponent(
            self._intended[other.end],
            other.stance,
            self._players[other.end].movement,
            other.repertoire.search,
            must_bounce,
        )
        delivery = deliver(first, draw, opponent)
        self.played.compromises.update(
            redraws=delivery.redraws, redrawn=delivery.redraws > 0, conceded=delivery.conceded
        )
        return delivery

    def _finish(self, hit: _Hit, into: list[Shot], until: float) -> None:
        """The hitter stops playing, and the opponent goes for the ball without getting it."""
        self.performers[hit.end].stop_playing(until)
        chaser, ball = self.performers[other_end(hit.end)], hit.delivery.ball
        goal, miss = chaser.position, None
        if ball.call != "net":
            state = anticipate(ball, chaser.end, chaser.position, chaser.position, 0)
            passes = np.array(state.contact) * facing(chaser.end)
            miss = Miss(passes, state.seconds, 1.7 if ball.call == "in" else 0.9)
            goal = chaser.position + (passes - chaser.position) * (
                0.8 if ball.call == "in" else 0.4
            )
        chaser.coast(until, goal, "chase", miss)
        into.append(self._shot(hit))

    def _shot(self, hit: _Hit) -> Shot:
        ball, outcome = hit.delivery.ball, hit.delivery.outcome
        landed = outcome != "net"
        return Shot(
            player=self._players[hit.end].id,
            stroke=hit.stroke,
            time=round(hit.time, 3),
            contact=ball.contact.tolist(),
            speed_kmh=round(3.6 * math.hypot(*ball.velocity), 1),
            bounce=ball.flight.bounce.round(3).tolist() if landed else None,
            bounce_time=round(hit.time + ball.flight.bounce_time, 3) if landed else None,
            recovery=self.performers[hit.end].position.round(3).tolist(),
            outcome=outcome,
            velocity=ball.velocity.tolist(),
            spin_rpm=ball.spin_rpm,
            clip=hit.clip.id,
            correction=round(hit.correction, 3),
        )


def _own_frame(place: Array, end: End) -> tuple[float, float]:
    return float(place[0] * facing(end)), float(place[1] * facing(end))

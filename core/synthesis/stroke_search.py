"""Finds how to show one stroke: with a real clip if one shows it well, and else with the body."""

import numpy as np

from core.players.behavior.state import Place, ShotGoal
from core.players.body.animation import to_court
from core.players.body.cycles import KINDS, Cycles
from core.players.motion.body_clips import measured_cycle
from core.synthesis.costs import ClipQuery
from core.synthesis.reach import BESIDE, IN_FRONT, ContactWindow
from core.synthesis.repertoire import Repertoire
from core.synthesis.search import ClipCandidates, ClipChoice
from core.synthesis.sequencer import ClipSequencer
from core.synthesis.tactics import Turn
from core.tennis.court import facing, lands_in
from core.tennis.flight import Flight
from core.tennis.point import on_frame
from core.tennis.strokes import STROKES, Stroke, racket_side

_BESIDE_OVERHEAD = 0.25
"""Metres from the body to a smash, toward the racket's side."""
_SHORTEST_CYCLE, _RECOVERY_SECONDS = 0.28, 1.3
"""Seconds to the contact, below which a cycle is hurried; and from it to the next hit."""
_RECOVERS = 0.6
"""The share of its way out that a made-to-measure cycle comes back, before it is steered."""


class StrokeSearch:
    """For one player and one incoming ball, which may be met within `window`."""

    def __init__(
        self, performer: ClipSequencer, turn: Turn, flight: Flight, window: ContactWindow
    ) -> None:
        assert turn.state
        self._performer, self._turn, self._state = performer, turn, turn.state
        self._flight, self._window = flight, window
        self._by_body = self._options(performer.body)

    def strain(self, stroke: Stroke) -> float:
        """Metres by which the body's nearest cycle would have to be moved."""
        return self._by_body.by_stroke[STROKES.index(stroke)]

    @property
    def playable(self) -> list[bool]:
        most = self._performer.body.limits.comfortable_correction
        return [strain <= most for strain in self._by_body.by_stroke]

    def best(self, stroke: Stroke, goal: ShotGoal, recovery: Place | None) -> ClipChoice:
        performer, turn, index = self._performer, self._turn, STROKES.index(stroke)
        query = ClipQuery(
            index,
            goal.ground_speed,
            turn.turned(goal.placement),
            turn.turned(recovery or self._state.contact),
            recovery is None or not lands_in(*goal.placement),
            self._state.seconds,
            *performer.stance,
        )
        # Clips are not labelled by kind, and a full swing would not pass for a touch shot.
        touch = goal.kind != "drive" or self._state.is_half_volley
        if (footage := performer.footage) and stroke in footage.strokes and not touch:
            options, limits = self._options(footage), footage.limits
            # Going over to the avatar costs a join, so a clip that is playing gets more leeway.
            stays = performer.repertoire is footage
            most = limits.acceptable_correction if stays else limits.comfortable_correction
            if (least := options.by_stroke[index]) <= most:
                most = max(least, limits.comfortable_correction) + 1e-6
                return footage.search.best(options, query, most, performer.used[footage])
        body = performer.body
        if self.strain(stroke) > (most := body.limits.comfortable_correction):
            return self._made_to_measure(stroke)
        return body.search.best(self._by_body, query, most + 1e-6, performer.used[body])

    def _options(self, source: Repertoire) -> ClipCandidates:
        return source.search.options(
            self._flight,
            self._performer.stance,
            self._state.seconds,
            self._window,
            must_bounce=self._turn.number == 2,
        )

    def _made_to_measure(self, stroke: Stroke) -> ClipChoice:
        """A cycle of its own, for a ball that none of the ready-made ones comes near."""
        end, figure = self._turn.end, self._turn.player.look.body
        seconds = on_frame(self._state.seconds)
        x, y, z = self._flight.at(seconds).tolist()
        across, _, scale = to_court(figure, end).diagonal().tolist()
        beside = _BESIDE_OVERHEAD if stroke == "overhead" else BESIDE * racket_side(stroke, "right")
        position = complex(x - across * beside, y - facing(end) * IN_FRONT * scale)
        out = position - self._performer.position
        length = max(seconds, _SHORTEST_CYCLE)
        numbers = KINDS.index(stroke), length, out, beside, z / scale, _RECOVERY_SECONDS
        cycles = Cycles(*(np.array([each]) for each in (*numbers, -_RECOVERS * out)))
        cycle = measured_cycle(figure, end, cycles)
        return ClipChoice(cycle, 0.0, seconds, length / seconds, 0.0, position, (x, y, z))

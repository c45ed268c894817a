"""Takes a Point up again at one of its shots, with all that came before left as it is."""

import math
from dataclasses import replace

import numpy as np

from core.editing.situation import ball_of, numbered_shots, serve_number, state_before
from core.errors import InputError
from core.library.clip import Clip
from core.library.clip_set import Cycle, footage_clip_set
from core.library.library import Library
from core.players.body.cycles import is_cycle
from core.players.motion.body_clips import stand_in_cycle
from core.synthesis.matchup import Matchup
from core.synthesis.rally import RacketContact, Rally
from core.synthesis.reach import ContactWindow, distance_run
from core.synthesis.stroke_search import StrokeSearch
from core.synthesis.tactics import Turn
from core.tennis.court import ENDS, End
from core.tennis.point import Move, Point
from core.tennis.strokes import Stroke

_RUNS_ON = 0.5
"""Seconds for which a stretch of footage that is in no clip may be played further."""
_LUNGE = 0.6
"""Metres that a player covers beyond running, in the stroke itself."""
_FURTHER_THAN_BEFORE = 0.3
"""Metres more than the original stroke took that a player is always allowed."""
_CONTACT_SLACK = 0.03
"""Seconds. A contact less than a frame ahead counts as made."""


class Resumption:
    """A Rally restored to one shot of a Point. Both players are at the moment of its contact, and
    the ball has not left yet."""

    def __init__(
        self, library: Library, matchup: Matchup, point: Point, number: int, seed: int
    ) -> None:
        self._library, self._matchup, self._point, self._number = library, matchup, point, number
        self.shot = shot = numbered_shots(point)[number - 1]
        random = np.random.default_rng([point.seed, point.index, number, seed])
        players = point.score.players
        self.rally: Rally = matchup.rally(
            point.score_before, random, (players.index(point.near), players.index(point.server))
        )
        self.rally.side = point.side
        self.rally.lets += point.lets
        self.rally.faults += point.faults[: serve_number(point) - 1]
        self.rally.shots += point.shots[: number - 1]
        self.rally.cuts += [cut for cut in point.cuts if cut < shot.time]
        for end in ENDS:
            self._take_over(end, shot.time)
        self.turn: Turn = self.rally.turn(
            point.end_of(shot.player), state_before(point, number, matchup)
        )
        self.swing = RacketContact(shot.stroke, shot.contact, shot.clip, shot.correction)
        self.ball = ball_of(point, shot, matchup)

    def change_stroke(self, stroke: Stroke) -> bool:
        """Meet the same ball at the same moment with another stroke, if the player can."""
        incoming, performer = (
            self._point.shots[self._number - 2],
            self.rally.performers[self.turn.end],
        )
        seconds = self.shot.time - incoming.time
        self._take_over(self.turn.end, incoming.time)
        flight = ball_of(self._point, incoming, self._matchup).flight
        strokes = StrokeSearch(performer, self.turn, flight, ContactWindow.at(seconds))
        if strokes.strain(stroke) <= performer.body.limits.acceptable_correction:
            choice = strokes.best(stroke, self.ball.goal, (0, -13))
            movement = self.turn.player.movement
            reach = _LUNGE + distance_run(seconds - movement.reaction_seconds, movement.top_speed)
            went = math.dist(
                self._point.position_of(self.shot.player, self.shot.time), performer.stance.position
            )
            if abs(choice.position - performer.position) <= max(reach, went + _FURTHER_THAN_BEFORE):
                performer.react(choice)
                self.swing = RacketContact(
                    stroke, choice.contact, choice.clip.id, choice.correction
                )
                return True
        self._take_over(self.turn.end, self.shot.time)
        return False

    def _take_over(self, end: End, time: float) -> None:
        moves = [move for move in self._point.motion[end] if move.start < time - 1e-3]
        if not moves or abs(moves[-1].stop - time) > 1e-3:
            raise InputError(
                f"motion.{end} has no move that stops at the contact at {time:g} s.",
                "Correct the Point's motion.",
            )
        last, figure = moves[-1], self.rally.players[end].look.body
        clip = (
            stand_in_cycle(figure, end, last.take)
            if is_cycle(last.take)
            else self._footage(end, last)
        )
        self.rally.performers[end].take_over(moves, clip)

    def _footage(self, end: End, move: Move) -> Cycle:
        """The clip that a move ends in: of those that hold the moment, the one whose swing is
        over."""
        footage, now, found = self.rally.performers[end].footage, move.take_stop, []
        if footage:
            clips = footage.clips
            since = now - clips.start
            holds = (clips.earliest - 0.01 <= since) & (since <= clips.latest + 0.01)
            found = [
                clips[index]
                for index in np.flatnonzero(holds).tolist()
                if clips.names(index)[1] == move.take
            ]
        if found:
            return max(
                found,
                key=lambda clip: (
                    not clip.start + clip.contact_time > now + _CONTACT_SLACK,
                    clip.start,
                ),
            )
        take = self._library.take(move.take)
        left = min(_RUNS_ON, float(take.times[-1]) - now)
        blank = Clip(
            move.take,
            take,
            end,
            "",
            now,
            left,
            0,
            left,
            None,
            "no_contact",
            None,
            None,
            None,
            None,
            False,
            False,
        )
        return footage_clip_set([replace(blank, contact_time=0.0)])[0]

"""One player's motion through a point, built up move by move (Vid2Player sections 7.1 and 7.2).

A real clip plays wherever one fits, and the body's own cycles everywhere else. Places are complex,
x + iy in court space.
"""

import math
from collections import Counter, defaultdict

from core.library.clip_set import Cycle
from core.players.body.cycles import is_cycle, recovery_run
from core.players.motion.body_clips import measured_cycle
from core.players.motion.graph import SequenceSpan
from core.synthesis.coasting import FOLLOW_THROUGH, CoastingSpan, Miss, Purpose
from core.synthesis.repertoire import Repertoire
from core.synthesis.search import ClipChoice
from core.synthesis.stance import Stance, as_place
from core.tennis.court import BASELINE, RUN_BACK, RUN_SIDE, End, facing
from core.tennis.look import StandIn
from core.tennis.point import FRAME_RATE, Move, on_frame
from core.tennis.strokes import STROKES

_CLOSEST_TO_NET = 1.0
"""Metres. Nearer, a player would seem to touch it."""
_SWING_DONE = on_frame(FOLLOW_THROUGH)
_SHORTEST_SETTLING = 6
"""Frames. A shorter gap is not worth a join."""
SLOWEST_RATE = 0.7
"""Playback rate down to which a clip is stretched rather than joined to another."""
_SHORTEST_SPAN = 0.2
"""Seconds. A join takes this long, so nothing shorter is joined to."""
_SHORTEST_REMAINDER = 0.3
"""Seconds. No span is made to end so late that less than this is left for the next."""
_HOME_DEPTH = 1.5
"""Metres behind the baseline that players walk toward after a point."""
_NEARLY_HOME = 1.5
"""Metres. A player who is nearer to there walks sideways instead."""
_AFTER_LAST_SWING = 0.2
"""Seconds for which a mid-rally clip plays on after the point's last swing."""
_STOPPING_SECONDS = 0.4
"""A player stops within the distance that their speed covers in this time."""
_SHORTEST_RECOVERY = 0.4
"""Seconds after the swing. With less there is no time to change to another clip."""
_WORST_COASTING = 5.0
"""The cost beyond which footage shows a chase, a stop or a recovery worse than the body does."""


class ClipSequencer:
    """One player's moves so far, and the time (seconds) and position (metres) that they reach."""

    clip: Cycle
    """The one being played. There is none before `lead_in`."""

    def __init__(
        self, end: End, figure: StandIn, body: Repertoire, footage: Repertoire | None
    ) -> None:
        self.end, self._figure = end, figure
        self.body, self.footage = body, footage
        self.moves: list[Move] = []
        self.used: defaultdict[Repertoire, Counter[int]] = defaultdict(Counter)
        self.time = 0.0
        self.position = 0j
        self._clip_time = 0.0
        self._rate = 1.0
        self._kept = 0

    @property
    def repertoire(self) -> Repertoire:
        """The one that is playing."""
        return self.source_of(self.clip)

    def source_of(self, clip: Cycle) -> Repertoire:
        return self.body if self.footage is None or is_cycle(clip.take) else self.footage

    @property
    def stance(self) -> Stance:
        return self._stance(self._clip_time, self.position, self._rate)

    def lead_in(
        self, clip: Cycle, until: float, start: float, stop: float, arrive: complex
    ) -> None:
        """Open a scene with the part of a clip before `until`, so as to be at `arrive` by
        `stop`."""
        seconds = stop - start
        recorded = min(until - clip.earliest, seconds)
        self.time = start
        self.position = arrive - clip.position_at(until) + clip.position_at(until - recorded)
        missing = round((seconds - recorded) * FRAME_RATE)
        if settling := self._settling(clip, until - recorded, missing):
            self.position -= complex(
                sum(each.reel.path[each.last] - each.reel.path[each.first] for each in settling)
            )
            self._idle(settling, missing)
            seconds = stop - self.time
        # Too short a lead-in opens on a held frame, under the wipe, instead of in slow motion.
        if (held := on_frame(seconds - recorded / SLOWEST_RATE)) > 0:
            self._play(clip, until - recorded, until - recorded, held, self.position)
        if stop - self.time > 1e-6:
            self._play(clip, until - recorded, until, stop - self.time, arrive)

    def can_lead_in(self, clip: Cycle, until: float, seconds: float) -> bool:
        """Without a frame that is held."""
        recorded = min(until - clip.earliest, seconds)
        missing = round((seconds - recorded) * FRAME_RATE)
        return recorded >= SLOWEST_RATE * seconds or (
            recorded > _SHORTEST_SPAN and bool(self._settling(clip, until - recorded, missing))
        )

    def _settling(self, clip: Cycle, time: float, frames: int) -> list[SequenceSpan]:
        """Waiting or walking that leads into this moment of a clip, if there is any."""
        if frames < _SHORTEST_SETTLING:
            return []
        source = self.source_of(clip)
        serves = source.clips.stroke[clip.index_in_set] == STROKES.index("serve")
        pose, velocity = clip.pose_at(time), clip.velocity_at(time)
        return source.idling.into(pose, velocity, frames, 1j * facing(self.end), walking=serves)

    def walk_off(self, until: float) -> None:
        """Footage that shows the end of a point plays on for as long as it can."""
        left = min(on_frame(self.clip.latest - self._clip_time - 0.02), until - self.time)
        if self.clip.ends_point and not self.repertoire.stand_in and left > 0:
            seconds = until - self.time if left > until - self.time - _SHORTEST_REMAINDER else left
            self._carry_on(left, seconds, None)
        if (frames := round((until - self.time) * FRAME_RATE)) < 1:
            return
        # Back toward where the next point starts.
        home = complex(0, -facing(self.end) * (BASELINE + _HOME_DEPTH)) - self.position
        heading = (
            home / max(abs(home), 1e-6) if abs(home) > _NEARLY_HOME else math.copysign(1, home.real)
        )
        pose, velocity = self.stance.pose, complex(*self.stance.velocity)
        walk = self.repertoire.idling.out_of(pose, velocity, frames, heading)
        if walk := walk or self.body.idling.out_of(pose, velocity, frames, heading):
            self._idle(walk, frames)
        else:
            self.coast(until, self.position, "stop")

    def take_over(self, moves: list[Move], clip: Cycle) -> None:
        """Go on from moves that stay as they are. The last of them plays `clip`."""
        self.moves, self._kept, last = list(moves), len(moves), moves[-1]
        self.time, self.position = last.stop, complex(*last.target)
        self.clip, self._clip_time, self._rate = clip, last.take_stop - clip.start, last.rate

    def rewind(self, start: float) -> bool:
        """Forget the moves from a time on, to open the scene another way, unless they must stay."""
        earlier = [move for move in self.moves if move.start < start - 1e-6]
        if len(earlier) >= self._kept:
            self.moves = earlier
        return self.moves is earlier

    def react(self, choice: ClipChoice) -> None:
        """Equation 3: play the reaction phase, ending where the racket meets the ball."""
        self.used[self.source_of(choice.clip)][choice.clip.index_in_set] += 1
        self._play(
            choice.clip,
            choice.entry_time,
            choice.clip.contact_time,
            choice.reaction_seconds,
            choice.position,
        )

    def recover(self, until: float, goal: complex | None) -> None:
        """Equations 4 and 5, now that the opponent's contact time is known."""
        clip, limits = self.clip, self.repertoire.limits
        seconds, left = until - self.time, clip.latest - self._clip_time
        # Fit the clip's own ready moment to the opponent's hit, as far as its rate allows.
        own = seconds if clip.ends_point else clip.duration - self._clip_time
        rate = min(max(own / seconds, limits.slowest_rate + 0.05), limits.fastest_rate - 0.05)
        if left / seconds < SLOWEST_RATE:
            self._carry_on(left, on_frame(left / rate), goal)
        elif goal is not None and self._recovers_astray(min(rate * seconds, left), seconds, goal):
            self._carry_on(_SWING_DONE, _SWING_DONE, goal)
        else:
            self._carry_on(min(rate * seconds, left), seconds, goal)
        self.coast(until, self.position if goal is None else goal, "recover")

    def stop_playing(self, until: float) -> None:
        """After a point's last shot: finish the swing, then wind down as a finished point does."""
        clip = self.clip
        left = clip.latest - self._clip_time
        seconds = min(
            left if clip.ends_point else FOLLOW_THROUGH + _AFTER_LAST_SWING, left, until - self.time
        )
        if clip.ends_point and left >= SLOWEST_RATE * (until - self.time):
            self._carry_on(seconds, until - self.time, None)
            return
        self._carry_on(seconds, on_frame(seconds), None)
        self.coast(
            until, self.position + _STOPPING_SECONDS * complex(*self.stance.velocity), "stop"
        )

    def coast(
        self, until: float, goal: complex, purpose: Purpose, miss: Miss | None = None
    ) -> None:
        """Join spans without a swing until the time is filled."""
        begun = self.time
        while (seconds := until - self.time) > 1e-6:
            if seconds < _SHORTEST_SPAN and self.clip.latest - self._clip_time > seconds:
                self._carry_on(seconds, seconds, None)
                return
            ahead = miss and miss._replace(seconds=miss.seconds - (self.time - begun))
            filmed = not self.repertoire.stand_in
            span = self._coasting(seconds, goal, purpose, ahead)
            if filmed and purpose == "recover" and is_cycle(span.clip.take):
                self._run_toward(goal, seconds)
                return
            self.clip, self._clip_time, _ = span
            left = self.clip.latest - self._clip_time
            if left < SLOWEST_RATE * seconds:
                seconds = min(on_frame(left), on_frame(seconds - _SHORTEST_REMAINDER)) or seconds
            self._carry_on(min(left, seconds), seconds, goal if purpose == "recover" else None)
            purpose = "stop" if purpose == "chase" else purpose

    def _run_toward(self, goal: complex, seconds: float) -> None:
        """The body takes over a recovery from a clip. It starts late, and so gets only as far as a
        player can from the speed that the clip had."""
        way = self._on_court(goal) - self.position
        cycle, entry = recovery_run(way, complex(*self.stance.velocity), seconds)
        clip = measured_cycle(self._figure, self.end, cycle)
        target = self.position + clip.position_at(entry + seconds) - clip.position_at(entry)
        self._play(clip, entry, entry + seconds, seconds, self._on_court(target))

    def _stance(self, time: float, position: complex, rate: float) -> Stance:
        velocity, pose = (
            rate * self.clip.velocity_at(time),
            self.clip.pose_at(time),
        )
        return Stance(as_place(position), as_place(velocity), pose)

    def _coasting(
        self, seconds: float, goal: complex, purpose: Purpose, miss: Miss | None
    ) -> CoastingSpan:
        """From footage while that is playing and has a span that fits, and else from the body."""
        source = self.repertoire
        span = source.coasting.best(self.stance, seconds, goal, purpose, miss)
        astray = abs(goal - self.position - span.moved(seconds)) - source.limits.recovery_astray
        if purpose == "recover":
            astray -= source.limits.recovery_correction_speed * seconds
        fits = span.cost < _WORST_COASTING and (purpose != "recover" or astray < 0)
        if fits or source is self.body:
            return span
        return self.body.coasting.best(self.stance, seconds, goal, purpose, miss)

    def _recovers_astray(self, recorded: float, seconds: float, goal: complex) -> bool:
        """A thin library may have the swing only with a recovery that leaves the court open."""
        miss = abs(goal - self._arrival(recorded, seconds, goal))
        in_time = min(seconds, recorded) >= _SWING_DONE + _SHORTEST_RECOVERY
        return in_time and miss > self.repertoire.limits.recovery_astray

    def _carry_on(self, recorded: float, seconds: float, goal: complex | None) -> None:
        """Play on in the current clip: `recorded` seconds of it, in `seconds`."""
        target = self._arrival(recorded, seconds, goal)
        self._play(self.clip, self._clip_time, self._clip_time + recorded, seconds, target)

    def _arrival(self, recorded: float, seconds: float, goal: complex | None) -> complex:
        """Where playing on leads, bent toward the goal by no more than looks natural."""
        limits = self.repertoire.limits
        moved = self.clip.position_at(self._clip_time + recorded) - self.clip.position_at(
            self._clip_time
        )
        target = self.position + moved
        if goal is not None:
            most = (
                limits.recovery_correction_speed * seconds
                + limits.recovery_correction_share * abs(moved)
            )
            target += (goal - target) * min(most / max(abs(goal - target), 1e-6), 1)
        return self._on_court(target)

    def _on_court(self, place: complex) -> complex:
        back = -facing(self.end)
        depth = min(max(back * place.imag, _CLOSEST_TO_NET), RUN_BACK)
        return complex(min(max(place.real, -RUN_SIDE), RUN_SIDE), back * depth)

    def _idle(self, stretches: list[SequenceSpan], frames: int) -> None:
        """They take this many frames in all: the longest is slowed by what is missing."""
        lengths = [each.last - each.first for each in stretches]
        lengths[lengths.index(max(lengths))] += frames - sum(lengths)
        for (reel, first, last, _), length in zip(stretches, lengths, strict=True):
            target = self._on_court(complex(self.position + reel.path[last] - reel.path[first]))
            self._add(reel.take, reel.time(first), reel.time(last), length / FRAME_RATE, target)

    def _play(
        self, clip: Cycle, first: float, last: float, seconds: float, target: complex
    ) -> None:
        if seconds < 1e-6:
            return
        self._add(clip.take, clip.start + first, clip.start + last, seconds, target)
        self.clip, self._clip_time, self._rate = clip, last, (last - first) / seconds

    def _add(self, take: str, first: float, last: float, seconds: float, target: complex) -> None:
        target = _to_millimetres(target)
        self.moves.append(
            Move(
                take=take,
                start=round(self.time, 3),
                stop=round(self.time + seconds, 3),
                take_start=round(first, 3),
                take_stop=round(last, 3),
                origin=as_place(_to_millimetres(self.position)),
                target=as_place(target),
            )
        )
        self.time, self.position = self.moves[-1].stop, target


def _to_millimetres(place: complex) -> complex:
    return complex(round(place.real, 3), round(place.imag, 3))

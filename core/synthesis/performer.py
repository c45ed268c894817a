"""One player's motion through a point, built up move by move (Vid2Player sections 7.1 and 7.2)."""

import math
from collections import Counter

import numpy as np

from core.arrays import Array
from core.library.clip import Clip
from core.synthesis.coasting import FOLLOW_THROUGH, Miss, Purpose
from core.synthesis.repertoire import Repertoire
from core.synthesis.search import Choice
from core.synthesis.stance import Stance, stance_in
from core.synthesis.tuning import tuning
from core.tennis.court import RUN_BACK, RUN_SIDE, End, facing
from core.tennis.point import Move, on_frame

_CLOSEST_TO_NET = 1.0
_SWING_DONE = on_frame(FOLLOW_THROUGH)
_SLOWEST_STOP = 0.7
"""Playback rate down to which a clip is stretched rather than joined to another."""


class Performer:
    def __init__(self, end: End, repertoire: Repertoire) -> None:
        self.end = end
        self.repertoire = repertoire
        self.moves: list[Move] = []
        self.used: Counter[str] = Counter()
        self.time = 0.0
        self.position: Array = np.zeros(2)
        self._clip: Clip | None = None
        self._clip_time = 0.0
        self._rate = 1.0

    @property
    def stance(self) -> Stance:
        assert self._clip
        take_time = self._clip.start + self._clip_time
        return stance_in(self._clip.take, self.end, take_time, self.position, self._rate)

    def lead_in(self, clip: Clip, until: float, start: float, stop: float, arrive: Array) -> None:
        """Open a scene with the part of a clip before `until`, so as to be at `arrive` by
        `stop`."""
        seconds = stop - start
        recorded = min(until - clip.earliest, seconds)
        self.time = start
        self.position = arrive - clip.position_at(until) + clip.position_at(until - recorded)
        # Too short a lead-in opens on a held frame, under the fade, instead of in slow motion.
        if (held := on_frame(seconds - recorded / _SLOWEST_STOP)) > 0:
            self._play(clip, until - recorded, until - recorded, held, self.position)
        if stop - self.time > 1e-6:
            self._play(clip, until - recorded, until, stop - self.time, arrive)

    def rewind(self, start: float) -> None:
        """Forget the moves from a time on, to open the scene again another way."""
        self.moves = [move for move in self.moves if move.start < start - 1e-6]

    def react(self, choice: Choice) -> None:
        """Equation 3: play the reaction phase, ending where the racket meets the ball."""
        assert choice.clip.contact_time is not None
        self.used[choice.clip.id] += 1
        self._play(
            choice.clip,
            choice.entry_time,
            choice.clip.contact_time,
            choice.reaction_seconds,
            choice.position,
        )

    def recover(self, until: float, goal: Array) -> None:
        """Equations 4 and 5, now that the opponent's contact time is known."""
        clip, limits = self._clip, tuning().limits
        assert clip
        seconds, left = until - self.time, clip.latest - self._clip_time
        # Fit the clip's own ready moment to the opponent's hit, as far as its rate allows.
        own = seconds if clip.ends_point else clip.duration - self._clip_time
        rate = min(max(own / seconds, limits.slowest_rate + 0.05), limits.fastest_rate - 0.05)
        if left / seconds < _SLOWEST_STOP:
            self._carry_on(left, on_frame(left / rate), goal)
            self.coast(until, goal, "recover")
        elif self._another_recovers_better(min(rate * seconds, left), seconds, goal):
            self._carry_on(_SWING_DONE, _SWING_DONE, goal)
            self.coast(until, goal, "recover")
        else:
            self._carry_on(min(rate * seconds, left), seconds, goal)

    def stop_playing(self, until: float) -> None:
        """After a point's last shot: finish the swing, then wind down as a finished point does."""
        clip = self._clip
        assert clip
        left = clip.latest - self._clip_time
        seconds = min(left if clip.ends_point else FOLLOW_THROUGH + 0.2, left, until - self.time)
        if clip.ends_point and left >= _SLOWEST_STOP * (until - self.time):
            self._carry_on(seconds, until - self.time, None)
            return
        self._carry_on(seconds, on_frame(seconds), None)
        self.coast(until, self.position + 0.4 * self.stance.velocity, "stop")

    def coast(self, until: float, goal: Array, purpose: Purpose, miss: Miss | None = None) -> None:
        """Join stretches without a swing until the time is filled."""
        begun = self.time
        while (seconds := until - self.time) > 1e-6:
            assert self._clip
            if seconds < 0.2 and self._clip.latest - self._clip_time > seconds:
                self._carry_on(seconds, seconds, None)
                return
            ahead = miss and Miss(miss.place, miss.seconds - (self.time - begun), miss.margin)
            stretch = self.repertoire.coasting.best(self.stance, seconds, goal, purpose, ahead)
            self._clip, self._clip_time = stretch.clip, stretch.entry_time
            left = stretch.clip.latest - stretch.entry_time
            if left < _SLOWEST_STOP * seconds:
                seconds = min(on_frame(left), on_frame(seconds - 0.3)) or seconds
            self._carry_on(min(left, seconds), seconds, goal if purpose == "recover" else None)
            purpose = "stop" if purpose == "chase" else purpose

    def _another_recovers_better(self, recorded: float, seconds: float, goal: Array) -> bool:
        """A thin library may have the swing only with a recovery that leaves the court open."""
        clip, astray = self._clip, tuning().limits.recovery_astray
        assert clip
        own_miss = math.hypot(*(goal - self._arrival(recorded, seconds, goal)))
        if own_miss < astray or min(seconds, recorded) < _SWING_DONE + 0.4:
            return False
        swung = self._arrival(_SWING_DONE, _SWING_DONE, goal)
        stance = stance_in(clip.take, self.end, clip.start + self._clip_time + _SWING_DONE, swung)
        other = self.repertoire.coasting.best(stance, seconds - _SWING_DONE, goal, "recover", None)
        stop = min(other.entry_time + seconds - _SWING_DONE, other.clip.latest)
        moved = other.clip.position_at(stop) - other.clip.position_at(other.entry_time)
        return math.hypot(*(goal - swung - moved)) < own_miss - 0.3

    def _carry_on(self, recorded: float, seconds: float, goal: Array | None) -> None:
        """Play on in the current clip: `recorded` seconds of it, in `seconds`."""
        assert self._clip
        target = self._arrival(recorded, seconds, goal)
        self._play(self._clip, self._clip_time, self._clip_time + recorded, seconds, target)

    def _arrival(self, recorded: float, seconds: float, goal: Array | None) -> Array:
        """Where playing on leads, bent toward the goal by no more than looks natural."""
        clip, limits = self._clip, tuning().limits
        assert clip
        here, there = clip.position_at(self._clip_time + np.array([0, recorded]))
        target = self.position + there - here
        if goal is not None:
            error = goal - target
            most = limits.recovery_correction_speed * seconds
            most += limits.recovery_correction_share * math.hypot(*(there - here))
            target += error * min(most / max(math.hypot(*error), 1e-6), 1)
        back = -facing(self.end)
        depth = min(max(back * target[1], _CLOSEST_TO_NET), RUN_BACK)
        return np.array([min(max(target[0], -RUN_SIDE), RUN_SIDE), back * depth])

    def _play(self, clip: Clip, first: float, last: float, seconds: float, target: Array) -> None:
        self.moves.append(
            Move(
                take=clip.take.id,
                start=round(self.time, 3),
                stop=round(self.time + seconds, 3),
                take_start=round(clip.start + first, 3),
                take_stop=round(clip.start + last, 3),
                origin=self.position.round(3).tolist(),
                target=target.round(3).tolist(),
            )
        )
        self.time, self.position = round(self.time + seconds, 3), target
        self._clip, self._clip_time, self._rate = clip, last, (last - first) / seconds

"""Asks of a take's spots: if this player hit the ball now, which flight would explain them?"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.capture.annotation.arcs import find_arcs, fixed_view, lone_moving_share, steadied_spots
from core.capture.annotation.trace import (
    SECONDS,
    Expected,
    Fit,
    attach,
    fit_arc,
    follow,
    pixel_at,
    place_at,
)
from core.library.take import Take
from core.tennis.court import BASELINE, NET_CENTRE_HEIGHT, End, Surface, facing
from core.tennis.flight import BOUNCE, SURFACE_SPEED_PER_RPM
from core.tennis.flight_fit import Landing
from core.tennis.launch import launch
from core.world.ballistics import GRAVITY

_LOOSE_SPOT = 0.35
"""The weight of a spot that is on no arc."""
_FRAMES_A_SECOND = 25
"""Evidence is counted as at this rate, so that faster footage does not seem surer."""
_BEFORE_ARC, _WITHIN_ARC = 0.72, 0.3
"""Seconds from an arc's start in which its contact may lie."""
_FEWEST_SPOTS = 4
_SLOWEST_PX = 45.0
_WORSE_THAN_BEST = 4.0
_PROBE_EVERY = 4
_SERVE_FROM_NET = 11.4
_SURE_TOSS = 9.0
_UNSEEN_FALL = 0.3
_AT_THE_NET, _NEAR_THE_CORD = 2.5, 0.3
"""Metres, allowing for how badly one camera sees depth."""
_DEPTH_SPREAD = {"near": 0.45, "far": 0.9}
_NO_REPLY = np.zeros(7)


class Trace(NamedTuple):
    """One way to have hit the ball."""

    time: float
    fit: Fit
    seconds: Array
    """When each of the fit's spots is seen, since the contact."""
    evidence: Array
    """Log odds up to and including each of those."""

    @property
    def score(self) -> float:
        return float(self.evidence[-1])

    def landing(self, before: float) -> Landing | None:
        """None if the ball is not seen to get there by that time."""
        x, y, seconds, clearance = self.fit.events[:4].tolist()
        after = self.seconds[-1] - seconds
        if self.time + seconds >= before or after < (-_UNSEEN_FALL if clearance > 0.1 else 0.1):
            return None
        return Landing(x, y, seconds, float(self.fit.values[6]) / SURFACE_SPEED_PER_RPM)

    def drop_from_net(self, before: float) -> Landing | None:
        """Where and when a ball that is last seen low at the net falls to the ground, if the
        scene lasts until then."""
        seconds = float(self.seconds[-1])
        x, y, z = place_at(self.fit.path, seconds)
        seconds += math.sqrt(2 * min(z, NET_CENTRE_HEIGHT) / GRAVITY)
        if (
            abs(y) > _AT_THE_NET
            or self.fit.events[3] > _NEAR_THE_CORD
            or self.time + seconds > before
        ):
            return None
        return Landing(x, 0.0, seconds, 0.0)

    def score_until(self, seconds: float) -> float:
        count = int(np.searchsorted(self.seconds, seconds))
        return float(self.evidence[count - 1]) if count else -self.fit.oddness


class Tracer:
    """Fits flights to the ball spots of one take, which it holds in the pixels of one fixed
    view."""

    def __init__(self, take: Take, surface: Surface) -> None:
        self._take, self._bounce = take, BOUNCE[surface]
        self.view = fixed_view(take)
        spots = steadied_spots(take, self.view)
        self._all_arcs = find_arcs(spots)
        weights, self._arcs = _LOOSE_SPOT * spots.weight, []
        for arc, share in zip(
            self._all_arcs, lone_moving_share(take, spots, self._all_arcs), strict=True
        ):
            weights[arc] = share * spots.weight[arc]
            if share > 0.3 and _speed(spots.time[arc], spots.pixel[arc]) > _SLOWEST_PX:
                self._arcs.append(arc)
        self.spots = spots._replace(
            weight=weights * min(_FRAMES_A_SECOND * float(np.median(np.diff(take.times))), 1.2)
        )
        self._starts = np.array([spots.time[arc[0]] for arc in self._arcs])

    def hypotheses(self, end: End, overarm: bool, possible: Array) -> dict[int, Trace]:
        """The best trace from each frame that has one, among the `possible` (bool) frames."""
        times, best = self._take.times, dict[int, Trace]()
        explained = np.zeros(len(self.spots.time), bool)
        for arc in sorted(self._arcs, key=lambda arc: -self.spots.weight[arc].sum()):
            start = self.spots.time[arc[0]]
            frames = np.arange(*np.searchsorted(times, (start - _BEFORE_ARC, start + _WITHIN_ARC)))
            if explained[arc].mean() > 0.8:
                continue
            for frame, trace in self._from_arc(
                end, overarm, arc, frames[possible[frames]].tolist()
            ):
                if frame not in best or trace.score > best[frame].score:
                    best[frame] = trace
                explained[trace.fit.spots] |= trace.score > 2 * _WORSE_THAN_BEST
        return best

    def trace(
        self, end: End, time: float, overarm: bool, reply: tuple[float, Array] | None = None
    ) -> Trace | None:
        """Of a known hit. `reply` is the time and the place (3,) of the next contact."""
        meeting = _NO_REPLY
        if reply:
            meeting = np.array(
                [
                    reply[0] - time,
                    *reply[1],
                    0.35,
                    0.3 + _DEPTH_SPREAD["near" if end == "far" else "far"],
                    0.35,
                ]
            )
        expected, until = (
            self._expected(end, time, overarm)._replace(reply=meeting),
            meeting[0] or SECONDS,
        )
        traces = []
        for index in np.flatnonzero(
            (self._starts > time - 2 * _WITHIN_ARC) & (self._starts < time + min(until, 1.2))
        ):
            arc = self._arcs[index][self.spots.time[self._arcs[index]] < time + until]
            fit = self._fitted(expected._replace(reply=_NO_REPLY), arc, time)
            if fit and _score(fit) > -_WORSE_THAN_BEST:
                traces.append(self._followed(fit._replace(oddness=np.inf), expected, time, until))
        return max(
            (trace for trace in traces if trace and trace.score > 0),
            key=lambda trace: trace.score,
            default=None,
        )

    def tosses(self, end: End) -> Array:
        """Log odds for each frame that a tossed ball has just fallen to the racket."""
        times, odds = self._take.times, np.zeros(len(self._take.times))
        for arc in self._all_arcs:
            seen = self.spots.time[arc]
            x, y = self._take.position_at(end, seen[-1]).tolist()
            places = self.view.to_upright_plane(
                self.spots.pixel[arc], -_SERVE_FROM_NET * facing(end)
            )
            (_, drift, across), (bend, falling, height) = np.polyfit(
                seen - seen[-1], places[:, ::2], 2
            ).T
            if (
                is_at_baseline(y)
                and abs(across - x) < 1
                and abs(drift) < 1.5
                and -7.5 < bend < -2.5
                and falling < 0.5
                and 2.2 < height < 4.2
            ):
                late = np.maximum(times - seen[-1] - 0.04, 1.5 * (seen[-1] - times))
                lower = height + falling * late + bend * late**2
                misses = (
                    np.maximum(late - 0.03, 0) / 0.12,
                    np.maximum(np.abs(lower - 2.85) - 0.3, 0) / 0.3,
                )
                odds = np.maximum(
                    odds,
                    min(0.8 * len(arc), _SURE_TOSS)
                    * np.exp(-0.5 * (misses[0] ** 2 + misses[1] ** 2)),
                )
        return odds

    def _from_arc(
        self, end: End, overarm: bool, arc: Array, frames: list[int]
    ) -> Iterator[tuple[int, Trace]]:
        """A few frames are tried first, and the rest only beside those that come near."""
        fits: dict[int, tuple[Expected, Fit]] = {}

        def attempt(chosen: list[int]) -> list[int]:
            for frame in chosen:
                time = float(self._take.times[frame])
                expected = self._expected(end, time, overarm)
                if frame not in fits and (fit := self._fitted(expected, arc, time)):
                    fits[frame] = expected, fit
            least = max([0.0, *(_score(fit) for _, fit in fits.values())]) - _WORSE_THAN_BEST
            return [frame for frame, (_, fit) in fits.items() if _score(fit) > least]

        near = attempt(frames[1::_PROBE_EVERY] or frames)
        for frame in attempt(
            [frame for frame in frames if any(abs(frame - other) < _PROBE_EVERY for other in near)]
        ):
            time = float(self._take.times[frame])
            if _score(fits[frame][1]) > -1 and (
                trace := self._followed(fits[frame][1], fits[frame][0], time, SECONDS)
            ):
                yield frame, trace

    def _fitted(self, expected: Expected, arc: Array, time: float) -> Fit | None:
        arc = arc[self.spots.time[arc] > time + 0.01]
        if len(arc) < _FEWEST_SPOTS:
            return None
        start, (x, y, z) = expected.usual.copy(), expected.usual[:3].tolist()
        seconds = max(float(self.spots.time[arc[-1]]) - time + 0.1, 0.9 if z < 2 else 0.5)
        start[3:6] = launch(
            (x, y, z), (0.0, -np.sign(y) * expected.depth[0]), min(seconds, 3.0), 1000.0
        )
        return fit_arc(start, expected, self.spots, arc, time, self.view.matrix)

    def _followed(self, fit: Fit, expected: Expected, time: float, until: float) -> Trace | None:
        fit = follow(fit, expected, self.spots, time, self.view.matrix, until)
        if len(fit.spots) < _FEWEST_SPOTS:
            return None
        view = self.view.matrix
        for index in range(*np.searchsorted(self._starts, (time, time + until))):
            arc = self._arcs[index]
            arc = arc[self.spots.time[arc] < time + until]
            if len(arc) >= _FEWEST_SPOTS and self._may_go_on(fit, arc, time):
                longer = attach(fit, arc, expected, self.spots, time, view)
                if _score(longer) > _score(fit) + 1:
                    fit = follow(longer, expected, self.spots, time, view, until)
        return Trace(
            time, fit, self.spots.time[fit.spots] - time, np.cumsum(fit.gains) - fit.oddness
        )

    def _may_go_on(self, fit: Fit, arc: Array, time: float) -> bool:
        """After a bounce that came otherwise than foreseen, or after a lob has been out of the
        picture."""
        last, first = (
            float(self.spots.time[fit.spots[-1]]) - time,
            float(self.spots.time[arc[0]]) - time,
        )
        if (
            first < last - 0.1
            or self.spots.time[arc[-1]] - time < last + 0.1
            or last > fit.events[2] + 0.2
        ):
            return False
        lobbed = pixel_at(fit.path, last + 0.3, self.view.matrix)[1] < 0
        miss = math.dist(pixel_at(fit.path, first, self.view.matrix), self.spots.pixel[arc[0]])
        return (lobbed or first - last < _BEFORE_ARC) and miss < 70 + 170 * (first - last)

    def _expected(self, end: End, time: float, overarm: bool) -> Expected:
        x, y = self._take.tracks[end].position[self._take.frame_at(time)].tolist()
        toward, serves = facing(end), overarm and is_at_baseline(y)
        # Each value's usual size and spread: see annotation.trace.
        contact = [(x, 0.95), (y + 0.4 * toward, _DEPTH_SPREAD[end]), (1.1, 0.45)]
        if overarm:
            contact = [
                (x, 0.35),
                (-_SERVE_FROM_NET * toward, 0.4) if serves else contact[1],
                (2.8, 0.2),
            ]
        velocity = [(0, 30), (toward * (44 if serves else 27), 13), (0, 30)]
        usual, spread = np.array(
            [
                *contact,
                *velocity,
                (4, 6),
                (0, 2.2 if overarm else 0.9),
                (1, 0.13),
                (1, 0.09),
                (0, 0.05),
            ]
        ).T.copy()
        return Expected(
            usual, spread, (5.6, 1.1) if serves else (8.4, 3.0), self._bounce, _NO_REPLY
        )


def is_at_baseline(y: float) -> bool:
    """Where a server can be. A jump makes the far one seem further back."""
    return BASELINE - 2 < abs(y) < BASELINE + 3.5


def _score(fit: Fit) -> float:
    return float(fit.gains.sum()) - fit.oddness


def _speed(times: Array, pixels: Array) -> float:
    return float(np.linalg.norm(np.diff(pixels, axis=0), axis=1).sum() / (times[-1] - times[0]))

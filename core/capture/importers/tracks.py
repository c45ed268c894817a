"""Turns one rally's tracked points into rows of the shot table, and drops what cannot be true."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from core.library.shot_table import ShotRecord
from core.tennis import court
from core.tennis.flight import mean_ground_speed
from core.tennis.track_fit import FlightPrior, TrackFit, fit_track

Point3 = tuple[float, float, float]

_DRIVE = FlightPrior(2200, 1100)
_SLICE = FlightPrior(-1400, 700)
_OUT_OF_THE_AIR = FlightPrior(-500, 1000)
_SLICE_ODDS = 4.0
"""How much better, in squared misfit, underspin must fit to be believed."""
_SERVE_SPIN = {1: 700, 2: 2000}
_RADAR_ERROR_KMH = 4.0
_WORST_FIT = 5.0
_SPEEDS_KMH = (25, 260)
_ON_GROUND = 0.25
_REPEATED_WITHIN = 1.0


@dataclass
class Strike:
    """One shot's points, in court space as the file has it."""

    hit: Point3 | None = None
    before: list[Point3] = field(default_factory=list)
    net: Point3 | None = None
    bounce: Point3 | None = None
    after: list[Point3] = field(default_factory=list)

    def add(self, kind: str, point: Point3) -> None:
        if kind == "hit":
            self.hit = self.hit or point
        elif kind == "bounce" and self.bounce is None:
            self.bounce = point
        elif kind == "net":
            self.net = point
        elif kind == "peak":
            (self.before if self.bounce is None else self.after).append(point)


def is_possible(kind: str, point: Point3) -> bool:
    x, y, z = point
    highest = {"bounce": _ON_GROUND, "hit": 3.8}.get(kind, 20)
    return abs(x) < 14 and abs(y) < 23 and -0.1 < z < highest


def without_repeats(strikes: list[Strike], outliers: Counter[str]) -> list[Strike]:
    """The hits that alternate between the ends. Of a hit recorded twice, the later one stays."""
    kept: list[Strike] = []
    for strike in strikes:
        if strike.hit is None:
            break
        previous = kept[-1].hit if kept else None
        if previous and previous[1] * strike.hit[1] >= 0:
            if math.dist(previous, strike.hit) > _REPEATED_WITHIN:
                break
            kept.pop()
        kept.append(strike)
    outliers["hits repeated or out of turn"] += sum(bool(s.hit) for s in strikes) - len(kept)
    return kept


def measure(shot: ShotRecord, strikes: list[Strike], index: int, outliers: Counter[str]) -> None:
    """Fill in a record from the strike at `index`. It may hold the radar's speed already."""
    strike = strikes[index]
    assert strike.hit
    turn = -math.copysign(1, strike.hit[1])
    shot.contact_x, shot.contact_y, shot.contact_z = _turned(strike.hit, turn)
    if index and (incoming := strikes[index - 1]).hit:
        shot.incoming_start_x, shot.incoming_start_y, _ = _turned(incoming.hit, turn)
        if incoming.bounce and incoming.bounce[1] * turn < 0:
            shot.incoming_bounce_x, shot.incoming_bounce_y, _ = _turned(incoming.bounce, turn)
    shot.netted = False
    if not strike.bounce or strike.bounce[1] * turn <= 0:
        too_low = strike.net and strike.net[2] < court.net_height(strike.net[0]) + 0.05
        shot.netted = index == len(strikes) - 1 and bool(too_low or strike.bounce)
        return
    shot.bounce_x, shot.bounce_y, _ = _turned(strike.bounce, turn)
    reply = strikes[index + 1].hit if index + 1 < len(strikes) else None
    length = math.dist(strike.hit[:2], strike.bounce[:2])
    fit = _best_fit(shot, strike, reply, volleyed=index > 0 and not strikes[index - 1].bounce)
    if fit.misfit < _WORST_FIT and _SPEEDS_KMH[0] < fit.speed_kmh < _SPEEDS_KMH[1]:
        shot.spin_rpm, shot.ground_speed = fit.spin_rpm, length / fit.seconds
        shot.speed_kmh = shot.speed_kmh if shot.speed_kmh > 0 else fit.speed_kmh
    else:
        outliers["flights that no ball could fly"] += 1
        shot.ground_speed = mean_ground_speed(shot.speed_kmh / 3.6, length)


def _turned(point: Point3, turn: float) -> Point3:
    return point[0] * turn, point[1] * turn, point[2]


def _best_fit(
    shot: ShotRecord, strike: Strike, reply: Point3 | None, *, volleyed: bool
) -> TrackFit:
    hit, bounce = strike.hit, strike.bounce
    assert hit and bounce

    def ordered(points: list[Point3 | None], start: float, stop: float) -> list[Point3]:
        away = {math.dist(hit[:2], point[:2]): point for point in points if point}
        return [away[distance] for distance in sorted(away) if start < distance < stop]

    length = math.dist(hit[:2], bounce[:2])
    before = ordered([*strike.before, strike.net], 0.3, length - 0.3)
    after = ordered([*strike.after[:1], reply], length + 0.3, length + 14)
    if not before:
        return TrackFit(0, 0, 0, math.inf)
    points = np.array(hit), np.array(before), np.array(bounce), np.reshape(after, (-1, 3))
    if shot.stroke == "serve":
        radar = (shot.speed_kmh, _RADAR_ERROR_KMH) if shot.speed_kmh > 0 else (165, 30)
        return fit_track(
            *points, FlightPrior(_SERVE_SPIN[shot.serve_number], 900, *radar), shot.surface
        )
    if volleyed:
        return fit_track(*points, _OUT_OF_THE_AIR, shot.surface)
    drive, cut = (fit_track(*points, belief, shot.surface) for belief in (_DRIVE, _SLICE))
    return cut if cut.misfit**2 + _SLICE_ODDS < drive.misfit**2 else drive

"""Sums a player's recorded shots up into the values of a profile."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from core.analysis.figures import FEWEST, Figures
from core.base.arrays import Array
from core.library.shot_table import ShotRecord
from core.players.behavior.state import THIRD
from core.tennis import court
from core.tennis.court import Surface
from core.tennis.strokes import Hand

_CONTACT_TO_RECOVERY = 0.25
"""Metres from the median contact in a rally to where players wait, in simulation."""
_RUN_AROUND = 2.0
"""Metres off centre beyond which a ball is taken to be hit with the wing on that side."""
_NEAREST_RETURN, _DEEPEST_RETURN = -1.5, 4
"""Metres behind the baseline: just inside what a profile allows."""
_SPEED_PERCENTILES = [2, 16, 84, 98]
"""The outer two clip tracking errors, and the inner two are one deviation from the mean."""
_WIDEST_SPREAD_KMH = 30
"""A larger deviation is taken for tracking noise."""
_DEEPEST_GOOD_BALL = court.BASELINE + court.BALL_RADIUS
_PLACED_FOR_LANES = 10
"""Multiples of FEWEST. With fewer placed shots, directions are taken from the charts."""


class Measured(NamedTuple):
    """A profile's value as the data has it, and the number of shots behind it."""

    value: float | list[float]
    shots: float

    @classmethod
    def share(cls, some: float, of: float) -> "Measured":
        return cls(min(max(some / of, 0), 1) if of > 0 else math.nan, of)

    @classmethod
    def shares(cls, counts: Sequence[float]) -> "Measured":
        return cls([count / (sum(counts) or math.nan) for count in counts], sum(counts))


Measurements: TypeAlias = dict[str, Measured]
"""By a profile's dotted key."""
NET_SHOTS, LOBS = "net_shots", "lobs"
"""Not a profile's keys: volleys and overheads, and lobs, as shares of the shots after the
return."""


def fullest(*sources: Measurements) -> Measurements:
    """Each value from the source with the most shots, if that has enough. Sources overlap, so
    their shots cannot be added up."""
    pairs = [pair for source in sources for pair in source.items()]
    known = [p for p in pairs if p[1].shots >= FEWEST and np.isfinite(p[1].value).all()]
    return dict(sorted(known, key=lambda pair: pair[1].shots))


class Summary:
    """One player's shots, or a whole tour's."""

    def __init__(self, shots: Sequence[ShotRecord], hands: dict[str, Hand]) -> None:
        self._figures = Figures(shots)
        self._column = column = self._figures.column
        lefties = [player for player, hand in hands.items() if hand == "left"]
        self._left = np.isin(column["player"], lefties)
        self._against_left = np.isin(column["opponent"], lefties)
        self._forehand_x = np.where(self._left, -1, 1) * column["contact_x"]
        self._deuce = np.array([shot.from_deuce_court for shot in shots], bool)
        self._kinds = {"returns": self._figures.returns, "rally": self._figures.rally}

    def style(self) -> Measurements:
        """What holds on every surface."""
        values = self._strokes() | self._net_play(self._figures.rally | self._figures.serves)
        for number, name in ((1, "serve.first"), (2, "serve.second")):
            values |= self._serve(number, name)
        for name, among in self._kinds.items():
            values |= self._hitting(name, among)
        side = np.where(self._left, 1, -1) * self._column["recovery_x"]
        return values | {"movement.recovery_shade": _of(np.median, side[self._figures.rally])}

    def on(self, surface: Surface) -> Measurements:
        """What differs between surfaces."""
        figures, here = self._figures, self._column["surface"] == surface
        behind = -self._column["contact_y"] - court.BASELINE
        waits = behind.clip(_NEAREST_RETURN, _DEEPEST_RETURN)
        first, second = (
            _of(np.median, waits[here & figures.returns & (self._column["serve_number"] == n)])
            for n in (1, 2)
        )
        recoveries = -self._column["recovery_y"][here & figures.rally] - court.BASELINE
        recovery = _of(np.median, recoveries)
        if recovery.shots < FEWEST:
            recovery = _of(
                np.median, behind[here & (self._column["number"] > 3)] + _CONTACT_TO_RECOVERY
            )
        landed = np.where(figures.good, self._column["bounce_y"], np.nan)
        return {
            "serve.first.speed_kmh": self._speed(here & figures.serves_number(1)),
            "serve.second.speed_kmh": self._speed(here & figures.serves_number(2)),
            "movement.return_depth": Measured(np.hstack([first[0], second[0]]).tolist(), second[1]),
            "movement.recovery_depth": recovery,
        } | {
            f"{name}.depth": _of(np.median, landed[here & among & (landed < _DEEPEST_GOOD_BALL)])
            for name, among in self._kinds.items()
        }

    def touch_on(self, surface: Surface) -> Measurements:
        """Net play and drop shots. It takes a whole tour's shots to tell them by surface."""
        here = self._column["surface"] == surface
        return self._net_play(here) | {"rally.drop_shot": self._drops(here & self._figures.rally)}

    def _speed(self, among: Array) -> Measured:
        def mean_and_deviation(speeds: Array) -> list[float]:
            least, low, high, most = np.percentile(speeds, _SPEED_PERCENTILES)
            return [speeds.clip(least, most).mean(), min((high - low) / 2, _WIDEST_SPREAD_KMH)]

        return _of(mean_and_deviation, self._column["speed_kmh"][among & ~self._figures.missed])

    def _serve(self, number: int, name: str) -> Measurements:
        serves = self._figures.serves_number(number)
        across = np.abs(self._column["bounce_x"])
        landed = np.where(self._figures.missed, np.nan, across)
        inside = np.minimum(landed, court.SINGLES_SIDELINE - landed)
        values = {
            f"{name}.speed_kmh": self._speed(serves),
            f"{name}.spin_rpm": _of(np.median, self._column["spin_rpm"][serves]),
            f"{name}.margin": _of(np.mean, inside[serves & (inside < THIRD)]),
        }
        direction = np.where(
            np.isfinite(across), 2 - np.minimum(across // THIRD, 2), self._column["direction"]
        )
        for against, opponents in self._opponents().items():
            for side, served in (("deuce", self._deuce), ("ad", ~self._deuce)):
                values[f"{name}.{against}.{side}"] = _shares(direction[serves & opponents & served])
        return values

    def _opponents(self) -> dict[str, Array]:
        """A tour's tables are a right-hander's, so its left-handers stay out of them."""
        own = self._left if self._left.all() else ~self._left
        return {
            "against_right": own & ~self._against_left,
            "against_left": own & self._against_left,
        }

    def _hitting(self, name: str, among: Array) -> Measurements:
        column, stroke = self._column, self._column["stroke"]
        x = np.where(self._figures.good, column["bounce_x"], np.nan)
        values = {
            f"{name}.width": _of(np.median, np.abs(x[among & (np.abs(x) > THIRD)])),
            f"{name}.drop_shot": self._drops(among),
        }
        special = (column["drop_shot"] == 1) | (column["kind"] == "lob")
        for wing in ("forehand", "backhand"):
            plain = among & np.isin(stroke, (wing, f"{wing}_slice")) & ~special
            values[f"{name}.{wing}_slice"] = _of(np.mean, stroke[plain] != wing)
        start, target = _lanes(self._forehand_x), _lanes(x)
        if np.isfinite(start + target).sum() < _PLACED_FOR_LANES * FEWEST:
            start = np.where(self._left, 2 - column["from_lane"], column["from_lane"])
            target = column["direction"]
        target = np.where(self._against_left, 2 - target, target)
        for against, opponents in self._opponents().items():
            for lane, side in enumerate(
                ("from_backhand_side", "from_centre", "from_forehand_side")
            ):
                chosen = among & opponents & (start == lane)
                values[f"{name}.{against}.{side}"] = _shares(target[chosen])
        return values

    def _drops(self, among: Array) -> Measured:
        volleyed = np.char.endswith(self._column["stroke"], "volley")
        return _of(np.mean, self._column["drop_shot"][among & ~volleyed])

    def _strokes(self) -> Measurements:
        spin, rally = self._column["spin_rpm"], self._figures.rally
        drives = rally & (spin > 0) & (self._column["contact_y"] < -court.SERVICE_LINE - 3)
        forehands, backhands = (
            drives & (self._forehand_x > -1),
            drives & (self._forehand_x < -_RUN_AROUND),
        )
        return {
            "speed_kmh.forehand": self._speed(forehands),
            "speed_kmh.backhand": self._speed(backhands),
            "spin_rpm.forehand": _of(np.median, spin[forehands]),
            "spin_rpm.backhand": _of(np.median, spin[backhands]),
        }

    def _net_play(self, among: Array) -> Measurements:
        column, figures = self._column, self._figures
        charted = among & figures.rally & (column["kind"] != "")
        in_the_air = np.char.endswith(column["stroke"], "volley") | (column["stroke"] == "overhead")
        first, second = (among & figures.serves_number(n) & figures.good for n in (1, 2))
        return {
            "net.serve_and_volley": _of(np.mean, column["approach"][first]),
            "net.serve_and_volley_second": _of(np.mean, column["approach"][second]),
            NET_SHOTS: _of(np.mean, in_the_air[charted]),
            LOBS: _of(np.mean, column["kind"][charted] == "lob"),
        }


def _of(summary: Callable[[Array], Any], values: Array) -> Measured:
    known = values[np.isfinite(values)]
    return Measured(np.asarray(summary(known)).tolist() if len(known) else math.nan, len(known))


def _lanes(x: Array) -> Array:
    return np.where(np.isfinite(x), (x > -THIRD).astype(int) + (x > THIRD), np.nan)


def _shares(choices: Array) -> Measured:
    return Measured.shares(np.bincount(choices[np.isfinite(choices)].astype(int), None, 3).tolist())

"""Sums a player's recorded shots up into the values of a profile."""

import math
from collections.abc import Sequence

import numpy as np

from core.analysis.figures import FEWEST, Figures, Serving, mean, median, share
from core.base.arrays import Array
from core.base.settings import Values
from core.library.shot_table import ServeTotals, ShotRecord
from core.players.behavior.state import THIRD
from core.tennis import court
from core.tennis.court import Surface
from core.tennis.strokes import Hand

_PRIOR_SHOTS = 15
"""A table of directions leans on the tour's as if that were this many shots."""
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
_PLACED_FOR_LANES = 10
"""Multiples of FEWEST. With fewer placed shots, directions are taken from the charts."""


class Summary:
    """One player's shots, or a whole tour's. Values that the shots do not give are left out."""

    def __init__(
        self, shots: Sequence[ShotRecord], totals: Sequence[ServeTotals], hands: dict[str, Hand]
    ) -> None:
        self._shots, self._totals = shots, totals
        self._figures = Figures(shots)
        self._column = column = self._figures.column
        lefties = [player for player, hand in hands.items() if hand == "left"]
        self._left = np.isin(column["player"], lefties)
        self._against_left = np.isin(column["opponent"], lefties)
        self._forehand_x = np.where(self._left, -1, 1) * column["contact_x"]
        self._deuce = np.array([shot.from_deuce_court for shot in shots], bool)

    def style(self, usual: Values) -> Values:
        """What holds on every surface. `usual` has the values to lean on, such as the tour's."""
        values = self._strokes() | self._net_play()
        for number, name in ((1, "serve.first"), (2, "serve.second")):
            values |= self._serve(number, name, usual)
        for name, among in self._kinds().items():
            values |= self._hitting(name, among, usual)
        side = np.where(self._left, 1, -1) * self._column["recovery_x"]
        values["movement.recovery_shade"] = median(side[self._figures.rally])
        return _known(values)

    def on(self, surface: Surface) -> Values:
        """What differs between surfaces."""
        figures, here = self._figures, self._column["surface"] == surface
        serving = self.serving(surface)
        behind = -self._column["contact_y"] - court.BASELINE
        waits = [
            median(behind[here & figures.returns & (self._column["serve_number"] == n)])
            for n in (1, 2)
        ]
        recovery = median(-self._column["recovery_y"][here & figures.rally] - court.BASELINE)
        if math.isnan(recovery):
            recovery = median(behind[here & (self._column["number"] > 3)]) + _CONTACT_TO_RECOVERY
        return _known(
            {
                "serve.first.lands_in": serving.first_in,
                "serve.second.lands_in": 1
                - serving.double_faults / max(1 - serving.first_in, 0.01),
                "serve.first.speed_kmh": self._speed(here & figures.serves_number(1)),
                "serve.second.speed_kmh": self._speed(here & figures.serves_number(2)),
                "movement.return_depth": np.clip(waits, _NEAREST_RETURN, _DEEPEST_RETURN).tolist(),
                "movement.recovery_depth": recovery,
            }
            | {
                f"{name}.depth": figures.median_depth(here & among)
                for name, among in self._kinds().items()
            }
        )

    def serving(self, surface: Surface) -> Serving:
        """From the match totals, which cover whole careers, or else from the shots."""
        serving = Serving.of_totals([row for row in self._totals if row.surface == surface])
        if math.isnan(serving.won):
            return Figures([shot for shot in self._shots if shot.surface == surface]).serving()
        return serving

    def miss_shares(self, surface: Surface) -> dict[str, float]:
        """Footage is left out: highlights leave out the errors."""
        here = (self._column["surface"] == surface) & (self._column["deuce_court"] >= 0)
        return {
            name: self._figures.miss_share(here & among) for name, among in self._kinds().items()
        }

    def _kinds(self) -> dict[str, Array]:
        return {"returns": self._figures.returns, "rally": self._figures.rally}

    def _speed(self, among: Array) -> list[float]:
        speeds = self._column["speed_kmh"][among & ~self._figures.missed]
        speeds = speeds[np.isfinite(speeds)]
        if len(speeds) < FEWEST:
            return [math.nan]
        least, low, high, most = np.percentile(speeds, _SPEED_PERCENTILES)
        return [speeds.clip(least, most).mean(), min((high - low) / 2, _WIDEST_SPREAD_KMH)]

    def _serve(self, number: int, name: str, usual: Values) -> Values:
        serves = self._figures.serves_number(number)
        across = np.abs(self._column["bounce_x"])
        landed = np.where(self._figures.missed, np.nan, across)
        inside = np.minimum(landed, court.SINGLES_SIDELINE - landed)
        values: Values = {
            f"{name}.speed_kmh": self._speed(serves),
            f"{name}.spin_rpm": median(self._column["spin_rpm"][serves]),
            f"{name}.margin": mean(inside[serves & (inside < THIRD)]),
        }
        direction = np.where(
            np.isfinite(across), 2 - np.minimum(across // THIRD, 2), self._column["direction"]
        )
        for against, opponents in self._opponents().items():
            for side, served in (("deuce", self._deuce), ("ad", ~self._deuce)):
                key = f"{name}.{against}.{side}"
                values[key] = _shares(direction[serves & opponents & served], usual[key])
        return values

    def _opponents(self) -> dict[str, Array]:
        """A tour's tables are a right-hander's, so its left-handers stay out of them."""
        own = self._left if self._left.all() else ~self._left
        return {
            "against_right": own & ~self._against_left,
            "against_left": own & self._against_left,
        }

    def _hitting(self, name: str, among: Array, usual: Values) -> Values:
        column, stroke = self._column, self._column["stroke"]
        x = np.where(self._figures.good, column["bounce_x"], np.nan)
        values: Values = {
            f"{name}.width": median(np.abs(x[among & (np.abs(x) > THIRD)])),
            f"{name}.drop_shot": mean(column["drop_shot"][among]),
        }
        for wing in ("forehand", "backhand"):
            plain = among & np.isin(stroke, (wing, f"{wing}_slice")) & (column["drop_shot"] != 1)
            values[f"{name}.{wing}_slice"] = share(plain, stroke != wing)
        start, target = _lanes(self._forehand_x), _lanes(x)
        if np.isfinite(start + target).sum() < _PLACED_FOR_LANES * FEWEST:
            start = np.where(self._left, 2 - column["from_lane"], column["from_lane"])
            target = column["direction"]
        target = np.where(self._against_left, 2 - target, target)
        for against, opponents in self._opponents().items():
            for lane, side in enumerate(
                ("from_backhand_side", "from_centre", "from_forehand_side")
            ):
                key = f"{name}.{against}.{side}"
                values[key] = _shares(target[among & opponents & (start == lane)], usual[key])
        return values

    def _strokes(self) -> Values:
        spin, rally = self._column["spin_rpm"], self._figures.rally
        drives = rally & (spin > 0) & (self._column["contact_y"] < -court.SERVICE_LINE - 3)
        forehands, backhands = (
            drives & (self._forehand_x > -1),
            drives & (self._forehand_x < -_RUN_AROUND),
        )
        return {
            "speed_kmh.forehand": self._speed(forehands),
            "speed_kmh.backhand": self._speed(backhands),
            "spin_rpm.forehand": median(spin[forehands]),
            "spin_rpm.backhand": median(spin[backhands]),
        }

    def _net_play(self) -> Values:
        approach, stroke = self._column["approach"], self._column["stroke"]
        from_the_back = (
            self._figures.rally & ~np.char.endswith(stroke, "volley") & (stroke != "overhead")
        )
        return {
            "net.serve_and_volley": mean(approach[self._figures.serves_number(1)]),
            "net.approach": mean(approach[from_the_back]),
        }


def _lanes(x: Array) -> Array:
    return np.where(np.isfinite(x), (x > -THIRD).astype(int) + (x > THIRD), np.nan)


def _shares(choices: Array, usual: Sequence[float]) -> list[float]:
    counts = np.bincount(choices[np.isfinite(choices)].astype(int), minlength=3)
    if counts.sum() < _PRIOR_SHOTS:
        return [math.nan]
    shares: list[float] = (
        (counts + _PRIOR_SHOTS * np.array(usual)) / (counts.sum() + _PRIOR_SHOTS)
    ).tolist()
    return shares


def _known(values: Values) -> Values:
    return {key: rounded(key, value) for key, value in values.items() if np.isfinite(value).all()}


def rounded(key: str, value: float | list[float]) -> float | list[float]:
    """To as many digits as mean something."""
    if "rpm" in key:
        return int(np.round(value, -1))
    if "kmh" in key:
        return [round(each) for each in np.ravel(value).tolist()]
    fine = key.endswith(("lands_in", "drop_shot", "disguise")) or key.startswith("net.")
    short: float | list[float] = (np.round(value, 3 if fine else 2) + 0.0).tolist()
    return short

"""The part of a profile that is read off the data, shrunk toward the tour where that is thin."""

from typing import Any

import numpy as np
from scipy.special import logit

from core.analysis.ratings import Strength
from core.analysis.summary import LOBS, Measured, Measurements
from core.base.settings import Values

_PRIOR_SHOTS = {"speed_kmh": 15, "against": 40, "net.": 150, LOBS: 1500, "drop_shot": 400}
"""By a part of a key: the tour's value counts as much as this many of the player's shots. What is
rare, or depends on the charter, takes more."""
_OTHER_PRIOR_SHOTS = 100
_SERVE_KMH_PER_ACES = {"serve.first.speed_kmh": 13.0, "serve.second.speed_kmh": 10.0}
"""For a unit of the log-odds of an ace: the slope over the 147 players with tracked serves."""
_FASTEST_SERVE_KMH = 215
_OWN_SPREAD = 0.8
"""The share of a tour's deviation of speed that one player has. The rest is between players."""
_REACTION_PER_ACES = 0.06
"""Seconds for a unit of the log-odds of being aced. It is about 0.7 of what would explain them."""
_LOBS_AT_THE_NET = 0.05
"""Replies to an opponent at the net, as a share of a simulated rally's shots."""
_BY_RATIO = ("scatter", "net.", "drop_shot")
_LIMITS: dict[str, tuple[Any, Any]] = {
    "lands_in": (0.2, 0.99),
    "speed_kmh": ((30, 2), (260, 40)),
    "spin_rpm": (-5000, 5000),
    "margin": (0.1, 2),
    "disguise": (-0.3, 0.4),
    "weight": (-3, 3),
    "scatter": (0.2, 5),
    "recovery_depth": (-2, 4.5),
    "return_depth": (-2, 4.5),
    "recovery_shade": (-2, 2),
    ".depth": (5, 11),
    "width": (1.4, 3.8),
    "net.": (0, 1),
    "drop_shot": (0, 1),
}
"""By a part of a key."""
ESTIMATED = (*_SERVE_KMH_PER_ACES, "movement.reaction_seconds")
"""From aces, unless they are measured."""


def shrunk(key: str, measured: Measured, usual: Any) -> Any:
    prior = next((n for part, n in _PRIOR_SHOTS.items() if part in key), _OTHER_PRIOR_SHOTS)
    if usual is None:
        return measured.value
    weight = measured.shots / (measured.shots + prior)
    return (weight * np.array(measured.value) + (1 - weight) * np.array(usual)).tolist()


def all_shrunk(measured: Measurements, usual: Values) -> Values:
    values = {
        key: shrunk(key, each, usual.get(key))
        for key, each in measured.items()
        if "." in key  # The others are not a profile's.
    }
    if LOBS in measured:
        lobs = _LOBS_AT_THE_NET * usual["net.lob"] + usual["net.lob_from_back"]
        ratio = shrunk(LOBS, measured[LOBS], lobs) / max(lobs, 1e-6)
        values |= {key: ratio * usual[key] for key in ("net.lob", "net.lob_from_back")}
    return values


def tour_lobs(lobs: Measured, usual: Values) -> Values:
    """Charts do not say where the opponent stood. What is not explained by lobs over a net player,
    at the usual rate, is put down to lobs from the back."""
    left = float(np.ravel(lobs.value)[0]) - _LOBS_AT_THE_NET * usual["net.lob"]
    return {"net.lob_from_back": max(left, 0.001)}


def from_aces(own: Strength, tour: Strength, usual: Values) -> Values:
    more = float(logit(own.aces) - logit(tour.aces))
    values: Values = {
        key: [min(usual[key][0] + slope * more, _FASTEST_SERVE_KMH), _OWN_SPREAD * usual[key][1]]
        for key, slope in _SERVE_KMH_PER_ACES.items()
    }
    later = _REACTION_PER_ACES * float(logit(own.aces_conceded) - logit(tour.aces_conceded))
    reaction = min(max(usual["movement.reaction_seconds"] + later, 0.05), 0.6)
    return values | {"movement.reaction_seconds": reaction}


def carried(own: Values, hard: Values, other: Values) -> Values:
    """A player's values on another surface, if they change from hard courts as the tour's do."""

    def changed(key: str) -> Any:
        if any(part in key for part in _BY_RATIO):
            return own[key] * other[key] / max(hard[key], 1e-3)
        if "speed_kmh" in key:
            return [own[key][0] + other[key][0] - hard[key][0], own[key][1]]
        return (np.array(own[key]) + other[key] - np.array(hard[key])).tolist()

    return {key: changed(key) for key in own if key in hard and other[key] != hard[key]}


def within_limits(values: Values) -> Values:
    """A thin record, or a change of surface, can put a value just beyond what a profile allows."""

    def limited(key: str, value: Any) -> Any:
        limits = next((each for part, each in _LIMITS.items() if part in key), None)
        return np.clip(value, *limits).tolist() if limits else value

    return {key: limited(key, value) for key, value in values.items()}


def rounded(key: str, value: Any) -> Any:
    """To as many digits as mean something."""
    if "rpm" in key:
        return int(np.round(value, -1))
    if "kmh" in key:
        return [round(each) for each in np.ravel(value).tolist()]
    fine = key.endswith(("lands_in", "drop_shot", "disguise", "seconds")) or "net." in key
    return (np.round(value, 3 if fine else 2) + 0.0).tolist()

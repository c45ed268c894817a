"""The weights and limits of clip search, as profiles/search.toml gives them."""

from functools import cache
from typing import NamedTuple

from core.base.settings import Settings, shipped


class CostWeights(NamedTuple):
    """The weight of each term of a clip's cost. profiles/search.toml gives their units."""

    pose: float
    velocity: float
    contact_height: float
    reaction_speed: float
    reaction_direction: float
    recovery_speed: float
    recovery_direction: float
    shot_speed: float
    shot_placement: float
    correction: float
    retiming: float
    timing: float
    off_cycle: float
    ends_point: float
    repeat: float


class SearchLimits(Settings):
    """How far clips may be moved (metres) and retimed (rates), and how much is searched."""

    comfortable_correction: float
    acceptable_correction: float
    recovery_correction_speed: float
    recovery_correction_share: float
    recovery_astray: float
    contact_height: float
    slowest_rate: float
    fastest_rate: float
    timing_window: float
    entry_shifts: tuple[float, ...]
    rows: int


class Tuning(Settings):
    """The contents of profiles/search.toml."""

    weights: CostWeights
    limits: SearchLimits
    stand_in_limits: SearchLimits


@cache
def tuning() -> Tuning:
    return shipped(Tuning, "search.toml")

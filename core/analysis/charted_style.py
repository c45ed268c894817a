"""Values of a profile from the Match Charting Project's totals, which cover far more matches than
its points do."""

import math
from collections import defaultdict
from collections.abc import Sequence

from core.analysis.summary import LOBS, NET_SHOTS, Measured, Measurements
from core.library.match_data import ChartTotals
from core.tennis.strokes import Hand

SHEETS = ("serve_direction", "shot_types", "snv", "serve_basics")
_HALF_LIFE_MATCHES = 40
"""Styles change, so a match counts half when this many have been charted since."""
_SERVES = {"1": "first", "2": "second"}
_WINGS = {"forehand": ("F", "R"), "backhand": ("B", "S")}
"""The notation's letters for a drive and a slice."""


def charted_style(totals: Sequence[ChartTotals], hands: dict[str, Hand]) -> Measurements:
    """Of one player, whose totals are in order of date."""
    counts: dict[tuple[str, str, str], float] = defaultdict(float)
    matches = reversed(dict.fromkeys(each.match for each in totals))
    weights = {match: 0.5 ** (later / _HALF_LIFE_MATCHES) for later, match in enumerate(matches)}
    for each in totals:
        sheet = each.sheet
        if sheet == "serve_direction":
            sheet = f"against_{hands.get(each.opponent, 'right')}"
        for row, columns in each.counts.items():
            for column, number in columns.items():
                counts[sheet, row, column] += weights[each.match] * number
    values = {
        f"serve.{serve}.{against}.{side}": Measured.shares(
            [counts[against, row, f"{side}_{lane}"] for lane in ("wide", "middle", "t")]
        )
        for row, serve in _SERVES.items()
        for against in ("against_right", "against_left")
        for side in ("deuce", "ad")
    }

    def returns(*rows: str) -> float:
        return sum(counts["shot_types", row, "serve_return"] for row in rows)

    def later(*rows: str) -> float:
        return sum(counts["shot_types", row, "shots"] for row in rows) - returns(*rows)

    for name, count in (("returns", returns), ("rally", later)):
        values[f"{name}.drop_shot"] = Measured.share(count("U", "Y"), count("Total"))
        for wing, (drive, cut) in _WINGS.items():
            values[f"{name}.{wing}_slice"] = Measured.share(count(cut), count(drive, cut))
    values[NET_SHOTS] = Measured.share(later(*"VZJKOP"), later("Total"))
    values[LOBS] = Measured.share(later("L", "M"), later("Total"))
    return values | _serve_and_volley(totals, weights)


def _serve_and_volley(totals: Sequence[ChartTotals], weights: dict[str, float]) -> Measurements:
    """A match without any has no such sheet, so another sheet counts the serves. That one goes on
    to later years."""
    followed = {each.match: each for each in totals if each.sheet == "snv"}
    last = max((each.date for each in followed.values()), default=math.inf)
    served = [each for each in totals if each.sheet == "serve_basics" and each.date <= last]

    def returned(sheets: Sequence[ChartTotals], row: str, column: str) -> float:
        rows = ((weights[each.match], each.counts.get(row, {})) for each in sheets)
        return sum(weight * (own.get(column, 0) - own.get("aces", 0)) for weight, own in rows)

    own = [followed[each.match] for each in served if each.match in followed]
    return {
        f"net.{key}": Measured.share(returned(own, row, "snv_pts"), returned(served, number, "pts"))
        for key, row, number in (
            ("serve_and_volley", "SnV1st", "1"),
            ("serve_and_volley_second", "SnV2nd", "2"),
        )
    }

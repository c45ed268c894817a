"""Values of a profile from the Match Charting Project's totals, which cover far more matches than
its points do."""

from collections import defaultdict
from collections.abc import Sequence

from core.analysis.summary import LOBS, NET_SHOTS, Measured, Measurements
from core.library.match_data import ChartTotals
from core.tennis.strokes import Hand

SHEETS = ("serve_direction", "shot_types", "snv", "overview")
_HALF_LIFE_MATCHES = 40
"""Styles change, so a match counts half when this many have been charted since."""
_SERVES = {"1": "first", "2": "second"}
_WINGS = {"forehand": "FR", "backhand": "BS"}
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
    # A match without any serve-and-volley has no such sheet, so the overview counts the serves.
    firsts, aces = (counts["overview", "Total", column] for column in ("first_in", "aces"))
    seconds = counts["overview", "Total", "second_in"] - counts["overview", "Total", "dfs"]
    followed = counts["snv", "SnV1st", "snv_pts"] - counts["snv", "SnV1st", "aces"]
    return values | {
        "net.serve_and_volley": Measured.share(followed, firsts - aces),
        "net.serve_and_volley_second": Measured.share(counts["snv", "SnV2nd", "snv_pts"], seconds),
    }

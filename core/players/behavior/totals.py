"""Counts a match once when both a chart and a tour's results give its serve totals."""

import datetime
from collections import defaultdict

from core.library.match_data import RESULT_KEY
from core.library.shot_table import ServeTotals

_DAYS_AFTER_START = (-3, 16)
"""A result is dated by its tournament's Monday. Play may begin before, and last a fortnight."""
_DAYS_IN_WEEK = 7
_MISCOUNTED_SHARE = 0.1
"""By how much a charter's count of serve points may differ from the umpire's."""


def without_repeats(totals: list[ServeTotals]) -> list[ServeTotals]:
    """The rows name people by id. Of a repeated match, the tour's own figures are kept."""
    official: dict[tuple[str, str], list[ServeTotals]] = defaultdict(list)
    for row in totals:
        if row.match.startswith(RESULT_KEY):
            official[row.player, row.opponent].append(row)
    pairs = [
        (abs(chart.points - result.points), abs(chart.won - result.won), place, result.match)
        for place, chart in enumerate(totals)
        if chart.date and not chart.match.startswith(RESULT_KEY)
        for result in official.get((chart.player, chart.opponent), ())
        if _could_be_one(chart, result)
    ]
    repeats, claimed = set(), set()
    # Two players can meet in successive weeks, so the closest figures are paired first.
    for *_, place, match in sorted(pairs):
        if place not in repeats and (match, totals[place].player) not in claimed:
            repeats.add(place)
            claimed.add((match, totals[place].player))
    return [row for place, row in enumerate(totals) if place not in repeats]


def _could_be_one(chart: ServeTotals, result: ServeTotals) -> bool:
    days = _day(chart.date) - _day(result.date)
    if not _DAYS_AFTER_START[0] <= days <= _DAYS_AFTER_START[1]:
        return False
    # Some charts lack a part of the match, and then only the week and the surface can tell.
    same_week = 0 <= days < _DAYS_IN_WEEK and chart.surface == result.surface
    return same_week or abs(chart.points - result.points) <= _MISCOUNTED_SHARE * result.points


def _day(date: int) -> int:
    """Migrated rows have their id's digits, which need not be a date in the calendar."""
    month = min(max(date // 100 % 100, 1), 12)
    return datetime.date(date // 10_000, month, 1).toordinal() + date % 100

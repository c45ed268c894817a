"""A pytest plugin that keeps skipped tests from passing unnoticed.

Under CI=true a skip is a failure. Elsewhere the run ends with their number and their reasons. An
expected failure (xfail) has run, and is not a skip.
"""

import os
from collections import Counter

import pytest


def skip_reason(report):
    _path, _line, message = report.longrepr
    return message.removeprefix("Skipped: ")


def failed_if_skipped_in_ci(report):
    in_ci = os.environ.get("CI", "").lower() in ("true", "1")
    if in_ci and report.skipped and not hasattr(report, "wasxfail"):
        report.longrepr = f"A skip is a failure under CI=true: {skip_reason(report)}"
        report.outcome = "failed"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return failed_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    """Covers a module that skips itself whole, as `importorskip` does."""
    return failed_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    yield
    if reasons := Counter(map(skip_reason, terminalreporter.stats.get("skipped", []))):
        terminalreporter.section(f"{reasons.total()} skipped, and so not checked", yellow=True)
        for reason, count in reasons.most_common():
            terminalreporter.line(f"{count:>4}  {reason}")

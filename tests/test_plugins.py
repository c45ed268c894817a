"""The suite's own rules on skips and selection, tried on small suites."""

from pathlib import Path

import pytest

SUITE = """
import pytest

@pytest.fixture
def data():
    pytest.skip("needs footage")

@pytest.fixture
def workspace(data): pass

def test_direct(data): pass

def test_indirect(workspace): pass

@pytest.mark.skip(reason="needs a GPU")
def test_marked(): pass

@pytest.mark.xfail(strict=True)
def test_known_miss(): assert False

@pytest.mark.parametrize("data", [b""])
def test_unit(data): pass
"""
SKIPPED_MODULE = "import pytest; pytest.skip('needs torch', allow_module_level=True)"
with_and_without_xdist = pytest.mark.parametrize(
    "workers", [0, pytest.param(2, marks=pytest.mark.slow)]
)


@pytest.fixture
def run(pytester, monkeypatch):
    def run(*arguments, ci):
        monkeypatch.setenv("CI", "true" if ci else "")
        plugins = "-p", "xdist.plugin", "-p", "tests.skips", "-p", "tests.selection"
        return pytester.runpytest_subprocess(*plugins, *map(str, arguments))

    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(test_suite=SUITE)
    return run


@with_and_without_xdist
def test_a_run_ends_with_the_skips_and_their_reasons(run, pytester, workers):
    pytester.makepyfile(test_module=SKIPPED_MODULE)
    result = run("-ra", "-n", workers, ci=False)
    result.assert_outcomes(passed=1, skipped=4, xfailed=1)
    heading, *reasons = result.outlines[-5:-1]
    assert result.ret == 0 and "4 skipped" in heading
    assert set(map(str.strip, reasons)) == {"2  needs footage", "1  needs a GPU", "1  needs torch"}


@with_and_without_xdist
def test_under_ci_every_kind_of_skip_fails(run, pytester, workers):
    pytester.makepyfile(test_module=SKIPPED_MODULE, test_body="def test(): import test_module")
    result = run("--continue-on-collection-errors", "-n", workers, ci=True)
    result.assert_outcomes(passed=1, failed=1, errors=4, xfailed=1)
    assert result.ret == 1
    for reason in ("footage", "a GPU", "torch"):
        assert f"A skip is a failure under CI=true: needs {reason}" in result.stdout.str()


@with_and_without_xdist
def test_the_switch_lists_the_tests_that_need_data_and_excuses_no_other_skip(run, workers):
    result = run("--without-shared-data", "-n", workers, ci=True)
    result.assert_outcomes(passed=1, errors=1, xfailed=1)
    result.stdout.fnmatch_lines(["*2 not run: they need the shared data*", "   2  test_suite.py"])


def test_a_test_is_slow_by_the_fixtures_that_it_is_built_on(run):
    listed = run("--collect-only", "-q", "-m", "slow", ci=False).outlines
    assert [line for line in listed if "::" in line] == [
        "test_suite.py::test_direct",
        "test_suite.py::test_indirect",
    ]

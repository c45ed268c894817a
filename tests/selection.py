"""A pytest plugin that marks tests by what they use, so that a run can choose among them.

`make test-quick` leaves out those marked `slow`. `make test-bundled-ffmpeg` takes those marked
`media`. `--without-shared-data` leaves out those that need footage and data which are not public.
"""

from collections import Counter
from pathlib import Path

import pytest

SLOW_FIXTURES = {"data", "models", "shotcycle", "farm"}
"""Real footage, the vision models, the command in a process of its own, and render jobs. A fixture
that is built on one of these counts too."""
MEDIA_FOLDER = Path(__file__).parent / "base" / "video"
LEFT_OUT = pytest.StashKey[list[str]]()
"""The file of each test that --without-shared-data has deselected."""


def pytest_addoption(parser):
    parser.addoption(
        "--without-shared-data",
        action="store_true",
        help="Deselect, and list, the tests that need the real footage and data.",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: not a unit test; make test-quick leaves it out")
    config.addinivalue_line("markers", "media: depends on which ffmpeg is installed")
    config.stash[LEFT_OUT] = []


def fixtures_of(item):
    """Pytest lists the names of parameters among the fixtures."""
    parameters = item.callspec.params if hasattr(item, "callspec") else ()
    return set(item.fixturenames) - set(parameters)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if fixtures_of(item) & SLOW_FIXTURES:
            item.add_marker(pytest.mark.slow)
        if item.path.is_relative_to(MEDIA_FOLDER):
            item.add_marker(pytest.mark.media)
    if config.getoption("without_shared_data"):
        left_out = [item for item in items if "data" in fixtures_of(item)]
        items[:] = [item for item in items if item not in left_out]
        config.hook.pytest_deselected(items=left_out)
        config.stash[LEFT_OUT] = [item.nodeid.partition("::")[0] for item in left_out]
        if hasattr(config, "workeroutput"):
            config.workeroutput["left_out"] = config.stash[LEFT_OUT]


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node):
    """Under xdist only the workers collect, and each finds the same tests."""
    if left_out := getattr(node, "workeroutput", {}).get("left_out"):
        node.config.stash[LEFT_OUT] = left_out


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter, config):
    yield
    if files := Counter(config.stash[LEFT_OUT]):
        terminalreporter.section(f"{files.total()} not run: they need the shared data", yellow=True)
        for file, count in files.items():
            terminalreporter.line(f"{count:>4}  {file}")

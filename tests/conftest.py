import os
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from core.base.video.program import ffmpeg_program
from core.capture.ingest.footage import ingest_footage
from core.capture.vision.model_store import missing_models
from core.library.library import Library
from core.synthesis.casting import Setup, prepare_matchup
from tests.shared_data import DATA, FOOTAGE

pytest_plugins = ["pytester", "tests.selection", "tests.skips"]

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
# Many tests compare bytes, and a GPU gives others.
os.environ["SHOTCYCLE_GPU"] = "off"
# Under nohup or in a shell's background these are ignored, and the commands would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

TURIN_POINTS = ["point_04.mp4", "point_26.mp4", "point_27.mp4", "point_28.mp4"]
"""Sinner near and Fritz far, with serves by both."""


def pytest_report_header():
    return f"ffmpeg: {ffmpeg_program()}"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture run in one process."""
    for item in items:
        group = "footage" if "turin_home" in item.fixturenames else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session")
def empty_library(tmp_path_factory):
    return Library(tmp_path_factory.mktemp("empty"))


@pytest.fixture(scope="session")
def stand_ins(empty_library):
    return prepare_matchup(empty_library, "federer", "nadal", Setup("grass"))


@pytest.fixture(scope="session")
def stand_in_points(stand_ins):
    return [point for point, _ in stand_ins.points(300, seed=1)]


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip(f"needs the real footage and data in {DATA}")
    return DATA


@pytest.fixture(scope="session")
def models():
    if missing_models():
        pytest.skip("needs the vision models: run 'make test-models'")


@pytest.fixture(scope="session")
def turin_home(data, models, tmp_path_factory):
    """A workspace with four real points. Tests must not change it."""
    home = tmp_path_factory.mktemp("turin")
    ingest_footage(Library(home), [FOOTAGE / "turin" / name for name in TURIN_POINTS])
    return home


@pytest.fixture
def turin_copy(turin_home, tmp_path):
    return Path(shutil.copytree(turin_home, tmp_path / "workspace"))


@dataclass
class Command:
    """Runs the real command in another process."""

    home: Path

    def line(self, *arguments):
        return [sys.executable, "-m", "app", "--home", str(self.home), *map(str, arguments)]

    def __call__(self, *arguments):
        return subprocess.run(self.line(*arguments), capture_output=True, text=True, check=False)


@pytest.fixture
def shotcycle(tmp_path):
    return Command(tmp_path / "workspace")


def assert_refused(result, *words):
    assert (result.returncode, result.stdout) == (2, "")
    error = result.stderr[result.stderr.index("Error:") :]
    assert len(error.splitlines()) <= 2 and "Traceback" not in result.stderr
    assert all(word in error for word in words), error


def analysed_takes(home):
    """Without the copies in which sprites were completed or repainted."""
    return [path for path in (home / "library" / "takes").iterdir() if "_" not in path.name]

"""Runs the tutorial as it is written.

Each `sh` block holds commands, and a `text` block holds lines that the command before it prints.
"""

import re
import shlex
from pathlib import Path

import pytest

from core.base.video.reader import open_video
from core.library.library import Library
from tests.farm.harness import Farm
from tests.shared_data import FOOTAGE

pytestmark = pytest.mark.slow

PAGE = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text()
SECTIONS = dict(re.findall(r"^## (.+?)\n(.*?)(?=^## |\Z)", PAGE, re.MULTILINE | re.DOTALL))
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """An empty folder and a new workspace. Jobs that a failure leaves behind are killed."""
    farm = Farm(tmp_path)
    monkeypatch.setenv(farm.MARK, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    yield farm
    farm.kill_all()


def follow(section, shotcycle):
    """What each command printed, by the command's name."""
    printed, last = {}, ""
    for language, block in BLOCK.findall(SECTIONS[section]):
        for line in block.splitlines():
            if language == "text":
                assert line in map(str.rstrip, last.splitlines()), last
                continue
            program, *arguments = shlex.split(line)
            assert (language, program) == ("sh", "shotcycle"), line
            result = shotcycle(*arguments)
            assert result.returncode == 0, f"{line}\n{result.stderr}"
            printed[arguments[0]] = last = result.stdout
    return printed


def seconds_of(video):
    return open_video(Path(video)).times[-1]


def test_every_block_is_in_a_section_that_is_run():
    run = ["A first video", "An edit", "Your own footage", "The farm"]
    assert [block for name in run for block in BLOCK.findall(SECTIONS[name])] == BLOCK.findall(PAGE)


def test_a_first_video(reader):
    follow("A first video", reader.command)
    assert len(Path("first.jsonl").read_text().splitlines()) == 2
    assert seconds_of("first.mp4") > 5


def test_an_edit(reader):
    follow("An edit", reader.command)
    assert seconds_of("flipped.mp4") > 3


def test_your_own_footage(data, models, reader):
    Path("match.mp4").symlink_to(FOOTAGE / "turin" / "point_04.mp4")
    printed = follow("Your own footage", reader.command)
    assert "frames analysed 0." in printed["ingest"]
    assert "Sinner" in printed["players"] and "Fritz" in printed["players"]
    assert [match.id for match in Library(reader.home).matches()] == ["my-match"]
    assert seconds_of("rally.mp4") > 2


def test_the_farm(reader):
    follow("The farm", reader.command)
    assert [(job.state, job.farm) for job in reader.ledger.jobs()] == [("done", "local")]
    assert seconds_of("farm.mp4") > 5

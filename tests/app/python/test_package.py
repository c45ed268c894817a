import inspect
import logging
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import shotcycle
from core.base.video.reader import count_frames
from farm.ledger import Ledger
from shotcycle import InputError
from tests.released.interface import run_json, unpack

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "python.md").read_text()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(unpack(tmp_path))
    return tmp_path


@pytest.fixture
def library(folder):
    return shotcycle.open_library(folder / "workspace")


@pytest.fixture
def point(library):
    return shotcycle.load_point(library, "points/footage.jsonl", 1)


def test_importing_it_loads_only_the_standard_library():
    script = (
        "import sys; before = set(sys.modules); import shotcycle; dir(shotcycle); "
        "print({name.split('.')[0] for name in set(sys.modules) - before} "
        "- sys.stdlib_module_names)"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT / "app" / "python")}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.strip() == "{'shotcycle'}"


def test_the_version_is_the_projects():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert shotcycle.__version__ == project["version"]


def test_the_page_lists_exactly_the_names_and_the_keywords_that_exist():
    rows = [row.split("|")[1] for row in PAGE.split("## Reference")[1].splitlines() if "| `" in row]
    listed = dict(re.findall(r"`(\w+)(?:\((.*?)\))?`", " ".join(rows)))
    assert sorted(listed) == dir(shotcycle)
    for name, text in listed.items():
        offered = getattr(shotcycle, name)
        if getattr(offered, "__module__", "").startswith("shotcycle."):
            parameters = [each.split("=")[0] for each in text.split(", ") if each != "*"]
            assert parameters == list(inspect.signature(offered).parameters)
    assert not hasattr(shotcycle, "rendre")


@pytest.mark.slow
def test_the_pages_examples_run(folder, capsys):
    """The archive's workspace has the take of club/ already, so no vision model runs."""
    (folder / "workspace" / "library" / "catalogue.sqlite").unlink()
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(example, names)
    printed = capsys.readouterr().out
    assert count_frames(folder / "rally.mp4") == names["points"][0].frame_count
    assert "djokovic -> federer" in printed and "nearest possible" in printed
    assert "clips of ['Fay Far', 'Nora Near']" in printed
    assert names["real_points"][0].origin == "footage"
    assert shotcycle.read_points(folder / "mine.json") == [names["live"].point]


@pytest.mark.slow
def test_edit_and_what_if_give_what_the_commands_give(folder, library, point):
    source = "points/footage.jsonl --point 1 --shot 1 --seed 3"
    edited = shotcycle.edit(library, point, 1, recovery=np.array([0.5, -12.0]), seed=3)
    printed = run_json(folder, f"edit {source} --recovery 0.5,-12 --out edited.json")
    assert edited.model_dump(mode="json") == printed
    result = shotcycle.what_if(library, point, 1, rollouts=10, seed=3)
    printed = run_json(folder, f"whatif {source} --rollouts 10")
    assert [each.win_probability for each in result.targets] == [
        each["win_probability"] for each in printed["targets"]
    ]


def test_the_default_workspace_is_the_commands(monkeypatch, tmp_path):
    monkeypatch.setenv("SHOTCYCLE_HOME", str(tmp_path))
    assert shotcycle.open_library().home == tmp_path


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda lib, p: shotcycle.render(lib, p, "a.mp4", size="4k"), "size='4k'.*'720p'"),
        (lambda lib, p: shotcycle.render("workspace", p, "a.mp4"), "library=.*Library"),
        (lambda lib, p: shotcycle.render(lib, [], "a.mp4"), "one Point or more"),
        (lambda lib, p: shotcycle.render(lib, "points/edited.json", "a.mp4"), "load_points"),
        (lambda lib, p: shotcycle.render(lib, p, "videos/finished.mp4"), "already exists"),
        (lambda lib, p: shotcycle.render(lib, p, "a.mp4", follow="nora"), 'camera="player"'),
        (lambda lib, p: shotcycle.edit(lib, p, 1, outcome="ace"), "outcome='ace'.*'winner'"),
        (lambda lib, p: shotcycle.edit(lib, p, 1, to=(float("nan"), 5)), "finite"),
        (lambda lib, p: shotcycle.edit(lib, [p], 1), "point=.*Point"),
        (lambda lib, p: shotcycle.what_if(lib, p, 99), "no shot 99"),
        (lambda lib, p: shotcycle.what_if(lib, p, 1, rollouts=0), "rollouts=0"),
        (lambda lib, p: shotcycle.load_point(lib, "points/footage.jsonl"), "holds 3 points"),
        (lambda lib, p: shotcycle.load_points(lib, "clubb"), "Did you mean club"),
        (lambda lib, p: shotcycle.ingest(lib, "missing.mp4"), "does not exist"),
        (lambda lib, p: shotcycle.ingest(lib, []), "at least one"),
        (lambda lib, p: shotcycle.ingest(lib, "club", near="A", far="a"), "different names"),
        (lambda lib, p: shotcycle.ingest(lib, "club", corners=[(1, 2)]), "4 items"),
    ],
)
def test_bad_input_is_refused_with_its_cause_and_starts_no_job(library, point, call, words):
    with pytest.raises(InputError, match=words):
        call(library, point)
    assert len(Ledger(library.home).jobs()) == 3


@pytest.mark.slow
def test_an_interrupt_cancels_the_render(library, point, caplog):
    class Interrupt(logging.Handler):
        def emit(self, record):
            if record.levelno == logging.INFO:
                raise KeyboardInterrupt

    logger, handler = logging.getLogger("shotcycle"), Interrupt()
    caplog.set_level(logging.INFO, logger.name)
    logger.addHandler(handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            shotcycle.render(library, point, "stopped.mp4")
    finally:
        logger.removeHandler(handler)
    assert Ledger(library.home).job(4).state == "cancelled"
    assert "jobs resume 4" in caplog.text and not Path("stopped.mp4").exists()

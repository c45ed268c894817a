import sqlite3
from dataclasses import replace

import pytest

from core.errors import InputError, ShotcycleError
from core.library.library import Library, Match, Player, Source
from core.library.shot_table import ShotRecord

PLAYERS = [
    Player("gael-monfils", "Gaël Monfils", "right"),
    Player("serena-williams", "Serena Williams", "right"),
    Player("venus-williams", "Venus Williams", "right"),
]
SHOTS = [
    ShotRecord(p.id, "gael-monfils", "clay", "serve", "winner", 1, 1, bounce_x=2.0) for p in PLAYERS
]


@pytest.fixture
def library(tmp_path):
    library = Library(tmp_path)
    match = Match("m", "gael-monfils", "serena-williams", "clay", "v")
    library.record(PLAYERS, [match], [Source("hash", "a.mp4", "footage", SHOTS, "m")])
    return library


def test_unknown_figures_survive_storage(library):
    assert repr(library.shots("gael-monfils")) == repr([replace(SHOTS[0], source="hash")])


def test_a_failed_write_changes_nothing(library):
    with pytest.raises(ShotcycleError):
        library.record([], [], [Source("hash", "a.mp4", "footage", [], "no such match")])
    assert len(library.shots("gael-monfils")) == 1


def test_reading_an_empty_workspace_creates_nothing(tmp_path):
    assert Library(tmp_path / "new").players() == []
    assert not (tmp_path / "new").exists()


def test_a_newer_catalogue_is_refused(library):
    database = sqlite3.connect(library.folder / "catalogue.sqlite")
    database.execute("PRAGMA user_version = 99")
    database.close()
    with pytest.raises(InputError, match="newer Shotcycle"):
        library.players()


def test_an_id_cannot_point_outside_the_library(library):
    with pytest.raises(InputError):
        library.take("../../secret")

import pytest

from core.analysis import player_fit, profile_fit
from core.analysis.evidence import Evidence
from core.base.names import name_id
from core.base.progress import Progress
from core.capture.importers.charts import import_charts
from core.errors import InputError
from core.library.library import Library, Player, Source
from core.library.shot_table import ShotRecord
from core.players.behavior.profile_files import profile_text, read_profile_file
from core.players.behavior.roster import Roster
from core.synthesis.casting import prepare_matchup

NAMES = ["Gaël Monfils", "G. Monfils", "R. Federer", "Alexander Zverev", "Mischa Zverev"]


@pytest.fixture
def roster(tmp_path):
    players = [Player(name_id(name), name) for name in NAMES]
    shots = [
        ShotRecord(player.id, "r-federer", "clay", "serve", "winner", 1, 1) for player in players
    ]
    Library(tmp_path).record(players, [], [Source("hash", "a.csv", "charts", shots)])
    return Roster(Library(tmp_path))


@pytest.mark.parametrize("name", ["GAËL MONFILS", "gael-monfils", "monfils", " Gael "])
def test_names_match_without_regard_to_case_or_accents_and_spellings_are_joined(roster, name):
    assert (roster.find(name).name, len(roster.shots(roster.find(name)))) == ("Gaël Monfils", 2)


def test_a_profile_takes_in_the_data_on_its_player(roster):
    assert [shot.player for shot in roster.shots(roster.find("Roger Federer"))] == ["federer"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("monfis", "Did you mean monfils"), ("zverev", "More than one"), ("", "no player")],
)
def test_near_misses_and_ambiguous_names(roster, name, message):
    with pytest.raises(InputError, match=message):
        roster.find(name)


def test_a_short_file_in_the_workspace_adds_a_player_and_a_faulty_one_stops_only_its_own(tmp_path):
    (tmp_path / "players").mkdir()
    text = 'Name = "Zoë [b] O\'Neil"\r\nhand = "Left"\r\n[serve.first]\r\nspeed_kmh = [225, 4]\r\n'
    (tmp_path / "players" / "Zoe.TOML").write_bytes(text.encode("utf-16"))
    (tmp_path / "players" / "bad.toml").write_text("height = 7")
    points = [
        point for point, _ in prepare_matchup(Library(tmp_path), "zoe", "federer").points(60, 0)
    ]
    serves = [p.shots[0].speed_kmh for p in points if p.server == "zoe" and not p.faults]
    assert sum(serves) / len(serves) > 210 and points[0].looks["near"].stand_in.hand == "left"
    with pytest.raises(InputError, match=r"bad\.toml, height"):
        Roster(Library(tmp_path)).find("bad")


def test_a_fitted_profile_sums_the_data_up_and_marks_what_it_does_not_give(
    data, tmp_path, monkeypatch
):
    monkeypatch.setattr(player_fit, "_ROUNDS", (300,))
    monkeypatch.setattr(player_fit, "_SURFACE_ROUND", 200)
    import_charts(
        Library(tmp_path), [data / "charts" / "wimbledon-2019-final.csv"], None, Progress()
    )
    roster = Roster(Library(tmp_path))
    (tmp_path / "a.toml").write_text(
        profile_text(profile_fit.fit_profile(Evidence(roster), roster.find("federer")))
    )
    fitted = read_profile_file(tmp_path / "a.toml")
    assert fitted.values["grass.serve.first.speed_kmh"][0] == pytest.approx(187, abs=1)
    assert fitted.notes["serve.weight"] == "fitted by simulation"
    assert (fitted.notes["kit"], "Match Charting" in fitted.sources[0]) == ("assumed", True)

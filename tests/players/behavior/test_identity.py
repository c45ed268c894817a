"""Who is who, among 180 shipped profiles and whatever is imported."""

import json
import shutil
import zipfile

import pytest
from typer.testing import CliRunner

from app.cli.main import cli
from core.base import settings
from core.base.names import name_id
from core.base.progress import Progress
from core.capture.importers.courtvision import import_courtvision
from core.errors import InputError
from core.library.library import Library, Match, Player, Source
from core.library.shot_table import ShotRecord
from core.players.behavior import profile_index
from core.players.behavior.roster import Roster
from tests.tables import written

MEN = ["Roger Federer", "Jannik Sinner", "Alexander Zverev", "Mischa Zverev", "Alex De Minaur"]
MEN += ["Stan Wawrinka", "Felix Auger Aliassime", "Juan Martin Del Potro", "Tommy Paul"]
WOMEN = ["Serena Williams", "Venus Williams", "Karolina Pliskova", "Coco Gauff"]
WOMEN += [f"Given Filler{number}" for number in range(167)]


@pytest.fixture(scope="module")
def shipped_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shipped") / "players"
    for tour, names in (("men", MEN), ("women", WOMEN)):
        for name in names:
            head = [f'name = "{name}"', f'tour = "{tour}"', 'hand = "right"', "height = 1.93"]
            written(folder / f"{name_id(name)}.toml", *head, "[serve]", "weight = 0.5")
        shutil.copy(settings.SHIPPED / "players" / f"tour-{tour}.toml", folder)
    return folder.parent


@pytest.fixture
def library(tmp_path, shipped_folder, monkeypatch):
    monkeypatch.setattr(settings, "SHIPPED", shipped_folder)
    return Library(tmp_path / "home")


def with_shots(library, *players, filmed=False):
    for player in players:
        shots = [ShotRecord(player.id, player.id, "hard", "serve", "winner", 1, 1)]
        matches = [Match(player.id, player.id, "other", "hard", "v")] * filmed
        source = Source(player.id, "a", "charts", shots, player.id if filmed else None)
        library.record([player], matches, [source])
    return Roster(library)


def named(name, tour=None, hand=None, number=""):
    return Player(number or name_id(name), name, hand, tour)


def owner(roster, player):
    (person,) = (person for person in roster.people if player.id in person.library_ids)
    return person.id


@pytest.mark.parametrize(
    ("player", "person"),
    [
        (named("A. Deminaur", "men", number="cv:1"), "alex-de-minaur"),
        (named("J. Delpotro", "men", number="cv:1"), "juan-martin-del-potro"),
        (named("J.M. del Potro"), "juan-martin-del-potro"),
        (named("Félix Auger-Aliassime", "men"), "felix-auger-aliassime"),
        (named("Auger-Aliassime"), "felix-auger-aliassime"),
        (named("Stanislas Wawrinka", "men"), "stan-wawrinka"),
        (named("Cori Gauff", "women"), "coco-gauff"),
        (named("S. Williams", "women", number="cv:1"), "williams"),
        (named("V. Williams", "women", number="cv:1"), "venus-williams"),
        (named("Williams"), "williams"),
        (named("Ka. Pliskova", "women", number="cv:1"), "karolina-pliskova"),
        (named("Kr. Pliskova", "women", number="cv:1"), "kr-pliskova"),
        (named("K. Pliskova", "women", "left", "cv:1"), "k-pliskova"),
        (named("Zverev"), "zverev"),
        (named("Alex Zverev", "men"), "alex-zverev"),
        (named("Martin Sinner", "men"), "martin-sinner"),
        (named("J. Sinner", "women", number="cv:1"), "j-sinner"),
        (named("Paul", number="club:paul"), "paul"),
        (named("Federer", number="club:federer"), "federer-club"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_spelling_joins_only_the_one_person_whom_it_must_mean(library, player, person):
    assert owner(with_shots(library, player), player) == person


def test_namesakes_with_different_ids_stay_two_and_take_no_one_s_profile(library):
    twins = [named("K. Pliskova", "women", "right", f"cv:{number}") for number in (1, 2)]
    roster = with_shots(library, *twins)
    assert [owner(roster, twin) for twin in twins] == ["k-pliskova-1", "k-pliskova-2"]
    written(library.home / "players" / "k-pliskova-2.toml", 'name = "K. Pliskova"')
    assert Roster(library).find("k-pliskova-2").library_ids == ["cv:2"]


def test_only_the_profile_that_plays_is_parsed(library, monkeypatch):
    parsed, read = [], profile_index.read_profile_file
    monkeypatch.setattr(
        profile_index, "read_profile_file", lambda path: parsed.append(path.stem) or read(path)
    )
    roster = Roster(library)
    assert (len(roster.people), roster.find("filler7").hand, parsed) == (180, "right", [])
    assert roster.profile(roster.find("filler7"), "clay").serve.weight == 0.5
    assert sorted(parsed) == ["given-filler7", "tour-women"]


def test_released_ids_keep_their_meaning_and_an_ambiguous_surname_lists_the_candidates(library):
    roster = Roster(library)
    found = [roster.find(name).id for name in ("Williams", "serena williams", "venus", "deminaur")]
    assert found == ["williams", "williams", "venus-williams", "alex-de-minaur"]
    with pytest.raises(InputError, match="alexander-zverev or mischa-zverev"):
        roster.find("zverev")


@pytest.mark.parametrize(
    ("stem", "line", "player"),
    [
        ("sinner", "", "Jannik Sinner"),
        ("mine", 'name = "Jannik Sinner"', "Jannik Sinner"),
        ("jannik-sinner", "", "Jannik Sinner"),
        ("williams", "", "Serena Williams"),
    ],
)
def test_a_user_s_own_file_wins_whatever_its_name(library, stem, line, player):
    written(library.home / "players" / f"{stem}.toml", line, "height = 1.5")
    roster = with_shots(library, named(player))
    person = roster.find(player)
    assert (person.id, person.name, person.shots.total()) == (stem, player, 1)
    assert (roster.profile(person, "hard").height, len(roster.people)) == (1.5, 180)


def test_a_user_s_faulty_file_is_not_passed_over_for_the_shipped_one(library):
    written(library.home / "players" / "sinner.toml", "height = 7")
    with pytest.raises(InputError, match=r"sinner\.toml, height"):
        Roster(library).find("jannik")


def test_a_club_player_s_own_file_leaves_the_professional_alone(library):
    written(library.home / "players" / "paul.toml", 'name = "Paul"', "height = 1.5")
    roster = with_shots(library, named("Paul", number="club:paul"))
    assert (roster.find("paul").shots.total(), roster.find("paul").entry.shipped) == (1, False)
    assert roster.find("tommy paul").entry.shipped


def test_footage_takes_the_shipped_profile_and_keeps_its_id(library):
    roster = with_shots(library, named("Sinner"), filmed=True)
    person = roster.find("Jannik Sinner")
    assert (person.id, person.matches, roster.guest("jannik-sinner")) == (
        "sinner",
        ["sinner"],
        person,
    )
    assert roster.profile(person, "hard").height == 1.93


def test_tracked_twins_stay_two_and_an_archive_takes_its_names_from_the_library(library, tmp_path):
    listed = ["name,id,player_handedness", "K.PLISKOVA,W1,right", "K.PLISKOVA,W2,left"]
    written(tmp_path / "cv" / "misc" / "player_ids.csv", *listed)
    files = {
        "play_by_play/wta_{}_pbp.csv": "point_id,server_id,returner_id,point_winner_id,"
        "point_end_type\n1_1,W1,W2,W1,Ace\n2_1,W2,W1,W2,Ace\n3_1,NA,NA,NA,Ace",
        "ball_trajectory/wta_{}_ball_trajectory.csv": "point_id,strike_index,position,x,y,z",
    }
    with zipfile.ZipFile(tmp_path / "more.zip", "w") as archive:
        for name, text in files.items():
            written(tmp_path / "cv" / name.format(2020), text)
            archive.writestr(name.format(2021), text)
    for path in (tmp_path / "cv", tmp_path / "more.zip"):
        report = import_courtvision(library, [path], "hard", Progress())
    assert report.rejected[0].file.startswith(str(tmp_path / "more.zip"))
    roster = Roster(library)
    assert [(shot.player, shot.date) for shot in roster.shots()] == [
        (player, date)
        for date in (20200101, 20210101)
        for player in ("karolina-pliskova", "k-pliskova")
    ]
    with pytest.raises(InputError, match="played each other"):
        roster.merge(roster.find("k-pliskova"), roster.find("karolina"))


def players(library, *arguments):
    result = CliRunner().invoke(cli, ["--home", str(library.home), "players", *arguments])
    if result.exception:
        raise result.exception
    return (
        [each["id"] for each in json.loads(result.stdout)]
        if "--json" in arguments
        else result.stdout
    )


def test_a_merge_lasts_takes_in_later_spellings_and_can_be_undone(library):
    with_shots(library, named("Sascha Zverev", "men"))
    assert players(library, "merge", "sascha", "alexander zverev", "--json") == ["alexander-zverev"]
    roster = with_shots(library, named("S. Zverev", "men", number="cv:1"))
    assert [shot.player for shot in roster.shots(roster.find("sascha"))] == ["alexander-zverev"] * 2
    assert len(players(library, "split", "alexander-zverev", "--json")) == 2
    with pytest.raises(InputError, match="two names"):
        players(library, "merge", "Sascha", "Zverev", "Alexander", "Zverev")


def test_players_are_searched_and_filtered_and_a_long_list_is_short(library):
    with_shots(library, named("Sinner"), named("Lefty Club", "women", "left"), filmed=True)
    assert players(library, "WILL", "--json") == ["williams", "venus-williams"]
    assert players(library, "--footage", "--tour", "men", "--json") == ["sinner"]
    assert players(library, "--hand", "left", "--json") == ["lefty-club"]
    assert "No player matches" in players(library, "nobody")
    short, long = players(library), players(library, "--long")
    assert all(name in short for name in MEN + WOMEN)
    assert short.count("\n") < 90 and long.count("\n") > 181

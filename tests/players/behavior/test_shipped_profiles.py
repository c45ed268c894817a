from collections import Counter

import pytest

from core.analysis.play_counts import count_rollouts
from core.base.progress import Progress
from core.base.settings import SHIPPED
from core.library.library import Library, Player, Source
from core.library.shot_table import ShotRecord
from core.players.behavior import shot_columns
from core.players.behavior.roster import Roster
from core.synthesis.casting import Setup, prepare_matchup
from core.tennis.court import SURFACES


def test_every_shipped_profile_is_valid_credited_and_says_what_is_assumed(empty_library):
    roster = Roster(empty_library)
    tours = Counter(person.tour for person in roster.people)
    assert tours["men"] == tours["women"] >= 100
    assert sum(path.stat().st_size for path in (SHIPPED / "players").iterdir()) < 2e6
    for person in roster.people:
        file = person.file
        assert roster.find(person.name) is person
        assert all(roster.profile(person, surface).hand == person.hand for surface in SURFACES)
        assert any("CC BY-NC-SA" in source for source in file.sources)
        assert {"backhand", "kit", "serve.weight"} <= file.notes.keys() and "height" in file.values


@pytest.mark.parametrize(
    ("name", "hand", "backhand", "height"),
    [
        ("Wawrinka", "right", "one-handed", 1.83),
        ("Thiem", "right", "one-handed", 1.85),
        ("Shapovalov", "left", "one-handed", 1.85),
        ("Kvitová", "left", "two-handed", 1.83),
        ("Isner", "right", "two-handed", 2.08),
        ("williams", "right", "two-handed", 1.75),
    ],
)
def test_hand_backhand_and_height(empty_library, name, hand, backhand, height):
    roster = Roster(empty_library)
    profile = roster.profile(roster.find(name), "hard")
    assert (profile.hand, profile.backhand, profile.height) == (hand, backhand, height)


def test_nadal_is_well_above_the_average_on_clay(empty_library):
    """He won 54.6% of his points there in 2021-22, against better than average opponents."""
    rollout = prepare_matchup(empty_library, "nadal", "tour-men", Setup("clay")).rollout
    nadal, _ = count_rollouts(rollout, 4000, 0)
    assert 0.535 < (nadal["serve_won"] + nadal["return_won"]) / 4000 < 0.59


def library_with(home, shots):
    library = Library(home)
    records = [ShotRecord("ann", "bea", "hard", "forehand", "in_play", 3, 1, bounce_x=1)] * shots
    library.record(
        [Player("ann", "Ann"), Player("bea", "Bea")], [], [Source("a", "a", "charts", records)]
    )
    return library


def test_whoever_plays_as_the_average_is_named(tmp_path):
    warnings = []
    progress = Progress()
    progress.warn = warnings.append
    prepare_matchup(library_with(tmp_path, 3), "ann", "federer", progress=progress)
    assert len(warnings) == 1 and "Ann has no profile" in warnings[0]
    assert warnings[0].endswith("shotcycle profile fit ann")


def test_cached_shots_follow_the_library_and_survive_damage(tmp_path, monkeypatch):
    monkeypatch.setattr(shot_columns, "_FEWEST_CACHED", 1)

    def count():
        roster = Roster(Library(tmp_path))
        return len(shot_columns.player_columns(roster, roster.find("ann"))["stroke"])

    library_with(tmp_path, 3)
    assert count() == 3
    with monkeypatch.context() as cached:
        cached.delattr(Roster, "shots")
        assert count() == 3
    library_with(tmp_path, 5)
    assert count() == 5
    next((tmp_path / "cache").iterdir()).write_bytes(b"cut short")
    assert count() == 5

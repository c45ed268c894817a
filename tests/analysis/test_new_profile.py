import pytest

from core.analysis.new_profile import write_new_profile
from core.errors import InputError
from core.library.library import Library
from core.players.behavior.roster import Roster


def test_a_new_profile_plays_and_never_replaces_another(tmp_path):
    name = 'Ada "../x" Example'
    path = write_new_profile(Roster(Library(tmp_path)), name, "left", "women")
    roster = Roster(Library(tmp_path))
    profile = roster.profile(roster.find(name), "hard")
    assert path.parent == tmp_path / "players"
    assert (profile.name, profile.hand, profile.tour) == (name, "left", "women")
    for refused in (name, "Roger Federer", "tour men", "?", "a\nb"):
        with pytest.raises(InputError):
            write_new_profile(roster, refused, "right", "men")

"""Starts the profile of a player of whom there is no data: they play as their tour's average."""

import json
from pathlib import Path

from core.base.files import published, require_writable
from core.base.names import name_fault, name_id, tidy_name
from core.errors import InputError
from core.players.behavior.profile_files import TOUR_IDS
from core.players.behavior.roster import Roster
from core.tennis.strokes import Hand, Tour


def write_new_profile(roster: Roster, name: str, hand: Hand, tour: Tour) -> Path:
    """In the workspace's players/. The file's stem is the player's id."""
    name = tidy_name(name)
    key = name_id(name)
    if fault := name_fault(name) or (not key and "a name needs a letter or a digit"):
        raise InputError(f"{name[:40]!r}: {fault}.", "Correct the player's name.")
    if key in TOUR_IDS or roster.guest(name).entry:
        raise InputError(
            f"{name} has a profile already.",
            f"Choose another name, or see it with 'shotcycle profile show {key}'.",
        )
    path = roster.library.home / "players" / f"{key}.toml"
    require_writable(path, force=False)
    lines = [
        "# What is not given here is the tour's. 'shotcycle profile show federer' has every key.",
        *(
            f"{field} = {json.dumps(value, ensure_ascii=False)}"
            for field, value in (("name", name), ("tour", tour), ("hand", hand))
        ),
    ]
    with published(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path

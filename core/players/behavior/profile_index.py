"""Lists the profile files of a workspace. A shipped one is parsed only when its player plays."""

import os
import re
import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from core.base import settings
from core.base.names import name_id
from core.errors import InputError
from core.library.library import Player
from core.players.behavior.name_forms import name_form
from core.players.behavior.profile_files import (
    TOUR_IDS,
    ProfileFile,
    build_profile,
    read_profile_file,
)
from core.tennis.court import SURFACES
from core.tennis.strokes import Tour

RELEASED_IDS = {
    "roger-federer": "federer",
    "rafael-nadal": "nadal",
    "novak-djokovic": "djokovic",
    "serena-williams": "williams",
}
"""Scripts and stored Points use these, whoever else comes to have the surname."""
_HEAD_BYTES = 2048
_HEAD_KEY = re.compile(r'^(name|tour|hand) = "([^"\\\n]*)"$', re.MULTILINE)


@dataclass(frozen=True)
class ProfileEntry:
    """Whose a profile file is."""

    id: str
    path: Path
    player: Player
    shipped: bool
    named: bool = True
    """False when the player's name is only the file's."""

    @cached_property
    def file(self) -> ProfileFile:
        file = read_profile_file(self.path)
        return ProfileFile(self.id, file.path, file.values, file.notes, file.sources)


class ProfileIndex:
    """The shipped profiles and a workspace's own. A faulty one is set aside with its error."""

    def __init__(self, home: Path) -> None:
        own = settings.toml_files(home / "players")
        folder = settings.SHIPPED / "players"
        self._tour_paths = {
            tour: own.pop(key, folder / f"{key}.toml") for key, tour in TOUR_IDS.items()
        }
        self._tours: dict[Tour, ProfileFile] = {}
        self.broken: dict[str, InputError] = {}
        entries = {}
        for file_id, path in own.items():
            try:
                entries[file_id] = self._checked(file_id, path)
            except InputError as error:
                self.broken[file_id] = error
        shipped = [
            entry
            for entry in _shipped(folder, folder.stat().st_mtime_ns)
            if entry.id not in entries or _same_player(entries[entry.id], entry)
        ]
        self.entries = [*entries.values(), *shipped]

    def tour_file(self, tour: Tour) -> ProfileFile:
        if tour not in self._tours:
            self._tours[tour] = read_profile_file(self._tour_paths[tour])
        return self._tours[tour]

    def _checked(self, file_id: str, path: Path) -> ProfileEntry:
        file = read_profile_file(path)
        tour = self.tour_file("women" if file.values.get("tour") == "women" else "men")
        for surface in SURFACES:
            build_profile(tour, file.on(surface), surface, path)
        return ProfileEntry(
            file_id, path, _player(file.name, file.values), False, "name" in file.values
        )


@cache
def _shipped(folder: Path, _changed_ns: int) -> list[ProfileEntry]:
    entries = []
    for name in sorted(os.listdir(folder)):  # noqa: PTH208 (a Path for each costs more than its head)
        stem = name.removesuffix(".toml")
        if stem != name and stem not in TOUR_IDS and not name.startswith("."):
            head = _head(path := folder / name)
            player = _player(head.get("name", stem), head)
            entries.append(ProfileEntry(RELEASED_IDS.get(stem, stem), path, player, True))
    return entries


def _head(path: Path) -> dict[str, Any]:
    """Name, tour and hand. They are found in the first lines, as `profile fit` writes them."""
    with path.open("rb", buffering=0) as file:
        start = file.read(_HEAD_BYTES).partition(b"\n[")[0].decode(errors="replace")
    head = dict(_HEAD_KEY.findall(start))
    return head if len(head) == 3 else tomllib.loads(path.read_text("utf-8"))


def _player(name: str, values: dict[str, Any]) -> Player:
    return Player(name_id(name), name, values.get("hand"), values.get("tour"))


def _same_player(own: ProfileEntry, shipped: ProfileEntry) -> bool:
    """A file with a shipped one's name takes its place, and may be of somebody else."""
    return not own.named or name_form(own.player.name).shortens(name_form(shipped.player.name))

"""Profile files: TOML that gives only what differs from the player's tour, and from hard courts."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from core.base.names import name_id, tidy_name
from core.base.settings import SHIPPED, Values, checked, flattened, nested, read_toml
from core.errors import InputError
from core.players.behavior.profile import Profile
from core.tennis.court import SURFACES, Surface
from core.tennis.strokes import Hand, Tour

TOUR_IDS: dict[str, Tour] = {"tour-men": "men", "tour-women": "women"}
Notes: TypeAlias = dict[str, str]
_WORDS = ("tour", "hand", "backhand", "forehand_finish", "kit.hairstyle", "kit.headwear")


@dataclass(frozen=True)
class ProfileFile:
    """The contents of one profile's TOML file, before the tour's values are filled in."""

    id: str
    path: Path
    values: Values
    """By dotted key. Those that start with a surface hold on that surface only."""
    notes: Notes
    """Where a value comes from, for those that are not summaries of the data."""
    sources: list[str]

    @property
    def name(self) -> str:
        return str(self.values.get("name", self.path.stem.replace("_", " ").title()))

    def on(self, surface: Surface) -> Values:
        general = {key: v for key, v in self.values.items() if key.split(".")[0] not in SURFACES}
        prefix = f"{surface}."
        own = {
            key.removeprefix(prefix): v for key, v in self.values.items() if key.startswith(prefix)
        }
        return general | own


def read_profile_file(path: Path) -> ProfileFile:
    document = read_toml(path)
    sources, notes = document.pop("sources", []), document.pop("notes", {})
    if not isinstance(sources, list) or not isinstance(notes, dict):
        raise InputError(f"{path}: sources is a list and notes is a table.", "Correct them.")
    values = flattened(document)
    values |= {key: name_id(values[key]) for key in _WORDS if isinstance(values.get(key), str)}
    if isinstance(name := values.get("name"), str):
        values["name"] = tidy_name(name)
    return ProfileFile(name_id(path.stem), path, values, flattened(notes), list(map(str, sources)))


def build_profile(tour: ProfileFile, own: Values, surface: Surface, origin: str | Path) -> Profile:
    """`own` values over the tour's, which are mirrored for a left-hander."""
    usual = tour.on(surface)
    if own.get("hand") == "left":
        usual = {_mirrored(key): value for key, value in usual.items()}
    speeds = {key: _speed(own[key], usual[key]) for key in own.keys() & usual if "speed_kmh" in key}
    return checked(Profile, nested(usual | own | speeds), origin)


def _speed(given: Any, usual: Any) -> Any:
    """One number is the mean, and the deviation is the tour's."""
    values = given if isinstance(given, list | tuple) else [given]
    return [values[0], usual[1]] if len(values) == 1 and isinstance(usual, list) else given


@cache
def tour_profile(tour: Tour = "men", surface: Surface = "hard", hand: Hand = "right") -> Profile:
    file = read_profile_file(SHIPPED / "players" / f"tour-{tour}.toml")
    return build_profile(file, {"hand": hand}, surface, file.path)


def _mirrored(key: str) -> str:
    swaps = {"against_right": "against_left", "deuce": "ad"}
    swaps |= {after: before for before, after in swaps.items()}
    return ".".join(swaps.get(part, part) for part in key.split("."))


def profile_text(file: ProfileFile) -> str:
    """The file as TOML, with one table for each part of the game and one for each other surface."""
    tables: dict[str, list[str]] = {"": []}
    for key in sorted(file.values, key=_place):
        parts = key.split(".")
        cut = min(2 if parts[0] == "serve" else 1, len(parts) - 1)
        line = f"{'.'.join(parts[cut:])} = {_toml(file.values[key])}"
        tables.setdefault(".".join(parts[:cut]), []).append(line)
    if file.sources:
        tables[""] += ["sources = [", *(f"  {_toml(source)}," for source in file.sources), "]"]
    tables["notes"] = [f"{_toml(key)} = {_toml(note)}" for key, note in sorted(file.notes.items())]
    blocks = [
        "\n".join([f"[{name}]"] * bool(name) + lines) for name, lines in tables.items() if lines
    ]
    heading = "# Summary figures from 'shotcycle profile fit'. [notes] marks those that are not.\n"
    return heading + "\n\n".join(blocks) + "\n"


def _place(key: str) -> tuple[int, int]:
    """Keys go in the schema's order, with the surfaces last."""
    first, _, rest = key.partition(".")
    if first in SURFACES:
        return 1 + SURFACES.index(first), _place(rest)[1]
    order = list(flattened(tour_profile().model_dump()))
    return 0, order.index(key) if key in order else len(order)


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)

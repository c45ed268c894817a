"""A player's recorded shots as the columns that behavior reads, kept on disk when they are many."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import numpy as np

from core.base.archive import pack_archive, read_archive
from core.base.arrays import Array
from core.base.files import published
from core.errors import ShotcycleError
from core.library.shot_table import Columns, ShotRecord
from core.players.behavior.roster import Person, Roster
from core.players.behavior.state import UNKNOWN, describe, region
from core.tennis.court import SURFACES
from core.tennis.strokes import STROKES

ShotColumns: TypeAlias = dict[str, Array]
"""(n,) each, named as in ShotRecord; and `states` (n, 6), a Descriptor and the bounce's region.
`stroke` and `surface` are indices, and `opponent` is one into `opponents`."""
_NUMBERS = (
    *("number", "serve_number", "spin_rpm", "ground_speed", "direction"),
    *("bounce_x", "bounce_y", "recovery_x", "recovery_y"),
)
_FEWEST_CACHED = 3000
"""Shots. Fewer are read from the catalogue in a few hundredths of a second."""
_LAYOUT = 1
"""Raise it when the columns change."""


def columns_of(shots: Sequence[ShotRecord]) -> ShotColumns:
    column = Columns(shots)
    opponents, opponent = np.unique(column["opponent"], return_inverse=True)
    states = [(*describe(shot), region(shot.bounce_x, shot.bounce_y)) for shot in shots]
    return {name: column[name] for name in _NUMBERS} | {
        "stroke": np.array([STROKES.index(s.stroke) if s.stroke else UNKNOWN for s in shots], int),
        "surface": np.array([SURFACES.index(shot.surface) for shot in shots], int),
        "missed": column["outcome"] == "error",
        "deuce": np.array([s.stroke == "serve" and s.from_deuce_court for s in shots], bool),
        "states": np.array(states, np.int8).reshape(-1, 6),
        "opponent": opponent,
        "opponents": opponents,
    }


def player_columns(roster: Roster, person: Person) -> ShotColumns:
    """The copy on disk is used until the catalogue changes, and can always be deleted."""
    if person.shots.total() < _FEWEST_CACHED:
        return columns_of(roster.shots(person))
    # Opponents are named by ids that a new profile or a merge may change.
    people = [(each.id, each.library_ids) for each in roster.people if each.shots]
    state = repr((_LAYOUT, roster.library.last_change(), people))
    stamp, path = hashlib.sha256(state.encode()).hexdigest(), _path(roster, person)
    with suppress(ShotcycleError, KeyError):
        columns = read_archive(path)
        if columns.pop("stamp") == stamp and columns.pop("format"):
            return columns
    columns = columns_of(roster.shots(person))
    # A workspace may be read-only.
    with suppress(OSError, ShotcycleError), published(path) as draft:
        draft.write_bytes(pack_archive(columns | {"stamp": stamp}))
    return columns


def _path(roster: Roster, person: Person) -> Path:
    name = hashlib.sha256(person.id.encode()).hexdigest()[:16]
    return roster.library.home / "cache" / f"shots-{name}.npz"

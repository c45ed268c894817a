"""A library's avatars. Each is baked when it is first needed, and named by what it is made from."""

import hashlib
from pathlib import Path

import numpy as np

from core.base.archive import is_intact
from core.base.progress import Progress
from core.capture.avatar.baking import PoorFootageError, bake
from core.capture.avatar.sightings import (
    Stretch,
    racket_colour_in,
    read_sightings,
    stretches_of,
    usable_frames,
)
from core.library.avatar import write_avatar
from core.library.library import Library, Match
from core.players.behavior.roster import Person, Roster

_METHOD = 1
"""Raised whenever baking changes, so that new Points get new avatars and old ones keep theirs."""
_FRAMES_APART, _FEW_FRAMES, _MOST_FRAMES = 4, 16, 240
"""Neighbouring frames are too alike to be worth their time, unless there are only a few."""


def avatar_of(roster: Roster, person: Person, match: str, progress: Progress) -> str:
    """The id of the player's avatar from this match. Raises PoorFootageError."""
    library, usual = roster.library, roster.profile(person, "hard").stand_in
    stretches = sorted(
        stretch
        for player in person.ids_in[match]
        for stretch in stretches_of(library, match, player)
    )
    content = f"{_METHOD} {stretches} {usual.model_dump_json()}"
    avatar_id = hashlib.sha256(content.encode()).hexdigest()[:16]
    path: Path = library.avatar_path(avatar_id)
    if not is_intact(path):
        progress.begin(f"Baking the avatar of {person.name}", 1)
        frames = usable_frames(library, stretches)
        if racket := racket_colour_in(library, frames, usual.hand):
            kit = usual.kit.model_copy(update={"racket": racket})
            usual = usual.model_copy(update={"kit": kit})
        write_avatar(path, bake(read_sightings(library, frames_to_bake(frames)), usual))
        progress.advance()
    return avatar_id


def frames_to_bake(frames: list[tuple[Stretch, int]]) -> list[tuple[Stretch, int]]:
    """Spread evenly over all of them."""
    count = min(max(len(frames) // _FRAMES_APART, _FEW_FRAMES), _MOST_FRAMES, len(frames))
    return [frames[round(k)] for k in np.linspace(0, len(frames) - 1, count).tolist()]


def why_no_avatar(person: Person, match: str, error: PoorFootageError) -> str:
    return f"The footage of {person.name} in {match} is too poor for an avatar: {error}."


def bake_avatars(library: Library, matches: list[Match], progress: Progress) -> None:
    """Of both players of each match, with a warning for any that cannot be made."""
    roster = Roster(library)
    for match in matches:
        for person in (person for person in roster.people if match.id in person.matches):
            try:
                avatar_of(roster, person, match.id, progress)
            except PoorFootageError as error:
                progress.warn(why_no_avatar(person, match.id, error))

"""Chooses each player's footage for a video, and the colours that all of it is graded to."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core.base.arrays import Array
from core.base.names import name_id, suggestion
from core.base.progress import Progress
from core.capture.vision.colours import is_other_kit
from core.errors import InputError
from core.library.clip import Clip
from core.library.library import COMPLETED, Library
from core.players.behavior.roster import Person, Roster
from core.tennis.court import ENDS, End
from core.tennis.look import Look, from_bgr
from core.tennis.strokes import STROKES

STAND_IN = "stand-in"


def chosen_footage(
    roster: Roster, people: tuple[Person, Person], choices: Sequence[str]
) -> list[list[str]]:
    """Each player's matches, with the one that sets the look first; none for a stand-in."""
    chosen = [_usual_footage(*people), _usual_footage(*people[::-1])]
    for choice in choices:
        name, _, looks = choice.rpartition("=")
        named = [not name or roster.find(name).id == person.id for person in people]
        if not any(named):
            raise InputError(
                f"--look names {name}, who is not playing.", "Name one of the two players."
            )
        if name and all(named):
            named[0] = False
        for index in (index for index in (0, 1) if named[index]):
            matches = (
                []
                if name_id(looks) == STAND_IN
                else [match_of(people[index], look) for look in looks.split("+")]
            )
            chosen[index] = list(dict.fromkeys(matches))
    return chosen


def match_of(person: Person, name: str) -> str:
    if name_id(name) not in person.matches:
        known = [STAND_IN, *person.matches]
        raise InputError(
            f"{person.name} has no look called '{name}'.",
            f"{suggestion(name_id(name), known)}Choose from: {', '.join(known)}.",
        )
    return name_id(name)


def footage_look(library: Library, person: Person, matches: list[str], progress: Progress) -> Look:
    wanted = _colours(match_clips(library, person, matches[0]))
    for match in matches[1:]:
        colours = _colours(library.retouched(match_clips(library, person, match), matches[0]))
        if any(is_other_kit(colours[end], wanted[end]) for end in colours.keys() & wanted.keys()):
            progress.warn(
                f"{person.name} wears other kit in {match}. To change it, run: "
                f"shotcycle train appearance {person.id} --from {match} --to {matches[0]}"
            )
    # An end that the first match does not show takes the colours of the other.
    regions: dict[End, Any] = {
        end: tuple(map(from_bgr, wanted.get(end, next(iter(wanted.values())))))
        for end in ENDS
        if wanted
    }
    return Look(
        name=person.name, footage=matches[0], mixed_with=tuple(matches[1:]), colours=regions or None
    )


def match_clips(library: Library, person: Person, match: str) -> list[Clip]:
    return library.retouched(
        [clip for each in person.library_ids for clip in library.clips(each, match)], COMPLETED
    )


def clips_of(library: Library, person: Person, look: Look) -> list[Clip]:
    assert look.footage
    matches = look.footage, *look.mixed_with
    return library.retouched(
        [clip for match in matches for clip in match_clips(library, person, match)], look.footage
    )


def _colours(clips: list[Clip]) -> dict[End, Array]:
    found = {}
    for end in ENDS:
        each = np.array(
            [clip.take.tracks[end].usual_colours(clip.frames) for clip in clips if clip.end == end]
        ).reshape(-1, 4, 3)
        if len(known := each[np.isfinite(each).all(axis=(1, 2))]):
            found[end] = np.median(known, axis=0)
    return found


def _usual_footage(person: Person, opponent: Person) -> list[str]:
    """The match that they played together, else the one with most clips. None if the player has a
    profile and no match shows a serve, forehand and backhand at both ends."""

    def is_whole(match: str) -> bool:
        return all(person.clips[match, end, stroke] for end in ENDS for stroke in STROKES[:3])

    shared = [
        match for match in person.matches if match in opponent.matches and opponent.id != person.id
    ]
    usable = [match for match in person.matches if person.file is None or is_whole(match)]
    return sorted(shared or usable, key=person.clips_in, reverse=True)[:1]

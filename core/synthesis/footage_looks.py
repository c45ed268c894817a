"""Chooses each player's footage for a video, their avatar, and the colours that clips are graded
to."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from core.base.archive import is_intact
from core.base.arrays import Array
from core.base.names import name_id, suggestion
from core.base.progress import Progress
from core.capture.avatar.baking import PoorFootageError
from core.capture.avatar.store import avatar_of, why_no_avatar
from core.capture.vision.colours import is_other_kit
from core.errors import InputError
from core.library.avatar import read_figure
from core.library.clip import Clip
from core.library.footage_light import Illumination, footage_light, illumination
from core.library.library import COMPLETED, Library
from core.players.behavior.roster import Person, Roster
from core.tennis.court import ENDS, End
from core.tennis.look import Look, StandIn, bgr, from_bgr
from core.tennis.point import Point
from core.world.light import Light

STAND_IN, AVATAR = "stand-in", "avatar"
_GAMMA = 2.2


class LookChoice(NamedTuple):
    """A player's matches, with the one that sets the look first; none for a stand-in."""

    matches: list[str]
    avatar_only: bool = False


def chosen_footage(
    roster: Roster, people: tuple[Person, Person], choices: Sequence[str]
) -> list[LookChoice]:
    usual = [_usual_footage(*people), _usual_footage(*people[::-1])]
    chosen = list(map(LookChoice, usual))
    for choice in choices:
        name, _, looks = choice.rpartition("=")
        named = [not name or roster.find(name).id == person.id for person in people]
        if not any(named):
            raise InputError(
                f"--look names {name}, who is not playing.", "Name one of the two players."
            )
        if name and all(named):
            named[0] = False
        if not name and name_id(looks) == AVATAR and any(usual):
            named = list(map(bool, usual))
        for index in (index for index in (0, 1) if named[index]):
            chosen[index] = _parsed(people[index], looks, usual[index])
    return chosen


def _parsed(person: Person, looks: str, usual: list[str]) -> LookChoice:
    if name_id(looks) == STAND_IN:
        return LookChoice([])
    words = looks.split("+")
    matches = [word for word in words if name_id(word) != AVATAR or AVATAR in person.matches]
    if not (matches or usual):
        raise InputError(
            f"{person.name} has no avatar, because there is no footage of them.",
            "Add some with 'shotcycle ingest', or drop that --look.",
        )
    ids = [match_of(person, word) for word in matches]
    return LookChoice(list(dict.fromkeys(ids or usual)), len(matches) < len(words))


def match_of(person: Person, name: str) -> str:
    if name_id(name) not in person.matches:
        known = [STAND_IN, *[AVATAR] * bool(person.matches), *person.matches]
        raise InputError(
            f"{person.name} has no look called '{name}'.",
            f"{suggestion(name_id(name), known)}Choose from: {', '.join(known)}.",
        )
    return name_id(name)


def footage_look(
    roster: Roster, person: Person, choice: LookChoice, progress: Progress
) -> Look | None:
    """None, after a warning, if the footage is too poor for an avatar."""
    library, matches = roster.library, choice.matches
    try:
        avatar = avatar_of(roster, person, matches[0], progress)
    except PoorFootageError as error:
        why = why_no_avatar(person, matches[0], error)
        if choice.avatar_only:
            raise InputError(
                why, "Ingest more or sharper footage, or pass --look stand-in."
            ) from None
        progress.warn(f"{why} A stand-in plays instead.")
        return None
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
        name=person.name,
        footage=matches[0],
        mixed_with=tuple(matches[1:]),
        colours=regions or None,
        light=_light(library, matches[0]),
        avatar=avatar,
        figure=read_figure(library.avatar_path(avatar)),
        avatar_only=choice.avatar_only,
    )


def with_avatar(roster: Roster, person: Person, look: Look, progress: Progress) -> Look:
    """A look from footage whose avatar is in the library. One from before there were avatars gains
    its match's; if that cannot be baked, the profile's figure wears the footage's colours."""
    library, avatar = roster.library, look.avatar
    if not look.footage or (avatar and is_intact(library.avatar_path(avatar))):
        return look
    if look.figure and not avatar:
        return look
    try:
        if look.footage not in person.matches:
            raise PoorFootageError("the library no longer has that match")
        avatar = avatar_of(roster, person, look.footage, progress)
    except PoorFootageError as error:
        progress.warn(
            f"{why_no_avatar(person, look.footage, error)} A figure in their colours plays."
        )
        figure = look.figure or _in_colours(roster.profile(person, "hard").stand_in, look)
        return look.model_copy(update={"avatar": None, "figure": figure})
    if look.avatar not in (None, avatar):
        progress.warn(f"The avatar of {person.name} is gone, so today's from {look.footage} plays.")
    figure = look.figure or read_figure(library.avatar_path(avatar))
    return look.model_copy(update={"avatar": avatar, "figure": figure})


def point_look(roster: Roster, point: Point, end: End, progress: Progress) -> Look:
    """The same for one end of a Point."""
    if point.looks[end].stand_in:
        return point.looks[end]
    person = roster.guest(getattr(point, end).removesuffix("-2"))
    return with_avatar(roster, person, point.looks[end], progress)


def _light(library: Library, match: str) -> tuple[str, str]:
    venue = library.venue(next(each.venue for each in library.matches() if each.id == match))
    white, ground = 255 * np.array(illumination(venue.plate, venue.camera)) ** (1 / _GAMMA)
    return from_bgr(white), from_bgr(ground)


@lru_cache(16)
def filmed_light(colours: tuple[str, str]) -> Light:
    """Of a Look's `light`."""
    white, ground = (np.array(list(map(bgr, colours))).clip(1) / 255) ** _GAMMA
    return footage_light(Illumination(tuple(white.tolist()), tuple(ground.tolist())))


def _in_colours(figure: StandIn, look: Look) -> StandIn:
    if not look.colours:
        return figure
    _, shirt, shorts, skin = look.colours.get("near") or look.colours["far"]
    kit = figure.kit.model_copy(update={"shirt": shirt, "shorts": shorts, "skin": skin})
    return figure.model_copy(update={"kit": kit})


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
    """The match that they played together, else the one with most clips."""
    shared = [
        match for match in person.matches if match in opponent.matches and opponent.id != person.id
    ]
    return sorted(shared or person.matches, key=person.clips_in, reverse=True)[:1]

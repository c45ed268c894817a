"""shotcycle players"""

import shutil
from dataclasses import asdict
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, cast

import typer

from app.cli.options import Json
from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import session
from core.errors import InputError

if TYPE_CHECKING:
    from core.players.behavior.coverage import Coverage
    from core.players.behavior.roster import Roster
    from core.tennis.strokes import Hand, Tour

_LONGEST_TABLE = 40
"""Rows. Beyond it, those who are not featured are listed by name alone."""
_CLIP_COLUMNS = 5
_NAME_COLUMN = 26
"""Characters. The few longer names run into the next column."""


class TourChoice(StrEnum):
    """The values of --tour."""

    men = "men"
    women = "women"
    atp = "atp"
    wta = "wta"


class HandChoice(StrEnum):
    """The values of --hand."""

    left = "left"
    right = "right"


def chosen_tour(choice: TourChoice | None) -> "Tour | None":
    if choice is None:
        return None
    return "men" if choice in (TourChoice.men, TourChoice.atp) else "women"


def players(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TEXT... | merge A B | split A]", help="Parts of a name to find."),
    ] = None,
    tour: Annotated[TourChoice | None, typer.Option(case_sensitive=False)] = None,
    hand: Annotated[HandChoice | None, typer.Option(case_sensitive=False)] = None,
    footage: Annotated[bool, typer.Option("--footage", help="Only those with footage.")] = False,
    long: Annotated[bool, typer.Option("--long", help="A row for each, however many.")] = False,
    as_json: Json = False,
) -> None:
    """List or search the players, their data and their clip coverage.

    'players merge A B' says that A is another name of B. 'players split B' undoes that.
    """
    from core.players.behavior.coverage import coverage
    from core.players.behavior.roster import Roster

    words = words or []
    with shown_progress() as progress:
        roster = Roster(session.library(), progress)
    if words[:1] in (["merge"], ["split"]):
        found = _mend(roster, words[0], words[1:])
    else:
        plays_with = cast("Hand | None", hand and hand.value)
        found = coverage(roster, " ".join(words), chosen_tour(tour), plays_with, footage)
    if as_json:
        print_json([asdict(player) | {"look": player.look} for player in found])
    elif not found:
        print("No player matches.")
    else:
        whole = long or len(found) <= _LONGEST_TABLE
        _print_rows([player for player in found if whole or player.featured])
        _print_clips([player for player in found if player.matches])
        _print_names([player for player in found if not (whole or player.featured)])


def _mend(roster: "Roster", action: str, names: list[str]) -> list["Coverage"]:
    """Merge or split, and give the players that come of it."""
    from core.players.behavior.coverage import coverage_of
    from core.players.behavior.roster import Roster

    if len(names) != (2 if action == "merge" else 1):
        raise InputError(
            f"'players {action}' takes {'two names' if action == 'merge' else 'one name'}.",
            "Give ids, or put quotes round a name with spaces.",
        )
    people = list(map(roster.find, names))
    if action == "merge":
        roster.merge(*people)
    else:
        roster.split(*people)
    keys = {each.key for person in people for each in person.spellings}
    after = Roster(roster.library).people
    return [coverage_of(p) for p in after if any(each.key in keys for each in p.spellings)]


def _print_rows(found: list["Coverage"]) -> None:
    rows = [
        (
            *(player.id, player.name, player.tour, player.hand),
            "shipped" if player.shipped else "own" if player.profile else "tour",
            *(player.shots, player.look),
        )
        for player in found
    ]
    if rows:
        print_table([("Id", "Name", "Tour", "Hand", "Profile", "Shots", "Look"), *rows])


def _print_clips(filmed: list["Coverage"]) -> None:
    from core.tennis.court import ENDS
    from core.tennis.strokes import STROKES

    for first in range(0, len(filmed), _CLIP_COLUMNS):
        some = filmed[first : first + _CLIP_COLUMNS]
        print("\nClips of footage at the near / far end")
        counts = [
            (kind, *(" / ".join(str(p.clips[end].get(kind, 0)) for end in ENDS) for p in some))
            for kind in (*STROKES, "no_contact")
        ]
        print_table([("", *(player.id for player in some)), *counts])


def _print_names(found: list["Coverage"]) -> None:
    """In columns, by surname."""
    across = max(shutil.get_terminal_size().columns // _NAME_COLUMN, 1)
    for profile, heading in ((True, "with a profile"), (False, "with data and no profile")):
        for tour in ("men", "women"):
            names = [p.name for p in found if (p.profile, p.tour) == (profile, tour)]
            names.sort(key=lambda name: name.casefold().split()[::-1])
            if names:
                print(f"\n{len(names)} {tour} {heading}")
            down = -(-len(names) // across)
            for row in range(down):
                print("".join(f"{name} ".ljust(_NAME_COLUMN) for name in names[row::down]).rstrip())
    if found:
        print("\nFor details, give part of a name, or --long. --tour, --hand and --footage filter.")

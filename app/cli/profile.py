"""shotcycle profile"""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.options import Force
from app.cli.output import shown_progress
from app.cli.players import HandChoice, TourChoice, chosen_tour
from app.cli.session import session
from core.base.files import published, require_writable
from core.errors import InputError

commands = typer.Typer(no_args_is_help=True, help="Make and read the players' profiles.")


@commands.command()
def fit(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="PLAYER...", help="Players, tour-men or tour-women."),
    ] = None,
    everyone: Annotated[
        bool, typer.Option("--all", help="Both tours, and then everyone who has a profile.")
    ] = False,
    until: Annotated[
        int | None, typer.Option(min=1900, max=9999, metavar="YEAR", help="Use no later data.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: players/ in the workspace.")
    ] = None,
    force: Force = False,
) -> None:
    """Sum the library's data on each player up into a profile."""
    from core.analysis.evidence import Evidence
    from core.analysis.profile_fit import fit_profile
    from core.players.behavior.profile_files import TOUR_IDS, profile_text, read_profile_file
    from core.players.behavior.roster import Roster

    if bool(names) == everyone:
        raise InputError("It is not clear whom to fit.", "Name some players, or give --all.")
    library = session.library()
    folder, roster = out or library.home / "players", Roster(library)
    people = [roster.find(name) for name in names or TOUR_IDS]
    people += [person for person in roster.people if person.entry and everyone]
    # A tour goes first, because its players are fitted against it.
    people.sort(key=lambda person: person.id not in TOUR_IDS)
    paths = {folder / f"{p.entry.id if p.entry else p.id}.toml": p for p in people}
    for path in paths:
        require_writable(path, force=force)
    evidence = Evidence(roster, until)
    with shown_progress() as progress:
        for path, person in paths.items():
            text = profile_text(fit_profile(evidence, person, progress))
            with published(path) as draft:
                draft.write_text(text, encoding="utf-8")
            if person.id in TOUR_IDS:
                evidence.tours[person.tour] = read_profile_file(path)
            print(path)


@commands.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME")],
    hand: Annotated[HandChoice, typer.Option(case_sensitive=False)] = HandChoice.right,
    tour: Annotated[TourChoice, typer.Option(case_sensitive=False)] = TourChoice.men,
) -> None:
    """Add a player who plays as their tour's average, until you edit the file."""
    from core.analysis.new_profile import write_new_profile
    from core.players.behavior.roster import Roster

    chosen: Any = hand.value, chosen_tour(tour)
    print(write_new_profile(Roster(session.library()), name, *chosen))


@commands.command()
def show(name: Annotated[str, typer.Argument(metavar="PLAYER")]) -> None:
    """Print a player's profile file, to read or to start a new one from."""
    from core.base.text import read_text
    from core.players.behavior.roster import Roster

    roster = Roster(session.library())
    person = roster.find(name)
    print(read_text((person.file or roster.tour_file(person.tour)).path), end="")

"""shotcycle profile"""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.options import Force
from app.cli.output import shown_progress
from app.cli.session import session
from core.base.files import published, require_writable

commands = typer.Typer(no_args_is_help=True, help="Make and read the players' profiles.")


@commands.command()
def fit(
    names: Annotated[
        list[str], typer.Argument(metavar="PLAYER...", help="Players, tour-men or tour-women.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: players/ in the workspace.")
    ] = None,
    force: Force = False,
) -> None:
    """Sum the library's data on each player up into a profile."""
    from core.analysis.profile_fit import fit_profile
    from core.players.behavior.profile_files import profile_text
    from core.players.behavior.roster import Roster

    library = session.library()
    folder, roster = out or library.home / "players", Roster(library)
    paths = {name: folder / f"{roster.find(name).id}.toml" for name in names}
    for path in paths.values():
        require_writable(path, force=force)
    with shown_progress() as progress:
        for name, path in paths.items():
            # Read again each time, so that a player is fitted against a tour fitted just before.
            roster = Roster(library)
            text = profile_text(fit_profile(roster, roster.find(name), progress))
            with published(path) as draft:
                draft.write_text(text, encoding="utf-8")
            print(path)


@commands.command()
def show(name: Annotated[str, typer.Argument(metavar="PLAYER")]) -> None:
    """Print a player's profile file, to read or to start a new one from."""
    from core.base.text import read_text
    from core.players.behavior.roster import Roster

    roster = Roster(session.library())
    person = roster.find(name)
    print(read_text((person.file or roster.tour_file(person.tour)).path), end="")

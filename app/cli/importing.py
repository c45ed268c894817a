"""shotcycle import"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.options import Json, SurfaceChoice, chosen_surface
from app.cli.output import print_json, print_table, shown_progress
from app.cli.players import TourChoice, chosen_tour
from app.cli.session import session

if TYPE_CHECKING:
    from core.capture.importers.batch import ImportReport

_ROWS_SHOWN = 20

commands = typer.Typer(no_args_is_help=True, help="Add match data to the library.")

Paths = Annotated[
    list[Path], typer.Argument(metavar="PATH...", help="CSV or .xlsx files, or folders of them.")
]
SurfaceOption = Annotated[
    SurfaceChoice | None,
    typer.Option(case_sensitive=False, help="For matches whose files do not tell it."),
]


@commands.command()
def charts(paths: Paths, surface: SurfaceOption = None, as_json: Json = False) -> None:
    """Points and match totals of the Match Charting Project."""
    from core.capture.importers.charts import import_charts

    with shown_progress() as progress:
        report = import_charts(session.library(), paths, chosen_surface(surface), progress)
    _show(report, as_json)


@commands.command()
def courtvision(paths: Paths, surface: SurfaceOption = None, as_json: Json = False) -> None:
    """3D ball tracking. Speed and spin are fitted to each flight."""
    from core.capture.importers.courtvision import import_courtvision

    with shown_progress() as progress:
        report = import_courtvision(session.library(), paths, chosen_surface(surface), progress)
    _show(report, as_json)


@commands.command()
def positions(
    paths: Paths,
    players: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Who Player1 and Player2 are.")
    ] = None,
    surface: SurfaceOption = None,
    as_json: Json = False,
) -> None:
    """Events with the players' or the ball's positions."""
    from core.capture.importers.positions import import_positions

    with shown_progress() as progress:
        library = session.library()
        report = import_positions(library, paths, chosen_surface(surface), progress, players)
    _show(report, as_json)


@commands.command()
def results(
    paths: Paths,
    surface: SurfaceOption = None,
    tour: Annotated[
        TourChoice | None,
        typer.Option(case_sensitive=False, help="For files with neither atp nor wta in the name."),
    ] = None,
    as_json: Json = False,
) -> None:
    """The tours' results with serve totals, and their lists of players."""
    from core.capture.importers.results import import_results

    with shown_progress() as progress:
        library, played_on = session.library(), chosen_surface(surface)
        report = import_results(library, paths, played_on, progress, chosen_tour(tour))
    _show(report, as_json)


@commands.command()
def swingvision(
    paths: Paths,
    surface: SurfaceOption = None,
    tour: Annotated[
        TourChoice | None,
        typer.Option(case_sensitive=False, help="Whose average fills the gaps. Default: men."),
    ] = None,
    as_json: Json = False,
) -> None:
    """A match exported by the SwingVision app: its .xlsx, or its Shots sheet as CSV."""
    from core.capture.importers.swingvision import import_swingvision

    with shown_progress() as progress:
        library, played_on = session.library(), chosen_surface(surface)
        report = import_swingvision(library, paths, played_on, progress, chosen_tour(tour))
    _show(report, as_json)


def _show(report: "ImportReport", as_json: bool) -> None:
    if as_json:
        print_json(asdict(report))
        return
    counts = {
        "Matches": report.matches,
        "Points": report.points,
        "Shots": report.shots,
        "Fitted flights": report.flights,
        "Match totals": report.match_totals,
        "Results": report.results,
        "Players": report.players,
        "Entries in lists of players": report.registered,
        **{f"Dropped: {kind}": count for kind, count in report.outliers.items()},
        "Rows that do not parse": len(report.rejected),
    }
    print_table([row for row in counts.items() if row[1]])
    for row in report.rejected[:_ROWS_SHOWN]:
        print(f"  {row.file}, line {row.line}: {row.reason}")
    if len(report.rejected) > _ROWS_SHOWN:
        print(f"  and {len(report.rejected) - _ROWS_SHOWN} more; --json lists them all")
    for file in report.skipped_files[:_ROWS_SHOWN]:
        print(f"Not read: {file}")
    if len(report.skipped_files) > _ROWS_SHOWN:
        print(f"  and {len(report.skipped_files) - _ROWS_SHOWN} more; --json lists them all")

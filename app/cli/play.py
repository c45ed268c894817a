"""shotcycle simulate, and shotcycle render"""

from collections.abc import Iterator
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from app.cli.output import print_json, print_table, shown_progress
from app.cli.session import Force, Json, SurfaceChoice, chosen_surface, session
from core.errors import InputError
from core.files import require_writable
from core.progress import Progress

if TYPE_CHECKING:
    from core.render.video import Size
    from core.synthesis.report import RunReport, RunTally
    from core.tennis.point import Point

MAX_SIMULATED_POINTS = 100_000
MAX_RENDERED_POINTS = 2_000
_DEFAULT_POINTS = 10


class SizeChoice(StrEnum):
    hd = "720p"
    full_hd = "1080p"


Seed = Annotated[
    int | None,
    typer.Option(
        min=0, max=2**63 - 1, metavar="S", help="The same seed gives the same points. Default: 0."
    ),
]
SurfaceOption = Annotated[
    SurfaceChoice | None,
    typer.Option(case_sensitive=False, help="How the ball bounces. Default: as at the venue."),
]


def simulate(
    first: Annotated[str, typer.Argument(metavar="A", help="Serves first, from the near end.")],
    second: Annotated[str, typer.Argument(metavar="B")],
    out: Annotated[Path, typer.Option(metavar="F.jsonl", help="One Point a line.")],
    points: Annotated[
        int, typer.Option(min=1, max=MAX_SIMULATED_POINTS, metavar="N", help="How many points.")
    ] = _DEFAULT_POINTS,
    seed: Seed = None,
    surface: SurfaceOption = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Play new points between two players, without rendering them."""
    from core.synthesis.report import RunTally
    from core.tennis.point_files import write_points

    require_writable(out, force=force)
    tally = RunTally()
    with shown_progress() as progress:
        write_points(out, _play(first, second, points, seed, surface, tally, progress))
    _conclude({"points_file": str(out)}, tally.report(), as_json)


def render(
    what: Annotated[
        list[str],
        typer.Argument(metavar="A B | POINTS", help="Two players, or a .json or .jsonl of Points."),
    ],
    out: Annotated[
        Path, typer.Option(metavar="F.mp4", help="A matchup's Points go beside it, to F.jsonl.")
    ],
    points: Annotated[
        int | None,
        typer.Option(
            min=1, max=MAX_RENDERED_POINTS, metavar="N", help="How many points. Default: 10."
        ),
    ] = None,
    seed: Seed = None,
    surface: SurfaceOption = None,
    size: Annotated[
        SizeChoice | None, typer.Option(case_sensitive=False, help="Default: as the footage.")
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Render new points between two players, or a file of Points, to video."""
    from core.render.video import render_video
    from core.synthesis.report import RunTally
    from core.tennis.point_files import write_points

    if out.suffix.lower() != ".mp4":
        raise InputError(f"{out} does not end in .mp4.", "Name an MP4 file for --out.")
    require_writable(out, force=force)
    written: dict[str, object] = {"video": str(out)}
    report = None
    with shown_progress() as progress:
        if len(what) == 2:
            require_writable(out.with_suffix(".jsonl"), force=force)
            tally = RunTally()
            count = points or _DEFAULT_POINTS
            played = list(_play(what[0], what[1], count, seed, surface, tally, progress))
            report = tally.report()
        else:
            played = _points_from(what, playing=(points, seed, surface) != (None, None, None))
        chosen_size = cast("Size | None", size and size.value)
        written["seconds"] = render_video(session.library(), played, out, chosen_size, progress)
    if report:
        write_points(out.with_suffix(".jsonl"), played)
        written["points_file"] = str(out.with_suffix(".jsonl"))
    _conclude(written, report, as_json)


def _play(
    first: str,
    second: str,
    count: int,
    seed: int | None,
    surface: SurfaceChoice | None,
    tally: "RunTally",
    progress: Progress,
) -> Iterator["Point"]:
    from core.synthesis.matchup import prepare_matchup

    matchup = prepare_matchup(session.library(), first, second, chosen_surface(surface), progress)
    progress.begin("Playing points", count)
    for point, compromises in matchup.points(count, seed or 0):
        tally.add(point, compromises)
        progress.advance()
        yield point


def _points_from(what: list[str], *, playing: bool) -> list["Point"]:
    from core.tennis.point_files import read_points

    if len(what) != 1 or not (Path(what[0]).suffix or Path(what[0]).exists()):
        raise InputError(
            f"'{' '.join(what)}' is neither two players nor a Point file.",
            "Name two players, in quotes if a name has spaces, or a .json or .jsonl file.",
        )
    if playing:
        raise InputError(
            "A Point file is rendered as it is.", "Drop --points, --seed and --surface."
        )
    points = read_points(Path(what[0]))
    if len(points) > MAX_RENDERED_POINTS:
        raise InputError(
            f"{what[0]} holds {len(points)} points; one video takes {MAX_RENDERED_POINTS}.",
            "Split the file.",
        )
    return points


def _conclude(written: dict[str, object], report: "RunReport | None", as_json: bool) -> None:
    if as_json:
        print_json(written | (asdict(report) if report else {}))
        return
    rows = []
    if "video" in written:
        rows.append(("Video", f"{written['video']} ({written['seconds']:.1f} s)"))
    if report:
        rows += [
            ("Points", f"{written['points_file']} ({report.points})"),
            ("Won", _counts(report.points_won)),
            ("Endings", _counts(report.endings).replace("_", " ")),
            ("Mean rally", f"{report.mean_rally_shots:.2f} shots"),
            (
                "Corrections",
                f"{report.share_corrected_under_1m:.1%} of {report.contacts} contacts under 1 m; "
                f"median {report.median_correction:.2f} m",
            ),
            ("Redraws", f"{report.redraws}, for {report.shots_redrawn} shots"),
            (
                "Compromises",
                f"clips retimed {report.clips_retimed}, strokes changed {report.strokes_changed}, "
                f"reachable balls conceded {report.balls_conceded}",
            ),
            ("Joins", f"{report.joins_across_points} of {report.joins} across source points"),
        ]
    print_table(rows)


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{name} {count}" for name, count in counts.items())

"""Renders matchups and Points for the screens. Their jobs always go to the detached runner, never
into the UI's process."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from app.tui.page import Page, PointReference
from app.tui.render_dialog import RenderChoices, RenderDialog, RenderSubject
from app.wording import surname
from core.base.progress import Progress
from core.output.graphics.lettered_names import warn_of_missing_fonts
from core.players.behavior.coverage import Coverage
from core.synthesis.footage_looks import AVATAR, STAND_IN
from core.synthesis.run import Run
from core.tennis.point import Point
from farm.estimate import RenderEstimator, expected_frames
from farm.ledger import Ledger
from farm.submit import RenderRequest, prepare, submit

_AS_PLAYED = {"look": "as played: a Point keeps its players' looks"}
_NOT_EDITED = {"compare": "for an edited point, with its original"}


def ask_render(
    page: Page, subject: RenderSubject, then: Callable[[RenderChoices], None], **preset: str
) -> None:
    def show(estimator: RenderEstimator) -> None:
        dialog = RenderDialog(subject, estimator, **preset)
        page.app.push_screen(dialog, lambda choices: then(choices) if choices else None)

    page.background.run("estimate", lambda _: RenderEstimator(Ledger(page.ui.home)), show)


def look_choices(people: Sequence[Coverage]) -> list[tuple[str, str]]:
    """Labels, and values of --look. Those without footage have only their stand-in."""
    filmed = [each for each in people if each.matches]
    looks = [(look, look) for look in (STAND_IN, AVATAR) if filmed]
    for each in filmed:
        if len(people) == 1:
            looks += [(match, match) for match in each.matches]
        else:
            own = (STAND_IN, AVATAR, *each.matches)
            looks += [(f"{each.name}: {look}", f"{each.id}={look}") for look in own]
    return looks


def render_run(page: Page, run: Run, people: list[Coverage], arguments: list[str]) -> None:
    """`arguments` give the run to a command."""

    def play(choices: RenderChoices, progress: Progress) -> list[Point]:
        setup = replace(run.setup, looks=(choices.look,) * bool(choices.look))
        return list(replace(run, setup=setup).play(page.ui.library, progress=progress))

    looks, count = look_choices(people), run.expected_points
    subject = RenderSubject(
        f"Render {' v '.join(surname(each.name) for each in people)}",
        f"{run.first}-{run.second}",
        count,
        partial(expected_frames, count),
        lambda choices: page.command_line("render", *arguments, "--detach", *choices.options()),
        {each.id: each.name for each in people},
        looks,
        _NOT_EDITED | ({} if looks else {"look": "stand-ins: neither player has footage"}),
    )
    _ask_and_queue(page, subject, play, keep_points=True)


def render_point(
    page: Page, point: Point, stem: str, reference: PointReference | None, **preset: str
) -> None:
    """`preset` has choices for the dialog to open with."""
    subject = RenderSubject(
        f"Render the {'edited ' * bool(point.original)}point",
        stem,
        1,
        partial(expected_frames, [point]),
        partial(_command, page, reference),
        {player: point.name_of(player) for player in point.score.players},
        fixed=_AS_PLAYED
        | ({} if point.original else _NOT_EDITED)
        | {"farm": "off: one point needs none"},
    )
    # Directed coverage goes with neither another camera nor two panes.
    preset |= {"coverage": "main"} if preset else {}
    _ask_and_queue(page, subject, lambda *_: [point], keep_points=False, **preset)


def render_listed(
    page: Page,
    numbers: list[int],
    point: Callable[[int], Point],
    shown: Point,
    reference: PointReference | None,
) -> None:
    """`shown` is one of them. The others are made only once the job is wanted."""

    def make(_: RenderChoices, progress: Progress) -> list[Point]:
        progress.begin("Gathering points", len(numbers))
        return [point(number) for number in progress.counted(numbers)]

    subject = RenderSubject(
        f"Render {len(numbers):,} point{'s' * (len(numbers) > 1)}",
        "points",
        len(numbers),
        partial(expected_frames, len(numbers)),
        partial(_command, page, reference),
        {player: shown.name_of(player) for player in shown.score.players},
        fixed=_AS_PLAYED | ({} if shown.original else _NOT_EDITED),
    )
    _ask_and_queue(page, subject, make, keep_points=False)


def _command(page: Page, reference: PointReference | None, choices: RenderChoices) -> str:
    if reference is None:
        return ""
    words = *reference.words, "--detach", *choices.options()
    return page.command_line("render", *words, after=reference.made_by)


def _ask_and_queue(
    page: Page,
    subject: RenderSubject,
    points: Callable[[RenderChoices, Progress], list[Point]],
    *,
    keep_points: bool,
    **preset: str,
) -> None:
    home, library = page.ui.home, page.ui.library

    def request(choices: RenderChoices) -> RenderRequest:
        out, farm = choices.out, choices.farm or None
        return RenderRequest(
            out, choices.video(home), keep_points, farm, force=out.exists(), detach=True
        )

    def start(choices: RenderChoices) -> None:
        wanted = request(choices)

        def queue(progress: Progress) -> int:
            played = points(choices, progress)
            warn_of_missing_fonts(played, progress)
            return submit(Ledger(home), prepare(library, played, wanted))[0].id

        page.background.run("start", queue, page.show_job, label="Starting", queued=True)

    checked = replace(subject, check=lambda choices: request(choices).check(home, subject.points))
    ask_render(page, checked, start, **preset)

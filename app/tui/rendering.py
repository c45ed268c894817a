"""Starts jobs for the screens. They always go to the detached runner, never into the UI's
process."""

from pathlib import Path
from typing import Any

from app.tui.dialogs import ask_path, unused_path
from app.tui.page import Page
from core.base.video.quality import quality
from core.library.library import Library
from core.output.programme import VideoOptions
from core.tennis.point import Point
from farm.ledger import Ledger
from farm.submit import RenderRequest, prepare, submit


def render_request(
    home: Path,
    out: Path,
    size: str = "",
    preset: str = "standard",
    farm: str = "",
    *,
    video: dict[str, Any] | None = None,
    **fields: Any,
) -> RenderRequest:
    chosen: dict[str, Any] = {"size": size or None} | (video or {})
    return RenderRequest(
        out,
        VideoOptions(quality=quality(home, preset), **chosen),
        farm=farm or None,
        detach=True,
        **fields,
    )


def queue(library: Library, points: list[Point], request: RenderRequest) -> int:
    return submit(Ledger(library.home), prepare(library, points, request))[0].id


def ask_and_render(page: Page, points: list[Point], stem: str, **video: str | None) -> None:
    """`video` has fields of VideoOptions. Another camera or a comparison is never directed."""
    if page.ui.coverage != "main" and not any(video.values()):
        video["coverage"] = page.ui.coverage

    def start(out: Path) -> None:
        def work(_: object) -> int:
            return queue(
                page.ui.library,
                points,
                render_request(page.ui.home, out, video=video, force=out.exists()),
            )

        def started(job_id: int) -> None:
            words = [
                word
                for name, value in video.items()
                if value
                for word in ([f"--{name}"] if name == "compare" else [f"--{name}", value])
            ]
            line = page.command_line("render", f"job:{job_id}", *words, "--detach", "--out", out)
            page.show_command(line)
            page.notify_plain(f"Screen 6 shows its progress.\n$ {line}", f"Job {job_id} started")

        page.background.run("start", work, started, label="Starting", queued=True)

    ask_path(
        page.ui,
        f"Render {len(points)} point{'s' * (len(points) > 1)}",
        unused_path(stem, ".mp4"),
        start,
    )

"""Serves the finished videos from the UI's own process, and says how to reach them."""

from app.remote import forwarding_line
from app.tui.dialogs import CopyDialog
from app.tui.page import Page


def offer_watching(page: Page, job_id: int | None = None) -> None:
    """The address opens this job's video, or else the newest."""

    def serve(_: object) -> CopyDialog:
        from app.videos import finished_job
        from app.watch.server import WatchServer
        from farm.ledger import Ledger

        if job_id:
            finished_job(Ledger(page.ui.home), job_id)
        server = page.ui.server = page.ui.server or WatchServer(page.ui.home)
        lines = {
            "1  Over SSH, run this on your own machine": forwarding_line(server.port),
            "2  Open this in your browser": server.address(job_id),
        }
        command = page.command_line("watch", *filter(None, [job_id]))
        note = f"It is served until you quit. Without the UI: {command}"
        return CopyDialog("Watch in your browser", lines, note)

    page.background.run("watch", serve, page.app.push_screen, label="Starting")

"""Chooses the behavior engine for every screen, and offers to train the transformer."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from app.tui.dialogs import confirm
from app.tui.page import Page

if TYPE_CHECKING:
    from core.synthesis.engines import Engine


def choose_engine(page: Page, engine: "Engine", use: Callable[["Engine"], None]) -> None:
    """Calls `use` only if the engine can play."""

    def check(_: object) -> bool:
        from core.base.training.recipe import model_path, require_torch
        from core.players.transformer.card import MODEL

        if engine == "transformer":
            require_torch()
        return engine != "transformer" or model_path(page.ui.home, MODEL).is_file()

    def chosen(ready: bool) -> None:
        if ready:
            use(engine)
        else:
            offer_training(page, "This workspace has no trained transformer. Train one now?")

    page.background.run("engine", check, chosen)


def offer_training(page: Page, question: str) -> None:
    def queue(_: object) -> int:
        from core.analysis.dataset import training_set
        from core.base.training.recipe import require_torch
        from farm.ledger import Ledger
        from farm.submit import submit_training

        require_torch()
        ledger, plan = Ledger(page.ui.home), training_set(page.ui.library)
        return submit_training(ledger, *plan, "off", detach=True, force=True).id

    def start() -> None:
        page.show_command(page.command_line("train", "behavior", "--detach", "--force"))
        page.background.run("train", queue, page.show_job, label="Gathering", queued=True)

    confirm(page.ui, question, start)

"""Has a player perform a sequence of actions."""

from pathlib import Path

from app.tui.dialogs import FormDialog, ask_path, unused_path
from app.tui.page import Page
from app.tui.widgets import TextInput
from core.base.progress import Progress
from core.base.video.quality import quality
from core.synthesis.casting import Setup
from core.synthesis.competitor import Competitor
from core.synthesis.drill import Drill, available, drill_player, plan_drill, spelled

_SUGGESTED = ("serve", "move_left", "backhand", "move_right", "forehand")


def offer_drill(page: Page, player: str) -> None:
    """A drill that cannot be performed is refused before a file is asked for."""

    def find(progress: Progress) -> tuple[Competitor, str, list[str]]:
        competitor, venue = drill_player(page.ui.library, player, Setup(), progress)
        names = [name for counts in available(competitor).values() for name in counts]
        return competitor, venue, list(dict.fromkeys(names))

    def ask(found: tuple[Competitor, str, list[str]]) -> None:
        competitor, venue, names = found

        def plan(values: dict[str, str] | None) -> None:
            if values:
                words = values["actions"].replace(",", " ").split()
                page.background.run(
                    "drill", lambda _: plan_drill(competitor, venue, words), ask_for_file
                )

        suggested = spelled([name for name in _SUGGESTED if name in names]).replace(",", "")
        title, note = f"A drill for {competitor.look.name}", f"There is: {spelled(names)}."
        page.app.push_screen(
            FormDialog(title, {"Actions": TextInput("actions", suggested)}, note), plan
        )

    def ask_for_file(drill: Drill) -> None:
        def start(out: Path) -> None:
            def work(progress: Progress) -> None:
                from core.output.drill import check_video, render_drill

                check_video(out, force=True)
                render_drill(page.ui.library, drill, out, None, quality(page.ui.home), progress)

            words = [spelled([name]) for name, _ in drill.starts]
            page.show_command(page.command_line("perform", player, *words, "--out", out))
            page.background.run(
                "drill",
                work,
                lambda _: page.notify_plain(str(out.absolute()), "Saved"),
                label="Rendering",
            )

        ask_path(page.ui, "Render the drill", unused_path(f"{player}-drill", ".mp4"), start)

    page.background.run("drill", find, ask, label="Finding actions")

"""Has a player perform a sequence of actions."""

from pathlib import Path

from app.tui.dialogs import Form, ask_path, unused_path
from app.tui.page import Page
from app.tui.widgets import Entry
from core.base.progress import Progress
from core.base.video.quality import quality
from core.synthesis.casting import Setup
from core.synthesis.competitor import Competitor
from core.synthesis.drill import Drill, available, drill_player, plan_drill, spelled

_SUGGESTED = ("serve", "move_left", "backhand", "move_right", "forehand")


def offer_drill(page: Page, player: str) -> None:
    """A drill that cannot be performed is refused before a file is asked for."""

    def find(progress: Progress) -> tuple[Competitor, str, list[str]]:
        performer, venue = drill_player(page.shell.library, player, Setup(), progress)
        names = [name for counts in available(performer).values() for name in counts]
        return performer, venue, list(dict.fromkeys(names))

    def ask(found: tuple[Competitor, str, list[str]]) -> None:
        performer, venue, names = found

        def plan(values: dict[str, str] | None) -> None:
            if values:
                words = values["actions"].replace(",", " ").split()
                page.background.run("drill", lambda _: plan_drill(performer, venue, words), name_it)

        usual = spelled([name for name in _SUGGESTED if name in names]).replace(",", "")
        title, note = f"A drill for {performer.look.name}", f"There is: {spelled(names)}."
        page.app.push_screen(Form(title, {"Actions": Entry("actions", usual)}, note), plan)

    def name_it(drill: Drill) -> None:
        def start(out: Path) -> None:
            def work(progress: Progress) -> None:
                from core.output.drill import check_video, render_drill

                check_video(out, force=True)
                render_drill(
                    page.shell.library, drill, out, None, quality(page.shell.home), progress
                )

            words = [spelled([name]) for name, _ in drill.starts]
            page.show_command(page.command_line("perform", player, *words, "--out", out))
            page.background.run(
                "drill", work, lambda _: page.tell(str(out.absolute()), "Saved"), label="Rendering"
            )

        ask_path(page.shell, "Render the drill", unused_path(f"{player}-drill", ".mp4"), start)

    page.background.run("drill", find, ask, label="Finding actions")

"""Has a player perform a sequence of actions."""

from app.tui.dialogs import FormDialog
from app.tui.page import Page
from app.tui.render_dialog import RenderChoices, RenderSubject
from app.tui.rendering import ask_render, look_choices
from app.tui.saving import offer_file
from app.tui.widgets import TextInput
from core.base.progress import Progress
from core.output.drill import render_drill
from core.players.behavior.coverage import Coverage
from core.synthesis.casting import Setup
from core.synthesis.competitor import Competitor
from core.synthesis.drill import Drill, available, drill_player, plan_drill, spelled

_SUGGESTED = ("serve", "move_left", "backhand", "move_right", "forehand")
_FIXED = {
    "camera": "broadcast: a drill has the one camera",
    "coverage": "main: a drill has no replays",
    "compare": "for an edited point, with its original",
    "farm": "off: the UI renders a drill itself",
}


def offer_drill(page: Page, player: Coverage) -> None:
    """A drill that cannot be performed is refused before the render dialog opens."""

    def ask(found: tuple[Competitor, str]) -> None:
        names = list({name: 0 for counts in available(found[0]).values() for name in counts})

        def plan(values: dict[str, str] | None) -> None:
            if values:
                words = values["actions"].replace(",", " ").split()
                page.background.run(
                    "drill",
                    lambda _: plan_drill(*found, words),
                    lambda drill: _render(page, player, drill),
                )

        suggested = spelled([name for name in _SUGGESTED if name in names]).replace(",", "")
        title, note = f"A drill for {player.name}", f"There is: {spelled(names)}."
        page.app.push_screen(
            FormDialog(title, {"Actions": TextInput("actions", suggested)}, note), plan
        )

    page.background.run(
        "drill",
        lambda progress: drill_player(page.ui.library, player.id, Setup(), progress),
        ask,
        label="Finding actions",
    )


def _render(page: Page, player: Coverage, usual: Drill) -> None:
    words, looks = [spelled([name]) for name, _ in usual.starts], look_choices([player])

    def start(choices: RenderChoices) -> None:
        def work(progress: Progress) -> None:
            library, drill, video = page.ui.library, usual, choices.video(page.ui.home)
            if choices.look:
                setup = Setup(looks=(choices.look,))
                drill = plan_drill(*drill_player(library, player.id, setup, progress), words)
            render_drill(library, drill, choices.out, video.size, video.quality, progress)

        page.show_command(subject.command(choices))
        page.background.run(
            "render",
            work,
            lambda _: offer_file(page.ui, choices.out),
            label="Rendering",
            queued=True,
        )

    subject = RenderSubject(
        "Render the drill",
        f"{player.id}-drill",
        1,
        lambda _: usual.part.frame_count,
        lambda choices: page.command_line("perform", player.id, *words, *choices.options()),
        looks=looks,
        fixed=_FIXED | ({} if looks else {"look": "a stand-in: there is no footage of them"}),
    )
    ask_render(page, subject, start)

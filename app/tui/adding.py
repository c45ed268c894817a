"""The ways of adding a player: from data, from footage, or with a new profile."""

from collections.abc import Callable
from functools import partial
from typing import Any

from app.tui.dialogs import FormDialog
from app.tui.dropdown import Dropdown, ListDialog
from app.tui.page import Page
from app.tui.path_input import PathInput, typed_path
from app.tui.rows import Rows
from app.tui.widgets import TextInput, labelled_values
from core.analysis.new_profile import write_new_profile
from core.base.progress import Progress
from core.players.behavior.coverage import Coverage, coverage
from core.players.behavior.roster import Roster

_IMPORTS = ("charts", "courtvision", "positions", "results", "swingvision")
_MOST_KNOWN = 5
"""Of those who are in the results under a name that was searched for."""


def offer_adding(page: Page, name: str, added: Callable[[str], object]) -> None:
    """For a name that no list has. `added` gets the id of a profile that is written at once; the
    slower ways go to the Library screen."""

    def ask(known: list[Coverage]) -> None:
        ways: dict[str, Callable[[], None]] = {
            f"Fit a profile to the results of {each.name}": partial(
                run_in_library, page, "profile", "fit", each.id
            )
            for each in known[:_MOST_KNOWN]
        }
        ways |= {
            "Write a new profile: a name and a hand are enough": partial(
                ask_new_profile, page, name, added
            ),
            "Import match data: charts, tracking, results or SwingVision": partial(
                ask_import, page
            ),
            "Ingest footage of them": partial(ask_ingest, page, name),
        }
        page.app.push_screen(
            ListDialog(f"Add {name}", Rows((label,) for label in ways)),
            lambda row: None if row is None else list(ways.values())[row](),
        )

    page.background.run("adding", lambda _: coverage(Roster(page.ui.library), name), ask)


def ask_new_profile(page: Page, name: str, added: Callable[[str], object]) -> None:
    def start(values: dict[str, Any] | None) -> None:
        if not values:
            return

        def write(_: Progress) -> str:
            path = write_new_profile(Roster(page.ui.library), **values)
            page.notify_plain(f"Edit {path} to give them a game of their own.", "Added")
            return Roster(page.ui.library).find(path.stem).id

        options = "--hand", values["hand"], "--tour", values["tour"]
        page.show_command(page.command_line("profile", "new", values["name"], *options))
        page.background.run("adding", write, added)

    controls: dict[str, TextInput | Dropdown] = {
        "Name": TextInput("name", _as_a_name(name)),
        "Hand": Dropdown("hand", labelled_values("right", "left"), inline=True),
        "Tour": Dropdown("tour", labelled_values("men", "women"), inline=True),
    }
    note = "They play as their tour's average, until you edit the file."
    page.app.push_screen(FormDialog("New profile", controls, note), start)


def ask_import(page: Page) -> None:
    def start(values: dict[str, str] | None) -> None:
        if values and values["path"]:
            run_in_library(page, "import", values["kind"], typed_path(values["path"]).absolute())

    controls: dict[str, TextInput | Dropdown] = {
        "Files": PathInput("path", placeholder="a table, an archive or a folder"),
        "Kind": Dropdown("kind", labelled_values(*_IMPORTS)),
    }
    page.app.push_screen(FormDialog("Import data", controls), start)


def ask_ingest(page: Page, near: str = "") -> None:
    def start(values: dict[str, str] | None) -> None:
        if values and values["path"]:
            for name in ("shots", "second-view"):
                values[name] = values[name] and str(typed_path(values[name]))
            options = [
                word
                for name in ("shots", "near", "far", "second-view")
                if values[name]
                for word in (f"--{name}", values[name])
            ]
            run_in_library(page, "ingest", typed_path(values["path"]).absolute(), *options)

    controls = {
        "Footage": PathInput("path", placeholder="a video or a folder"),
        "Shots": PathInput("shots", placeholder="blank: the hits are found"),
        "Near": TextInput("near", _as_a_name(near), "the near player in the first point"),
        "Far": TextInput("far"),
        "2nd view": PathInput("second-view", placeholder="blank, or another camera's footage"),
    }
    page.app.push_screen(FormDialog("Ingest footage", controls), start)


def run_in_library(page: Page, *arguments: object) -> None:
    page.on_page("library", lambda library: library.run_command(*arguments))


def _as_a_name(search: str) -> str:
    return search.strip().title() if search.islower() else search.strip()

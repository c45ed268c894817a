"""Shows a point in 3D: as a video from another camera, or as a glTF file."""

from pathlib import Path

from app.tui.dialogs import MenuDialog, ask_path, unused_path
from app.tui.page import Page
from app.tui.rendering import ask_and_render
from core.tennis.point import Point


def offer_3d(page: Page, point: Point, stem: str, reference: list[str]) -> None:
    """`reference` is how a command names the point; nothing, if it is in no file."""

    def export(out: Path) -> None:
        def work(_: object) -> None:
            from core.output.point_gltf import export_gltf

            export_gltf(page.ui.library, point, out, force=True)

        if reference:
            page.show_command(page.command_line("export", "gltf", *reference, "--out", out))
        page.background.run(
            "export",
            work,
            lambda _: page.notify_plain(str(out.absolute()), "Saved"),
            label="Exporting",
        )

    def chosen(choice: str | None) -> None:
        if choice == "gltf":
            ask_path(page.ui, "Export as glTF", unused_path(stem, ".glb"), export)
        elif choice:
            camera, _, follow = choice.partition(" ")
            ask_and_render(page, [point], f"{stem}-{camera}", camera=camera, follow=follow or None)

    choices = [
        ("A video from the side", "side"),
        ("A video from overhead", "overhead"),
        *((f"A video behind {point.name_of(p)}", f"player {p}") for p in point.score.players),
        ("A glTF file", "gltf"),
    ]
    note = "Players from footage become figures that move as they did."
    page.app.push_screen(MenuDialog("In 3D", choices, note), chosen)

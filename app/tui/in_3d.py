"""Shows a point in 3D: as a video from another camera, or as a glTF file."""

from pathlib import Path

from app.tui.dropdown import ListDialog
from app.tui.page import Page, PointReference
from app.tui.rendering import render_point
from app.tui.rows import Rows
from app.tui.saving import ask_path, offer_file, unused_path
from core.tennis.point import Point


def offer_3d(page: Page, point: Point, stem: str, reference: PointReference | None) -> None:
    def export(out: Path) -> None:
        def work(_: object) -> None:
            from core.output.point_gltf import export_gltf

            export_gltf(page.ui.library, point, out, force=True)

        if reference:
            words = "export", "gltf", *reference.words, "--out", out
            page.show_command(page.command_line(*words, after=reference.made_by))
        page.background.run("export", work, lambda _: offer_file(page.ui, out), label="Exporting")

    def chosen(row: int | None) -> None:
        if row is None:
            return
        if camera := choices[row][1]:
            render_point(page, point, f"{stem}-{camera.split()[0]}", reference, camera=camera)
        else:
            ask_path(page.ui, "Export as glTF", unused_path(stem, ".glb"), export)

    choices = [
        ("A video from the side", "side"),
        ("A video from overhead", "overhead"),
        *((f"A video behind {point.name_of(p)}", f"player {p}") for p in point.score.players),
        ("A glTF file", ""),
    ]
    note = "Players from footage become figures that move as they did."
    rows = Rows((label,) for label, _ in choices)
    page.app.push_screen(ListDialog("In 3D", rows, 0, note), chosen)

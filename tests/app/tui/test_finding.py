"""Searching, filtering, paths, missing players and the preview's controls."""

import re

import numpy as np
from rich.cells import cell_len

from app.drawing.court import colour_wanted
from app.tui.path_input import entries
from app.tui.playback import Playback
from app.tui.preview import Preview
from app.tui.rows import Rows, column_widths
from app.tui.widgets import folded
from core.base.progress import Progress
from core.library.library import Library
from core.players.behavior.roster import Roster
from core.tennis.point_files import write_points
from tests.app.tui.driving import launched, synchronous

LONG_NAME = "[/b] 錦織圭 Maximiliana Featherstonehaugh-Cholmondeley"


@synchronous
async def test_points_are_picked_filtered_and_reached_by_number(home, tmp_path, stand_in_points):
    def renamed(point):
        end = point.end_of("nadal")
        look = point.looks[end].model_copy(update={"name": "Kei [/b]錦織"})
        return point.model_copy(update={"looks": point.looks | {end: look}})

    points = stand_in_points[:120]
    write_points(tmp_path / "runs" / "[red].jsonl", map(renamed, points))
    async with launched(home) as operator:
        await operator.press("2", "o")
        await operator.type("[missing].json")
        await operator.press("enter")
        assert "[missing].json does not exist" in operator.notes
        await operator.press("o", "ctrl+o", "u", "enter", *"red", "enter")
        assert "runs/[red].jsonl" in operator.text
        await operator.press("enter", "l", "l", "l", "p")
        long = sum(len(point.shots) > 8 and point.winner == "federer" for point in points)
        assert f"{long} of 120 points" in operator.text and "[/b]錦織" in operator.text
        await operator.press("n")
        assert "No point passes" in operator.text
        await operator.press("g", "9", "7", "enter")
        assert "▸97 " in operator.text and "97 of 120" in operator.text
        await operator.type("/11")
        assert "▸11 " in operator.text
        await operator.press("escape")
        assert "▸97 " in operator.text
        for size in ((20, 6), (250, 70), (80, 24)):
            await operator.pilot.resize_terminal(*size)
            await operator.type("321")
        assert "Forecast" in operator.text


@synchronous
async def test_a_missing_player_is_added_and_their_long_name_is_shown_whole(home):
    async with launched(home) as operator:
        await operator.type(f"/{LONG_NAME}")
        assert "Nobody is called that. Enter adds" in operator.text
        await operator.press("enter")
        await operator.see("Ingest footage of them")
        assert "Import match data" in operator.text
        await operator.press("enter", "down", "right", "enter")
        await operator.see("Double faults")
        assert "Cholmondeley v Novak Djokovic" in operator.text and "▸[/b] 錦織圭" in operator.text
        page = operator.app.screen
        shown = "".join(operator.text.split())
        assert "".join(page.command.split()) in shown and "cholmondeley" in page.command
        assert max(map(cell_len, operator.text.splitlines())) == 80
    assert Roster(Library(home)).find("maximiliana").hand == "left"


def ramp_playback(count, marks, decoded):
    """Each frame is as light as its number, and decoding starts only at every 50th."""

    def frames_from(first):
        def frames():
            for number in range(first - first % 50, count):
                decoded.append(number)
                yield lambda level=number % 256: np.full((9, 16, 3), level, np.uint8)

        return first - first % 50, frames()

    return Playback("ramp", count, marks, frames_from)


def test_frames_come_in_any_order_and_stepping_back_decodes_nothing():
    playback = ramp_playback(1000, {}, decoded := [])
    for number in (0, 7, 230, 3, 120, 999):
        assert playback.picture(number, Progress(), stepping=True).max() == number % 256
    assert len(decoded) < 200
    decoded.clear()
    assert playback.picture(998, Progress(), stepping=True).max() == 998 % 256 and not decoded


@synchronous
async def test_the_preview_pauses_steps_seeks_and_jumps_by_point(home):
    videos = [
        lambda: ramp_playback(25_000, {10_000: "Point 1", 20_000: "Point 2"}, []),
        lambda: ramp_playback(100, {0: "Point 3"}, []),
    ]
    async with launched(home) as operator:
        await operator.app.push_screen(Preview(videos))
        await operator.see("▀" * 40)
        steps = {
            "space n": "paused  6:40.00.*",
            "full_stop full_stop comma": "6:40.04",
            "right right left": "6:45.04",
            "p": "Point 1.*6:40.00",
            "n": "Point 2.*13:20.00",
            "down": "Point 3.*paused  0:00.00",
        }
        for keys, shown in steps.items():
            await operator.press(*keys.split())
            assert re.search(shown, operator.text, re.DOTALL), keys


def test_a_search_ignores_accents_and_order_and_prefers_the_start_of_a_word():
    rows = Rows([("Bernadette X",), ("Rafael Nadal",), ("Gaël Monfils",)], ["", "", "lamonf"])
    everyone = range(3)
    assert rows.likeliest("nad", rows.matching("nad", everyone)) == 1
    assert rows.matching("MONF gael", everyone) == rows.matching("lamonf", everyone) == [2]


def test_columns_and_commands_fit_their_room():
    assert column_widths([60, 5, 8], [1], 30) == ([21, 0, 8], 1)
    assert column_widths([10, 5, 8], [1], 30) == ([10, 5, 8], 2)
    lines = folded("render " + "錦織" * 9 + " --out a\x1b.mp4", 16)
    assert max(map(cell_len, lines)) <= 16
    assert "".join(lines).replace(" ", "") == "render" + "錦織" * 9 + "--outa?.mp4"


def test_paths_complete_to_folders_and_to_files_of_the_kind_wanted(tmp_path):
    for name in ("a.JSON", "a.txt", ".a.json"):
        (tmp_path / name).touch()
    (tmp_path / "all").mkdir()
    assert entries(tmp_path, [".json"]) == entries(tmp_path, [".json"], "a") == ["all/", "a.JSON"]
    assert entries(tmp_path / "missing", []) == []


def test_a_terminal_of_16_colours_gets_glyphs(home, monkeypatch):
    assert colour_wanted()
    monkeypatch.setenv("TERM", "xterm")
    assert not colour_wanted()

import pytest
from textual.events import Key

from app.tui.court_view import CourtView
from app.tui.driver import InputDecoder
from app.tui.point_view import PointView
from app.tui.widgets import Table
from core.base.progress import Progress
from core.base.video.reader import count_frames
from core.library.library import Library
from core.tennis.point_files import read_points, write_points
from farm.control import follow
from farm.ledger import Ledger
from tests.app.plots import has_colour_ramp
from tests.app.tui.driving import launched, synchronous
from tests.capture.importers.test_match_data import CHART
from tests.conftest import assert_refused


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    return tmp_path / "workspace"


@pytest.mark.parametrize("size", [(80, 24), (200, 50)], ids=["80x24", "200x50"])
@synchronous
async def test_every_screen(home, size, snapshot):
    async with launched(home, size) as operator:
        for key, name in enumerate(
            ("matchup", "points", "editor", "behavior", "play", "farm", "library"), 1
        ):
            await operator.press(str(key))
            if name in ("points", "editor"):
                await operator.still()
            assert operator.layout == snapshot(name=name)
        await operator.press("question_mark")
        assert "Review and correct" in operator.text and not operator.notes


@synchronous
async def test_the_miss_is_flipped_and_saved_in_five_keys(home, tmp_path):
    async with launched(home) as operator:
        await operator.pilot.press("2", "e", "w", "s", "enter")
        await operator.until((tmp_path / "edited.json").exists)
        await operator.see("wins the championship")
        assert "--shot 3 --outcome winner" in operator.text
    assert read_points(tmp_path / "edited.json")[0].winner == "federer"


@synchronous
async def test_keys_typed_ahead_reach_the_editor(home):
    async with launched(home) as operator:
        await operator.press("2")
        for key in "ew":
            operator.app.post_message(Key(key, key))
        await operator.see("wins the championship")


@synchronous
async def test_a_late_tick_of_a_stopped_animation_does_nothing(home):
    async with launched(home) as operator:
        await operator.press("2")
        await operator.still()
        before = operator.text
        operator.app.screen.query_one(PointView)._tick()
        await operator.settle()
        assert operator.text == before


@synchronous
async def test_editing_by_arrows_and_mouse_with_refusals_undo_and_what_if(home):
    async with launched(home, (120, 36)) as operator:
        await operator.press("3", "up", "up")
        history = operator.app.screen.history
        assert history.point.shots[2].bounce[0] < 4 and len(history.point.edits) == 1
        await operator.pilot.click(CourtView, offset=(85, 8))
        await operator.settle()
        clicked = history.point
        assert clicked.shots[2].bounce[0] < 0 and len(clicked.shots) > 3
        await operator.press("m", "right", "right")
        assert history.point.shots[2].recovery[1] > clicked.shots[2].recovery[1] + 0.3
        await operator.press("u", "u", "u", "y")
        assert history.point is clicked
        await operator.press("comma", "comma", "t")
        assert "Impossible: No other stroke" in operator.text
        await operator.press("full_stop", "h")
        await operator.see("best aim")
        await operator.press("q")
        assert "unsaved edits" in operator.text
        await operator.press("n", "2", "e")
        assert "Drop them?" in operator.text
        await operator.press("n")
        assert history is operator.app.screen.history and history.unsaved


@synchronous
async def test_a_job_is_started_with_one_key_outlives_the_ui_and_is_shown_again(home, tmp_path):
    async with launched(home) as operator:
        await operator.press("right", "slash", *"nad", "enter")
        operator.app.screen.query_one("#count").value = "0"
        await operator.press("r")
        assert "'0' is not a number of points" in operator.notes
        for name, value in (("count", "1"), ("size", "720p"), ("quality", "draft")):
            operator.app.screen.query_one(f"#{name}").value = value
        await operator.settle()
        assert "render federer nadal --points 1 --size 720p" in operator.text
        operator.app.screen.query_one("#coverage").value = "directed"
        await operator.settle()
        await operator.press("r")
        await operator.see("0/1")
    job = follow(Ledger(home), 1, Progress())
    assert job.options["coverage"] == "directed"
    assert count_frames(tmp_path / "federer-nadal.mp4") == job.frames
    async with launched(home) as operator:
        await operator.press("6", "plus")
        await operator.see("done in")
        assert Ledger(home).job(1).priority == 1
        await operator.press("r")
        assert "is done" in operator.notes
        await operator.press("b")
        await operator.see("1 of 1 points")
        await operator.pilot.press("v")
        await operator.until(
            lambda: "federer-nadal.mp4" in operator.text and "▀" * 40 in operator.text
        )


@synchronous
async def test_points_are_filtered_and_names_are_text(home, tmp_path, stand_in_points):
    def renamed(point):
        looks = {
            end: look.model_copy(update={"name": f"[/b][{end}]"})
            for end, look in point.looks.items()
        }
        return point.model_copy(update={"looks": looks})

    write_points(tmp_path / "[red].jsonl", map(renamed, stand_in_points[:60]))
    (home / "players").mkdir(parents=True)
    (home / "players" / "x.toml").write_text('name = "[/b] [bold]X"')
    async with launched(home, (160, 40)) as operator:
        assert "[/b] [bold]X" in operator.text
        await operator.press("2", "o")
        await operator.type("[missing].json")
        await operator.press("enter")
        assert "[missing].json does not exist" in operator.notes
        await operator.press("o")
        await operator.type("[red].jsonl")
        await operator.press("enter", "l", "l", "l")
        long = sum(len(point.shots) > 8 for point in stand_in_points[:60])
        assert f"{long} of 60 points" in operator.text and "[/b][near] v [/b][far]" in operator.text
        await operator.press("n")
        assert "0 of 60 points" in operator.text
        await operator.press("e", "1")
        for size in ((20, 6), (250, 70), (80, 24)):
            await operator.pilot.resize_terminal(*size)
            await operator.press("2", "3", "1")
        assert "Head to head" in operator.text


@synchronous
async def test_a_point_is_played_by_hand_and_opened_in_the_editor(home):
    async with launched(home) as operator:
        await operator.press("right", "slash", *"nad", "enter", "5", "up")
        assert "Federer (you) v Nadal" in operator.text
        assert "Your first serve" in operator.text
        page = operator.app.screen
        while page.prompt:
            await operator.press("enter")
        assert "wins the point" in operator.text
        await operator.press("e")
        await operator.until(
            lambda: operator.app.screen.history and operator.app.screen.history.point is page.last
        )


@synchronous
async def test_behavior_is_readable_without_colour_and_exports(home, tmp_path, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with launched(home) as operator:
        await operator.press("4", "t", "p")
        assert "▓" in operator.text and "--stroke return --pressure easy" in operator.text
        await operator.press("x", "enter")
        await operator.until((tmp_path / "behavior.png").exists)
    assert has_colour_ramp(tmp_path / "behavior.png")


@synchronous
async def test_data_is_imported_from_the_library_screen(home, tmp_path):
    (tmp_path / "chart.csv").write_text(CHART)
    async with launched(home) as operator:
        await operator.press("7", "m")
        await operator.type("chart.csv")
        await operator.press("enter")
        await operator.see("Gaël One")
        await operator.press("i")
        await operator.type("nothing.mp4")
        await operator.press("enter")
        await operator.until(lambda: "nothing.mp4 does not exist" in operator.notes)


@synchronous
async def test_a_hit_is_corrected_and_ingested_again(turin_copy, home):
    before = Library(turin_copy).hits("turin")
    async with launched(turin_copy) as operator:
        await operator.press("7", "pagedown")
        assert "missing" in operator.text
        await operator.press("h", "down", "right", "t")
        await operator.see("▀" * 20)
        await operator.press("s")
        await operator.see("Done.")
        assert "frames analysed 0" in " ".join(operator.text.split())
    after = Library(turin_copy).hits("turin")
    assert (len(after), after[1].frame) == (len(before), before[1].frame + 1) and after[
        1
    ].stroke != before[1].stroke


def test_old_style_mouse_reports_far_to_the_right_are_understood():
    decode = InputDecoder()
    assert (
        decode(b"a\x1b[M \xe8") + decode(b"\x2a\x1b[M#\xe8\x2a\xc3") + decode(b"\xa9\xff")
        == "a\x1b[<0;200;10M\x1b[<0;200;10mé"
    )


def test_without_a_terminal_there_is_a_hint(shotcycle):
    assert_refused(shotcycle(), "needs a terminal", "--help")


@synchronous
async def test_a_point_is_exported_in_3d_and_a_drill_is_rendered(home, tmp_path):
    async with launched(home) as operator:
        await operator.press("2", "d")
        await operator.see("A glTF file")
        await operator.press("end", "enter")
        await operator.see("Export as glTF")
        await operator.press("enter")
        await operator.until((tmp_path / "point-1.glb").exists)
        await operator.press("7", "p")
        await operator.see("There is: serve")
        await operator.type("move-left")
        await operator.press("enter")
        await operator.see("Render the drill")
        await operator.press("enter")
        await operator.until(lambda: list(tmp_path.glob("*-drill.mp4")))
        assert "move-left --out" in operator.text
    assert count_frames(next(tmp_path.glob("*-drill.mp4"))) == 25


@synchronous
async def test_a_long_error_shows_its_last_words_on_a_small_screen(home):
    async with launched(home, toasts=True) as operator:
        await operator.press("t", "y")
        await operator.see("tracked flight")
        await operator.settle()
        assert operator.notes.endswith("footage.") and "footage." in operator.text


@synchronous
async def test_a_table_that_is_painted_at_once_has_its_widths(home):
    async with launched(home) as operator:
        await operator.press("7")
        table = operator.app.screen.query_one(Table)
        table.fill([("Juan Martin del Potro", "right", 1, "none")])
        assert "Juan Martin del Potro" in table.render_line(1).text

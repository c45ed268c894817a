"""What people come for, from the first screen to the result, by key presses alone."""

import json
import re
import shlex
from urllib.request import ProxyHandler, build_opener

from typer.testing import CliRunner

from app.cli.main import cli
from core.base.video.reader import open_video
from core.tennis.point_files import read_points
from farm.ledger import Ledger
from tests.app.tui.driving import launched, synchronous
from tests.editing.test_point_list import CHART


@synchronous
async def test_two_players_are_found_by_search_and_their_video_is_fetched(home, tmp_path):
    async with launched(home) as operator:
        await operator.type("/sinn")
        await operator.press("enter", "right")
        await operator.type("/alcar")
        await operator.see("Wins the match")
        await operator.press("enter", "tab", "tab", "tab", "0", "ctrl+r")
        assert "'0' is not a number of points" in operator.notes
        await operator.press("backspace", "1", "ctrl+r")
        await operator.see("Render Sinner v Alcaraz")
        await operator.type("my match")
        await operator.press("down", "right", "down", "left", "ctrl+y")
        assert re.search(r"About 0:\d\d of video, [\d.]+ MB, in \d+ s", operator.text)
        assert operator.app.clipboard == (
            "shotcycle render jannik-sinner carlos-alcaraz --points 1 --detach --size 720p "
            "--quality draft --out 'my match.mp4'"
        )
        await operator.press("enter")
        await operator.see("0/1")
    # The job outlives the UI.
    async with launched(home) as operator:
        await operator.press("6", "plus")
        await operator.see("Ready.")
        await operator.press("dollar_sign")
        assert shlex.split(operator.app.clipboard) == [
            *("scp", rf"ada@court:{tmp_path}/my\ match.mp4", ".")
        ]
        await operator.press("escape", "w")
        await operator.see("ssh -N -L")
        await operator.press("2")
        with build_opener(ProxyHandler({})).open(operator.app.clipboard) as page:
            assert b"Jannik Sinner v Carlos Alcaraz" in page.read()
        await operator.press("escape", "b")
        await operator.see("job 1: Jannik Sinner")
        await operator.press("v")
        await operator.see("my match.mp4")
        await operator.see("▀" * 40)
    job = Ledger(home).job(1)
    assert (job.priority, len(open_video(tmp_path / "my match.mp4"))) == (1, job.frames)


@synchronous
async def test_federers_miss_becomes_a_winner_in_a_side_by_side_video(home, tmp_path):
    async with launched(home) as operator:
        await operator.press("2")
        await operator.type("ew")
        await operator.see("Federer wins the championship")
        await operator.press("c")
        await operator.see("[side by side]")
        await operator.press("down", "right", "down", "left", "down", "down", "right", "enter")
        assert "cannot show two points side by side" in operator.text
        await operator.press("left", "enter")
        await operator.see("Ready.")
    job = Ledger(home).job(1)
    (point,) = read_points(Ledger(home).points_path(1))
    assert (point.winner, point.original.winner) == ("federer", "djokovic")
    assert (job.options["compare"], job.options["quality"]["preset"]) == ("side", "ultrafast")
    video = open_video(tmp_path / "compared.mp4")
    picture = next(video.excerpt(25, 25).frames()).pixels().astype(int)
    assert picture.shape == (720, 1280, 3)
    # Until the edited shot, the panes show the same.
    left, right = picture[300:450, :636], picture[300:450, 644:]
    assert abs(left - right).mean() < 4 < left.std()


@synchronous
async def test_a_point_of_an_imported_chart_is_edited(home, tmp_path):
    (tmp_path / "charts").mkdir()
    (tmp_path / "charts" / "halle.csv").write_text(CHART, encoding="utf-8")
    async with launched(home) as operator:
        await operator.press("7", "m", "c", "tab", "tab")
        assert "charts/halle.csv" in operator.text
        await operator.press("enter")
        await operator.see("Done.")
        await operator.press("2", "s")
        await operator.see("2020 Halle F, Gaël One v Bo Two")
        await operator.type("gael")
        await operator.press("enter", "b", "b")
        await operator.see("1 of 3 points")
        await operator.press("e", "w", "s", "enter")
        await operator.until((tmp_path / "edited.json").exists)
        command = shlex.split(operator.app.screen.command)
    (point,) = read_points(tmp_path / "edited.json")
    assert (point.winner, point.original.winner) == ("bo-two", "gael-one")
    assert point.title == "Halle 2020, final, point 40"
    again = CliRunner().invoke(cli, ["--home", str(home), *command[1:], "--force", "--json"])
    assert json.loads(again.stdout) == point.model_dump(mode="json")

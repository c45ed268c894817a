import json
import subprocess
import sys

import av
import pytest

from app.cli.render import demo_run
from core.analysis.forecast import forecast
from core.base.video.reader import count_frames
from core.output.director.rules import running_order
from core.synthesis.casting import Setup, prepare_matchup
from tests.app.plots import has_colour_ramp
from tests.conftest import assert_refused

NAMED = "wimbledon-2019-championship-point"


def test_the_demo_needs_no_footage_no_models_and_no_ray(shotcycle, tmp_path):
    script = (
        "import sys\nfrom app.launch import main\ntry: main()\nfinally: "
        "print({'ray', 'torch', 'onnxruntime'} & set(sys.modules))"
    )
    arguments = ["--home", shotcycle.home, "demo", "--size", "720p"]
    result = subprocess.run(
        [sys.executable, "-c", script, *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert result.stdout.endswith("set()\n")
    with av.open(str(tmp_path / "demo.mp4")) as video:
        assert (
            video.streams.audio
            and video.duration > 20e6
            and "not a recording" in video.metadata["comment"]
        )


def test_the_demo_s_points_get_every_kind_of_scene(empty_library):
    scenes = [scene for point in demo_run().play(empty_library) for scene in running_order(point)]
    assert {scene.kind for scene in scenes} == {"server", "live", "mark", "stroke", "rally"}


@pytest.mark.media
def test_the_miss_is_flipped_compared_and_questioned(shotcycle, tmp_path):
    flipped, video = tmp_path / "flipped.json", tmp_path / "both.mp4"
    assert (
        "wins the championship"
        in shotcycle("edit", NAMED, "--shot", 3, "--outcome", "Winner", "--out", flipped).stdout
    )
    assert_refused(
        shotcycle("edit", flipped, "--shot", 3, "--cut", "--out", flipped, "--force"),
        "never replaces",
    )
    assert_refused(
        shotcycle("edit", flipped, "--shot", 3, "--to", "-1,-5", "--out", tmp_path / "b.json"),
        "nearest possible",
    )
    made = shotcycle(
        "render",
        flipped,
        "--compare",
        "--size",
        "720p",
        "--quality",
        "draft",
        "--out",
        video,
        "--json",
    )
    assert count_frames(video) == round(25 * json.loads(made.stdout)["seconds"])
    asked = shotcycle(
        "whatif", "job:1", "--shot", 3, "--rollouts", 10, "--png", tmp_path / "a.png", "--json"
    )
    result = json.loads(asked.stdout)
    by_target = {tuple(each["target"]): each["win_probability"] for each in result["targets"]}
    assert len(by_target) == 28 and 0 <= min(by_target.values()) < max(by_target.values()) <= 1
    assert by_target[tuple(result["best"]["target"])] == max(by_target.values())
    assert has_colour_ramp(tmp_path / "a.png")


def test_inspect_draws_in_the_terminal_and_as_png(shotcycle, tmp_path):
    result = shotcycle(
        "inspect",
        "djokovic",
        "--vs",
        "nadal",
        "--from",
        "ad",
        "--points",
        400,
        "--png",
        tmp_path / "a.png",
    )
    assert (
        "backhands from the ad side" in result.stdout
        and "█" in result.stdout
        and "\x1b" not in result.stdout
    )
    assert has_colour_ramp(tmp_path / "a.png")


def test_doctor_finds_a_broken_ffmpeg(shotcycle, tmp_path, monkeypatch):
    (tmp_path / "ffmpeg").write_text("#!/bin/sh\necho Unknown encoder >&2; exit 1\n")
    (tmp_path / "ffmpeg").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(tmp_path / "ffmpeg"))
    result = shotcycle("doctor", "--json")
    assert (
        result.returncode,
        [each["part"] for each in json.loads(result.stdout) if each["state"] == "fault"],
    ) == (1, ["ffmpeg", "codecs"])


@pytest.mark.parametrize(("points", "limit"), [(0, "1"), (10_000_000, "2000")])
def test_absurd_numbers_are_refused_with_the_limit(shotcycle, tmp_path, points, limit):
    result = shotcycle(
        "render", "federer", "nadal", "--points", points, "--out", tmp_path / "a.mp4"
    )
    assert_refused(result, f"equal to {limit}")
    assert not list(tmp_path.iterdir())


def test_a_name_that_the_locale_lacks_is_printed_and_a_control_code_is_refused(
    shotcycle, monkeypatch
):
    (shotcycle.home / "players").mkdir(parents=True)
    (path := shotcycle.home / "players" / "ada.toml").write_text('name = "Adá"', "utf-8")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert shotcycle("profile", "show", "ada").stdout.startswith('name = "Ad?"')
    path.write_text(r'name = "Ada\u001b[2J"')
    assert_refused(
        shotcycle("simulate", "ada", "federer", "--out", path.with_suffix(".jsonl")), "control code"
    )


def test_a_forecast_is_the_same_on_any_number_of_cores(shotcycle, empty_library):
    arguments = "Iga Świątek", "sabalenka", "--surface", "clay", "--points", 900, "--json"
    found = json.loads(shotcycle("forecast", *arguments).stdout)
    alone = forecast(prepare_matchup(empty_library, *arguments[:2], Setup("clay")), points=900)
    assert (found["win"], found["serve_points_won"]) == (alone.win, alone.serve_points_won)
    assert found["win"].keys() == {"iga-swiatek", "aryna-sabalenka"}

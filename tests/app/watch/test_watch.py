import json
import shlex
import signal
import subprocess
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from typer.testing import CliRunner

from app.cli.main import cli
from app.remote import forwarding_line, scp_line
from app.videos import finished_jobs
from app.watch.server import WatchServer
from core.base.progress import Progress
from core.base.video.quality import quality
from core.library.library import Library
from core.output.programme import VideoOptions
from farm.control import follow
from farm.estimate import RenderEstimator, expected_frames
from farm.ledger import Ledger
from farm.submit import RenderRequest, prepare, submit
from tests.app.watch.browser import run_without_network
from tests.conftest import Command, assert_refused

pytestmark = pytest.mark.slow
NAME = '<img src="//x.invalid">&amp; 錦織'


@pytest.fixture(scope="module")
def points(stand_ins):
    def renamed(point):
        end = point.end_of("federer")
        look = point.looks[end].model_copy(update={"name": NAME})
        return point.model_copy(update={"looks": point.looks | {end: look}})

    played = [point for point, _ in stand_ins.points(12, seed=1)]
    return list(map(renamed, sorted(played, key=lambda point: point.duration)[:2]))


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("watched")


@pytest.fixture(scope="module")
def job(home, points):
    options = VideoOptions(quality=quality(home, "draft"), size="720p")
    request = RenderRequest(home / "<b>é match.mp4", options, farm="off")
    (job,) = submit(Ledger(home), prepare(Library(home), points, request))
    return follow(Ledger(home), job.id, Progress())


@pytest.fixture(scope="module")
def server(home, job):
    server = WatchServer(home, 0)
    yield server
    server.stop()


def get(address, **headers):
    parts = urlsplit(address)
    connection = HTTPConnection(parts.hostname, parts.port, timeout=60)
    connection.request("GET", parts.path, headers=headers)
    response = connection.getresponse()
    return response.status, response.read()


def test_the_page_plays_seeks_by_point_and_downloads_in_chromium(home, job, tmp_path):
    run_without_network("-m", "tests.app.watch.use_the_page", home, tmp_path)


def test_only_a_jobs_video_is_served_and_only_with_the_token_and_a_loopback_host(server, job):
    video, root = f"{server.address(job.id)}/video", f"http://127.0.0.1:{server.port}"
    assert get(video, Range="bytes=100-199") == (206, Path(job.out).read_bytes()[100:200])
    assert get(video, Host="localhost:9000")[0] == 200
    assert get(video, Host="videos.example")[0] == 400
    for path in ("/", "/1/video", "/page.js", f"/{'0' * 32}/1/video", "/%C3%A9/"):
        assert get(root + path)[0] == 403
    for path in ("2", "9" * 30, "1/points.jsonl", "../jobs/ledger.sqlite", "routes.py"):
        assert get(server.address() + path)[0] in (403, 404)


def test_a_video_that_has_been_replaced_is_no_longer_served(server, job, home):
    out, kept = Path(job.out), home / "kept"
    out.rename(kept)
    try:
        out.symlink_to(kept)
        assert get(f"{server.address(job.id)}/video")[0] == 404
        out.unlink()
        out.write_text("Something else")
        status, page = get(server.address(job.id))
        assert status == 404 and b"moved or replaced" in page and b"<b>" not in page
        out.write_bytes(kept.read_bytes())
        assert finished_jobs(Ledger(home)) == [job]
    finally:
        kept.replace(out)


def test_the_command_listens_on_loopback_until_it_is_interrupted(home, job, server):
    shotcycle = Command(home)
    line = shotcycle.line("watch", job.id, "--port", 0, "--json")
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            printed = json.loads("".join(iter(run.stdout.readline, "}\n")) + "}")
            port = printed["port"]
            assert (
                get(printed["address"])[0] == 200 and f"{port}:127.0.0.1:{port}" in printed["ssh"]
            )
            assert urlsplit(printed["address"]).path != urlsplit(server.address(job.id)).path
            sockets = psutil.Process(run.pid).net_connections()
            assert [each.laddr for each in sockets if not each.raddr] == [("127.0.0.1", port)]
        finally:
            run.send_signal(signal.SIGINT)
        assert run.wait(60) == 130
    assert_refused(shotcycle("watch", "--port", server.port), "cannot be used", "--port")


def test_jobs_show_offers_the_scp_line_only_over_ssh(home, job):
    def shown(connection):
        variables = {"SSH_CONNECTION": connection, "SHOTCYCLE_SSH_HOST": None}
        return CliRunner().invoke(cli, ["--home", str(home), "jobs", "show"], env=variables).stdout

    assert "scp -P 2222 " in shown("::1 50000 ::1 2222")
    assert job.out in shown(None) and "scp " not in shown(None)


def test_the_estimate_follows_the_workspaces_jobs(home, job, points, tmp_path):
    options = VideoOptions.model_validate(job.options)
    assert expected_frames(points, options) == job.frames
    same = RenderEstimator(Ledger(home)).estimate(job.frames, 2, options)
    assert same.size == pytest.approx(Path(job.out).stat().st_size)
    assert same.wait_seconds > job.frames / job.frames_per_second
    untaught = RenderEstimator(Ledger(tmp_path))
    assert 0.5 < untaught.estimate(job.frames, 2, options).size / same.size < 2


def test_the_lines_to_copy_name_this_login_and_keep_a_name_as_text(monkeypatch):
    monkeypatch.setenv("LOGNAME", "ada")
    monkeypatch.delenv("SHOTCYCLE_SSH_HOST", raising=False)
    monkeypatch.setenv("SSH_CONNECTION", "::1 50000 ::1 2222")
    assert forwarding_line(8765) == "ssh -N -L 8765:127.0.0.1:8765 -p 2222 ada@::1"
    path = "/v/it's $(echo a) *;é.mp4"
    *words, remote, _ = shlex.split(scp_line(Path(path)))
    assert words == ["scp", "-P", "2222"] and remote.startswith("ada@[::1]:")
    far_shell = ["sh", "-c", f"printf %s {remote.removeprefix('ada@[::1]:')}"]
    assert subprocess.run(far_shell, capture_output=True, check=True).stdout.decode() == path
    monkeypatch.setenv("SHOTCYCLE_SSH_HOST", "court")
    assert scp_line(Path("/v/a\n\x1b.mp4")) == "scp 'court:/v/a??.mp4' ."

"""Ray on the network. Each test has a network namespace of its own, which leads nowhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from core.library.venue import Venue
from tests.conftest import TURIN_POINTS, Command, analysed_takes
from tests.drawn import CAMERA, empty_court
from tests.farm.harness import Farm, namespace, until
from tests.shared_data import FOOTAGE

LOOPBACK = "ip link set lo up"
DEAD_END = " && ".join(
    [
        LOOPBACK,
        "ip link add name one type veth peer name two",
        "ip address add 192.0.2.2/24 dev one",
        "ip link set one up && ip link set two up",
        "ip route add default via 192.0.2.1",
    ]
)
"""An outside address and a route to the world, which a careless Ray would use."""
HEAD = "127.0.0.1:6379"
ROOT = Path(__file__).parents[2]


@contextmanager
def node(inside, home, *arguments, **environment):
    line = [*inside, *Command(home).line("cluster", *arguments)]
    environment |= {"SHOTCYCLE_CACHE": str(home / "cache")}
    with subprocess.Popen(
        line, stderr=subprocess.PIPE, text=True, env=os.environ | environment, cwd="/"
    ) as process:
        try:
            assert re.match("The head is up|Joined", said := process.stderr.readline()), said
            yield psutil.Process(process.pid)
        finally:
            process.terminate()


def worker(inside, farm, ip, **environment):
    (home := farm.folder / ip).mkdir()
    shutil.copy(farm.home / "cluster.token", home)
    return node(inside, home, "join", HEAD, "--ip", ip, "--workers", 1, **environment)


def test_the_embedded_ray_listens_on_and_connects_to_loopback_only(farm, points):
    if not shutil.which("strace"):
        pytest.skip("needs strace")
    trace = [
        "strace",
        "-fqq",
        "--seccomp-bpf",
        "-e",
        "trace=bind,connect,sendto",
        "-s0",
        "-o",
        farm.folder / "trace",
    ]
    with namespace(DEAD_END) as (inside, _):
        subprocess.run(
            [*inside, *trace, *farm.render_line(points[:2])], check=True, capture_output=True
        )
    addresses = re.findall(
        r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]*)"', (farm.folder / "trace").read_text()
    )
    assert len(addresses) > 10 and set(addresses) <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def test_a_cluster_gets_files_by_hash_refuses_another_version_and_survives_a_lost_node(
    farm, points
):
    venue = farm.library.add_venue(Venue(empty_court(), CAMERA))
    points = [point.model_copy(update={"venue": venue}) for point in points]
    alone = Farm(farm.folder / "alone")
    alone.library.add_venue(Venue(empty_court(), CAMERA))
    undisturbed = alone.video(alone.finish(alone.submit(points, farm="off")))
    other = farm.folder / "other-version"
    for package in ("core", "profiles"):
        shutil.copytree(ROOT / package, other / package, ignore=shutil.ignore_patterns("*.kernel"))
    (other / "core" / "new_feature.py").write_text("pass\n")
    with (
        namespace(LOOPBACK) as (inside, _),
        node(inside, farm.home, "head", "--ip", "127.0.0.1", "--workers", 1),
        worker(inside, farm, "127.0.0.2") as doomed,
        worker(inside, farm, "127.0.0.3", PYTHONPATH=str(other)),
    ):
        line = [each if each != "2" else "3" for each in farm.render_line(points, HEAD)]
        with subprocess.Popen(
            [*inside, *line], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as command:
            until(
                lambda: any("ffmpeg" in child.name() for child in doomed.children(recursive=True))
            )
            for process in [*doomed.children(recursive=True), doomed]:
                process.kill()
        log = farm.ledger.log_text(1)
        assert command.returncode == 0, log
        stranger = Command(farm.folder / "stranger")
        stranger.home.mkdir()
        (stranger.home / "cluster.token").write_text("0" * 64)
        refused = subprocess.run(
            [*inside, *stranger.line("doctor", "--farm", HEAD)], capture_output=True, text=True
        )
    assert (refused.returncode, "Could not join" in refused.stdout) == (1, True)
    assert "was lost" in log and re.search(
        r"127\.0\.0\.3\) is refused: it has Shotcycle version", log
    )
    assert [path.stem for path in (farm.folder / "127.0.0.2").glob("cache/files/*/*")] == [venue]
    assert farm.video(farm.ledger.job(1)) == undisturbed
    farm.assert_tidy()


def test_ingest_runs_on_actors_that_ask_for_a_share_of_the_gpu(farm, turin_home):
    videos = sorted(
        (FOOTAGE / "turin" / name for name in TURIN_POINTS), key=lambda path: path.stat().st_size
    )[:2]
    with (
        namespace(LOOPBACK) as (inside, _),
        node(inside, farm.home, "head", "--ip", "127.0.0.1", "--workers", 2, "--gpus", 1),
    ):
        printed = subprocess.check_output(
            [*inside, sys.executable, "-m", "tests.farm.ingest_on_ray", farm.home, HEAD, *videos],
            cwd=ROOT,
        )
    first = json.loads(printed.splitlines()[0])
    assert (first["GPU"], first["visible without asking"]) == (0.5, "")
    takes = analysed_takes(farm.home)
    assert len(takes) == 2
    assert all(
        path.read_bytes() == (turin_home / "library" / "takes" / path.name).read_bytes()
        for path in takes
    )
    farm.assert_tidy()

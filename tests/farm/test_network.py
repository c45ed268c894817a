"""Ray on the network. Each test has a network namespace of its own, which leads nowhere."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import torch

from core.base.training.weights import read_weights
from core.library.venue import Venue
from core.output.retouch.inpainting import PoseToImage
from core.output.retouch.plans import completion_plan
from tests.conftest import TURIN_POINTS, analysed_takes, assert_refused
from tests.drawn import CAMERA, empty_court
from tests.farm.cluster import HEAD, cluster, kill, running
from tests.farm.harness import Farm, namespace, until
from tests.shared_data import FOOTAGE

DEAD_END = " && ".join(
    [
        "ip link set lo up",
        "ip link add name one type veth peer name two",
        "ip address add 192.0.2.2/24 dev one",
        "ip link set one up && ip link set two up",
        "ip route add default via 192.0.2.1",
    ]
)
"""An outside address and a route to the world, which a careless Ray would use."""
ROOT = Path(__file__).parents[2]
IMPATIENT = {"RAY_health_check_period_ms": "300", "RAY_health_check_initial_delay_ms": "0"}
"""A killed node is missed sooner. One that is only slow has nearly as long as it usually does."""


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


def run(line, **options):
    return subprocess.run(line, capture_output=True, text=True, check=False, **options)


def test_a_cluster_checks_who_joins_keeps_to_its_ports_and_renders_without_a_lost_node(
    farm, points
):
    venue = farm.library.add_venue(Venue(empty_court(), CAMERA))
    points = [point.model_copy(update={"venue": venue}) for point in points[:3]]
    alone = Farm(farm.folder / "alone")
    alone.library.add_venue(Venue(empty_court(), CAMERA))
    undisturbed = alone.video(alone.finish(alone.submit(points, farm="off")))
    other = farm.folder / "other-version"
    for package in ("core", "profiles"):
        shutil.copytree(ROOT / package, other / package, ignore=shutil.ignore_patterns("*.kernel"))
    other_code = {"PYTHONPATH": os.pathsep.join([str(other), str(ROOT)])}
    with cluster(farm.home) as nodes:
        nodes.head("--workers", 1, **IMPATIENT)
        doomed, changed = nodes.machine(), nodes.machine()
        node = nodes.join(doomed, "--workers", 1, "--first-port", 9000)
        nodes.join(changed, "--workers", 1, **other_code)
        (other / "core" / "new_feature.py").write_text("pass\n")
        line = [each if each != "2" else "3" for each in farm.render_line(points, HEAD)]
        with subprocess.Popen([*nodes.first.inside, *line], stderr=subprocess.DEVNULL) as command:
            until(lambda: running(node, "rawvideo"))
            ports = nodes.first.ports(), doomed.ports()
            kill(node)
        log = farm.ledger.log_text(1)
        assert command.returncode == 0, log

        pretence = "import platform; platform.python_version = lambda: '3.11.99'"
        (other / "sitecustomize.py").write_text(pretence)
        refused = run(changed.line("cluster", "join", HEAD), env=os.environ | other_code, cwd="/")
        assert_refused(refused, "This machine has Shotcycle", "and Python 3.11.99", HEAD)
        (doomed.home / "cluster.token").write_text("0" * 64)
        stranger = run(doomed.line("cluster", "join", HEAD))
    assert (stranger.returncode, "cluster.token is a copy" in stranger.stderr) == (1, True)
    assert {6379, 20_001} < ports[0] <= {6379, *range(20_000, 21_000)}
    assert {9001} < ports[1] <= set(range(9000, 10_000))
    assert "was lost" in log and f"{changed.ip}) is refused: it has Shotcycle version" in log
    assert [path.stem for path in doomed.home.glob("cache/files/*/*")] == [venue]
    assert farm.video(farm.ledger.job(1)) == undisturbed
    farm.assert_tidy()


def trained_on_one_core(recipe, data):
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        (trainee := PoseToImage(recipe, data)).run(range(recipe.steps))
    finally:
        torch.set_num_threads(threads)
    return trainee.model().tensors


def test_ingest_and_training_go_on_when_the_only_gpu_node_dies(farm, turin_home):
    videos = [FOOTAGE / "turin" / name for name in TURIN_POINTS]
    videos = sorted(videos, key=lambda path: path.stat().st_size)[:2]
    (own_folder := farm.folder / "own" / "app").mkdir(parents=True)
    for name in ("core.py", "farm.py", "app/__init__.py"):
        (own_folder.parent / name).write_text("raise SystemExit('a file of the user')")
    with cluster(farm.home) as nodes:
        nodes.head("--workers", 1, **IMPATIENT)
        node = nodes.join(machine := nodes.machine(), "--workers", 1, "--gpus", 1)
        line = nodes.first.line("ingest", *videos, "--farm", HEAD)
        line[line.index("-m") : line.index("app") + 1] = [
            "-P",
            ROOT / "tests/farm/ingest_on_ray.py",
        ]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(line, cwd=own_folder.parent, **pipes) as command:
            gpus = command.stdout.readline()
            until(lambda: running(node, "AnalysisActor.run") or command.poll() is not None)
            kill(node)
            said = command.communicate()[1]
        assert command.returncode == 0 and "on try 1" in said and "on try 2" not in said, said

        expected = trained_on_one_core(*completion_plan(farm.library, "sinner", None, 12, 0))
        takes = analysed_takes(farm.home)
        node = nodes.join(machine, "--workers", 1, "--gpus", 1)
        train = "train", "completion", "sinner", "--steps", 12, "--farm", HEAD, "--detach"
        assert run(nodes.first.line(*train)).returncode == 0
        until(lambda: running(node, "ray::run_task"))
        kill(node)
        model = read_weights(Path(farm.finish(1).out)).tensors
    assert "was lost" in farm.ledger.log_text(1)
    assert model.keys() == expected.keys() and all(model[k].equal(expected[k]) for k in model)
    assert json.loads(gpus) == {"free GPUs": 0.75, "visible without asking": ""}
    assert len(takes) == 2
    assert all(
        path.read_bytes() == (turin_home / "library" / "takes" / path.name).read_bytes()
        for path in takes
    )
    farm.assert_tidy()

"""The one place where Ray is imported and started.

By default Ray listens on the machine's outside address, reports usage, and asks cloud metadata
addresses where it is. The environment here prevents all three; the last takes a private HOME that
holds an empty ray_bootstrap_config.yaml.
"""

import atexit
import logging
import os
import secrets
import site
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from core.base.machine import cache_folder, cores
from core.errors import ShotcycleError
from farm.addresses import is_loopback, own_address_toward
from farm.ray_nodes import in_background

OBJECT_STORE_BYTES = 256 * 2**20
"""Enough for the files and segments in transit. Ray's default takes a share of all memory."""
_PREFIX = "shotcycle-"
_MAX_TEMP_ROOT_CHARACTERS = 16
"""Ray's socket paths must stay under 107 bytes."""
_MULTI_NODE = "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"
_UNUSED_SERVICES = ("start_api_server", "start_monitor", "start_log_monitor")
"""The dashboard's, the autoscaler's and the log relay's processes: a third of the CPU that an
embedded Ray takes to start. `ray.init` has no option that leaves them out."""
_ANSWER_SECONDS = 10


def token_path(home: Path) -> Path:
    return home / "cluster.token"


@contextmanager
def private_folder() -> Iterator[Path]:
    """Ray's HOME and scratch space. It goes, with whatever still runs there, even after a kill."""
    root = Path(tempfile.gettempdir()).resolve()
    folder = Path(
        tempfile.mkdtemp(
            prefix=_PREFIX, dir=root if len(str(root)) <= _MAX_TEMP_ROOT_CHARACTERS else "/tmp"
        )
    )
    cleanup_command = [sys.executable, "-P", "-m", "farm.ray_cleanup", str(folder)]
    devnull = subprocess.DEVNULL
    with subprocess.Popen(
        cleanup_command,
        stdin=subprocess.PIPE,
        stdout=devnull,
        stderr=devnull,
        start_new_session=True,
    ):
        (folder / "ray_bootstrap_config.yaml").write_text("{}\n")
        yield folder


def environment(folder: Path, *, one_machine: bool) -> dict[str, str]:
    """What every Ray process runs with. All else that lives under the real HOME is named
    outright."""
    return {
        "HOME": str(folder),
        "PYTHONUSERBASE": site.getuserbase(),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or str(Path.home() / ".cache"),
        "SHOTCYCLE_CACHE": str(cache_folder()),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        _MULTI_NODE: "0" if one_machine else "1",
        # Otherwise a task that asks for no GPU sees them all, and takes memory from the others.
        "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "1",
        "ORT_DISABLE_TELEMETRY": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }


def token_environment(home: Path) -> dict[str, str]:
    """Ray's own variables come first, then the workspace's token, then Ray's usual file."""
    if os.environ.get("RAY_AUTH_TOKEN") or os.environ.get("RAY_AUTH_TOKEN_PATH"):
        return {"RAY_AUTH_MODE": "token"}
    for path in (token_path(home), Path.home() / ".ray" / "auth_token"):
        if path.is_file():
            return {
                "RAY_AUTH_MODE": os.environ.get("RAY_AUTH_MODE", "token"),
                "RAY_AUTH_TOKEN_PATH": str(path.absolute()),
            }
    return {}


@contextmanager
def _imported_ray(settings: dict[str, str]) -> Iterator[Any]:
    if "ray" in sys.modules:
        raise ShotcycleError(
            "Ray has been imported already, maybe with unsafe settings.", "Use a new process."
        )
    before = dict(os.environ)
    os.environ.update(settings)
    try:
        import ray

        yield ray
    finally:
        os.environ.clear()
        os.environ.update(before)


@contextmanager
def ray_session(farm: str, home: Path, workers: int | None = None) -> Iterator[Any]:
    """The ray module, connected: to an embedded Ray for 'local', or else to the cluster at
    `farm`. An embedded one has room for `workers`, and for one on each core."""
    own = "127.0.0.1" if farm == "local" else own_address_toward(farm)
    with private_folder() as folder:
        settings = environment(folder, one_machine=is_loopback(own))
        options: dict[str, Any] = {"log_to_driver": False, "logging_level": logging.ERROR}
        if farm == "local":
            settings |= {"RAY_AUTH_MODE": "token", "SHOTCYCLE_FILES": str(folder / "files")}
            settings |= {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
            if workers and workers < cores():
                settings |= {"RAY_prestart_worker_first_driver": "0"}
            options |= {"include_dashboard": False, "object_store_memory": OBJECT_STORE_BYTES}
            options |= {"num_cpus": max(workers or 1, cores()), "_temp_dir": str(folder)}
        else:
            settings |= token_environment(home)
            options |= {} if is_loopback(own) else {"_node_ip_address": own}
        with _imported_ray(settings) as ray:
            try:
                _connect(ray, farm, options)
                yield ray
            finally:
                _disconnect(ray, farm)


def head_labels(head: str, home: Path) -> dict[str, str]:
    """What the head says of itself. Asking takes no node on this machine."""
    one_machine = is_loopback(own_address_toward(head))
    with (
        private_folder() as folder,
        _imported_ray(
            environment(folder, one_machine=one_machine) | token_environment(home)
        ) as ray,
    ):
        try:
            nodes = ray._raylet.GcsClient(address=head).get_all_node_info(_ANSWER_SECONDS)
        except Exception as error:
            raise ShotcycleError(
                f"Could not join the cluster at {head}: {_reason(error)}",
                f"Check the address, and that {token_path(home)} is a copy of the head's.",
            ) from error
    return next((dict(node.labels) for node in nodes.values() if node.is_head_node), {})


def _connect(ray: Any, farm: str, options: dict[str, Any]) -> None:
    class OwnCodeOnly(ray.job_config.JobConfig):  # type: ignore[misc]
        """Ray puts this process's working folder first on every worker's path, where a user's
        core.py would hide the product's."""

        def _serialize(self) -> Any:
            self._py_driver_sys_path.clear()
            return super()._serialize()

    for service in _UNUSED_SERVICES:
        setattr(ray._private.node.Node, service, lambda *_, **__: None)
    try:
        ray.init(address=farm, job_config=OwnCodeOnly(), **options)
    except Exception as error:
        if farm == "local":
            raise ShotcycleError(
                f"Ray did not start: {_reason(error)}", "Pass --farm off to work without it."
            ) from error
        raise ShotcycleError(
            f"Could not join the cluster at {farm}: {_reason(error)}",
            "Submit from one of its nodes, with the head's cluster.token in the workspace.",
        ) from error


def _disconnect(ray: Any, farm: str) -> None:
    """Taking leave of a head that has gone would block until Ray ends this process."""
    if farm == "local":
        ray.shutdown()
    elif not wait([in_background(ray.shutdown)], _ANSWER_SECONDS).done:
        atexit.register(_exit_at_once, int(sys.exception() is not None))


def _exit_at_once(status: int) -> None:
    """The interpreter would crash as it ends, under the threads that still wait for the head."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def _reason(error: Exception) -> str:
    """Ray gives the versions that differ on the lines after its first."""
    lines = str(error).strip().splitlines() or [type(error).__name__]
    return " ".join(" ".join(lines).split()) if "Version mismatch" in lines[0] else lines[0]

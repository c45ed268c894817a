"""The lines that someone who has logged in over SSH runs on their own machine."""

import getpass
import os
import re
import shlex
import socket
from pathlib import Path

_HOST_VARIABLE = "SHOTCYCLE_SSH_HOST"
"""What the user gives to ssh, where that is an alias or this machine is behind a gateway."""
_USUAL_PORT = "22"


def scp_line(path: Path) -> str:
    """Fetches a file into the current folder."""
    user, host, port = _login()
    # The far side reads the path as a pattern, or in a shell. A backslash holds for both.
    pattern = re.sub(r"([^\w/.,+=@%:-])", r"\\\1", str(path.absolute()))
    pattern = re.sub(r"\\[\x00-\x1f\x7f-\x9f]", "?", pattern)
    host = f"[{host}]" if ":" in host else host
    return shlex.join(
        ["scp", *["-P", port] * (port != _USUAL_PORT), f"{user}{host}:{pattern}", "."]
    )


def forwarding_line(served_port: int) -> str:
    """Brings a port of this machine's loopback to the same port of the user's."""
    user, host, port = _login()
    forward = f"{served_port}:127.0.0.1:{served_port}"
    return shlex.join(
        ["ssh", "-N", "-L", forward, *["-p", port] * (port != _USUAL_PORT), user + host]
    )


def ways_to_see(job_id: int, video: Path) -> dict[str, str]:
    """A label for each line, for a command to print. Someone at the machine itself needs none."""
    if not (os.environ.get("SSH_CONNECTION") or os.environ.get(_HOST_VARIABLE)):
        return {}
    return {"Fetch it": scp_line(video), "Watch it": f"shotcycle watch {job_id}"}


def _login() -> tuple[str, str, str]:
    """'user@' or nothing, the host and the port: as they connected, where that is known."""
    if named := os.environ.get(_HOST_VARIABLE):
        user, at, host = named.rpartition("@")
        return user + at, host, _USUAL_PORT
    try:
        user = f"{getpass.getuser()}@"
    except (KeyError, OSError):
        user = ""
    match os.environ.get("SSH_CONNECTION", "").split():
        case [_, _, host, port]:
            return user, host, port
    return user, socket.gethostname(), _USUAL_PORT

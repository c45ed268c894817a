"""Where work runs: 'off', 'local', or the address of a cluster's head."""

import re
import socket

from core.errors import InputError

DEFAULT_PORT = 6379
_ADDRESS = re.compile(r"(?P<host>[\w.-]+|\[[0-9a-f:]+\])(?::(?P<port>\d{1,5}))?")
_CONNECT_SECONDS = 4


def checked_farm(farm: str) -> str:
    """Returns 'off', 'local' or HOST:PORT. A cluster that does not answer is an error."""
    farm = farm.strip().lower()
    if farm in ("off", "local"):
        return farm
    parts = _ADDRESS.fullmatch(farm)
    if (
        not parts
        or not (parts["port"] or "." in farm)
        or not 1024 <= int(parts["port"] or DEFAULT_PORT) < 2**16
    ):
        raise InputError(
            f"'{farm}' is not a farm.", "Give off, local, or a cluster's head as HOST:PORT."
        )
    address = f"{parts['host']}:{parts['port'] or DEFAULT_PORT}"
    own_address_toward(address)
    return address


def own_address_toward(address: str) -> str:
    """This machine's address as the head sees it. Ray would find it by a route to a public host."""
    host, _, port = address.rpartition(":")
    try:
        with socket.create_connection(
            (host.strip("[]"), int(port)), _CONNECT_SECONDS
        ) as connection:
            return str(connection.getsockname()[0])
    except OSError as error:
        raise InputError(
            f"No cluster answers at {address} ({error.strerror or 'timed out'}).",
            "Check the address, or start one there with 'shotcycle cluster head'.",
        ) from error


def is_loopback(address: str) -> bool:
    return address.startswith("127.") or address == "::1"

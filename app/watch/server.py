"""Runs the page's server in a thread, on loopback only."""

import secrets
import socket
import threading
from contextlib import suppress
from pathlib import Path

import uvicorn

from app.watch.routes import watch_app
from core.errors import InputError
from farm.ledger import Ledger

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8765
"""Tried first, so that a tunnel that is left open serves next time too."""
_TOKEN_BYTES = 16
_STOP_SECONDS = 1
"""A browser holds a video's connection open for as long as it likes."""


class WatchServer:
    """Serves a workspace's finished videos from the moment that it is made, until `stop`."""

    def __init__(self, home: Path, port: int | None = None) -> None:
        """Port 0 is any that is free."""
        listener = _listener(port)
        self.port: int = listener.getsockname()[1]
        self._token = secrets.token_hex(_TOKEN_BYTES)
        config = uvicorn.Config(
            watch_app(Ledger(home), self._token),
            log_config=None,
            log_level="critical",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_STOP_SECONDS,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()

    def address(self, job_id: int | None = None) -> str:
        """Of one job's page, or of the newest's."""
        return f"http://{_LOOPBACK}:{self.port}/{self._token}/{job_id or ''}"

    def wait(self) -> None:
        self._thread.join()

    def stop(self) -> None:
        self._server.should_exit = True
        self.wait()


def _listener(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((_LOOPBACK, _USUAL_PORT))
    try:
        return socket.create_server((_LOOPBACK, port or 0))
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0]
        raise InputError(
            f"Port {port} cannot be used: {reason}.", "Give another --port, or leave it out."
        ) from error

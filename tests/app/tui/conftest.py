import pytest


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A new workspace, for someone who has logged in over SSH at a terminal of 256 colours."""
    monkeypatch.chdir(tmp_path)
    for name in ("NO_COLOR", "COLORTERM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.setenv("SHOTCYCLE_SSH_HOST", "ada@court")
    return tmp_path / "workspace"

import pytest

from tests.app.tui.terminal import in_a_terminal


@pytest.mark.slow
def test_it_is_silent_while_idle_and_survives_the_mouse_after_a_tmux_reattach(tmp_path):
    with in_a_terminal(tmp_path) as terminal:
        terminal.expect("Points won")
        terminal.send(b"/")
        assert terminal.falls_silent(2.5)
        terminal.send(b"\x1b[MC\xe8\x40\x1b[M \xff\x30\x1b[M#\xff\x30\x1b[17~")
        terminal.expect("no jobs yet")
        assert terminal.falls_silent(2.5)
        terminal.send(b"q")
        terminal.falls_silent(1)
        assert terminal.process.wait(30) == 0

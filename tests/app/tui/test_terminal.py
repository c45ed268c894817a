import base64

import pytest

from tests.app.tui.terminal import in_a_terminal


@pytest.mark.slow
def test_it_is_silent_while_idle_and_survives_the_mouse_after_a_tmux_reattach(tmp_path):
    with in_a_terminal(tmp_path) as terminal:
        terminal.expect("5,000 points")
        terminal.send(b"/")
        assert terminal.falls_silent(2.5)
        terminal.send(b"\x1b[MC\xe8\x40\x1b[M \xff\x30\x1b[M#\xff\x30\x1b[17~")
        terminal.expect("no jobs yet")
        assert terminal.falls_silent(2.5)
        terminal.send(b"\x1bOP")
        terminal.expect("Forecast")
        terminal.send(b"/nadal\r$")
        line = b"shotcycle render nadal djokovic --points 10 --detach --out nadal-djokovic.mp4"
        terminal.expect(f"\x1b]52;c;{base64.b64encode(line).decode()}")
        terminal.send(b"\x11")
        terminal.falls_silent(1)
        assert terminal.process.wait(30) == 0

"""The UI on a terminal of 200 by 50. Targets: first screen in 1 s, an edit redrawn in 100 ms."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.app.tui.terminal import in_a_terminal


def seconds(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def main():
    bare = min(
        seconds(lambda: subprocess.run([sys.executable, "-c", "import textual.app"], check=True))
        for _ in range(3)
    )
    with tempfile.TemporaryDirectory() as home, in_a_terminal(Path(home)) as terminal:
        first = seconds(lambda: terminal.expect("Head to head"))
        terminal.expect("Points won")
        terminal.send(b"3")
        terminal.expect("no edits yet")
        terminal.send(b"p")
        edits = []
        for key in [b"\x1b[A"] * 8 + [b"\x1b[D"] * 4 + [b"w", b"p", b"o", b"p"] * 3:
            terminal.falls_silent(0.25)
            terminal.send(key)
            edits.append(seconds(lambda: terminal.expect("✚")))
    median, worst = statistics.median(edits), max(edits)
    print(f"First screen: {first:.2f} s (target 1), {first / bare:.1f} times importing Textual")
    print(
        f"From key to redrawn court: median {1000 * median:.0f} ms (target 100), worst of "
        f"{len(edits)} {1000 * worst:.0f} ms"
    )
    return int(first > 1 or median > 0.1)


if __name__ == "__main__":
    raise SystemExit(main())

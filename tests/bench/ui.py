"""The UI on a terminal of 200 by 50, with all the match data imported and 20,000 points listed.

Targets: the first screen within 2.5 times a bare import of Textual, and 100 ms from a key to the
redrawn screen. Keys come at a person's pace, so that they meet the work that earlier ones began.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from core.library.library import Library
from core.synthesis.run import Run
from core.tennis.point_files import write_points
from tests.app.tui.terminal import in_a_terminal
from tests.bench.tour import all_data
from tests.shared_data import bench_home

FIRST_SCREEN, REDRAW_SECONDS = 2.5, 0.1
STARTS, POINTS, PLAYED = 7, 20_000, 200
PAUSE_SECONDS = 0.45
UP, DOWN, LEFT, ESCAPE = b"\x1b[A", b"\x1b[B", b"\x1b[D", b"\x1b"


def seconds(action, *arguments):
    start = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - start


def start_times(home):
    """Of a bare import and of the first screen, in turn, so that both meet the same load."""
    bare, first = [], []
    for _ in range(STARTS):
        bare.append(seconds(subprocess.check_call, [sys.executable, "-c", "import textual.app"]))
        start = time.perf_counter()
        with in_a_terminal(home) as terminal:
            terminal.expect("Browse points")
            first.append(time.perf_counter() - start)
    return statistics.median(bare), statistics.median(first)


def redraws(terminal, presses):
    """Each is a key, and words that only the screen after it has."""
    times = []
    for key, words in presses:
        until = time.monotonic() + PAUSE_SECONDS
        while (left := until - time.monotonic()) > 0:
            terminal.read(left)
        terminal.send(key)
        times.append(seconds(terminal.expect, words))
    return times


def search(text):
    typed = [(letter.encode(), f"/{text[:end]}_") for end, letter in enumerate(text, 1)]
    return [(b"/", "/_"), *typed, (b"\r", f"/{text} ")]


def key_times(terminal, run):
    waits = {"the players are listed": seconds(terminal.expect, "Roger Federer")}
    waits["the first forecast"] = seconds(terminal.expect, "Wins the match")
    times = {"moving among the players": redraws(terminal, [(DOWN, "▸")] * 12)}
    times["searching the players"] = redraws(terminal, search("sinner") + search("alcaraz"))
    times["opening the render dialog"] = redraws(
        terminal, [(b"r", "Render (enter)"), (ESCAPE, "Forecast")] * 4
    )[::2]
    redraws(terminal, [(b"2", "[2 Points]"), (b"o", "OK (enter)")])
    terminal.send(f"{run}\r".encode())
    waits[f"{POINTS:,} points are listed"] = seconds(terminal.expect, f"of {POINTS:,}")
    moves = [(DOWN, f"{number} of {POINTS:,}") for number in range(2, 14)]
    times["moving among the points"] = redraws(terminal, moves)
    filters = [(key, f"of {POINTS:,} points") for key in (b"l", b"b", b"p", b"x") * 3]
    times["filtering the points"] = redraws(terminal, filters)
    times["searching the points"] = redraws(terminal, search("19999") + search("ace"))
    redraws(terminal, [(b"3", "no edits yet"), (b"p", "✚")])
    edits = [UP] * 8 + [LEFT] * 4 + [b"w", b"p", b"o", b"p"] * 3
    times["editing"] = redraws(terminal, [(key, "✚") for key in edits])
    screens = [(b"1", "[1 Matchup]"), (b"2", "[2 Points]"), (b"3", "[3 Editor]")]
    times["changing the screen"] = redraws(terminal, screens * 3)
    return waits, times


def main():
    with tempfile.TemporaryDirectory() as scratch:
        home, run = all_data(bench_home() or Path(scratch)).home, Path(scratch) / "run.jsonl"
        played = list(Run("federer", "nadal", PLAYED).play(Library(Path(scratch) / "empty")))
        write_points(run, played * (POINTS // PLAYED))
        bare, first = start_times(home)
        with in_a_terminal(home) as terminal:
            waits, times = key_times(terminal, run)
    print(
        f"First screen: {first:.2f} s, {first / bare:.2f} times importing Textual "
        f"(target {FIRST_SCREEN})"
    )
    print(f"From a key to the redrawn screen (target {1000 * REDRAW_SECONDS:.0f} ms):")
    for name, each in times.items():
        median = statistics.median(each)
        print(
            f"  {name:<28}median {1000 * median:3.0f} ms, {median / bare:.2f} of that import; "
            f"worst of {len(each)} {1000 * max(each):.0f} ms"
        )
    print("Waits: " + "; ".join(f"{name} {wait:.1f} s" for name, wait in waits.items()))
    slowest = max(map(statistics.median, times.values()))
    return int(first / bare > FIRST_SCREEN or slowest > REDRAW_SECONDS)


if __name__ == "__main__":
    raise SystemExit(main())

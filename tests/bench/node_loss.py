"""How long a job takes to get over a fault of its cluster, with the settings that users have.

Target: within a minute it is at work again on the nodes that are left, or has failed with the
cause; and once resumed it gives the video of an undisturbed run. It needs unshare and iproute2, and
takes five minutes, mostly in waiting. Give words of a case's name to run only such cases.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from core.synthesis.run import Run
from farm.control import resume
from tests.farm.cluster import HEAD, cluster, kill, running
from tests.farm.harness import Farm, until

TARGET_SECONDS = 60
CASES = {
    "one of two nodes is killed": (1, "node", "kill"),
    "one of two nodes is unplugged": (1, "node", "unplug"),
    "the only node is unplugged": (0, "node", "unplug"),
    "the head is killed": (0, "head", "kill"),
    "the head is out of reach": (0, "head", "unplug"),
    "the submitting node is killed": (0, "own", "kill"),
}
"""The head's workers, what is lost, and how."""


def disturbed(farm, points, head_workers, lost, how):
    """Seconds from the fault until the job tries again or ends, and its error."""
    with cluster(farm.home) as nodes:
        head = nodes.head("--workers", head_workers)
        node = nodes.join(machine := nodes.machine(), "--workers", 1)
        inside = (nodes.first if lost == "node" else machine).inside
        line = [*inside, *farm.render_line(points, HEAD), "--detach"]
        subprocess.run(line, check=True, capture_output=True)
        # With its encoder stopped, the job cannot finish before it has noticed.
        until(lambda: running(node, "rawvideo"))[0].suspend()
        if how == "kill":
            kill(head if lost == "head" else node)
        else:
            nodes.unplug(machine)
        started = time.monotonic()
        until(
            lambda: (
                not farm.ledger.job(1).is_alive
                or (head_workers and "was lost" in farm.ledger.log_text(1))
            )
        )
        seconds = time.monotonic() - started
        until(lambda: not farm.ledger.job(1).is_alive)
    return seconds, farm.ledger.job(1)


def main(words):
    missed = False
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        alone = Farm(Path(scratch) / "alone")
        points = list(Run("federer", "nadal", 3).play(alone.library))
        expected = alone.video(alone.finish(alone.submit(points, farm="off", detach=True)))
        for number, (name, case) in enumerate(CASES.items()):
            if not all(word in name for word in words):
                continue
            (folder := Path(scratch) / str(number)).mkdir()
            seconds, job = disturbed(farm := Farm(folder), points, *case)
            if job.state != "done":
                resume(farm.ledger, job.id, "off")
            same = farm.video(farm.finish(job.id)) == expected
            print(
                f"When {name}: {seconds:.0f} s (target {TARGET_SECONDS}), {job.state}, and "
                f"{'the same' if same else 'ANOTHER'} video. {job.error or ''}",
                flush=True,
            )
            missed |= seconds > TARGET_SECONDS or not same or job.state == "interrupted"
    return int(missed)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))

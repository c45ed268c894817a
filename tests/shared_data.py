"""Where the real footage and data are. They are not part of the repository."""

import csv
import os
import tempfile
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from core.capture.ingest.footage import ingest_footage
from core.library.library import Library

DATA = Path(os.environ.get("SHOTCYCLE_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
FOOTAGE = DATA / "footage"


def bench_home():
    """A workspace in which benchmarks keep their takes from run to run, if one is named."""
    return Path(name) if (name := os.environ.get("SHOTCYCLE_BENCH_HOME")) else None


@contextmanager
def bench_library(*folders):
    """That workspace's library, or else a new one, with these folders of labelled footage in it."""
    with tempfile.TemporaryDirectory() as scratch:
        library = Library(bench_home() or Path(scratch))
        for name in set(folders) - {match.id for match in library.matches()}:
            ingest_footage(library, [FOOTAGE / name])
        yield library


def court_labels():
    """The 14 labelled keypoints of each still."""
    labels = defaultdict(list)
    with (DATA / "courts" / "keypoints.csv").open() as file:
        for row in csv.DictReader(file):
            labels[DATA / "courts" / row["image"]].append((float(row["x"]), float(row["y"])))
    return {path: np.array(points) for path, points in labels.items()}

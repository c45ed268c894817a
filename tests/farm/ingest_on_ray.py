"""Ingests on a cluster, and prints Ray's free resources at each step. Takes HOME HEAD VIDEO..."""

import json
import os
import sys
from pathlib import Path

from core.base.progress import Progress
from core.capture.ingest.analysis import VisionOptions
from core.capture.ingest.footage import ingest_footage
from core.library.library import Library
from farm.ingesting import task_runner


class ResourcePrinter(Progress):
    def advance(self, steps=1):
        if (ray := sys.modules.get("ray")) and ray.is_initialized():
            resources = ray.available_resources()
            visible = ray.remote(num_cpus=0)(lambda: os.environ.get("CUDA_VISIBLE_DEVICES"))
            print(json.dumps(resources | {"visible without asking": ray.get(visible.remote())}))


def main(home, head, *videos):
    vision = VisionOptions(spread=task_runner(head, Path(home)))
    library, paths = Library(Path(home)), list(map(Path, videos))
    ingest_footage(library, paths, vision=vision, progress=ResourcePrinter())


if __name__ == "__main__":
    main(*sys.argv[1:])

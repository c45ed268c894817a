"""Ingests on a cluster, and prints Ray's free resources at each step. Takes HOME HEAD VIDEO..."""

import json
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
            print(json.dumps(ray.available_resources()))


def main(home, head, *videos):
    vision = VisionOptions(spread=task_runner(head, Path(home)))
    library, paths = Library(Path(home)), list(map(Path, videos))
    ingest_footage(library, paths, vision=vision, progress=ResourcePrinter())


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Every unlabelled clip, ingested unaided. Target: each gives shots or a reason, and none
crashes."""

import tempfile
from pathlib import Path

from core.errors import InputError
from core.ingest.analysis import VisionOptions
from core.ingest.footage import ingest_footage
from core.library.library import Library
from tests.shared_data import FOOTAGE, bench_home

FOLDERS = ("assorted", "awkward", "ball-labelled", "other-cameras", "other-sports")


def outcome(library, path, networks=None):
    names = {end: f"{path.stem} {end}" for end in ("near", "far")}
    try:
        report = ingest_footage(
            library, [path], names=names, match=path.stem, vision=VisionOptions(networks=networks)
        )
    except InputError as error:
        return error.cause
    skipped = "; ".join(dict.fromkeys(each.reason for each in report.skipped)) or "nothing"
    return f"{report.points} points, {report.shots} shots, {report.clips} clips. Skipped: {skipped}"


def main():
    with tempfile.TemporaryDirectory() as scratch:
        library = Library(bench_home() or Path(scratch))
        for path in (path for name in FOLDERS for path in sorted((FOOTAGE / name).glob("*.mp4"))):
            print(f"{path.parent.name}/{path.name}: {outcome(library, path)}", flush=True)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())

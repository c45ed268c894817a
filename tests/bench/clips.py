"""Every unlabelled clip, ingested unaided. Target: each gives shots or a reason, and none
crashes."""

from core.capture.ingest.footage import ingest_footage
from core.errors import InputError
from tests.shared_data import FOOTAGE, bench_library

FOLDERS = ("assorted", "awkward", "ball-labelled", "other-cameras", "other-sports")


def outcome(library, path):
    names = {end: f"{path.stem} {end}" for end in ("near", "far")}
    try:
        report = ingest_footage(library, [path], names=names, match=path.stem)
    except InputError as error:
        return error.cause
    skipped = "; ".join(dict.fromkeys(each.reason for each in report.skipped)) or "nothing"
    return f"{report.points} points, {report.shots} shots, {report.clips} clips. Skipped: {skipped}"


def main():
    with bench_library() as library:
        for path in (path for name in FOLDERS for path in sorted((FOOTAGE / name).glob("*.mp4"))):
            print(f"{path.parent.name}/{path.name}: {outcome(library, path)}", flush=True)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())

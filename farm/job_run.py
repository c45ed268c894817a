"""Runs one job: renders the segments that are missing, checks them all, and assembles the video."""

import json
import os
import time
import traceback
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from core.base.arrays import Array
from core.base.files import published
from core.base.video.reader import count_frames
from core.base.video.writer import join
from core.errors import ShotcycleError, explained
from core.library.library import Library
from core.output.programme import Programme, VideoOptions, plan_programme
from core.output.render.sound import soundtrack
from core.output.segment import Segment
from core.tennis.point import FRAME_RATE
from core.tennis.point_files import read_points
from farm.dispatch import TRIES, TaskObserver, WorkerPool, dispatch
from farm.ledger import Job, Ledger, Task
from farm.render_pools import render_pool
from farm.store import SegmentStore
from farm.tasks import RenderedSegment
from farm.training import run_training


class _CancelledError(Exception):
    pass


def _stop_if_cancelled(ledger: Ledger, job_id: int) -> None:
    if ledger.job(job_id).cancelling:
        raise _CancelledError


def planned_tasks(programme: Programme, stored: dict[str, Path]) -> list[Task]:
    return [
        Task(
            place,
            number,
            segment.key,
            segment.frame_count,
            "reused" if segment.key in stored else "waiting",
        )
        for place, (segment, number) in enumerate(programme.items)
    ]


def run_job(ledger: Ledger, job_id: int, lock: int) -> None:
    """The caller has marked the job as running, and holds its `lock`. However it ends, that is
    recorded."""
    state, problem = "done", None
    try:
        ledger.update(job_id, pid=os.getpid(), started=time.time(), stage="preparing")
        if (job := ledger.job(job_id)).kind == "training":
            run_training(ledger, job, partial(_stop_if_cancelled, ledger, job_id))
        else:
            _RenderJob(ledger, job).run()
    except _CancelledError:
        state = "cancelled"
    except Exception as error:
        state, problem = "failed", str(explained(error))
        if not isinstance(error, ShotcycleError | OSError):
            ledger.log(job_id, traceback.format_exc())
    ledger.log(job_id, f"Failed. {problem}" if problem else state.capitalize())
    # On a disk too full even for this, the job shows as interrupted.
    with suppress(ShotcycleError):
        ledger.update(job_id, state=state, error=problem, finished=time.time())
    os.close(lock)


class _RenderJob:
    def __init__(self, ledger: Ledger, job: Job) -> None:
        self._ledger, self._job, self._store = ledger, job, SegmentStore(ledger.home)
        self._options = VideoOptions.model_validate(job.options)
        self._programme = plan_programme(
            Library(ledger.home), read_points(ledger.points_path(job.id)), self._options
        )
        self._segments = {segment.key: segment for segment, _ in self._programme.items}
        self._names = {
            segment.key: f"Point {number}" if number else "A card"
            for segment, number in self._programme.items
        }
        self._nodes = ""

    def run(self) -> None:
        stored = self._intact(self._store.files())
        self._ledger.set_tasks(self._job.id, planned_tasks(self._programme, stored))
        self._log(
            f"{len(self._segments) - len(stored)} segments to render on farm '{self._job.farm}', "
            f"{len(stored)} reused"
        )
        farm = self._job.farm
        for _ in range(TRIES):
            missing = [segment for key, segment in self._segments.items() if key not in stored]
            if not missing:
                self._assemble(stored)
                return
            stored = self._intact(
                stored
                | self._render(missing, farm if len(missing) > 1 or farm != "local" else "off")
            )
            farm = "off"
        raise ShotcycleError(
            f"Segments in {self._store.folder} keep being damaged.", "Check the disk."
        )

    def _intact(self, files: dict[str, Path]) -> dict[str, Path]:
        intact = {}
        for key in files.keys() & self._segments.keys():
            if (
                self._store.is_intact(files[key])
                and count_frames(files[key]) == self._segments[key].frame_count
            ):
                intact[key] = files[key]
            else:
                files[key].unlink(missing_ok=True)
                self._log(f"{self._names[key]} has a damaged segment, and is rendered again")
        return intact

    def _render(self, segments: list[Segment], farm: str) -> dict[str, Path]:
        ledger, job_id, rendered, frames = self._ledger, self._job.id, {}, 0
        ledger.update(job_id, stage="starting workers")
        with render_pool(farm, ledger.home, self._programme.files, self._job.workers) as pool:
            ledger.update(job_id, stage="rendering")
            observer = TaskObserver[Segment](
                name=lambda segment: self._names[segment.key],
                warn=self._log,
                started=lambda segment, tries: ledger.update_task(
                    job_id, segment.key, state="running", tries=tries
                ),
                failed=lambda segment, last: ledger.update_task(
                    job_id, segment.key, state="failed" if last else "waiting"
                ),
                tick=lambda: self._tick(pool),
            )
            # Longest first, so that the workers finish together.
            ordered, started = (
                sorted(segments, key=lambda segment: -segment.frame_count),
                time.monotonic(),
            )
            for segment, (data, node, seconds) in dispatch(pool, ordered, observer, _check_frames):
                rendered[segment.key], frames = (
                    self._store.put(segment.key, data),
                    frames + segment.frame_count,
                )
                ledger.update_task(job_id, segment.key, state="done", node=node, seconds=seconds)
                ledger.update(
                    job_id, frames_per_second=round(frames / (time.monotonic() - started), 1)
                )
                self._log(
                    f"{self._names[segment.key]}: {segment.frame_count} frames in {seconds:.1f} s "
                    f"on {node}"
                )
        return rendered

    def _tick(self, pool: WorkerPool[Segment, RenderedSegment] | None = None) -> None:
        _stop_if_cancelled(self._ledger, self._job.id)
        if pool and (nodes := json.dumps(pool.nodes())) != self._nodes:
            self._nodes = nodes
            self._ledger.update(self._job.id, nodes=nodes)

    def _assemble(self, stored: dict[str, Path]) -> None:
        job, programme, out = self._job, self._programme, Path(self._job.out)
        self._ledger.update(job.id, stage="assembling")
        segments = [segment for segment, _ in programme.items]

        def sound() -> Iterator[Array]:
            sounds = ((each.sounds, each.frame_count) for each in segments)
            for samples in soundtrack(sounds, FRAME_RATE):
                self._tick()
                yield samples

        with published(out, draft_tag(job)) as draft:
            files = [(stored[segment.key], segment.frame_count) for segment in segments]
            for attempt in range(1, TRIES + 1):
                try:
                    join(
                        draft,
                        files,
                        FRAME_RATE,
                        sound(),
                        self._options.quality,
                        programme.title,
                        programme.chapters,
                    )
                    _require_frames(count_frames(draft), programme.frame_count)
                    break
                except ShotcycleError as error:
                    self._log(f"Assembly failed on try {attempt} of {TRIES}: {error.cause}")
                    if attempt == TRIES:
                        raise
            self._take_over_outputs()
        self._log(f"Wrote {out}")

    def _take_over_outputs(self) -> None:
        job = self._job
        for path in map(Path, filter(None, (job.out, job.points_out))):
            if path.exists() and not job.force:
                raise ShotcycleError(
                    f"{path} has appeared since the job was started.", "Move it away."
                )
        # From here on the files are this job's own, even if it is killed and resumed.
        self._ledger.update(job.id, force=True)
        if job.points_out:
            with published(Path(job.points_out)) as draft:
                draft.write_bytes(self._ledger.points_path(job.id).read_bytes())

    def _log(self, message: str) -> None:
        self._ledger.log(self._job.id, message)


def draft_tag(job: Job) -> str:
    return f"job-{job.id}-{job.created:.0f}"


def _check_frames(segment: Segment, rendered: RenderedSegment) -> None:
    _require_frames(count_frames(rendered.data), segment.frame_count)


def _require_frames(found: int, wanted: int) -> None:
    if found != wanted:
        raise ShotcycleError(
            f"ffmpeg wrote {found} frames of {wanted}.", "Check ffmpeg and the disk."
        )

"""Fits the recordings that motion matching chooses from, and the few figures that go with them."""

import numpy as np

from core.players.body import controls as c
from core.tennis.point import FRAME_RATE
from tests.motion_fit.captured import locomotion
from tests.motion_fit.poses import resampled

SHORTEST = 25
"""Frames."""
FURTHEST_TURN = 2.3
"""Radians from the net. Beyond it the lifting has mostly swapped left and right."""
FASTEST_TURN = 0.5
"""Radians a frame."""
AROUND = [0, 25, 50, 75, 97]
"""Degrees. Mirroring gives the other side."""
LOCOMOTION = {
    "C03": (0, 9, {"paces": [0.65, 0.85, 1.1], "headings": [*AROUND, 120]}),
    "C01": (1.4, 3.4, {"paces": [1], "headings": AROUND}),
    "C02": (0, 2.0, {"paces": [1], "headings": AROUND}),
    "C07": (0, 2, {"paces": [0.7, 1.1], "headings": [0, 35]}),
    "A2": (1, 6, {"paces": [1], "calm": True}),
    "B3": (0.5, 4, {"paces": [0.2, 0.35, 0.55, 0.8, 1.05], "calm": True}),
    "B1": (2.2, 4.8, {"paces": [1], "calm": True}),
    "B2": (4, 7, {"paces": [1], "calm": True}),
    "B6": (1, 4, {"paces": [0.4, 1, 1.6], "headings": [0, 30], "calm": True}),
    "B22": (1.6, 3.9, {"paces": [1], "calm": True}),
}
"""Running forward and back, standing, walking and side steps, which the footage has little of:
the seconds that are used of each clip, and how it is varied."""
RUNNING = 3.0
"""m/s"""
SHORTER_STEPS, LOWER_STEPS = 0.85, 0.6
"""Of the captured runner's, who has a long way to go. The first brings his cadence near the
professionals'; the second is judged by eye, since lifting flattens a step."""
HEIGHTS = [0.4, 1.6]
WIDEST = 85
"""The percentile of the stances at a contact from which one is a lunge."""


def fit_footwork(stretches):
    """A list of (fields, controls) for the recordings, and the tables of figures."""
    clips = [clip for each in stretches for clip in _rally_clips(each)]
    lifted = np.concatenate([controls for _, controls in clips])
    running = lifted[np.abs(c.plane(lifted, c.VELOCITY)) > RUNNING]
    for name, (start, stop, fields) in LOCOMOTION.items():
        controls = locomotion(name, FRAME_RATE)[
            round(start * FRAME_RATE) : round(stop * FRAME_RATE)
        ]
        if not fields.get("calm"):
            controls = _on_court(controls, running)
        clips.append(({"source": f"ACCAD {name}"} | fields, controls))
    contacts = [
        (height, each.controls[frame : frame + 6])
        for each in stretches
        for time, stroke, height in each.hits
        if stroke not in ("serve", "overhead")
        if 0 <= (frame := round(time * FRAME_RATE)) < len(each.joints) - 6
    ]
    return clips, {"drop_at_contact": _drop_by_height(contacts), "lunge": _lunge(contacts)}


def _on_court(controls, running):
    """The captured runner, with the hips and the lean of professionals who run."""
    controls = resampled(controls, np.arange(0, len(controls) - 1, 1 / SHORTER_STEPS))
    controls[:, [foot.start + 1 for foot in c.FEET]] *= SHORTER_STEPS
    controls[:, c.LIFTS] *= LOWER_STEPS
    controls[:, c.DROP] += 0.8 * (np.median(running[:, c.DROP]) - np.median(controls[:, c.DROP]))
    lean = np.median(np.abs(c.plane(running, c.LEAN)))
    controls[:, c.BEND] += 0.8 * (lean - np.median(controls[:, c.BEND]))
    return controls


def _rally_clips(stretch):
    controls, sound = stretch.controls, np.zeros(len(stretch.joints), bool)
    turns = controls[:, [c.HIPS, c.SHOULDERS]]
    sound[stretch.rally] = True
    sound &= np.abs(turns).max(axis=1) < FURTHEST_TURN
    sound &= np.abs(np.gradient(turns, axis=0)).max(axis=1) < FASTEST_TURN
    for first, stop in np.flatnonzero(np.diff(sound, prepend=False, append=False)).reshape(-1, 2):
        if stop - first < SHORTEST:
            continue
        start, end = first / FRAME_RATE, stop / FRAME_RATE
        own = [hit for hit in stretch.hits if start - 0.8 < hit[0] < end + 0.8]
        hits = []
        for time, _, _ in (hit for hit in own if hit[1] != "serve"):
            # The labels of side and hand are not always right, but the turn of the shoulders is.
            frame = np.clip(round(time * FRAME_RATE), 0, len(controls) - 1)
            turn = controls[max(frame - 9, 0) : max(frame - 2, 1), c.SHOULDERS].mean()
            hits.append([time - start, -np.sign(turn), controls[frame, c.DROP]])
        fields = {
            "source": stretch.video.rpartition(".")[0],
            "hits": hits,
            "splits": [
                time - start for time, _ in stretch.replies if start - 0.6 < time < end + 0.4
            ],
            "serves": [time - start for time, stroke, _ in own if stroke == "serve"],
        }
        yield fields, controls[first:stop]


def _drop_by_height(contacts):
    known = np.array([(height, each[0, c.DROP]) for height, each in contacts if 0.2 < height < 2])
    return {"heights": HEIGHTS, "drops": np.polyval(np.polyfit(*known.T, 1), HEIGHTS).tolist()}


def _lunge(contacts):
    """Metres from under the pelvis to each foot, and the DROP, in the widest stances."""
    stances = []
    for _, controls in contacts:
        feet = np.column_stack([c.plane(controls, foot) for foot in c.FEET])
        frame = np.abs(np.diff(feet)).argmax()
        stances.append([*np.sort(np.abs(feet[frame])), controls[frame, c.DROP]])
    widths = np.array(stances)[:, :2].sum(axis=1)
    widest = np.array(stances)[widths >= np.percentile(widths, WIDEST)]
    return dict(zip(("lead", "trail", "drop"), widest.mean(axis=0).tolist(), strict=True))

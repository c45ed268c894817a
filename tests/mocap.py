"""Reads the BVH motion capture, and measures swings in it and in our own motion the same way."""

import lzma
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation

from core.players.body.retargeting import retarget
from core.players.body.rig import ANKLE_HEIGHT, about
from core.world import skeleton
from tests.shared_data import DATA

RATE = 100
FILES = {
    "forehand": "Derecha",
    "backhand": "Reves",
    "serve": "Servicio",
    "overhead": "Remate",
    "forehand_volley": "VDerecha",
    "backhand_volley": "VReves",
}
_TO_STAND_IN = 1.2
"""The captured legs are 0.73 m long."""
_PARTS = [
    *((skeleton.SHOULDERS, "Shoulder"), (skeleton.ELBOWS, "Elbow"), (skeleton.WRISTS, "Wrist")),
    *((skeleton.HIPS, "Hip"), (skeleton.KNEES, "Knee"), (skeleton.ANKLES, "Ankle")),
    (skeleton.TOES, "AnkleEnd"),
]


def captures(stroke):
    """One file for each of the players."""
    more = sorted((DATA / "mocap" / "more-players").glob(f"*_{FILES[stroke]}*.xz"))
    by_player = {path.name.partition("_")[0]: path for path in more}
    return [DATA / "mocap" / f"jgacosta_{FILES[stroke]}.bvh", *by_player.values()]


def read_bvh(path):
    """Each joint's (frames, 3) positions in metres at RATE, with z up."""
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt") as file:
        head, motion = file.read().split("MOTION")
    _, frame_time, *rows = motion.strip().splitlines()
    values = np.loadtxt(rows)
    joints, chain, column, name = {}, [], 0, None
    for line in head.splitlines():
        word, *rest = line.split() or [""]
        if word in ("ROOT", "JOINT", "End"):
            name = f"{name}End" if word == "End" else rest[0]
        elif word == "OFFSET":
            place, turn = chain[-1] if chain else (0, Rotation.identity(len(values)))
            chain.append((place + turn.apply(np.array(rest, float)), turn))
            joints[name] = np.atleast_2d(chain[-1][0])[:, [0, 2, 1]] * (0.01, -0.01, 0.01)
        elif word == "CHANNELS":
            own = values[:, column : column + int(rest[0])]
            column += int(rest[0])
            place, turn = chain.pop()
            place = place + (own[:, :3] if own.shape[1] == 6 else 0)
            chain.append((place, turn * Rotation.from_euler("ZXY", own[:, -3:], degrees=True)))
            joints[name] = place[:, [0, 2, 1]] * (0.01, -0.01, 0.01)
        elif word == "}":
            chain.pop()
    times = np.arange(len(values)) * float(frame_time.split()[-1])
    wanted = np.arange(0, times[-1], 1 / RATE)
    return {name: CubicSpline(times, places)(wanted) for name, places in joints.items()}


def captured_bones(stroke, seconds, place):
    """A stand-in who moves as the captured player did, at 25 frames a second, facing the net."""
    named = read_bvh(captures(stroke)[0])
    frames = slice(4 * RATE, round((4 + seconds) * RATE), RATE // 25)
    names = {skeleton.PELVIS: "Hips", skeleton.NECK: "Neck", skeleton.HEAD: "HeadEnd"}
    for pair, part in _PARTS:
        names |= {pair[0]: f"Left{part}", pair[1]: f"Right{part}"}
    joints = np.zeros((len(named["Hips"][frames]), skeleton.JOINTS, 3))
    for joint, name in names.items():
        joints[:, joint] = _TO_STAND_IN * named[name][frames]
    # The capture has no heels: each is level with the toes, below the ankle.
    ankles, toes = joints[:, skeleton.ANKLES], joints[:, skeleton.TOES]
    joints[:, skeleton.HEELS] = ankles - 0.3 * (toes - ankles) - (0, 0, 0.075)
    joints[..., 2] -= np.percentile(ankles[..., 2].min(axis=1), 30) - ANKLE_HEIGHT
    joints[..., :2] -= joints[:, skeleton.PELVIS, :2].mean(axis=0)
    right = np.diff(joints[:, skeleton.HIPS], axis=1).mean(axis=(0, 1))
    toward = -np.sign(place[1])
    angle = (toward < 0) * np.pi - np.arctan2(right[1], right[0])
    joints = joints @ about(2, np.array([angle]))[0].T + (*place, 0)
    return retarget(joints, 1.85, "right", toward, np.arange(len(joints)) / 25, [])


@dataclass
class SwingMeasures:
    """Of a right-hander, from a second before the wrist's top speed to half a second after."""

    fast_seconds: float
    """How long the wrist moves at more than half its top speed."""
    wrist_speed: float
    shoulder_turn: float
    elbow: float
    """Inner angle at the wrist's top speed."""
    knee: float
    """The smallest inner angle."""


def _angle(a, b, c):
    u, v = a - b, c - b
    cosine = (u * v).sum(-1) / np.linalg.norm(u, axis=-1) / np.linalg.norm(v, axis=-1)
    return np.degrees(np.arccos(cosine.clip(-1, 1)))


def measure_swings(joints):
    """The median over the swings in named joints sampled at RATE."""
    wrist = gaussian_filter1d(joints["RightWrist"], 1.5, axis=0)
    speed = np.linalg.norm(np.gradient(wrist, axis=0), axis=1) * RATE
    across = joints["RightShoulder"] - joints["LeftShoulder"]
    turn = np.degrees(np.unwrap(np.arctan2(across[:, 1], across[:, 0])))
    elbow = _angle(*(joints[f"Right{part}"] for part in ("Shoulder", "Elbow", "Wrist")))
    knees = [
        _angle(*(joints[side + part] for part in ("Hip", "Knee", "Ankle")))
        for side in ("Left", "Right")
    ]
    swings = []
    for peak in find_peaks(speed, height=0.6 * np.percentile(speed, 99.5), distance=1.6 * RATE)[0]:
        window = slice(max(peak - RATE, 0), peak + RATE // 2)
        slow = np.flatnonzero(speed < speed[peak] / 2)
        fast = slow[slow > peak].min(initial=len(speed)) - slow[slow < peak].max(initial=0) - 1
        knee = min(each[window].min() for each in knees)
        swings.append((fast / RATE, speed[peak], np.ptp(turn[window]), elbow[peak], knee))
    return SwingMeasures(*np.median(swings, axis=0).round(2).tolist())

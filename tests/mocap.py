"""Reads the BVH motion capture, and measures swings in it and in our own motion the same way."""

import lzma
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation

from core.players.body.retargeting import retarget
from core.players.body.rig import ANKLE_HEIGHT, LEG, about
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
_PAIRS = [*skeleton.ARMS.tolist(), *skeleton.LEGS[:4].tolist()]
_PARTS = ["Shoulder", "Elbow", "Wrist", "Hip", "Knee", "Ankle", "AnkleEnd"]
_LOCOMOTION_PARTS = ["Arm", "ForeArm", "Hand", "UpLeg", "Leg", "Foot", "ToeBase"]
_Z_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


def captures(stroke):
    """One file for each of the players."""
    more = sorted((DATA / "mocap" / "more-players").glob(f"*_{FILES[stroke]}*.xz"))
    by_player = {path.name.partition("_")[0]: path for path in more}
    return [DATA / "mocap" / f"jgacosta_{FILES[stroke]}.bvh", *by_player.values()]


def read_bvh(path):
    """Each joint's (frames, 3) positions in metres, and its (frames, 3, 3) axes, at RATE and with
    z up."""
    with (lzma.open if path.suffix == ".xz" else open)(path, "rt") as file:
        head, motion = file.read().split("MOTION")
    _, frame_time, *rows = motion.strip().splitlines()
    values = np.loadtxt(rows)
    joints, axes, chain, column, name = {}, {}, [], 0, None
    for line in head.splitlines():
        word, *rest = line.split() or [""]
        if word in ("ROOT", "JOINT", "End"):
            name = f"{name}End" if word == "End" else rest[0]
        elif word == "OFFSET":
            place, turn = chain[-1] if chain else (0, _Z_UP)
            chain.append((place + turn @ np.array(rest, float) / 100, turn))
            joints[name] = chain[-1][0]
        elif word == "CHANNELS":
            own = values[:, column : column + int(rest[0])]
            column += int(rest[0])
            place, turn = chain.pop()
            joints[name] = own[:, :3] @ _Z_UP.T / 100 if own.shape[1] == 6 else place
            axes[name] = turn @ Rotation.from_euler("ZXY", own[:, -3:], degrees=True).as_matrix()
            chain.append((joints[name], axes[name]))
        elif word == "}":
            chain.pop()
    times = np.arange(len(values)) * float(frame_time.split()[-1])
    wanted = np.arange(0, times[-1], 1 / RATE)
    return tuple(
        {name: CubicSpline(times, each)(wanted) for name, each in named.items()}
        for named in (joints, axes)
    )


def capture_joints(named):
    """(frames, 26, 3) of either set, with a stand-in's length of leg and the ground at 0. There is
    no face, and each heel is placed so that the foot is level when it stands."""
    parts = _LOCOMOTION_PARTS if "Spine1" in named else _PARTS
    names = {skeleton.PELVIS: "Hips", skeleton.NECK: "Neck", skeleton.HEAD: "HeadEnd"}
    for pair, part in zip(_PAIRS, parts, strict=True):
        names |= {pair[0]: f"Left{part}", pair[1]: f"Right{part}"}
    joints = np.zeros((len(named["Hips"]), skeleton.JOINTS, 3))
    for joint, name in names.items():
        joints[:, joint] = named[name]
    joints[:, skeleton.PELVIS] = joints[:, skeleton.HIPS].mean(axis=1)
    leg = np.diff(joints[0, skeleton.LEGS[:3, 0]], axis=0)
    joints *= sum(LEG) / np.linalg.norm(leg, axis=1).sum()
    ankles, toes = joints[:, skeleton.ANKLES], joints[:, skeleton.TOES]
    stands = ankles[..., 2] <= np.percentile(ankles[..., 2], 15, axis=0)
    level = (toes - ankles)[..., :2] @ (1, 1j)
    slope = np.arctan2((toes - ankles)[..., 2], np.abs(level))
    slope -= [np.median(slope[stands[:, side], side]) for side in (0, 1)]
    level *= np.cos(slope) / np.abs(level)
    joints[:, skeleton.HEELS] = toes - 0.25 * np.stack([level.real, level.imag, np.sin(slope)], 2)
    joints[..., 2] -= np.median(ankles[stands][:, 2]) - ANKLE_HEIGHT
    return joints


def captured_bones(stroke, seconds, place):
    """A stand-in who moves as the captured player did, at 25 frames a second, facing the net."""
    frames = slice(4 * RATE, round((4 + seconds) * RATE), RATE // 25)
    joints = capture_joints(read_bvh(captures(stroke)[0])[0])[frames]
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
    """The median over the swings in joints (frames, 26, 3) sampled at RATE."""
    wrist = gaussian_filter1d(joints[:, skeleton.WRISTS[1]], 1.5, axis=0)
    speed = np.linalg.norm(np.gradient(wrist, axis=0), axis=1) * RATE
    across = np.diff(joints[:, skeleton.SHOULDERS], axis=1)[:, 0]
    turn = np.degrees(np.unwrap(np.arctan2(across[:, 1], across[:, 0])))
    elbow = _angle(*joints[:, skeleton.ARMS[:, 1]].swapaxes(0, 1))
    knees = _angle(*joints[:, skeleton.LEGS[:3]].swapaxes(0, 1))
    swings = []
    for peak in find_peaks(speed, height=0.6 * np.percentile(speed, 99.5), distance=1.6 * RATE)[0]:
        window = slice(max(peak - RATE, 0), peak + RATE // 2)
        slow = np.flatnonzero(speed < speed[peak] / 2)
        fast = slow[slow > peak].min(initial=len(speed)) - slow[slow < peak].max(initial=0) - 1
        swing = fast / RATE, speed[peak], np.ptp(turn[window]), elbow[peak], knees[window].min()
        swings.append(swing)
    return SwingMeasures(*np.median(swings, axis=0).round(2).tolist())

"""Fits the swings and stances.

A swing is one captured player's, so that it stays sharp and has a racket. Where there are enough
professionals, it is hurried to their timing and moved by the difference between their mean and the
captured players' mean.
"""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from core.base.arrays import unit
from core.players.body import controls as c
from core.players.body import rig
from core.players.body.controls import smoothstep
from core.players.body.posing import HEAD_LEAN, trunk
from core.tennis.point import FRAME_RATE
from core.world.ballistics import GRAVITY
from tests.mocap import RATE
from tests.motion_fit.captured import (
    CONTACT,
    THROAT,
    TIMES,
    central_mean,
    locomotion,
    session,
    usual_swing,
)
from tests.motion_fit.poses import resampled

BEST = ("jarua", "jduribe", "jgacosta")
"""Three of the four here whom the data set's labels.csv marks as high-performance. The fourth,
lvargas, has the slowest swings."""
VOLLEYERS = ("jarua", "jgacosta")
ONE_HANDERS = ("astrejos", "jsguevara")
TURNS = [c.HIPS, c.SHOULDERS, c.ROLL]
LEGS = [*range(c.LEGS.start, c.VELOCITY.start)]
HANDS = [*range(c.HAND.start, c.HAND.stop), *range(c.OTHER.start, c.OTHER.stop)]
FREE_ARM = slice(c.OTHER.start, c.OTHER_ELBOW.stop)
LETS_GO = (-0.04, -0.2)
"""Seconds from the contact by which the free hand has left the racket of a backhand, and starts."""
FROM_FOOTAGE = 0.5
"""Lifting from one camera flattens turns and guesses at hidden arms, so in those the professionals
count for only this much."""
ALIKE = 0.6
"""How far each player's turn in a rarer stroke is drawn toward the mean."""
SECOND_HAND = 0.095
"""Metres up the grip."""
GROUND_STROKE = (-0.95, 0.85)
SERVE_SEEN, LEG_DRIVE = -0.48, -0.2
"""Seconds from the contact. The footage mostly starts only this long before a serve."""
DRIVE = (-0.05, -0.05)
"""Radians by which the face is open at the contact, and by which the shaft rises."""
SLICE, VOLLEY = ((1.15, 1.15), 1.2, 0.8, (0.4, 0.3)), ((1.25, 1.25), 1.0, 0.5, (0.3, 0.5))
"""Both are made of the captured volley: its pace before and after the contact, its size, its share
of the professionals' crouch, and the racket's angles."""
OVERARM = [(0.15, 0.3, 0.94), (-0.25, 0.2, 0.95)]
"""Along the arm and along the shaft, at the contact of a serve or an overhead."""
REACH, SHRUG = 0.63, 0.08
"""Metres."""
FLIGHT = 0.16
"""Seconds for which a split step is off the ground."""
OVERHEAD_FINISH = {
    0.08: [(0.4, 0.52, -0.02), (0.6, 0.25, 0.76), (-0.4, 0.9, -0.2), (0.7, 0, -0.7)],
    0.18: [(0.16, 0.3, 0.44), (-0.55, -0.35, 0.75), (-0.4, 0.9, 0), (0.8, 0.6, -0.1)],
    0.3: [(0.1, 0.02, 0.48), (-0.35, -0.93, 0), (-0.9, 0.35, 0), (0.7, 0.7, 0)],
    0.44: [(0.42, 0.2, 0.22), (0.55, -0.55, 0.62), (-0.75, -0.6, 0.1), (0.7, 0.3, -0.6)],
    0.6: [(0.36, 0.42, -0.16), (0.2, 0.3, 0.93), (-0.95, -0.2, 0.25), (0.6, -0.2, -0.75)],
}
"""Authored, because nobody in the data finishes over the head: the hand, shaft, face and elbow, in
the frame of the chest, at seconds from the contact."""


def fit_swings(stretches):
    """For each name, a list of (source, knots in seconds, controls at the knots)."""
    split, ready, waiting = _stances(stretches)
    walk, run = _carried(("B3", "B2")), _carried(("C03", "C01", "C02"))
    ease = locomotion("A1", FRAME_RATE)[: 4 * FRAME_RATE].mean(axis=0)
    ease[c.ARMS], ease[c.PLANTED], ease[c.LIFTS] = walk.mean(axis=0)[c.ARMS], 1, 0
    ease[c.GAZE], ease[c.VELOCITY] = -0.12, 0
    swings = {
        "ready": [("capture and footage", [0], ready[None])],
        "await": [("capture and footage", [0], waiting[None])],
        "ease": [("locomotion", [0], ease[None])],
        "walk": [("locomotion", [-0.8, 0, 0.8], walk)],
        "run": [("locomotion", [-0.8, 0, 0.8], run)],
        "split": [("footage", *split)],
    }

    def add(name, curves, span, end=ready):
        knots = _knots(*span)
        swings[name] = [
            (player, knots, _between(curve, knots, None if name == "serve" else ready, end))
            for player, curve in curves.items()
        ]

    means = {
        name: _professional_mean(stretches, name) for name in ("forehand", "backhand", "serve")
    }
    forehands, _ = _like_professionals("forehand", means["forehand"])
    forehands = {who: _gripped(each, ready, DRIVE) for who, each in forehands.items()}
    add("forehand", forehands, GROUND_STROKE)
    finishes = {who: _over_the_head(forehands[who]) for who in BEST[:2]}
    add("forehand_overhead", finishes, GROUND_STROKE)
    backhands, pace = _like_professionals("backhand", means["backhand"])
    for each in backhands.values():
        each[:, c.GRIP], each[:, c.ALONG] = 1, SECOND_HAND
    backhands = {who: _gripped(each, ready, DRIVE) for who, each in backhands.items()}
    add("backhand_two_handed", backhands, GROUND_STROKE)

    def captured(players, stroke, pace, size, crouch, racket):
        """One of the rarer strokes, with a share of the crouch of the professionals' drive."""
        curves = np.array(
            [_resized(_hurried(usual_swing(who, stroke), *pace), size) for who in players]
        )
        curves[..., TURNS] += ALIKE * (curves.mean(axis=0) - curves)[..., TURNS]
        wanted = means[stroke.partition("_")[0]]
        return {
            who: _gripped(_leaning(curve, curve + crouch * (wanted - curve)), ready, racket)
            for who, curve in zip(players, curves, strict=True)
        }

    for side in ("forehand", "backhand"):
        slices = captured(VOLLEYERS, f"{side}_volley", *SLICE)
        for each in slices.values() if side == "backhand" else []:
            each[:, c.GRIP] = smoothstep(TIMES, *LETS_GO)
        add(f"{side}_slice", slices, (-0.85, 0.8))
        add(f"{side}_lunge", {BEST[0]: slices[BEST[0]]}, (-0.7, 1.3), ease)
        add(f"{side}_volley", captured(VOLLEYERS, f"{side}_volley", *VOLLEY), (-0.55, 0.65))
    one_handed = captured(ONE_HANDERS, "backhand", pace, 1, 0.6, DRIVE)
    for each in one_handed.values():
        # Their free arms hang. That of the best player's slice goes back, as a one-hander's does.
        each[:, FREE_ARM] = slices[BEST[0]][:, FREE_ARM]
        each[:, c.GRIP] = smoothstep(TIMES, *LETS_GO)
    add("backhand_one_handed", one_handed, GROUND_STROKE)
    add("serve", {BEST[0]: _gripped(_serve(BEST[0], means["serve"]), ready)}, (-2.0, 0.9))
    overheads = {
        who: _gripped(_reaching_up(usual_swing(who, "overhead")), ready) for who in BEST[:2]
    }
    add("overhead", overheads, (-1.1, 0.8))
    return swings


def _knots(first, last):
    """Closest around the contact."""
    near = np.array([2, 4, 6, 9, 12, 16, 20, 25, 31, 38, 46, 55, 65, 76, 88, *range(102, 200, 15)])
    knots = np.concatenate([-near[::-1], [0], near]) / 100
    return np.array([first, *knots[(knots > first + 0.05) & (knots < last - 0.05)], last])


def _between(curve, knots, start, end):
    """At the knots, from one stance to another. A serve has a stance of its own."""
    rows = resampled(curve, CONTACT + knots * RATE)
    if start is not None:
        rows += smoothstep(knots, 0.55 * knots[0], knots[0])[:, None] * (start - rows)
    rows += smoothstep(knots, 0.45 * knots[-1], knots[-1])[:, None] * (end - rows)
    for channel in (c.SHAFT, c.ELBOW, c.OTHER_ELBOW):
        rows[:, channel] = unit(rows[:, channel])
    rows[:, c.FACE] = _square(rows[:, c.FACE], rows[:, c.SHAFT])
    return rows


def _square(face, shaft):
    return unit(face - shaft * (face * shaft).sum(axis=-1, keepdims=True))


def _gripped(curve, ready, angles=None):
    """The capture has no racket, so it is turned in the hand to face the net at the contact."""
    curve, chest, opened = curve.copy(), _chest(curve[[CONTACT]])[0], 0
    if angles:
        (opened, rises), held = angles, unit(curve[CONTACT, c.SHAFT])
        wanted = np.array([np.sign((chest @ held)[0]) * np.cos(rises), 0, np.sin(rises)]) @ chest
        _turn_racket(curve, wanted, c.window(TIMES, (-0.25, -0.02, 0.02, 0.25))[:, None])
    shaft = unit(curve[:, c.SHAFT])
    face = _square(curve[:, c.FACE], shaft)
    edge = np.cross(shaft, face)
    net = np.array([0, np.cos(opened), np.sin(opened)]) @ chest
    angle = np.arctan2(edge[CONTACT] @ net, face[CONTACT] @ net)
    face = np.cos(angle) * face + np.sin(angle) * edge
    # Either side of the strings will do: take the one that needs less turning from the stance.
    ends = face[[CONTACT - 70, CONTACT + 60]].sum(axis=0)
    curve[:, c.FACE] = face * np.sign(ends @ ready[c.FACE])
    return curve


def _reaching_up(curve):
    """The arm is straightened toward a ball above and in front, which the capture did not have."""
    curve, chest = curve.copy(), _chest(curve[[CONTACT]])[0]
    weight = c.window(TIMES, (-0.2, -0.01, 0, 0.16))[:, None]
    arm, shaft = unit(np.array(OVERARM)) @ chest
    shoulder = rig.REST[rig.UPPER_ARM + 1] - rig.NECK_BASE + (0, 0, SHRUG)
    curve[:, c.HAND] += weight * (shoulder + REACH * arm - curve[CONTACT, c.HAND])
    _turn_racket(curve, shaft, weight)
    return curve


def _turn_racket(curve, wanted, weight):
    whole = Rotation.align_vectors(wanted, unit(curve[CONTACT, c.SHAFT]))[0].as_rotvec()
    for channel in (c.SHAFT, c.FACE):
        curve[:, channel] = Rotation.from_rotvec(weight * whole).apply(curve[:, channel])


def _hurried(curve, before, after):
    at = CONTACT + RATE * TIMES * (before + (after - before) * smoothstep(TIMES, -0.1, 0.1))
    return resampled(curve, at.clip(0, len(curve) - 1))


def _resized(curve, size):
    curve, channels = curve.copy(), [c.HIPS, c.SHOULDERS, *HANDS]
    curve[:, channels] += (size - 1) * (curve - curve[CONTACT])[:, channels]
    return curve


def _over_the_head(curve):
    curve, arm = curve.copy(), slice(c.HAND.start, c.ELBOW.stop)
    keys = np.array([*OVERHEAD_FINISH.values()])
    keys[:, 2] *= np.sign(keys[0, 2] @ curve[CONTACT + 6, c.FACE])
    known = [CONTACT - 2, CONTACT]
    spline = PchipInterpolator(
        [*TIMES[known], *OVERHEAD_FINISH], [*curve[known, arm], *keys.reshape(-1, 12)]
    )
    curve[CONTACT:, arm] = spline(TIMES[CONTACT:].clip(max=max(OVERHEAD_FINISH)))
    curve[CONTACT:, c.GRIP] = 0
    return curve


def _serve(player, wanted):
    """The player's arms, on the professionals' trunk and legs from where the footage has them."""
    serve, both = usual_swing(player, "serve"), [*TURNS, c.TILT, c.BEND, c.DROP]
    weight = smoothstep(TIMES, SERVE_SEEN - 0.7, SERVE_SEEN)[:, None]
    serve[:, both] += weight * (wanted - serve)[:, both]
    # The front foot stays where the professionals have it, and the back foot is drawn up.
    start, seen = serve[CONTACT - 2 * RATE + 30].copy(), wanted[0]
    start[c.FEET[1]] += seen[c.FEET[0]] - serve[CONTACT - 2 * RATE + 30, c.FEET[0]]
    start[c.FEET[0]], start[c.FOOT_PITCHES] = seen[c.FEET[0]], 0
    kick = c.window(TIMES, (0, 0.2, 0.45, 0.65))[:, None] * (serve - wanted)[:, c.FEET[1]]
    serve[:, LEGS] = (start + weight * (wanted - start))[:, LEGS]
    serve[:, c.FEET[1]] += (1 - FROM_FOOTAGE) * kick
    serve[:, c.VELOCITY] *= 1 - weight
    serve[np.ix_(TIMES < LEG_DRIVE, c.PLANTED)] = 1
    serve[:, c.LIFTS] *= smoothstep(TIMES, LEG_DRIVE, LEG_DRIVE + 0.1)[:, None]
    return _reaching_up(serve)


def _professional_mean(stretches, stroke):
    """(len(TIMES), CHANNELS). Each is aligned by its shoulders."""
    found = [
        (each.controls, time * FRAME_RATE)
        for each in stretches
        for time, name, _ in each.hits
        if name == stroke and each.right_handed
        if 6 < time * FRAME_RATE < len(each.joints) - 10
    ]
    during, lags = np.abs(TIMES) < 0.3, np.zeros(len(found))
    channels, tried = [c.SHOULDERS, c.TILT, c.DROP, *HANDS[:3]], np.arange(-3, 3.1, 0.5)
    for _ in range(3):
        repeats = np.array(
            [
                resampled(controls, at + lag + TIMES * FRAME_RATE)
                for (controls, at), lag in zip(found, lags, strict=True)
            ]
        )
        mean = central_mean(repeats, during, channels, 0.75)
        for index, (controls, at) in enumerate(found):
            shifted = [resampled(controls, at + lag + TIMES[during] * FRAME_RATE) for lag in tried]
            apart = (np.array(shifted) - mean[during])[..., channels]
            lags[index] = tried[np.nanmean(np.nanvar(apart, axis=1), axis=1).argmin()]
        lags -= np.median(lags)
    print(f"{stroke}: {len(found)} by professionals")
    seen = TIMES.clip(SERVE_SEEN if stroke == "serve" else -0.9, 0.9)
    return gaussian_filter1d(resampled(mean, CONTACT + seen * RATE), 1.5, axis=0)


def _like_professionals(stroke, wanted):
    """Each player's swing, and their mean pace before and after the contact."""
    swings, paces, tried = [], [], np.arange(1, 1.65, 0.1)
    for player in BEST:
        own, pace = usual_swing(player, stroke), []
        for during in (np.abs(TIMES + 0.22) < 0.22, np.abs(TIMES - 0.18) < 0.18):
            turns = [_hurried(own, each, each)[during, c.SHOULDERS] for each in tried]
            pace.append(tried[np.corrcoef(wanted[during, c.SHOULDERS], turns)[0, 1:].argmax()])
        swings.append(_hurried(own, *pace))
        paces.append(pace)
    change = wanted - np.mean(swings, axis=0)
    swings = np.array([_leaning(each, each + change) for each in swings])
    swings[..., TURNS] += FROM_FOOTAGE * change[:, TURNS]
    if stroke == "forehand":
        # In a backhand the trunk hides the hands from the camera.
        change = gaussian_filter1d((wanted - swings.mean(axis=0))[:, HANDS], 5, axis=0)
        swings[..., HANDS] += FROM_FOOTAGE * change
    return dict(zip(BEST, swings, strict=True)), np.mean(paces, axis=0)


def _leaning(curve, wanted):
    """With the lean and the crouch of `wanted`, and the arms and racket pointing as they did."""
    leant, channels = curve.copy(), [c.TILT, c.BEND, c.DROP]
    leant[:, channels] = wanted[:, channels]
    turn = _chest(leant).swapaxes(1, 2) @ _chest(curve)
    for channel in (c.HAND, c.SHAFT, c.FACE, c.OTHER):
        leant[:, channel] = np.einsum("nij,nj->ni", turn, curve[:, channel])
    return leant


def _chest(curve):
    return trunk(curve, np.zeros((len(curve), 2))).turn[:, rig.CHEST]


def _symmetric(controls):
    both = 0.5 * (controls + c.mirrored(controls))
    both[:, c.VELOCITY] = 0
    return both


def _stances(stretches):
    """The split step (knots and controls), the ready position, and a receiver's crouch."""
    knots, hops, lags = np.arange(-6, 12) / FRAME_RATE, [], []
    for each in stretches:
        for time, _ in each.replies:
            frame, controls = round(time * FRAME_RATE), each.controls
            if 10 <= frame < len(controls) - 18:
                lags.append(controls[frame - 2 : frame + 7, c.DROP].argmin() - 2)
                hops.append(controls[frame + lags[-1] - 8 :][: len(knots)])
    top = np.median(lags) / FRAME_RATE
    print(f"split step: {len(hops)}, highest {top:.2f} s after the hit")
    knots += top - knots[8]
    split = _symmetric(np.mean(hops, axis=0))
    flight = GRAVITY / 2 * ((FLIGHT / 2 + 0.02) ** 2 - (knots - top) ** 2)
    split[:, c.LIFTS], split[:, c.PLANTED] = flight.clip(0)[:, None], (flight < 1e-6)[:, None]
    split[:, c.ARMS] = 0
    # The footage starts too late to show a receiver's crouch. It is taken to be as low as the
    # landing of a split step, and as far forward as the most stooped of those.
    ready, waiting = split.mean(axis=0), split[split[:, c.DROP].argmax()].copy()
    waiting[c.BEND] = np.percentile(np.array(hops)[..., c.BEND], 95)
    between = np.concatenate([session(each, "forehand_volley") for each in BEST])
    between = between[(between[:, c.GRIP] > 0.9) & (np.abs(between[:, c.SHOULDERS]) < 0.3)]
    held = np.median(between, axis=0)
    held[HANDS] += FROM_FOOTAGE * (np.mean(hops, axis=(0, 1)) - held)[HANDS]
    for stance in (ready, waiting):
        stance[c.ARMS], stance[c.GRIP], stance[c.ALONG] = held[c.ARMS], 1, THROAT
        # The captured players stand taller, and their rackets would point at the ground.
        raised = _leaning(held[None], stance[None])[0]
        stance[c.PLANTED], stance[c.LIFTS], stance[c.SHAFT] = 1, 0, unit(raised[c.SHAFT])
        stance[c.FACE] = _square(raised[c.FACE], stance[c.SHAFT])
    waiting[c.GAZE] = HEAD_LEAN * waiting[c.BEND]
    return (knots, split), ready, waiting


def _carried(clips):
    """(3, CHANNELS): the arms as a straight-line function of how far the left foot is ahead."""
    controls = np.concatenate([locomotion(clip, FRAME_RATE) for clip in clips])
    speed = np.abs(c.plane(controls, c.VELOCITY))
    controls = controls[speed > 0.6 * speed.max()]
    stride = (c.plane(controls, c.FEET[0]) - c.plane(controls, c.FEET[1])).imag
    slope, middle = np.polyfit(stride, controls, 1)
    rows = np.zeros((3, c.CHANNELS))
    rows[:, c.ARMS] = (middle + np.outer([-0.8, 0, 0.8], slope))[:, c.ARMS]
    rows[:, c.ALONG] = THROAT
    return rows

"""Animates a stand-in through one scene: the clips' swings on the corrected path, meeting each
ball."""

from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.players.body import controls as c
from core.players.body.controls import smoothstep
from core.players.body.cycles import KINDS, Cycles
from core.players.body.footwork import Fixed, Footwork, set_position, split_step
from core.players.body.gait import adapt_to_path, swing_arms, turn_away
from core.players.body.posing import Feet, solve, standing_feet
from core.players.body.rig import REFERENCE_HEIGHT, Bones
from core.players.body.swings import controls_at, still, swing, swing_name
from core.tennis.court import End, facing
from core.tennis.look import StandIn

_BLEND_SECONDS = 0.3
_RELAX_SECONDS = 0.8
_ADAPTS = (-0.55, -0.12, 0.08, 0.5)
"""Around a contact: when the body starts to adapt to the ball, has done so, starts to let go,
has."""
_CONTACT_PASSES = 5


class CycleSpan(NamedTuple):
    """A stretch of one clip."""

    cycle: Cycles
    start: float
    clip_start: float
    rate: float
    joined: bool
    """False where the clip before simply goes on."""


class Contact(NamedTuple):
    """Where the racket must meet the ball: seconds, and metres in court space."""

    time: float
    point: tuple[float, float, float]


def to_court(figure: StandIn, end: End) -> Array:
    """(3, 3): from the right-handed reference figure's frame to court space."""
    turn, mirror = facing(end), 1 if figure.hand == "right" else -1
    return np.diag([turn * mirror, turn, 1]) * figure.height / REFERENCE_HEIGHT


def animate_scene(
    figure: StandIn,
    end: End,
    times: Array,
    position: Array,
    passages: list[CycleSpan],
    contacts: list[Contact],
) -> Bones:
    """Bones in court space, at evenly spaced `times` that include each contact's."""
    axes = to_court(figure, end)
    position = position / axes.diagonal()[:2]
    controls, fixed = _blended(figure, times, passages)
    run = adapt_to_path(controls, position, times[1] - times[0])
    _keep_alive(controls, times, run)
    turn_away(controls)
    frames = np.array([np.abs(times - contact.time).argmin() for contact in contacts], int)
    targets = np.reshape([contact.point for contact in contacts], (-1, 3)) / axes.diagonal()
    since = times[:, None] - times[frames]
    weights = smoothstep(since, *_ADAPTS[:2]) * smoothstep(since, _ADAPTS[3], _ADAPTS[2])
    posed = controls[frames], position[frames]
    controls += weights @ _body_toward(
        posed[0], targets - solve(*posed, standing_feet(*posed)).sweet_spot
    )
    fixed = (
        [block for block in fixed if not block.height]
        + [set_position(each.time) for each in contacts]
        + [block for block in fixed if block.height]
    )
    feet = Footwork(times, position, controls, fixed).feet()
    swing_arms(controls, feet, run)
    at_contact = Feet(*(column[frames] for column in feet))
    for attempt in range(_CONTACT_PASSES):
        miss = targets - solve(controls[frames], position[frames], at_contact).sweet_spot
        controls += weights @ _arm_toward(miss, stretch=attempt >= 2)
    return solve(controls, position, feet).transformed(axes)


def _blended(figure: StandIn, times: Array, passages: list[CycleSpan]) -> tuple[Array, list[Fixed]]:
    """The passages' controls, each fading in over the one before; and the leaps that they call
    for."""
    controls, fixed = np.zeros((len(times), c.CHANNELS)), []
    for index, passage in enumerate(passages):
        cycle, kind = passage.cycle, KINDS[passage.cycle.kind[0]]
        name, contact = (
            swing_name(kind, figure.backhand, figure.forehand_finish),
            cycle.contact_time[0],
        )
        later = times >= passage.start - 1e-6 if index else times > -np.inf
        clock = passage.clip_start + (times[later] - passage.start) * passage.rate
        own = controls_at(name, contact, clock)
        if kind.endswith("lunge"):
            # A ball that is let go gets half a turn; only one that is chased gets the full stretch.
            effort = 0.35 + 0.65 * smoothstep(np.abs(cycle.reaction) / contact, 0.3, 1.3)
            plain = still("ready") + own[:, c.CALM, None] * (still("ease") - still("ready"))
            own = plain + effort * (own - plain)
        if kind == "walk":
            own[:, c.AWAY] = np.angle(cycle.reaction[0] / 1j)
        walked = index and KINDS[passages[index - 1].cycle.kind[0]] == "walk"
        if index and passage.joined:
            seconds = min(_BLEND_SECONDS, max(contact - clock[0] - 0.1, 0.15))
            if kind in ("ease", "walk") or (walked and (kind == "serve" or clock[0] < 0)):
                seconds = _RELAX_SECONDS
            own += (controls[later] - own) * smoothstep(times[later] - passage.start, seconds, 0)[
                :, None
            ]
        controls[later] = own
        if kind == "serve" and (passage.joined or not index):
            hit = passage.start + (contact - passage.clip_start) / max(passage.rate, 1e-6)
            leaps = tuple((hit + lift, hit + land) for lift, land in swing(name).leaps)
            still_from = passage.start + _RELAX_SECONDS if index else times[0]
            fixed.append(Fixed(still_from, max(land for _, land in leaps), leaps))
        elif (
            index
            and kind != "walk"
            and not walked
            and (passage.clip_start == 0 or passages[index - 1].clip_start < 0)
        ):
            fixed.append(split_step(passage.start))
    return controls, fixed


def _keep_alive(controls: Array, times: Array, run: Array) -> None:
    """Nobody waits motionless: the weight shifts from foot to foot."""
    idle = (1 - controls[:, c.BUSY]) * (1 - run) * (1 - 0.7 * controls[:, c.CALM])
    controls[:, c.SHIFT][:, 0] += 0.035 * idle * np.sin(4.4 * times)
    controls[:, c.TILT] += 0.04 * idle * np.sin(4.4 * times - 0.7)
    controls[:, c.DROP] += 0.012 * idle * np.sin(8.8 * times)


def _body_toward(posed: Array, miss: Array) -> Array:
    """(contacts, CHANNELS): knees, trunk and stance take their share of a ball that is low or
    wide."""
    change = np.zeros_like(posed)
    side = np.sign(posed[:, c.SHAFT][:, 0])
    low, high = np.maximum(-miss[:, 2], 0), np.maximum(miss[:, 2], 0)
    wide = np.maximum(side * miss[:, 0], 0)
    overarm = posed[:, c.SHAFT][:, 2] > 0.9
    change[:, c.DROP] = np.where(
        overarm, 0.25 * low, 0.3 * low + 0.12 * wide - (0.2 * high).clip(0, 0.1)
    )
    change[:, c.LEAN][:, 0] = ~overarm * side * (0.3 * low + 0.55 * wide - 0.1 * high)
    change[:, c.SHIFT] = 0.25 * miss[:, :2]
    change[:, c.SHAFT][:, 2] = np.where(overarm, 0, 0.9 * miss[:, 2])
    for foot, sign in zip(c.FEET, (-1, 1), strict=True):
        spread = ~overarm * (0.12 * low + 0.3 * wide)
        change[:, foot][:, 0] = sign * spread + 0.25 * miss[:, 0]
    return change


def _arm_toward(miss: Array, *, stretch: bool) -> Array:
    """What is left goes to the arm, and once that is straight, to the hips."""
    change = np.zeros((len(miss), c.CHANNELS))
    if stretch:
        change[:, c.SHIFT], change[:, c.DROP] = miss[:, :2], -miss[:, 2]
    else:
        change[:, c.HAND] = miss
    return change

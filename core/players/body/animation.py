"""Animates a body through one scene: the clips' swings, on footwork that is matched to the
corrected path, meeting each ball."""

import zlib
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.players.body import controls as c
from core.players.body.controls import smoothstep
from core.players.body.curves import fitted
from core.players.body.cycles import KINDS, Cycles
from core.players.body.footwork import brake, plant_feet
from core.players.body.gait import on_the_move
from core.players.body.matching import Cues
from core.players.body.posing import solve
from core.players.body.reaching import bring_body, bring_racket, shorten_swings
from core.players.body.rig import REFERENCE_HEIGHT, Bones
from core.players.body.swings import controls_at, still, swing_name
from core.tennis.court import End, Surface, facing
from core.tennis.look import StandIn
from core.tennis.strokes import Kind

_BLEND_SECONDS = 0.3
_RELAX_SECONDS = 0.8
_TURN_SECONDS = 0.6
_SAME_HIT_SECONDS = 0.2
_LINGERS_SECONDS = 1.0
"""How long before a scene, or after it, a hit still shapes the footwork."""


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
    kind: Kind = "drive"


def to_court(figure: StandIn, end: End) -> Array:
    """(3, 3): from the right-handed reference figure's frame to court space."""
    turn, mirror = facing(end), 1 if figure.hand == "right" else -1
    return np.diag([turn * mirror, turn, 1]) * figure.height / REFERENCE_HEIGHT


def animate_scene(
    figure: StandIn,
    end: End,
    times: Array,
    position: Array,
    spans: list[CycleSpan],
    contacts: list[Contact],
    surface: Surface = "hard",
) -> Bones:
    """Bones in court space, at the `times` of successive frames, which include each contact's."""
    axes = to_court(figure, end)
    path = (position / axes.diagonal()[:2]) @ (1, 1j)
    if len(times) < 2:
        times, path = np.repeat(times, 2), np.repeat(path, 2)
    cues = _cues(times, spans)
    controls, path = on_the_move(_blended(figure, times, spans), path, cues)
    sliding = brake(controls, path, [hit[0] for hit in cues.hits], clay=surface == "clay")
    frames = np.array([np.abs(times - contact.time).argmin() for contact in contacts], int)
    targets = np.reshape([contact.point for contact in contacts], (-1, 3)) / axes.diagonal()
    shorten_swings(controls, frames, [contact.kind for contact in contacts])
    bring_body(controls, path, frames, targets)
    feet = plant_feet(controls, path, sliding)
    bring_racket(controls, path, frames, targets)
    bones = solve(controls, np.column_stack([path.real, path.imag]), feet)
    turn, place = bones.at(slice(len(position)))
    return Bones(turn * axes.diagonal()[:, None], place * axes.diagonal())


def _kind(span: CycleSpan) -> str:
    kind: str = KINDS[span.cycle.kind[0]]
    return kind


def _blended(figure: StandIn, times: Array, spans: list[CycleSpan]) -> Array:
    """The spans' controls, each fading in over the one before."""
    controls, variant = np.zeros((len(times), c.CHANNELS)), 0
    for index, span in enumerate(spans):
        first = int(np.searchsorted(times, span.start - 1e-6)) if index else 0
        until = spans[index + 1].start + _RELAX_SECONDS if index + 1 < len(spans) else np.inf
        during = slice(first, np.searchsorted(times, until) + 1)
        since, kind = times[during] - span.start, _kind(span)
        if span.joined or not index:
            variant = zlib.crc32(f"{span.cycle.id(0)} {span.start:.2f}".encode())
        own = _own_controls(figure, span, span.clip_start + since * span.rate, variant)
        if index and span.joined:
            before = controls[during]
            own[:, c.AWAY] += 2 * np.pi * np.rint((before - own)[:1, c.AWAY] / (2 * np.pi))
            seconds = np.clip(
                span.cycle.contact_time[0] - span.clip_start - 0.1, 0.15, _BLEND_SECONDS
            )
            if kind in ("ease", "walk") or span.clip_start < 0:
                seconds = _RELAX_SECONDS
            elif kind == "serve" and span.clip_start < _TURN_SECONDS:
                seconds = _TURN_SECONDS
            fading = np.full(c.CHANNELS, seconds)
            fading[c.AWAY] = min(seconds, _TURN_SECONDS)
            own += (before - own) * smoothstep(since[:, None], fading, 0)
        elif index:
            own[:, c.AWAY] = controls[first - 1, c.AWAY] if kind == "walk" else 0
        controls[during] = own
    return controls


def _own_controls(figure: StandIn, span: CycleSpan, clock: Array, variant: int) -> Array:
    cycle, kind = span.cycle, _kind(span)
    name, contact = swing_name(kind, figure.backhand, figure.forehand_finish), cycle.contact_time[0]
    own = controls_at(name, contact, clock, variant)
    if kind.endswith("lunge"):
        # A ball that is let go gets half a turn; only one that is chased gets the full stretch.
        effort = 0.35 + 0.65 * smoothstep(np.abs(cycle.reaction) / contact, 0.3, 1.3)
        plain = controls_at("ready", contact, clock)
        plain += own[:, c.CALM, None] * (still("ease") - still("ready"))
        own = plain + effort * (own - plain)
    if kind == "walk":
        own[:, c.AWAY] = np.angle(cycle.reaction[0] / 1j)
    return own


def _cues(times: Array, spans: list[CycleSpan]) -> Cues:
    hits: list[tuple[float, float, float]] = []
    splits, serves, last = [], [], -np.inf
    by_height = fitted("footwork")["drop_at_contact"]
    for index, span in enumerate(spans):
        cycle, kind = span.cycle, _kind(span)
        if kind in ("ease", "walk"):
            continue
        start = span.start - times[0]
        stop = (spans[index + 1].start if index + 1 < len(spans) else np.inf) - times[0]
        hit = start + (cycle.contact_time[0] - span.clip_start) / max(span.rate, 1e-6)
        earliest = start if index else -_LINGERS_SECONDS
        if max(earliest - 0.02, last + _SAME_HIT_SECONDS) < hit < stop + 0.02 and kind != "move":
            last = hit
            if kind == "serve":
                serves.append(hit)
            else:
                drop = np.interp(cycle.height[0], by_height["heights"], by_height["drops"])
                chased = (
                    not kind.endswith("lunge") or abs(cycle.reaction[0]) > cycle.contact_time[0]
                )
                hits += [(hit, np.sign(cycle.beside[0]), float(drop))] * bool(chased)
        if index and kind != "serve" and _kind(spans[index - 1]) != "walk":
            waited = spans[index - 1].clip_start < 0
            if span.clip_start == 0 or (span.clip_start > 0 and waited):
                splits.append(start)
    return Cues(hits, splits, serves)

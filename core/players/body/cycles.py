"""The studio's shot cycles: each is a few numbers, from which its path over the court follows.

A cycle's id spells those numbers out, so a Point that uses it needs no library to be drawn.
Places are complex, x + iy, for a right-hander who faces +y.
"""

import re
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from core.base.arrays import Array
from core.errors import InputError
from core.players.body.controls import smoothstep
from core.tennis.point import FRAME_RATE
from core.tennis.strokes import STROKES

KINDS = (*STROKES, "forehand_lunge", "backhand_lunge", "ease", "move", "walk")
WAIT_SECONDS = 2.4
"""How long before the opponent's hit a cycle can start."""
HOLD_SECONDS = 1.4
"""How long it can go on after its recovery."""
SERVE_SECONDS = 2.0

_ID = re.compile(r"studio\.([a-z_]+)((?:\.-?\d{1,4}){8})")
_FIRST_STEP = 0.08
_TOP_SPEED = 7.0
_GLIDE_SECONDS = 0.45
_STROLL = 0.3j
_SETTING_OFF = 0.5
_FEWEST_FRAMES = 7
_SETTING_OFF_M_S2, _MOST_HEAD_START = 9.0, 0.4
"""Turn a player's speed into the seconds that they have been running for, up to this many."""
_RECOVERY_EFFORT = 0.7
"""Share of the furthest run. The rest is left for slowing into the split step."""


class Cycles(NamedTuple):
    """Columns, with one value for each cycle."""

    kind: Array
    """Index into KINDS."""
    contact_time: Array
    reaction: Array
    """From the start to the contact. For 'ease', the distance that it takes to slow down."""
    beside: Array
    """The contact, to the right of the player."""
    height: Array
    recovery_seconds: Array
    recovery: Array

    def id(self, row: int) -> str:
        reaction, recovery = self.reaction[row] * 100, self.recovery[row] * 100
        numbers = (
            self.contact_time[row] * FRAME_RATE,
            *(reaction.real, reaction.imag, self.beside[row] * 100, self.height[row] * 100),
            *(self.recovery_seconds[row] * FRAME_RATE, recovery.real, recovery.imag),
        )
        return ".".join(["studio", KINDS[self.kind[row]], *(str(round(each)) for each in numbers)])

    def paths(self, times: Array) -> Array:
        """(cycles, len(times)): the player's position, from where the cycle starts."""
        kind, contact, reaction, _, _, seconds, recovery = (column[:, None] for column in self)
        times = np.maximum(times, 0)
        effort = np.abs(reaction) / _furthest(contact)
        # With little ground to cover a player arrives early; with much, they hit on the run.
        arrival = contact - 0.14 * smoothstep(effort, 0.5, 0.2)
        start = np.maximum(_FIRST_STEP, arrival - 1.0 - 0.4 * np.abs(reaction))
        momentum = 1.15 * smoothstep(effort, 0.3, 0.9) * reaction / (arrival - start)
        serves = kind == KINDS.index("serve")
        start, arrival = np.where(serves, contact - 0.5, start), np.where(serves, contact, arrival)
        momentum = np.where(serves, 2.1j, momentum)
        out = np.clip((times - start) / (arrival - start), 0, 1)
        back = np.clip((times - contact) / seconds, 0, 1)
        paths: Array = (
            reaction * smoothstep(out, 0, 1)
            + momentum * (arrival - start) * out * out * (out - 1)
            + momentum * seconds * back * (1 - back) ** 3
            + recovery * smoothstep(back, 0.06, 1)
        )
        if (easing := self.kind == KINDS.index("ease")).any():
            glide = -np.expm1(-times / _GLIDE_SECONDS)
            paths[easing] = reaction[easing] * glide + _STROLL * np.maximum(times - 0.9, 0) * glide
        if (walking := self.kind == KINDS.index("walk")).any():
            # An even pace, but for the first and the last steps.
            ramps = (np.clip(t, 0, _SETTING_OFF) for t in (times, contact - times))
            gone, left = (t - t * t / (2 * _SETTING_OFF) for t in ramps)
            share = (np.minimum(times, contact) - gone + left - _SETTING_OFF / 2) / (
                contact - _SETTING_OFF
            )
            paths[walking] = (reaction * share)[walking]
        return paths


def is_cycle(take: str) -> bool:
    """Whether a move's take is one of the body's cycles, and not footage."""
    return take.startswith("studio.")


@lru_cache(256)
def cycle_of(cycle_id: str) -> Cycles:
    """The one cycle that an id spells out."""
    parts = _ID.fullmatch(cycle_id)
    numbers = np.array(parts[2].split(".")[1:] if parts else [0] * 8, float)[:, None]
    contact, x, y, beside, height, seconds, back_x, back_y = numbers
    if not parts or parts[1] not in KINDS or min(contact[0], seconds[0]) < _FEWEST_FRAMES:
        raise InputError(
            f"'{cycle_id}' is not a clip of a stand-in.", "Correct the Point's motion."
        )
    return Cycles(
        np.array([KINDS.index(parts[1])]),
        contact / FRAME_RATE,
        (x + 1j * y) / 100,
        beside / 100,
        height / 100,
        seconds / FRAME_RATE,
        (back_x + 1j * back_y) / 100,
    )


def recovery_run(way: complex, velocity: complex, seconds: float) -> tuple[Cycles, float]:
    """A run along `way` for a player who is moving already, and the time on its clock at which it
    has their speed. It stops short of the end if `seconds` are too few. Its reaction is in the
    frame of `way`."""
    heading = way / max(abs(way), 1e-6)
    toward = (velocity / heading).real if heading else 0.0
    head_start = min(max(toward / _SETTING_OFF_M_S2, -_MOST_HEAD_START), _MOST_HEAD_START)
    entry = round((_FIRST_STEP + max(head_start, 0)) * FRAME_RATE) / FRAME_RATE
    length = max(entry + seconds, _FEWEST_FRAMES / FRAME_RATE)
    most = _RECOVERY_EFFORT * float(_furthest(np.array(length + min(head_start, 0))))
    metres = min(abs(way) + max(toward, 0) * head_start / 2, most)
    numbers = KINDS.index("move"), length, metres * heading, 0.0, 1.0, 1.0, 0j
    return Cycles(*(np.array([each]) for each in numbers)), entry


def _furthest(seconds: Array) -> Array:
    """How far the quickest player gets from a split step."""
    running = np.maximum(seconds - 0.1, 0.05)
    furthest: Array = _TOP_SPEED * (running + 0.6 * np.expm1(-running / 0.6))
    return furthest


class _Family(NamedTuple):
    clips: int
    seconds: tuple[float, ...]
    """Evenly spaced quantiles of the time to the contact."""
    side: float
    heights: tuple[float, float]


_FROM_THE_BACK = (0.44, 0.68, 0.82, 1.0, 1.12, 1.24, 1.36, 1.52, 1.8, 2.3, 3.8)
_AT_THE_NET = (0.32, 0.5, 0.66, 0.85, 1.2, 2.6)
_FAMILIES = {
    "forehand": _Family(950, _FROM_THE_BACK, 1, (0.3, 1.95)),
    "backhand": _Family(950, _FROM_THE_BACK, -1, (0.3, 1.95)),
    "forehand_slice": _Family(380, _FROM_THE_BACK, 1, (0.25, 1.9)),
    "backhand_slice": _Family(520, _FROM_THE_BACK, -1, (0.25, 1.9)),
    "forehand_volley": _Family(200, _AT_THE_NET, 1, (0.3, 2.0)),
    "backhand_volley": _Family(200, _AT_THE_NET, -1, (0.3, 2.0)),
    "overhead": _Family(200, (0.5, 0.9, 1.3, 1.8, 2.5, 3.8), 0.25, (2.35, 2.7)),
    "forehand_lunge": _Family(200, (0.44, 0.65, 0.9, 1.1, 1.35, 2.2), 1, (1, 1)),
    "backhand_lunge": _Family(200, (0.44, 0.65, 0.9, 1.1, 1.35, 2.2), -1, (1, 1)),
}
_SERVES = 16
_EASES = 120


@cache
def all_cycles() -> Cycles:
    """The library, spread over what a player can reach. It is the same for every stand-in."""
    random = np.random.default_rng(0)
    parts = [_family(kind, family, random) for kind, family in _FAMILIES.items()]
    ones = np.ones(_SERVES)
    back = random.uniform(-1, 1, _SERVES) - 1j * random.uniform(0.9, 1.5, _SERVES)
    parts.append(
        Cycles(
            0 * ones,
            SERVE_SECONDS * ones,
            0.45j * ones,
            -0.12 * ones,
            2.85 * ones,
            1.3 * ones,
            back,
        )
    )
    ones = np.ones(_EASES)
    glide = 2.2 * np.linspace(0, 1, _EASES) ** 1.5 * np.exp(2.4j * np.arange(_EASES))
    parts.append(
        Cycles(KINDS.index("ease") * ones, ones, glide, 0 * ones, 0 * ones, 2 * ones, 0j * ones)
    )
    kind, contact, reaction, beside, height, seconds, recovery = map(
        np.concatenate, zip(*parts, strict=True)
    )
    return Cycles(
        kind.astype(int),
        np.rint(contact * FRAME_RATE) / FRAME_RATE,
        reaction.round(2),
        beside.round(2),
        height.round(2),
        np.rint(seconds * FRAME_RATE) / FRAME_RATE,
        recovery.round(2),
    )


def _family(kind: str, family: _Family, random: np.random.Generator) -> Cycles:
    count, lunge = family.clips, kind.endswith("lunge")
    seconds = np.interp(
        np.linspace(0, 1, count), np.linspace(0, 1, len(family.seconds)), family.seconds
    )
    effort = random.random(count) ** 0.9
    # Mostly toward the stroke's own side; with time in hand, often toward the net.
    forward = 0.9 * smoothstep(seconds, 1.1, 2.0) + 0.5 * kind.endswith("volley")
    angle = random.normal(forward, 0.6 + 2.0 * (1 - effort) ** 3 + 2 * (kind == "overhead"))
    reaction = np.minimum(_furthest(seconds), 11) * effort * np.exp(1j * angle)
    reaction = np.sign(family.side) * reaction.real.clip(-8, 8) + 1j * reaction.imag.clip(-7, 11)
    beside = family.side * (random.uniform(0.85, 1.1, count) + 0.35 * smoothstep(effort, 0.6, 1))
    recovery = -random.uniform(0.3, 1.1, count) * reaction + random.normal(0, 0.7, count)
    recovery += 1j * (random.normal(0, 0.4, count) + (random.random(count) < 0.08) * 3.5)
    recovery *= np.minimum(4.2 / np.abs(recovery), 1) * (not lunge)
    return Cycles(
        np.full(count, KINDS.index(kind)),
        seconds,
        reaction,
        beside,
        family.heights[0] + np.ptp(family.heights) * random.beta(1.7, 2.0, count),
        random.uniform(1.1, 1.5, count),
        recovery,
    )

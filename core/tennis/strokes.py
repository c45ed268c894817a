"""Strokes, and what each usually does to the ball."""

from typing import Literal, TypeAlias, get_args

Stroke: TypeAlias = Literal[
    "serve",
    "forehand",
    "backhand",
    "forehand_slice",
    "backhand_slice",
    "forehand_volley",
    "backhand_volley",
    "overhead",
]
Kind: TypeAlias = Literal["drive", "lob", "drop", "approach", "passing", "half_volley"]
"""What a shot is for. Any ordinary one is a drive, serves and volleys included."""
Hand: TypeAlias = Literal["right", "left"]
Tour: TypeAlias = Literal["men", "women"]
STROKES: tuple[Stroke, ...] = get_args(Stroke)

KIND_NAMES: dict[Kind, str] = {
    "drive": "drive",
    "lob": "lob",
    "drop": "drop shot",
    "approach": "approach",
    "passing": "passing shot",
    "half_volley": "half-volley",
}

TYPICAL_SPIN_RPM: dict[Stroke, float] = {
    "serve": 900,
    "forehand": 2500,
    "backhand": 1800,
    "forehand_slice": -1000,
    "backhand_slice": -1500,
    "forehand_volley": -600,
    "backhand_volley": -900,
    "overhead": 300,
}
"""Topspin is positive and underspin negative. The drives' figures follow the tournaments' ball
tracking; the rest are assumed."""


def is_volley(stroke: Stroke) -> bool:
    return stroke.endswith("volley")


def is_overarm(stroke: Stroke) -> bool:
    return stroke in ("serve", "overhead")


def racket_side(stroke: Stroke, hand: Hand) -> float:
    """+1 when the ball is met on the player's right, -1 on the left."""
    return 1.0 if stroke.startswith("backhand") == (hand == "left") else -1.0

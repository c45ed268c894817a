"""Parses the Match Charting Project's shorthand for one point."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, TypeAlias

from core.tennis.strokes import Stroke

Ending: TypeAlias = Literal["in_play", "winner", "error"]
Miss: TypeAlias = Literal["net", "wide", "deep", "wide_and_deep", "foot_fault", "unknown"]

_STROKES: dict[str, Stroke | None] = {
    **dict.fromkeys("fh", "forehand"),
    **dict.fromkeys("bi", "backhand"),
    **dict.fromkeys("rul", "forehand_slice"),
    **dict.fromkeys("sym", "backhand_slice"),
    **dict.fromkeys("vj", "forehand_volley"),
    **dict.fromkeys("zk", "backhand_volley"),
    **dict.fromkeys("op", "overhead"),
    **dict.fromkeys("tq", None),
}
MAX_CODE_LENGTH = 1000
"""Characters. The longest charted rallies take a few hundred."""
_AT_NET_BY_DEFAULT = "vzophijk"
_MISSES: dict[str, Miss] = {
    "n": "net",
    "w": "wide",
    "d": "deep",
    "x": "wide_and_deep",
    "g": "foot_fault",
    "e": "unknown",
    "!": "unknown",
}
_LETTERS = "".join(_STROKES)
_SHOT = re.compile(rf"([{_LETTERS}])([^{_LETTERS}]*)")
_SHOT_MARKS = re.compile(r"[-+=;^!c0-37-9]*(?P<end>[nwdxe!]*[-+=;^0-3]*[*@#]?)")
_SERVE = re.compile(r"(?P<lets>c*)(?P<direction>[0456]?)(?P<marks>[+;]*)(?P<rest>.*)")
_FAULT = re.compile(r"[nwdxge!]+[+;@]*|[nwdxge]+#")
_AWARDED_TO_SERVER = {"s": True, "q": True, "r": False, "p": False}


class NotationError(ValueError):
    """A code that is not in the notation. Its text says which part."""


@dataclass(frozen=True)
class ChartedShot:
    """One shot, as far as the chart's notation describes it."""

    stroke: Stroke | None
    """None for a trick shot or an unknown one."""
    direction: int | None = None
    """0, 1 or 2: the hitter's left, the middle or the right. For a serve: wide, body or T."""
    depth: int | None = None
    """Of a return: 0 inside the service line, 1 behind it, 2 near the baseline."""
    ending: Ending = "in_play"
    miss: Miss | None = None
    forced: bool = False
    approach: bool = False
    at_net: bool = False
    kind: Literal["plain", "drop", "lob", "half_volley"] = "plain"
    net_cord: bool = False
    lets: int = 0
    """Of a serve: how many lets came before it."""


@dataclass(frozen=True)
class ChartedRally:
    """One point's notation, parsed: its faults, its shots and who won."""

    faults: tuple[ChartedShot, ...]
    shots: tuple[ChartedShot, ...]
    """From the serve that went in. A serve that was touched but not returned has a second shot."""
    server_wins: bool

    @property
    def was_played(self) -> bool:
        """False for a penalty, or a point that the charter missed."""
        return bool(self.shots) or len(self.faults) == 2


def parse_point(first: str, second: str) -> ChartedRally:
    """From the 1st and 2nd columns."""
    faults: list[ChartedShot] = []
    for text in (first, second):
        code = "".join(text.split()).lower()
        if not code:
            raise NotationError("the second serve is missing" if faults else "the point is blank")
        if len(code) > MAX_CODE_LENGTH:
            raise NotationError(
                f"the code is longer than the limit of {MAX_CODE_LENGTH} characters"
            )
        if code in _AWARDED_TO_SERVER:
            return ChartedRally(tuple(faults), (), _AWARDED_TO_SERVER[code])
        shots = _serve_and_rally(code)
        if shots[0].ending != "error":
            server_hit_last = len(shots) % 2 == 1
            return ChartedRally(
                tuple(faults), tuple(shots), server_hit_last == (shots[-1].ending == "winner")
            )
        faults.append(shots[0])
    return ChartedRally(tuple(faults), (), False)


def _serve_and_rally(code: str) -> list[ChartedShot]:
    if code == "v":
        return [ChartedShot("serve", ending="error", miss="unknown")]
    parts = _SERVE.fullmatch(code)
    assert parts
    direction = "456".find(parts["direction"] or "0")
    serve = ChartedShot(
        "serve",
        direction if direction >= 0 else None,
        approach="+" in parts["marks"],
        lets=len(parts["lets"]),
    )
    rest = parts["rest"]
    if _FAULT.fullmatch(rest):
        return [replace(serve, ending="error", miss=_MISSES[rest[0]])]
    if rest == "*":
        return [replace(serve, ending="winner")]
    unreturned = ChartedShot(None, ending="error", miss="unknown", forced=True)
    if rest in ("#", "!#"):
        return [serve, unreturned]
    # Whoever stops play for a challenge that proves wrong has failed to return the ball.
    challenged = rest.endswith("c")
    shots = [serve, *_rally(rest.removesuffix("c"))]
    if challenged and shots[-1].ending == "in_play":
        shots.append(unreturned)
    if shots[-1].ending == "in_play":
        raise NotationError(f"'{code}' does not say how the point ended")
    return shots


def _rally(code: str) -> list[ChartedShot]:
    if code and code[0] not in _STROKES:
        raise NotationError(f"'{code[0]}' is neither a serve's fault nor a stroke")
    found = _SHOT.findall(code)
    return [_shot(*shot, last=index == len(found) - 1) for index, shot in enumerate(found)]


@lru_cache(4096)
def _shot(letter: str, marks: str, *, last: bool) -> ChartedShot:
    parts = _SHOT_MARKS.fullmatch(marks)
    if parts is None:
        raise NotationError(f"'{letter}{marks}' is not a shot")
    end = parts["end"]
    if end and not last:
        raise NotationError(f"the rally goes on after '{letter}{marks}', which ends it")
    ending: Ending = "winner" if "*" in end else "error" if end else "in_play"
    if last and not end and "!" in marks:
        ending = "error"
    return ChartedShot(
        _STROKES[letter],
        next((int(mark) - 1 for mark in marks if mark in "123"), None),
        next((int(mark) - 7 for mark in marks if mark in "789"), None),
        ending,
        _MISSES.get(end[:1], "unknown") if ending == "error" else None,
        forced="#" in end,
        approach="+" in marks,
        at_net="-" in marks or (letter in _AT_NET_BY_DEFAULT and "=" not in marks),
        kind=_kind(letter, marks),
        net_cord=";" in marks,
    )


def _kind(letter: str, marks: str) -> Literal["plain", "drop", "lob", "half_volley"]:
    if letter in "uy" or "^" in marks:
        return "drop"
    return "lob" if letter in "lm" else "half_volley" if letter in "hi" else "plain"
